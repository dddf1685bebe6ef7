"""heliodon lesson: listing, writing and checking lessons. The text UI runs them."""

from pathlib import Path
from typing import Annotated

import typer

from heliodon.cli import output
from heliodon.cli.options import Json, option
from heliodon.inputs.files import new_file, read_text, write_whole
from heliodon.lessons import loading
from heliodon.solar.record import sun_json

app = typer.Typer()
_lesson = typer.Typer(help="List, write and check lessons.", no_args_is_help=True)
app.add_typer(_lesson, name="lesson")


@_lesson.command("list")
def list_lessons() -> None:
    """The bundled lessons and your own. Run one with `heliodon --lesson NAME`."""
    rows = [(name, loading.load_lesson(name).title) for name in loading.bundled_lessons()]
    output.print_table(rows + [(str(path), "Your own") for path in loading.own_lessons()])


@_lesson.command()
def new(
    file: Annotated[Path, typer.Argument(help="The file to write, such as our-town.toml.")],
    source: Annotated[str, option("--from", "NAME", "The lesson to start from.")] = "seasons",
) -> None:
    """Write a commented lesson to edit."""
    write_whole(path := new_file(file), read_text(loading.find_lesson(source)))
    print(f"Wrote {path}. Edit it, then run: heliodon --lesson {path}")


@_lesson.command()
def check(lesson: Annotated[str, typer.Argument(metavar="NAME|FILE")], json: Json = False) -> None:
    """Print a lesson's pages, with their figures filled in."""
    found = loading.load_lesson(lesson)
    if json:
        pages = [
            {"sun": sun_json(p.sun), "text": p.text, "question": p.question} for p in found.pages
        ]
        output.print_json({"title": found.title, "pages": pages})
        return
    print(found.title)
    for number, page in enumerate(found.pages, 1):
        print(f"\n{number}. {page.sun}", *filter(None, (page.text, page.question)), sep="\n   ")
