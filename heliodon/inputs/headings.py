"""What a spreadsheet's headings say: each column's name, and its unit or time zone."""

import contextlib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from heliodon.errors import InputError
from heliodon.inputs.numbers import LONGEST_VALUE, tidy
from heliodon.inputs.times import parse_zone, zones_abbreviated
from heliodon.inputs.units import find_unit

_MOST_WORDS = 6
_UNIT_SIGN = re.compile(r"""[%‰′″]|(?<=[(\[])['"]""")  # a column's name keeps only its letters


@dataclass(frozen=True)
class Column:
    name: str
    heading: str
    qualifier: str = ""
    """What follows the name, such as "ft" or "UTC+2"."""


def column_name(heading: str) -> str:
    text = heading[: LONGEST_VALUE // 2].replace("°", " deg ")[: LONGEST_VALUE // 2]
    return "_".join(re.findall(r"[^\W_]+", tidy(text)))


def read_headings(cells: Sequence[str], names: Mapping[str, str]) -> list[Column]:
    """`names` gives the column that each known spelling means. Any other keeps its own."""
    plain = [column_name(cell) for cell in cells]
    taken = {names[name] for name in plain if name in names}
    columns = []
    for cell, name in zip(cells, plain, strict=True):
        qualified = None if name in names else _qualified(cell, names)
        if qualified and qualified.name not in taken:
            columns.append(qualified)
        else:
            sign = _UNIT_SIGN.search(cell[:LONGEST_VALUE])
            columns.append(Column(names.get(name, name), cell, sign[0] if sign else ""))
    return columns


def is_zone(text: str) -> bool:
    """Whether a qualifier names a time zone, be it only by an abbreviation."""
    if re.fullmatch(r"(?i)(utc|gmt).*|[a-z]+/[a-z_/]+|[a-z]{2,3}t|z", text):
        if zones_abbreviated(text.lower()):
            return True
        with contextlib.suppress(InputError):
            return bool(parse_zone(text))
    return False


def _qualified(heading: str, names: Mapping[str, str]) -> Column | None:
    text = unicodedata.normalize("NFKC", heading[:LONGEST_VALUE].replace("º", "°"))
    bracketed = re.match(r"([^(\[]+)[(\[]([^)\]]*)", text)
    if bracketed and (name := names.get(column_name(bracketed[1]))):
        return Column(name, heading, bracketed[2].strip())
    for gap in reversed(list(re.finditer(r"[ _,/]+|(?=°)", text))[:_MOST_WORDS]):
        rest = text[gap.end() :].strip("()[] ")
        name = names.get(column_name(text[: gap.start()]))
        if name and (find_unit(rest) or is_zone(rest)):
            return Column(name, heading, rest)
    return None
