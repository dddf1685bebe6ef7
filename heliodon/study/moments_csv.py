"""A list of moments from a spreadsheet."""

from collections.abc import Iterator
from pathlib import Path

from heliodon.inputs import stamps
from heliodon.inputs.sheets import NoHeadingsError, Row, read_column, read_sheet, warn_of_unused
from heliodon.study.schedule import MOST_SHOTS, too_many


def read_moments(path: Path) -> Iterator[tuple[Row, str, str, bool]]:
    """Each row, with its date, its time, and whether that is clock time."""
    try:
        rows = read_sheet(path, [stamps.WHEN], stamps.ALIASES)
    except NoHeadingsError:
        if not (rows := read_column(path, "date", stamps.is_stamp)):
            raise
    if len(rows) > MOST_SHOTS:
        raise too_many(len(rows))
    warn_of_unused(rows, stamps.ALIASES.values())
    for stamp in stamps.read_stamps(rows):
        yield stamp.row, stamp.date, stamp.time, stamp.by_clock
