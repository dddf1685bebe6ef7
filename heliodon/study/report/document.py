"""The parts of a report, which the HTML and the PDF both lay out. All text is plain text."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


@dataclass(frozen=True)
class Text:
    text: str
    is_notice: bool = False


@dataclass(frozen=True)
class Facts:
    rows: list[tuple[str, str]]


@dataclass(frozen=True)
class Table:
    headings: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class Picture:
    path: Path | None
    title: str
    lines: tuple[str, ...] = ()
    absent: str = "No photograph"
    """Stands in for it if there is no path."""


@dataclass(frozen=True)
class Gallery:
    pictures: list[Picture]
    columns: int


Block = Heading | Text | Facts | Table | Gallery
