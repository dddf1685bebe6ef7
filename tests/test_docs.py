"""The manual's examples are run. A `console` block's lines must appear in what is printed."""

import re
import shlex
from pathlib import Path

import pytest
from support.weather import write_epw

import heliodon
from heliodon.lessons.loading import load_lesson
from heliodon.machine.loading import parse_rig

ROOT = Path(__file__).parent.parent
PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    *sorted(ROOT.glob("hardware/**/*.md")),
]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    having = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", having, ids=lambda page: page.name)


@pages_with("console")
def test_commands_print_what_the_page_shows(page, cli):
    write_epw().rename("my-town.epw")
    for block in blocks(page, "console"):
        for example in block.split("$ heliodon ")[1:]:
            command, *shown = example.replace("\\\n", "").splitlines()
            result = cli("", *shlex.split(command, comments=True))
            printed = " ".join((result.out + result.err).split())
            assert result.status == 0 or shown, result.err
            for line in shown:
                assert " ".join(line.replace("…", "").split()) in printed, command


@pages_with("python")
def test_programs_run(page):
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert names["heliodon"] is heliodon


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_machine_files_load(page):
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
    for block in blocks(page, "toml"):
        if "mechanism =" in block:
            assert parse_rig(block, Path("rig.toml")).mechanism
        if "[[steps]]" in block:
            Path("lesson.toml").write_text(block, "utf-8")
            assert load_lesson("lesson.toml").pages


@pytest.mark.parametrize(
    "example", sorted(ROOT.glob("examples/*/*.toml")), ids=lambda path: path.name
)
def test_example_studies_plan(example, cli):
    assert cli("study plan --json", example).json["shots"]


def test_every_public_name_is_documented():
    manual = (ROOT / "docs/python.md").read_text("utf-8")
    methods = [name for name in vars(heliodon.Controller) if not name.startswith("_")]
    assert [name for name in [*heliodon.__all__, *methods] if f"`{name}" not in manual] == []
