"""The figures of a study's marked areas, as figures.json gives them to scripts."""

import datetime as dt
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

from heliodon.inputs.files import write_whole
from heliodon.study.records import Record
from heliodon.study.report.sunlight import AreaSunlight

VERSION = 1
Found = Mapping[tuple[str, dt.date], Sequence[AreaSunlight]]
"""For an area and a date, the figures of each variant."""


def write_figures(
    path: Path,
    about: Record,
    found: Found,
    dates: Mapping[dt.date, bool],
    notes: Sequence[str],
    measured: Sequence[Record] = (),
) -> None:
    """`dates` says of each whether its times are clock times.

    With no 3D model, the figures that were `measured` in the photographs are the areas' own.
    """
    entries = [
        {
            "name": name,
            "variant": variant["name"],
            "date": date.isoformat(),
            "time_kind": "clock" if dates[date] else "solar",
            **{k: round(v, 4) if isinstance(v, float) else v for k, v in asdict(figures).items()},
        }
        for (name, date), each in found.items()
        for variant, figures in zip(about["variants"], each, strict=True)
    ]
    contents = {
        "version": VERSION,
        "title": about["title"],
        "analysis": about["analysis"],
        "ground": about["model"].get("ground"),
        "glass": about["model"].get("glass"),
        "corrected": bool(about.get("corrected") or (found and "ground" not in about["model"])),
        "warnings": list(notes),
        "areas": entries if about["variants"][0]["model"] else list(measured),
        **({"measured": list(measured)} if about.get("sheet") else {}),
    }
    write_whole(path, json.dumps(contents, indent=1, ensure_ascii=False) + "\n")
