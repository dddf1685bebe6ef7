"""Reading text in whatever encoding it was saved, and writing so that a crash loses nothing."""

import contextlib
import errno
import itertools
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from heliodon.errors import InputError
from heliodon.inputs.encodings import decode as decode
from heliodon.inputs.encodings import decode_checked

_NOT_A_FOLDER = "Part of that path is a file, not a folder. Choose another name or folder."
_NO_ROOM = "Free some space, or choose a folder on another disk."
_IN_USE = "Close it in the program that has it open, and try again."
_WRITE_ADVICE = {
    errno.ENOSPC: _NO_ROOM,
    errno.EDQUOT: _NO_ROOM,
    errno.EFBIG: "It is too large for that disk. Choose a folder on another disk.",
    errno.EEXIST: _NOT_A_FOLDER,
    errno.ENOTDIR: _NOT_A_FOLDER,
    errno.EISDIR: "That is the name of a folder. Choose another name.",
    errno.EBUSY: _IN_USE,
    errno.ETXTBSY: _IN_USE,
    errno.EROFS: "That disk is read-only. Choose a folder on another disk.",
    errno.ENAMETOOLONG: "Choose a shorter name.",
    errno.EINVAL: 'Choose a name without any of < > : " | ? *.',
    errno.ENOENT: "Check the folder's name, and that its disk is still connected.",
    # Windows also reports a file that is open in a viewer as a lack of permission.
    **dict.fromkeys(
        (errno.EACCES, errno.EPERM),
        "If another program has it open, close it there. Or choose a folder that you may write to.",
    ),
}
_WINDOWS_IN_USE = (32, 33)  # ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION


def read_text(path: Path, *, limit_bytes: int = 1_000_000, numbers_only: bool = False) -> str:
    """The file's text with "\\n" line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252.

    Any other code page is refused. If only the file's numbers matter, its foreign letters become
    question marks instead.
    """
    try:
        with path.open("rb") as file:
            data = file.read(limit_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if len(data) > limit_bytes:
        raise InputError(
            f"{path} is over the limit of {limit_bytes / 1e6:g} MB. Is it the right file?"
        )
    text, garbled_line = decode_checked(data)
    del data
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as plain text (UTF-8).")
    if garbled_line and numbers_only:
        text = text.encode("ascii", "replace").decode()
    elif garbled_line:
        raise InputError(
            f"{path}, line {garbled_line}: this text is in an old code page, such as a Chinese, "
            'Japanese or Cyrillic one. Save the file as UTF-8 (in Excel, "CSV UTF-8").'
        )
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def write_whole(path: Path, content: str | bytes, *, executable: bool = False) -> None:
    with replacing(path, executable=executable) as file:
        file.write(content.encode() if isinstance(content, str) else content)


@contextlib.contextmanager
def replacing(path: Path, *, executable: bool = False) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once all of it is on the disk."""
    if not path.name:
        raise InputError(f"Cannot write {path}, which is a folder. Add a file's name.")
    partial = path.with_name(f".{os.urandom(6).hex()}.partial")
    try:
        with writing_to(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("w+b") as file:
                yield file
            if executable:
                partial.chmod(0o755)
            move_whole(partial, path)
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def move_whole(source: Path, target: Path) -> None:
    """Within one disk. After a power cut, `target` is all there or not there."""
    with writing_to(target):
        with source.open("r+b") as file:
            os.fsync(file.fileno())
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)
    _flush_folder(target.parent)


@contextlib.contextmanager
def writing_to(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        advice = _WRITE_ADVICE.get(error.errno or 0, "Check the disk, or choose another folder.")
        if getattr(error, "winerror", None) in _WINDOWS_IN_USE:
            advice = _IN_USE
        raise InputError(f"Cannot write {path}: {error.strerror or error}. {advice}") from None


def files_holding(pattern: str, folders: Iterable[Path]) -> list[Path]:
    """The TOML files in those folders that have a line like that."""
    found = []
    for path in (path for folder in folders for path in sorted(folder.glob("*.toml"))):
        with contextlib.suppress(InputError):
            if path.is_file() and re.search(pattern, read_text(path), re.MULTILINE):
                found.append(path)
    return found


def new_file(typed: Path) -> Path:
    """Where to write a new TOML file, which never replaces another."""
    if not typed.name:
        raise InputError("Give the new file a name, ending in .toml.")
    path = typed if typed.suffix else typed.with_suffix(".toml")
    if path.exists():
        raise InputError(f"{path} exists already. Choose another name, or delete it first.")
    return path


def keep_copy(path: Path) -> Path:
    """Copy a file that is about to be replaced, to a name that nothing else has."""
    names = (path.with_name(f"{path.name}.{count}.bak") for count in itertools.count(1))
    copy = next(name for name in names if not name.exists())
    write_whole(copy, path.read_bytes())
    return copy


def _flush_folder(folder: Path) -> None:
    # The new name survives a power cut only once its folder is flushed. Windows cannot do that.
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
