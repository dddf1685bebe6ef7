"""Changing a study file, with nothing lost, and only to one that can be planned."""

import contextlib
import itertools
import os
import re
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from heliodon.errors import InputError
from heliodon.inputs import remarks
from heliodon.inputs.files import write_whole
from heliodon.inputs.tables import TomlFile
from heliodon.machine.machine import Rig
from heliodon.study.plan import Plan
from heliodon.workflows.studies import plan_file
from heliodon.workflows.study_folder import check_revision, plain_name

Change = Callable[[Any], None]
"""Edits a parsed file in place. It must work on plain dicts and lists too."""
_NEW_FILE = "# A shadow study. `heliodon study run FILE` takes its shots.\nversion = 1\n"
_STRING_OR_COMMENT = re.compile(
    r'"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\\n])*"|\'[^\'\n]*\'|(#[^\n]*)', re.S
)


def create(folder: Path, title: str, change: Change, rig: Rig) -> Path:
    text = changed_text(_NEW_FILE, change)
    plan_text(text, folder, rig)
    stem = plain_name(title).lower() or "shadow"
    stem += "" if stem.endswith("study") else "-study"  # Windows keeps names such as "con"
    paths = (folder / f"{stem}{f'-{n}' * (n > 1)}.toml" for n in itertools.count(1))
    # A deleted study's results must not pass for this one's.
    path = next(p for p in paths if not (p.exists() or any(folder.glob(f"{p.stem}-results*"))))
    write_whole(path, text)
    return path


def save(
    path: Path, revision: str, change: Change, check: Callable[[str], object] = lambda text: None
) -> None:
    """`check` may refuse the new text. The file as it was goes to earlier-versions/."""
    check_revision(path, revision)
    before = TomlFile.open(path).text
    if (text := changed_text(before, change)) == before:
        return
    check(text)
    check_revision(path, revision)  # planning takes long enough for an editor to have saved
    copies = (
        path.parent / "earlier-versions" / f"{path.stem}.{n}.toml" for n in itertools.count(1)
    )
    write_whole(next(each for each in copies if not each.exists()), path.read_bytes())
    write_whole(path.resolve() if path.is_symlink() else path, text)


def plan_text(text: str, folder: Path, rig: Rig) -> Plan:
    """Plans a study that is not saved, as if it were in that folder."""
    with _draft(text, folder) as path, remarks.unheard():
        try:
            return plan_file(path, rig)
        except InputError as error:  # its lines mean nothing to somebody who filled in a form
            problem = re.sub(rf"{re.escape(str(path))}(, line \d+)?: ", "", str(error))
            raise InputError("Not saved: " + problem.replace(str(path), "the study")) from None


def append_table(file: Any, key: str, table: dict[str, Any]) -> None:
    """Adds one more of the file's [[key]]."""
    if file.get(key):
        file[key].append(table)
    else:
        file[key] = [table]


def plain_text(typed: str, *, lines: bool = False) -> str:
    """Without control characters, which would act on a terminal that showed the file."""
    text = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]", " ", typed).strip()
    return text if lines else text.replace("\n", " ")


@contextlib.contextmanager
def _draft(text: str, folder: Path) -> Iterator[Path]:
    write_whole(path := folder / f".{os.urandom(6).hex()}.draft", text)
    try:
        yield path
    finally:
        path.unlink()


def changed_text(before: str, change: Change) -> str:
    """The result is read back by another parser, which must find this change and no other."""
    change(wanted := tomllib.loads(before))
    with contextlib.suppress(TOMLKitError, tomllib.TOMLDecodeError):
        change(document := tomlkit.parse(before))
        text = _with_comments_of(before, tomlkit.dumps(document))
        if tomllib.loads(text) == wanted:
            return text
    raise InputError(
        "This study's file is laid out in a way that cannot be changed safely from here, so it was "
        "left as it is. Change it in a text editor."
    )


def _with_comments_of(before: str, text: str) -> str:
    """A comment whose line has gone moves to the end."""
    kept = set(map(str.strip, _STRING_OR_COMMENT.findall(text)))
    old = map(str.strip, _STRING_OR_COMMENT.findall(before))
    if lost := [comment for comment in old if comment and comment not in kept]:
        return "\n".join([text.rstrip("\n"), "", "# From lines that were changed:", *lost, ""])
    return text
