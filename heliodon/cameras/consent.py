"""A study file may come from anybody, so its command is shown before it first runs.

Only a person can be asked. A script with no terminal runs the command, and nothing is remembered.
"""

import contextlib
import hashlib
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from heliodon.cameras.command_line import command_text
from heliodon.cameras.table import CameraTable
from heliodon.errors import InputError
from heliodon.events import Notice
from heliodon.inputs import prompts
from heliodon.inputs.files import write_whole
from heliodon.inputs.folders import state_folder

if TYPE_CHECKING:
    from heliodon.control.command import Command

_INTRODUCTION = "This study's camera is a command that you have not run before"
_PART_LENGTH = 120  # what a small screen's notice can show without cutting any off
_allowed_in_this_process: set[Path] = set()


def ask_at_terminal(table: CameraTable, working_folder: Path) -> None:
    """Raises `InputError` if the answer is no."""
    if sys.stdin is not None and sys.stdin.isatty() and _is_new(table, working_folder):
        print(*_question(table, working_folder), sep="\n", file=sys.stderr)
        prompts.discard_typing()
        if not prompts.confirm("Run it?"):
            raise InputError("The command was not run, and nothing moved.")
        _remember(table, working_folder)


def ask_operator(table: CameraTable, working_folder: Path, command: "Command") -> None:
    """For a front end with no prompt of its own. A stop refuses."""
    if command.operator_present and _is_new(table, working_folder):
        text = command_text(table.command)
        parts = [text[at : at + _PART_LENGTH] for at in range(0, len(text), _PART_LENGTH)]
        for number, part in enumerate(parts, 1):
            which = f" (part {number} of {len(parts)})" * (len(parts) > 1)
            lines = (f"{_INTRODUCTION}{which}:", part, "Read it, and stop unless you trust it.")
            command.ask_operator(list(map(Notice, lines)))
        _remember(table, working_folder)


def _question(table: CameraTable, working_folder: Path) -> list[str]:
    return [
        f"{_INTRODUCTION}:",
        command_text(table.command),
        f"It runs in {command_text([str(working_folder.resolve())])}, and can do all that you can.",
    ]


def _is_new(table: CameraTable, working_folder: Path) -> bool:
    if table.kind != "command":
        return False
    mark = _mark(table, working_folder)
    return mark not in _allowed_in_this_process and not mark.exists()


def _remember(table: CameraTable, working_folder: Path) -> None:
    _allowed_in_this_process.add(mark := _mark(table, working_folder))
    with contextlib.suppress(InputError):  # then the next run asks again
        write_whole(mark, command_text(table.command) + "\n")


def _mark(table: CameraTable, working_folder: Path) -> Path:
    """The folder counts, since "./snap.sh" in another folder is another program."""
    identity = json.dumps([table.command, str(working_folder.resolve())])
    return state_folder() / "allowed-commands" / hashlib.sha256(identity.encode()).hexdigest()
