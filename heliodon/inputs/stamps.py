"""The dates and times in a spreadsheet's rows, with the zone that the sheet says they are in."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from heliodon import wording
from heliodon.errors import InputError
from heliodon.inputs import remarks
from heliodon.inputs.dates import SeasonDay, parse_date
from heliodon.inputs.sheets import Row
from heliodon.inputs.times import parse_time, parse_zone

ALIASES = {
    **dict.fromkeys(("day", "dates", "datetime", "date_time", "date_and_time", "moment"), "date"),
    **dict.fromkeys(("timestamp", "timestamps", "time_stamp", "local_datetime", "when"), "date"),
    **dict.fromkeys(("hour", "hours"), "hour"),
    **dict.fromkeys(("solar", "solar_time", "solar_hour"), "solar"),
    **dict.fromkeys(("clock", "clock_time", "local_time", "time_local"), "clock"),
    **dict.fromkeys(("time", "times"), "time"),
    **dict.fromkeys(("utc", "gmt", "utc_time", "gmt_time", "utc_timestamp", "utc_datetime"), "utc"),
    **dict.fromkeys(("zone", "timezone", "time_zone", "tz", "utc_offset", "offset"), "zone"),
    "am_pm": "am_pm",
}
WHEN = ("date", "time", "clock", "utc", "solar")
"""One of these columns must hold the date."""
_TIMES = ("solar", "hour", "clock", "time", "utc")
_DATE_AND_TIME = re.compile(r"(.*\d),?[ T]+(\d\d?:\d\d.*)")
_PACKED = re.compile(r"(\d{8})[:T ]?(\d\d)(\d\d)(\d\d)?(Z|[-+]\d\d:?\d\d)?")  # as PVGIS writes
_SERIAL = re.compile(r"\d{5}([.,]\d+)?")
_DAY_AND_MONTH = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d\d|\d{4})")
_OWN_OFFSET = re.compile(r"(?i)z$|utc|gmt|:\d\d ?[-+]\d")
_SERIAL_ZERO = dt.datetime(1899, 12, 30)
# A qualifier that gives the cells' layout, or says that they are in the site's own time.
_NO_ZONE = re.compile(r"(?i)([ymdhst\W]*|(local|clock|civil)( time)?|24 ?h\w*|hours?|iso.*)")


@dataclass(frozen=True)
class Stamp:
    row: Row
    date: str
    time: str
    """With its offset from UTC, if the sheet gives a zone."""
    by_clock: bool


def read_stamps(rows: Sequence[Row], *, time_is_clock: bool = True) -> Iterator[Stamp]:
    """`time_is_clock` says what a column that is headed only "time" holds."""
    columns = rows[0].sheet.columns
    dated = next(name for name in WHEN if name in columns)
    timed = [name for name in _TIMES if name in columns and name != dated]
    split = [_split(row.text(dated)[:200]) for row in rows]
    shares = {name for name in timed if _are_shares_of_a_day(rows, name)}
    dates = _in_one_order([date for date, _ in split])
    for row, date, (_, time) in zip(rows, dates, split, strict=True):
        column = next((name for name in timed if name in row.cells), dated)
        if column != dated:
            time = row.cells[column]
            if column in shares:
                time = f"{_SERIAL_ZERO + _days(time):%H:%M:%S}"
        with row.blamed():
            if not time:
                raise InputError("it has no time. Add a column named hour (solar time) or clock.")
            time = f"{time} {row.cells.get('am_pm', '')}".strip()
            said = _qualifier(row, column) or _qualifier(row, dated)
            solar = column == "solar" or "solar" in said.lower()
            zones = [each for each in (row.cells.get("zone", ""), said) if _names_zone(each)]
            if solar and zones:
                raise InputError("solar time has no zone. Remove the zone, or give clock time.")
            for zone in zones:
                time = _with_offset(date, time, parse_zone(zone))
        usual = column != "hour" and (column != "time" or column == dated or time_is_clock)
        clock = usual or zones or re.match("(?i)local|clock|civil", said)
        if clock and not solar and not zones and not _OWN_OFFSET.search(time):
            _warn_of_a_zone_elsewhere(row)
        yield Stamp(row, date, time, bool(clock) and not solar)


def date_part(text: str) -> str:
    """What a cell says of the date, without any time that follows it."""
    return _split(text[:200])[0]


def is_stamp(text: str) -> bool:
    """Whether one cell holds both a date and a time."""
    return bool(_split(text[:200])[1])


def _warn_of_a_zone_elsewhere(row: Row) -> None:
    doubt = None
    if "zone" in row.sheet.columns and "zone" not in row.cells:
        doubt = "Some of its rows have no zone"
    elif re.search(r"\b(UTC|GMT)\b", row.sheet.title[:1000]):
        doubt = "Its title mentions UTC or GMT, and its headings do not"
    if doubt:
        remarks.warn(
            f"Times in {row.path.name} are taken as the site's clock time. {doubt}. If they are "
            'in another zone, give it in the heading, as in "Time (UTC)".'
        )


def _qualifier(row: Row, column: str) -> str:
    return "UTC" if column == "utc" and not row.qualifier(column) else row.qualifier(column)


def _names_zone(text: str) -> bool:
    layout = _NO_ZONE.fullmatch(text) and not re.fullmatch("[A-Z][SD]T", text)
    return not layout and "solar" not in text.lower()


def _split(text: str) -> tuple[str, str]:
    if both := _DATE_AND_TIME.fullmatch(text):
        return both[1], both[2]
    if packed := _PACKED.fullmatch(text):
        return packed[1], f"{packed[2]}:{packed[3]}:{packed[4] or '00'}{packed[5] or ''}"
    if serial := _SERIAL.fullmatch(text):
        moment = _SERIAL_ZERO + _days(text)
        timed = (serial[1] or "").strip(".,0")
        return f"{moment:%Y-%m-%d}", f"{moment:%H:%M:%S}" if timed else ""
    if re.fullmatch(r"1\d{9}", text):  # seconds since 1970
        moment = dt.datetime.fromtimestamp(int(text), dt.UTC)
        return f"{moment:%Y-%m-%d}", f"{moment:%H:%M:%S}Z"
    return text, ""


def _days(text: str) -> dt.timedelta:
    """To the minute if the digits given cannot tell it from that, and otherwise to the second."""
    days, places = float(text.replace(",", ".")), len(re.split("[.,]", f"{text}.")[1])
    whole_min = round(days * 1440)
    if abs(days - whole_min / 1440) <= 10.0**-places:
        return dt.timedelta(minutes=whole_min)
    return dt.timedelta(seconds=round(days * 86400))


def _are_shares_of_a_day(rows: Sequence[Row], column: str) -> bool:
    """A spreadsheet keeps noon as 0.5, and nobody asks only for the sun just after midnight."""
    cells = [row.cells[column] for row in rows if column in row.cells]
    return all(re.fullmatch(r"0([.,]\d{1,20})?", cell) for cell in cells)


def _with_offset(date: str, typed: str, zone: dt.tzinfo) -> str:
    time, day = parse_time(typed), parse_date(date, dt.date.today())
    if isinstance(day, SeasonDay):
        raise InputError(f"write {wording.quoted(date)} as a date, since the row has a time zone.")
    seconds = round(time.hours * 3600)
    wall = dt.datetime.combine(day, dt.time(), zone) + dt.timedelta(seconds=seconds)
    offsets = {wall.utcoffset(), wall.replace(fold=1).utcoffset()}
    if time.offset:
        if time.offset.utcoffset(None) not in offsets:
            raise InputError(f"{wording.quoted(typed)} is not in the zone {zone}. Keep one zone.")
        return typed
    if len(offsets) > 1:
        raise InputError(f"the clocks of {zone} skip or repeat {typed} that day. Give its offset.")
    return f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}{wall:%z}"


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
