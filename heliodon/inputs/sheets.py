"""CSV files as spreadsheets save them, and cells that a spreadsheet will not run as formulas."""

import contextlib
import csv
import io
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from heliodon import wording
from heliodon.errors import InputError
from heliodon.inputs import remarks
from heliodon.inputs.files import read_text, write_whole
from heliodon.inputs.headings import Column, is_zone, read_headings
from heliodon.inputs.headings import column_name as column_name
from heliodon.inputs.numbers import parse_number
from heliodon.inputs.units import Unit, find_unit

LIMIT_BYTES = 20_000_000
_MOST_ROWS = 20_000
_MOST_CELLS = 800_000
_MOST_COLUMNS = 200
_DELIMITERS = (",", ";", "\t", "|")
_TITLE_ROWS = 30
_TITLE_CHARACTERS = 30_000
# Rows that are not data. A spreadsheet's error, such as #DIV/0! or #N/A, is data that went wrong.
_ASIDE = re.compile(r"#(?![A-ZÀ-Ý¡¿/0]+[!?]$|N/?[AVD]$)|```|(?i:totals?:?$)")
# "1,250" is a decimal only in a file that shows the habit elsewhere.
_DECIMAL_COMMA = re.compile(r"[-−]?(\d++,(\d\d?|\d{4,}+)|0,\d++)")
_WITH_UNIT = re.compile(r"(.*\d) ?([^\d.,][^.,]*)")
_LABELS = re.compile(
    r"(.*_)?(names?|notes?|labels?|id|no|nr|n|number|index|comments?|description|remarks?|title"
    r"|point|building|object|event|source|unnamed_\d+|)"
)


class NoHeadingsError(InputError):
    """No row of the file has the headings that are needed."""


@dataclass(frozen=True)
class Sheet:
    columns: dict[str, Column]
    title: str
    """All that stands above the headings."""
    decimal_comma: bool


@dataclass(frozen=True)
class Row:
    path: Path
    line: int
    cells: dict[str, str]
    """By column; an empty cell is left out."""
    sheet: Sheet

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

    def qualifier(self, column: str) -> str:
        """The unit or zone in the column's heading, below that, or in a column of its own."""
        heading = self.sheet.columns.get(column)
        return (heading.qualifier if heading else "") or self.cells.get(f"{column}_unit", "")

    def unit(self, column: str) -> Unit | None:
        """The one in the cell itself, or else in its qualifier."""
        in_cell = self._split(column)[1]
        if in_cell and not (in_cell.symbol == "deg" and self.qualifier(column)):
            return in_cell
        return find_unit(said) if (said := self.qualifier(column)) else None

    def number(self, column: str, unit: Unit | None = None, usual: Unit | None = None) -> float:
        """In `unit`, or in the one that ends the column's name, as in "east_mm".

        `usual` is the unit of a cell for which the sheet names none.
        """
        text = self._split(column)[0].removesuffix(column.rpartition("_")[2]).rstrip("° ")
        if re.fullmatch(r"[-+−]?\d{1,3}(,\d{3})+\.\d+", text):
            text = text.replace(",", "")
        elif re.fullmatch(r"[-+−]?\d{1,3}(\.\d{3})+,\d+", text):
            text = text.replace(".", "").replace(",", ".")
        elif self.sheet.decimal_comma and re.fullmatch(r"[-+−]?[1-9]\d{0,2}\.\d{3}", text):
            raise InputError(
                f"{self.path}, line {self.line}, {column}: this file has decimal commas, so "
                f'"{text}" could be {text.replace(".", "")} or {text.replace(".", ",")}. '
                "Write one of those."
            )
        with self.blamed(column):
            value = parse_number(text.replace(",", ".") if self.sheet.decimal_comma else text)
            if not (unit := unit or find_unit(column.partition("_")[2].rpartition("_")[2])):
                return value
            given, said = self.unit(column), self.qualifier(column)
            if unit.kind == "temperature" and given and given.symbol == "deg":
                given, said = None, ""  # "21°" does not say which degrees
            if not given and not said and (shared := self._shared_unit()):
                given = shared if shared.kind == unit.kind else None
            # A heading such as "Elevation (0-90)" gives a range, not a unit.
            if given.kind != unit.kind if given else said and not re.search(r"\b0\b|180", said):
                raise InputError(
                    f"{wording.quoted(given.symbol if given else said)} is not a known unit of "
                    f"{unit.kind}. Give it in {unit.symbol}, and say so in the heading."
                )
            return (given or usual or unit).convert(value, unit)

    def _shared_unit(self) -> Unit | None:
        if not (said := self.cells.get("unit") or self.cells.get("units")):
            return None
        if not (shared := find_unit(said)):
            raise InputError(f"{wording.quoted(said)} is not a known unit.")
        return shared

    def _split(self, column: str) -> tuple[str, Unit | None]:
        text = self.text(column).removeprefix("'")
        both = not text[-1:].isdigit() or text.endswith("m2")
        if both and (found := _WITH_UNIT.fullmatch(text[:60])) and (unit := find_unit(found[2])):
            return found[1], unit
        return text, None


