"""Horizon lines as PVGIS, PV*SOL, PVsyst and others write them, and where their zero lies."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from heliodon import wording
from heliodon.errors import InputError
from heliodon.inputs import remarks
from heliodon.inputs.numbers import keyword
from heliodon.inputs.spelling import argument

MOST_POINTS = 10_000
# Each gives a bearing as start + sense × azimuth. PVsyst uses the third south of the equator.
ZEROS = {
    "north": (0, 1),
    "south": (180, 1),
    "north-anticlockwise": (0, -1),
    "south-anticlockwise": (180, -1),
}
_PLUS, _MINUS = r"\+|pos\w*|90\b", r"[-−](?! ?[a-z])|neg\w*"
_NUMBER = re.compile(r"[-+]?(\d++\.?\d*+|\.\d+)([eE][-+]?\d\d?)?")
_SAYS_ZERO = r"(?i)\b0 ?(?:°|deg)? ?(?:=|is|at|:) ?({0})\b|\b({0}) ?= ?0\b(?![.,]0*[1-9])"
_FEWEST_BARE_HEIGHTS = 8
_SAME_SITE_DEG = 0.1


@dataclass(frozen=True)
class Profile:
    azimuths_deg: list[float]
    """As the file has them."""
    altitudes_deg: list[float]
    zero: str | None = None
    """One of `ZEROS`, if the file's kind settles it."""


def read_profile(path: Path, text: str, latitude_deg: float | None) -> Profile | None:
    """From PVGIS's JSON, or from lines of numbers among lines of comment. None if it is neither."""
    if len(text) > 100 * MOST_POINTS:
        return None
    if "H_hor" in text:
        _check_site(path, text, latitude_deg)
    if text.lstrip().startswith("{"):
        return _from_json(path, text)
    rows = _number_rows(path, text)
    if len(rows) > MOST_POINTS:
        raise InputError(f"{path} has over {MOST_POINTS:,} rows. Thin it out.")
    widths = {len(row) for row in rows}
    if widths == {1} and len(rows) >= _FEWEST_BARE_HEIGHTS:  # evenly spaced, as PVGIS takes them
        return Profile([360 * n / len(rows) for n in range(len(rows))], [row[0] for row in rows])
    azimuths_deg, altitudes_deg = [row[0] for row in rows], [row[-1] for row in rows]
    # PVGIS adds the sun's paths at the solstices, with or without headings.
    pvgis = "H_hor" in text or (widths == {6} and rows[0][0] == rows[0][2] == -180)
    if pvgis and len(widths) == 1 and widths != {1}:
        return Profile(azimuths_deg, [row[1] for row in rows], "south")
    if widths != {2} or len(rows) < 2:
        return None
    # PV*SOL and PVsyst agree on a .hor file only in the northern hemisphere.
    signed = -180 <= min(azimuths_deg) < 0 and max(azimuths_deg) <= 180
    agreed = path.suffix.lower() == ".hor" and signed and (latitude_deg or 0) > 0
    return Profile(azimuths_deg, altitudes_deg, stated_zero(text) or ("south" if agreed else None))


def stated_zero(text: str) -> str | None:
    """Where a heading or a comment says that azimuth is 0, if it names just one place."""
    found = [
        side
        for side in ("north", "south")
        if re.search(_SAYS_ZERO.format(f"{side}|{side[0]}") + rf"|\bfrom[ _](true )?{side}", text)
    ]
    if len(found) != 1:
        return None
    east, west = (_MINUS, _PLUS) if found == ["north"] else (_PLUS, _MINUS)
    backwards = re.search(r"(?i)(anti|counter)[- ]?clockwise|\bccw\b", text) or any(
        re.search(
            rf"(?i)\b(?:{side}|{side[0]})\b ?(?:=|:|is)? ?(?:{sign})"
            rf"|(?<![-−\w.])(?:{sign})(?:90)?°? ?(?:=|is|to|towards?)"
            rf" ?(?:the )?(?:{side}|{side[0]})\b",
            text,
        )
        for side, sign in (("east", east), ("west", west))
    )
    return found[0] + "-anticlockwise" * bool(backwards)


def to_bearings_deg(
    path: Path, azimuths_deg: Sequence[float], stated: str | None, typed: str | None
) -> list[float]:
    """Clockwise from north, by what the user `typed`, or else by what the file `stated`."""
    zero = stated if typed is None else keyword(str(typed))
    if zero is None:
        north, south, pvsyst, _ = (argument("azimuth_zero", name) for name in ZEROS)
        raise InputError(
            f"{path} does not say whether azimuth 0 is north or south. Add {north} for compass "
            f"bearings, or {south} if east is -90 and west is 90, as in PVGIS, PV*SOL and PVsyst. "
            f"For a PVsyst site south of the equator, add {pvsyst}."
        )
    if zero not in ZEROS:
        advice = wording.suggestion(zero, ZEROS)
        raise InputError(f"{argument('azimuth_zero')} cannot be {wording.quoted(typed)}. {advice}")
    start_deg, sense = ZEROS[zero]
    if typed is None and zero != "north":
        side, east_deg = zero.partition("-")[0], sense * (90 - start_deg)
        remarks.note(f"In {path.name}, azimuth 0 is {side} and east is {east_deg}.")
    return [start_deg + sense * azimuth_deg for azimuth_deg in azimuths_deg]


def _from_json(path: Path, text: str) -> Profile:
    try:
        points = json.loads(text)["outputs"]["horizon_profile"][: MOST_POINTS + 1]
        azimuths_deg, altitudes_deg = ([float(p[key]) for p in points] for key in ("A", "H_hor"))
    except (ValueError, LookupError, TypeError, RecursionError, OverflowError):
        points = []
    if not 0 < len(points) <= MOST_POINTS:
        raise InputError(f"{path} is not a horizon from PVGIS. Download it again, as JSON or CSV.")
    return Profile(azimuths_deg, altitudes_deg, "south")


def _number_rows(path: Path, text: str) -> list[list[float]]:
    rows: list[list[float]] = []
    for number, typed in enumerate(text.split("\n"), 1):
        line = re.sub('["°]', "", typed).replace("−", "-").strip().strip(",;")
        # A comma is a decimal mark only where something else parts the columns.
        decimal_comma = re.search(r"[;|\t]|\d +[-+\d]", line)
        cells = re.split(r"[\s,;|]+", line.replace(",", ".") if decimal_comma else line)
        if all(map(_NUMBER.fullmatch, cells)):
            rows.append(list(map(float, cells)))
        elif rows and _NUMBER.fullmatch(cells[0]):
            raise InputError(f"{path}, line {number}: {wording.quoted(typed)} is not all numbers.")
        if len(rows) > MOST_POINTS:
            break
    return rows


def _check_site(path: Path, text: str, latitude_deg: float | None) -> None:
    stated = re.search(r"(?i)latitude[^\d\n-]{0,15}(-?\d\d?\.\d+)", text)
    if (
        stated
        and latitude_deg is not None
        and abs(float(stated[1]) - latitude_deg) > _SAME_SITE_DEG
    ):
        remarks.warn(
            f"{path.name} is the horizon at {wording.latitude(float(stated[1]))}, and the site is "
            f"at {wording.latitude(latitude_deg)}. Is it the right file?"
        )
