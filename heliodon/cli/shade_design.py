"""heliodon shade design: from a window and a period to a device, a model and a study."""

import datetime as dt
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from heliodon import wording
from heliodon.cli import output
from heliodon.cli.options import Json, Where, new_file, option, with_groups
from heliodon.cli.sky_options import Drawing, Opening, Temperatures, finish
from heliodon.errors import InputError
from heliodon.inputs.files import write_whole
from heliodon.inputs.numbers import keyword, parse_declination, parse_scale, parse_within
from heliodon.shading import periods
from heliodon.solar.day import Day
from heliodon.solar.formulas import find_formula
from heliodon.solar.seasons import days_of
from heliodon.solar.site import Site

if TYPE_CHECKING:
    from heliodon.shading.comfort import Climate
    from heliodon.shading.design import Design
    from heliodon.shading.window import Window

_MODEL_MM = 160


@dataclass(frozen=True)
class _Period:
    dates: Annotated[
        str | None, option("--dates", "DATES", 'To shade, such as "1 Nov to 31 Mar".')
    ] = None
    date: Annotated[str | None, option("--date", "DATE", "A single day.")] = None
    declination: Annotated[str | None, option("--declination", "DEG", "In place of a date.")] = None
    hours: Annotated[str, option("--hours", "HOURS", 'Solar time. Default: "9 to 15".')] = "9 to 15"
    formula: Annotated[str | None, option("--formula", "NAME", "A textbook declination.")] = None


@dataclass(frozen=True)
class _MockUp:
    stl: Annotated[Path | None, option("--stl", "FILE", "Write a model, in mm at its scale.")] = (
        None
    )
    study: Annotated[Path | None, option("--study", "FILE", "Write a study that checks it.")] = None
    scale: Annotated[
        str | None, option("--scale", "1:N", "Default: one that suits a heliodon.")
    ] = None
    units: Annotated[str, option("--units", "UNIT", "Of the window: m, cm, mm, ft or in.")] = "m"


