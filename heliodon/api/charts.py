"""Charts from a script or a notebook."""

import dataclasses
import os
import sys
from pathlib import Path
from typing import Any

from heliodon import wording
from heliodon.errors import InputError
from heliodon.workflows.charting import ChartOptions, draw


def chart(
    kind: str, out: str | os.PathLike[str], *, paper: str = "a4", **options: Any
) -> list[Path]:
    """Draw a chart as `heliodon chart` does, and return the files that were written.

    `out` ends in .svg, .pdf or .png. `options` are those of the command, with underscores for
    hyphens. One that the command lets you repeat takes a list.

    >>> [file.name for file in heliodon.chart("stereographic", "paths.svg", lat=52, lines=3)]
    ['paths.svg']
    """
    names = [field.name for field in dataclasses.fields(ChartOptions)]
    for name in options.keys() - names:
        raise InputError(
            f"A chart has no option {wording.quoted(name)}. {wording.suggestion(name, names)}"
        )
    return draw(
        kind, ChartOptions(**options), Path(out), paper, lambda event: print(event, file=sys.stderr)
    )
