"""What the study commands share: progress bars, and the list of files written."""

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from heliodon.cli import output
from heliodon.events import Event, Progress

if TYPE_CHECKING:
    from heliodon.workflows.studies import Outcome

Folder = Annotated[Path, typer.Argument(help="The folder that `study run` wrote.")]


def finish(outcome: "Outcome", json: bool, more: dict[str, object]) -> None:
    if waiting := outcome.waiting:
        shots = "1 shot is" if waiting == 1 else f"{waiting} shots are"
        output.tell(
            f"{shots} waiting for {'its photograph' if waiting == 1 else 'their photographs'}. "
            f"Run: heliodon study match {outcome.folder} FOLDER-FROM-THE-CAMERA"
        )
    files = list(map(str, outcome.files))
    if json:
        output.print_json({"shots": outcome.shots, "waiting": waiting, "files": files, **more})
    else:
        print("Wrote", *files, sep="\n  ")


@contextlib.contextmanager
def progress_bars() -> Iterator[Callable[[Event], None]]:
    """Yields a way to show events, in which progress moves a bar."""
    from rich import progress
    from rich.console import Console

    columns = (*progress.Progress.get_default_columns(), progress.MofNCompleteColumn())
    console = Console(stderr=True, markup=False, highlight=False, emoji=False)
    tasks: dict[str, progress.TaskID] = {}

    def show(event: Event) -> None:
        if not isinstance(event, Progress):
            output.show(event)
            return
        if event.task not in tasks:
            tasks[event.task] = bars.add_task(event.task, total=event.total)
        bars.update(tasks[event.task], completed=event.done)

    with progress.Progress(
        *columns, console=console, redirect_stdout=False, disable=not console.is_terminal
    ) as bars:
        yield show