@with_groups
def design(
    where: Where,
    opening: Opening,
    period: _Period,
    temperatures: Temperatures,
    drawing: Drawing,
    mock_up: _MockUp,
    vsa: Annotated[
        str | None, option("--vsa", "DEG", "Fix the canopy's angle; fins do the rest.")
    ] = None,
    hsa: Annotated[
        str | None, option("--hsa", "DEG", "Fix the fins' angle; a canopy does the rest.")
    ] = None,
    json: Json = False,
) -> None:
    """The canopy and fins that shade a window through a period, or its overheated hours."""
    from heliodon.shading.design import design_device, on_wall
    from heliodon.shading.window import shaded_share

    window, (site, climate) = opening.window(), temperatures.site_and_climate(where)
    first_h, last_h = periods.parse_hours(period.hours)
    hours = periods.every_few_minutes(first_h, last_h)
    typed_dates = period.dates or period.date
    dates = periods.parse_dates(typed_dates, site.zone) if typed_dates else []
    year = days_of((dates or [dt.date.today()])[0].year)
    declinations_deg = periods.noon_declinations_deg(
        Day(site, year[0], find_formula(period.formula)), year
    )
    all_year = periods.sun_grid(site.latitude_deg, declinations_deg, hours)
    if period.declination is not None:
        suns = periods.sun_grid(
            site.latitude_deg, [parse_declination(period.declination)], hours
        ).reshape(3, -1)
    else:
        suns = all_year[:, _to_shade(year, hours, dates, climate, optional=bool(vsa or hsa))]
    found = design_device(
        window,
        suns,
        gap=parse_within(opening.gap, "--gap", 0, 1e6),
        vsa_deg=None if vsa is None else parse_within(vsa, "--vsa", 1, 90),
        hsa_deg=None if hsa is None else abs(parse_within(hsa, "--hsa", -90, 90)),
    )
    cut_offs = periods.date_spans(year, found.excludes(all_year, window.facing_deg).all(axis=1))
    reaching = suns[:, on_wall(suns, window.facing_deg)].T
    sample = reaching[:: max(len(reaching) // 400, 1)]
    least = min((shaded_share(window, found.device, sun) for sun in sample), default=None)
    when = wording.hour_spans([(first_h, last_h)])
    rows = [
        ("Where", str(site)),
        *_rows(found),
        ("Shades", f"{_spans(cut_offs, year)}, {when} solar time"),
    ]
    if least is not None:
        rows.append(
            (
                "Checked",
                f"{least:.1%} shaded at the worst moment of the period",
            )
        )
    checked_dates = [date for span in cut_offs for date in span if span != (year[0], year[-1])]
    checked_dates += [year[int(declinations_deg.argmax())], year[int(declinations_deg.argmin())]]
    if drawing.out:
        from heliodon.charts.plans import window_sheet

        title = f"Shading for a window facing {output.degrees(window.facing_deg)}"
        drawing.save(
            window_sheet(
                title, str(site), window, found.device, notes=[": ".join(row) for row in rows[-2:]]
            )
        )
    written = _write_mock_up(mock_up, window, found, site, checked_dates, (first_h, last_h))
    result = _result(found) | {"cut_off_dates": cut_offs, "least_shaded_share": least} | written
    finish(
        json,
        result,
        rows + [(name.capitalize(), str(value)) for name, value in written.items()],
        drawing,
    )


def _to_shade(
    year: list[dt.date],
    hours: Any,
    dates: list[dt.date],
    climate: "Climate | None",
    *,
    optional: bool,
) -> Any:
    """By day and hour."""
    if not (dates or climate or optional):
        raise InputError(
            'Say when to shade: --dates "1 Nov to 31 Mar", --weather FILE, or just --vsa.'
        )
    chosen = set(dates or (year if climate else ()))
    wanted = np.outer([date in chosen for date in year], np.ones(len(hours), bool))
    if climate:
        wanted &= (
            climate.at(np.arange(len(year))[:, None], hours[None, :]) > climate.shade_needed_above_c
        )
        if not wanted.any():
            raise InputError(
                f"No month averages over {climate.shade_needed_above_c:.1f} °C in those hours, so "
                "none is overheated. Give a lower --shade-above, or --dates alone."
            )
    return wanted


def _result(found: "Design") -> dict[str, Any]:
    device = found.device
    sides = {
        "hsa_{}_deg": found.period_hsas_deg or (None, None),
        "extension_{}": device.extensions,
        "fin_{}": device.fins,
        "fin_hsa_{}_deg": found.fin_hsas_deg,
    }
    return {
        "vsa_deg": found.vsa_deg,
        "canopy_depth": device.overhang,
        "fin_rise": device.fin_rise,
    } | {
        key.format(side): value
        for key, pair in sides.items()
        for side, value in zip(("left", "right"), pair, strict=True)
    }


def _rows(found: "Design") -> output.Rows:
    device, number = found.device, wording.number
    left, right = map(number, device.extensions)
    canopy = f"{number(device.overhang)} deep, for a VSA of {number(found.vsa_deg, 1)}°"
    rows = [("Canopy", canopy if device.overhang else "none needed")]
    if device.overhang and found.period_hsas_deg:
        rows.append(
            ("Sideways", f"{left} past the left jamb and {right} past the right, looking out")
        )
    if found.period_hsas_deg:
        rows.append(
            ("HSA in the period", " to ".join(f"{a:+z.1f}°" for a in found.period_hsas_deg))
        )
    for name, depth, hsa_deg in zip(
        ("Left fin", "Right fin"), device.fins, found.fin_hsas_deg, strict=True
    ):
        rows.append(
            (
                name,
                f"{number(depth)} deep, for an HSA of {hsa_deg:+.1f}°" if depth else "none needed",
            )
        )
    if device.fin_rise > 0.005 * device.overhang:
        rows.append(("Fin height", f"{number(device.fin_rise)} above the canopy"))
    return rows


def _spans(spans: list[periods.DateSpan], year: list[dt.date]) -> str:
    if spans == [(year[0], year[-1])]:
        return "all year"
    return (
        "; ".join(f"{wording.day(first)} to {wording.day(last)}" for first, last in spans)
        or "no day fully"
    )


def _write_mock_up(
    wanted: _MockUp,
    window: "Window",
    found: "Design",
    site: Site,
    dates: list[dt.date],
    hours: tuple[float, float],
) -> dict[str, Any]:
    if not (wanted.stl or wanted.study):
        return {}
    from heliodon.scene.model_files import stl_bytes
    from heliodon.scene.placing import UNITS_MM, usual_scale
    from heliodon.shading.mock_up import checking_study, mock_up_mm

    if (unit_mm := UNITS_MM.get(keyword(wanted.units))) is None:
        raise InputError(
            f"--units cannot be {wording.quoted(wanted.units)}. Choose m, cm, mm, ft or in."
        )
    device = found.device
    across = max(
        1.3 * window.width + sum(device.extensions),
        max(window.width, window.height) + max(device.overhang, *device.fins),
        1.6 * window.height,
    )
    scale = parse_scale(wanted.scale) if wanted.scale else usual_scale(across * unit_mm / _MODEL_MM)
    study = new_file(wanted.study) if wanted.study else None
    stl = wanted.stl or (study or Path("device")).with_suffix(".stl")
    if stl.suffix.lower() != ".stl" or (not wanted.stl and stl.exists()):
        raise InputError(f"The model cannot be written as {stl}. Name a new .stl file with --stl.")
    write_whole(stl, stl_bytes(mock_up_mm(window, device, unit_mm / scale)))
    written = {"scale": f"1:{wording.number(scale)}", "stl": str(stl)}
    if study:
        beside = Path(os.path.relpath(stl, study.parent)).as_posix()
        write_whole(
            study, checking_study(window, site, dates, hours, beside, scale, unit_mm / scale)
        )
        written["study"] = str(study)
    return written