def read_sheet(
    path: Path,
    needed: Sequence[Collection[str]],
    aliases: Mapping[str, str] | None = None,
    *,
    most_rows: int = _MOST_ROWS,
) -> list[Row]:
    """The rows below the first one that has a column from each group of `needed`.

    Columns are named in lower case with underscores, and then through `aliases`. A unit or a
    zone after a known name, as in "Height (ft)", is kept as the column's qualifier.
    """
    text = _bounded_text(path, most_rows)
    head = text[:_TITLE_CHARACTERS].split("\n")[:_TITLE_ROWS]
    wanted = {name for group in needed for name in group}
    known = {name: name for name in (*wanted, *(aliases or {}).values())} | dict(aliases or {})
    fitting = []
    for delimiter in _DELIMITERS:
        for line, cells in _records(head, delimiter, path):
            columns = read_headings(cells[:_MOST_COLUMNS], known)
            names = [column.name for column in columns if column.name in known]
            if all(set(group) & set(names) for group in needed):
                fitting.append((names, columns, line, delimiter))
                break
    if not fitting:
        listed = wording.listing("/".join(group) for group in needed)
        raise NoHeadingsError(f"{path} needs a row of headings with the columns {listed}.")
    # Split at the wrong mark, "Date;Time" would pass for one heading.
    names, columns, line, delimiter = max(fitting, key=lambda each: len(each[0]))
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{path}, line {line}: two columns are {twice[0]}.")
    records = _records(text.split("\n"), delimiter, path)
    body = [(number, row) for number, row in records if number > line and _is_data(row)]
    if len(body) > most_rows:
        raise _too_large(path, most_rows)
    return _rows(path, body, columns, "\n".join(head[: line - 1]))


def read_column(path: Path, name: str, fits: Callable[[str], bool]) -> list[Row]:
    """A file of one column with no heading. It gives no rows unless its first cell `fits`."""
    lines = enumerate(_bounded_text(path, _MOST_ROWS).split("\n"), 1)
    cells = [(number, [line.strip(' \t,;"')]) for number, line in lines]
    body = [(number, row) for number, row in cells if _is_data(row)]
    return _rows(path, body, [Column(name, name)], "") if body and fits(body[0][1][0]) else []


def warn_of_unused(rows: Sequence[Row], used: Iterable[str]) -> None:
    """A column that is neither read nor a mere label might have changed the answer."""
    known = {name + end for name in used for end in ("", "_unit")} | {"unit", "units"}
    filled = {name for row in rows for name in row.cells}
    unused = [
        wording.quoted(column.heading)
        for name, column in rows[0].sheet.columns.items()
        if name in filled and name not in known and not _LABELS.fullmatch(name)
    ]
    if unused:
        these = f"columns {wording.listing(unused[:8])} are" if unused[1:] else None
        remarks.warn(
            f"In {rows[0].path.name}, the {these or f'column {unused[0]} is'} not used. "
            "Check that the other columns mean what you intend on their own."
        )


def write_sheet(path: Path, rows: Iterable[Sequence[object]]) -> None:
    text = io.StringIO()
    csv.writer(text).writerows([_as_text(cell) for cell in row] for row in rows)
    write_whole(path, text.getvalue().encode("utf-8-sig"))  # the mark tells Excel the encoding


def _as_text(cell: object) -> object:
    formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if formula else cell


def _bounded_text(path: Path, most_rows: int) -> str:
    """Counting is quick, so a file that is too large is refused before any of it is parsed."""
    # A spreadsheet may save a million empty rows below the last full one.
    text = read_text(path, limit_bytes=LIMIT_BYTES).rstrip(",;\t \n")
    if text.count("\n") > 2 * most_rows + _TITLE_ROWS:
        raise _too_large(path, most_rows)
    if sum(map(text.count, _DELIMITERS)) > _MOST_CELLS:
        raise InputError(f"{path} has over {_MOST_CELLS:,} cells. Delete the columns not needed.")
    return text


def _too_large(path: Path, most_rows: int) -> InputError:
    return InputError(f"{path} is over the limit of {most_rows:,} rows. Thin it out, or split it.")


def _is_data(cells: list[str]) -> bool:
    return any(cells) and not _ASIDE.match(cells[0])


def _rows(
    path: Path, body: list[tuple[int, list[str]]], columns: list[Column], title: str
) -> list[Row]:
    if body and _is_row_of_units(body[0][1]):
        units = [cell.strip("()[] -") for cell in body.pop(0)[1]] + [""] * len(columns)
        columns = [
            replace(column, qualifier=column.qualifier or unit)
            for column, unit in zip(columns, units, strict=False)
        ]
    if not body:
        raise InputError(f"{path} has nothing below its headings. Add some rows.")
    decimal_comma = any("," in c and _DECIMAL_COMMA.fullmatch(c) for _, row in body for c in row)
    sheet = Sheet({column.name: column for column in columns}, title, decimal_comma)
    names, rows = [column.name for column in columns], []
    for line, cells in body:
        if any(cells[len(names) :]):
            raise InputError(
                f"{path}, line {line}: there are more cells than headings. If that is a decimal "
                "comma, use a decimal point, or save the file with semicolons."
            )
        named = {name: cell for name, cell in zip(names, cells, strict=False) if cell}
        rows.append(Row(path, line, named, sheet))
    return rows


def _is_row_of_units(cells: list[str]) -> bool:
    bare = [cell.strip("()[] ") for cell in cells[:_MOST_COLUMNS]]
    units = [bool(find_unit(cell) or is_zone(cell) or cell.lower() == "hh:mm") for cell in bare]
    others = (cell for cell, is_unit in zip(bare, units, strict=True) if not is_unit)
    return any(units) and not any(re.search(r"\d", cell) for cell in others)


def _records(lines: list[str], delimiter: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, [cell.strip(" \t\u00a0\u200b") for cell in cells]
    except csv.Error:
        raise InputError(
            f"{path}, line {reader.line_num}: a cell is too long, or a quote is never closed."
        ) from None
