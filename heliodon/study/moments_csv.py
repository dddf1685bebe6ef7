"""A list of moments from a spreadsheet."""

import re
from collections.abc import Iterator
from pathlib import Path

from heliodon.errors import InputError
from heliodon.inputs.sheets import Row, read_sheet
from heliodon.study.schedule import MOST_SHOTS, too_many

_ALIASES = {
    **dict.fromkeys(("day", "dates", "datetime", "date_time", "moment", "timestamp"), "date"),
    **dict.fromkeys(("hours", "solar", "solar_time", "solar_hour"), "hour"),
    **dict.fromkeys(("time", "clock_time", "local_time"), "clock"),
}
_DATE_AND_TIME = re.compile(r"(.*\d)[ T]+(\d\d?:\d\d.*)")
_DAY_AND_MONTH = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d\d|\d{4})")


def read_moments(path: Path) -> Iterator[tuple[Row, str, str, bool]]:
    """Each row, with its date, its time, and whether that is clock time."""
    rows = read_sheet(path, [["date"]], _ALIASES)
    if len(rows) > MOST_SHOTS:
        raise too_many(len(rows))
    split = [_DATE_AND_TIME.fullmatch(row.text("date")) for row in rows]
    dates = [both[1] if both else row.text("date") for row, both in zip(rows, split, strict=True)]
    for row, date, both in zip(rows, _in_one_order(dates), split, strict=True):
        if "hour" in row.cells:
            yield row, date, row.cells["hour"], False
        elif time := row.cells.get("clock") or (both and both[2]):
            yield row, date, time, True
        else:
            with row.blamed():
                raise InputError("it has no time. Add a column named hour (solar time) or clock.")


def _in_one_order(dates: list[str]) -> list[str]:
    """A 21/06/2027 anywhere in the column says how to read 03/04/2027."""
    matches = [_DAY_AND_MONTH.fullmatch(date) for date in dates]
    day_first = any(match and (int(match[1]) > 12 or match[2] == ".") for match in matches)
    month_first = any(match and int(match[3]) > 12 for match in matches)
    if day_first == month_first:
        return dates
    month, day = (3, 1) if day_first else (1, 3)
    return [
        f"{('20' + match[4])[-4:]}-{match[month]}-{match[day]}" if match else date
        for date, match in zip(dates, matches, strict=True)
    ]
