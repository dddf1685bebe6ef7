"""Reading text in whatever encoding it was saved, and writing so that a crash loses nothing."""

import codecs
import contextlib
import itertools
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from heliodon.errors import InputError

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, *, limit_bytes: int = 1_000_000) -> str:
    """The file's text with "\\n" line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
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
    text = decode(data)
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as plain text (UTF-8).")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def write_whole(path: Path, content: str | bytes, *, executable: bool = False) -> None:
    with replacing(path, executable=executable) as file:
        file.write(content.encode() if isinstance(content, str) else content)


@contextlib.contextmanager
def replacing(path: Path, *, executable: bool = False) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once all of it is on the disk."""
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
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. "
            "Free some space, or choose another folder."
        ) from None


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


def decode(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    head = data[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) / 4:
            return data.decode(encoding, errors="replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        if not data.decode(errors="ignore").isascii():  # UTF-8 with a stray byte
            return data.decode(errors="replace")
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
