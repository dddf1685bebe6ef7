"""CSV files as spreadsheets save them, and cells that a spreadsheet will not run as formulas."""

import contextlib
import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from heliodon import wording
from heliodon.errors import InputError
from heliodon.inputs.files import read_text, write_whole
from heliodon.inputs.numbers import LONGEST_VALUE, parse_number, tidy

_DELIMITERS = (",", ";", "\t", "|")
_TITLE_ROWS = 30
# Rows that are not data. A spreadsheet's error, such as #DIV/0! or #N/A, is data that went wrong.
_ASIDE = re.compile(r"#(?![A-ZÀ-Ý¡¿/0]+[!?]$|N/?[AVD]$)|```|(?i:totals?:?$)")


@dataclass(frozen=True)
class Row:
    path: Path
    line: int
    cells: dict[str, str]
    """By column; an empty cell is left out."""
    decimal_comma: bool

    @contextlib.contextmanager
    def blamed(self, column: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            where = f", {column}" if column else ""
            raise InputError(f"{self.path}, line {self.line}{where}: {error}") from None

    def text(self, column: str) -> str:
        if column not in self.cells:
            raise InputError(f"{self.path}, line {self.line}: {column} is empty. Fill it in.")
        return self.cells[column]

    def number(self, column: str) -> float:
        unit = column.rpartition("_")[2]
        text = self.text(column).removeprefix("'").removesuffix(unit).rstrip("° ")
        if re.fullmatch(r"[-+−]?\d{1,3}(,\d{3})+\.\d+", text):
            text = text.replace(",", "")
        with self.blamed(column):
            return parse_number(text.replace(",", ".") if self.decimal_comma else text)


def read_sheet(
    path: Path, needed: Sequence[Collection[str]], aliases: Mapping[str, str] | None = None
) -> list[Row]:
    """The rows below the first one that has a column from each group of `needed`.

    Columns are named in lower case with underscores, and then through `aliases`.
    """
    text = read_text(path, limit_bytes=20_000_000)
    head = "\n".join(text.split("\n", _TITLE_ROWS)[:_TITLE_ROWS])
    for delimiter in _DELIMITERS:
        for header_line, cells in _records(head, delimiter, path):
            names = [(aliases or {}).get(name, name) for name in map(column_name, cells)]
            if all(set(group) & set(names) for group in needed):
                wanted = {name for group in needed for name in group}
                if twice := [name for name in wanted if names.count(name) > 1]:
                    raise InputError(f"{path}, line {header_line}: two columns are {twice[0]}.")
                return _rows(path, text, delimiter, header_line, names)
    columns = wording.listing(" or ".join(group) for group in needed)
    raise InputError(f"{path} needs a row of headings with the columns {columns}.")


def column_name(heading: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", tidy(heading[:LONGEST_VALUE].replace("°", " deg "))))


def write_sheet(path: Path, rows: Iterable[Sequence[object]]) -> None:
    text = io.StringIO()
    csv.writer(text).writerows([_as_text(cell) for cell in row] for row in rows)
    write_whole(path, text.getvalue().encode("utf-8-sig"))  # the mark tells Excel the encoding


def _as_text(cell: object) -> object:
    formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if formula else cell


def _rows(path: Path, text: str, delimiter: str, header_line: int, names: list[str]) -> list[Row]:
    records = [
        (line, cells)
        for line, cells in _records(text, delimiter, path)
        if line > header_line and any(cells) and not _ASIDE.match(cells[0])
    ]
    every_cell = [cell for _, cells in records for cell in cells]
    # "1,250" is a decimal only in a file that shows the habit elsewhere.
    decimal_comma = any(re.fullmatch(r"[-−]?(\d+,(\d\d?|\d{4,})|0,\d+)", c) for c in every_cell)
    rows = []
    for line, cells in records:
        if any(cells[len(names) :]):
            raise InputError(
                f"{path}, line {line}: there are more cells than headings. If that is a decimal "
                "comma, use a decimal point, or save the file with semicolons."
            )
        named = {name: cell for name, cell in zip(names, cells, strict=False) if cell}
        rows.append(Row(path, line, named, decimal_comma))
    if not rows:
        raise InputError(f"{path} has nothing below its headings. Add some rows.")
    return rows


def _records(text: str, delimiter: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, [cell.strip(" \t\u00a0\u200b") for cell in cells]
    except csv.Error:
        raise InputError(
            f"{path}, line {reader.line_num}: a cell is too long, or a quote is never closed."
        ) from None
