"""Drawing a chart of any kind from a user's options."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from heliodon import wording
from heliodon.charts import dials, projections, sheet, sun_paths
from heliodon.charts.projections import Projection, Round
from heliodon.charts.sheet import Sheet
from heliodon.charts.sun_paths import DateLine, Diagram, Overlay
from heliodon.errors import InputError
from heliodon.events import Caution, Event
from heliodon.inputs.dates import check_year
from heliodon.inputs.numbers import keyword, parse_bearing, parse_within
from heliodon.inputs.spelling import argument
from heliodon.shading.angles import towards
from heliodon.solar.position import sun
from heliodon.solar.site import Site, find_site
from heliodon.workflows.site_data import ClimateSource, SkylineSource

_SUN_PATHS = (*projections.ROUND, "cylindrical", "waldram", "gnomonic", "dial")
KINDS = (*dict.fromkeys(_SUN_PATHS), "protractor", "incidence", "insolation", "scales", "analemma")
_SUN_PATH_OPTIONS = (
    *("lines", "date", "time", "hour", "year", "protractor", "vsa", "hsa", "incidence"),
    *("insolation", "overheated", "photo", "survey", "model", "weather", "temperatures"),
)
_OWN_OPTIONS = {
    "cylindrical": ("scale", "facing"),
    "waldram": ("facing",),
    "gnomonic": ("gnomon", "facing"),
    "dial": ("gnomon", "matchbox"),
    "protractor": ("projection", "diameter"),
    "incidence": ("gnomon",),
    "insolation": ("gnomon", "btu"),
    "scales": ("machine", "clockwise", "year"),
    "analemma": ("year",),
}
# Each means something only beside one of these others.
_DEPENDENT_OPTIONS = {
    "facing": ("protractor", "vsa", "hsa", "incidence", "insolation"),
    "formula": ("date",),
    "btu": ("insolation",),
    "hours": ("overheated",),
    "photo_north": ("photo",),
    "swing": ("temperatures",),
    **dict.fromkeys(("half", "shade_above"), ("weather", "temperatures")),
    **dict.fromkeys(("at", "bearing", "up"), ("model",)),
}
_MOST_DATES = 12
# The C.S.T.B. shortens its gnomon past this latitude too, to keep the winter sun on the sheet.
_HIGH_LATITUDE_DEG = 52


@dataclass(frozen=True, kw_only=True)
class ChartOptions(SkylineSource, ClimateSource):
    """Named as the options of `heliodon chart`, which docs/charts.md describes."""

    lat: Any = None
    lon: Any = None
    tz: Any = None
    place: str | None = None
    lines: int | str | None = None
    date: Any = None
    time: str = "solar"
    hour: Any = None
    formula: str | None = None
    year: int | None = None
    diameter: float | str = 150
    scale: str = "equidistant"
    gnomon: float | str | None = None
    matchbox: bool = False
    facing: float | str | None = None
    protractor: bool = False
    vsa: Any = None
    hsa: Any = None
    incidence: bool = False
    insolation: bool = False
    btu: bool = False
    overheated: str | None = None
    hours: Any = "0 to 24"
    half: str | None = None
    photo: Path | str | None = None
    photo_north: float | str = 0
    projection: str = "stereographic"
    machine: Any = None
    clockwise: bool = False

    @property
    def where(self) -> dict[str, Any]:
        return {"lat": self.lat, "lon": self.lon, "tz": self.tz, "place": self.place}

    @property
    def latitude_deg(self) -> float | None:
        given = any(value is not None for value in self.where.values())
        return find_site(**self.where).latitude_deg if given else None

    @property
    def chosen_year(self) -> int:
        return dt.date.today().year if self.year is None else check_year(self.year)


def draw(
    kind: str, options: ChartOptions, out: Path | None, paper: str, tell: Callable[[Event], object]
) -> list[Path]:
    """Returns the files that it wrote."""
    kind = _one_of("The kind of chart", kind, *KINDS)
    for field in fields(options):
        value = getattr(options, field.name)
        if isinstance(field.default, bool) and value not in (True, False):
            raise InputError(
                f"{argument(field.name)} is True or False, not {wording.quoted(value)}."
            )
    sheets = _sheets(kind, options)
    if idle := _without_effect(kind, options):
        tell(Caution(f"This chart makes no use of {wording.listing(map(argument, idle))}."))
    if out is None:
        raise InputError(f"Say where to draw it, as in {argument('out', 'chart.pdf')}.")
    return sheet.save(sheets, out, paper)


def _without_effect(kind: str, options: ChartOptions) -> list[str]:
    """The options that were given, and that change nothing in this chart."""
    given = [
        field.name
        for field in fields(options)
        if str(getattr(options, field.name)) not in (str(field.default), "[]")
    ]
    used = {"lat", "lon", "tz", "place", *_OWN_OPTIONS.get(kind, ())}
    if kind in _SUN_PATHS:
        used |= {*_SUN_PATH_OPTIONS, *["diameter"] * (kind in projections.ROUND)}
        used |= {name for name, needs in _DEPENDENT_OPTIONS.items() if set(needs) & set(given)}
    return [name for name in given if name not in used]


def _sheets(kind: str, options: ChartOptions) -> Sequence[Sheet]:
    if kind in _SUN_PATHS:
        return [_sun_path_sheet(kind, options)]
    if kind == "scales":
        from heliodon.charts.scales import scale_sheets
        from heliodon.machine.loading import load_rig
        from heliodon.machine.machine import Machine, rig_of

        machine = options.machine
        rig = rig_of(machine) if isinstance(machine, Machine) else load_rig(machine)
        return scale_sheets(
            rig, options.latitude_deg, options.chosen_year, clockwise=options.clockwise
        )
    if kind == "analemma":
        from heliodon.charts.graphs import analemma_sheet

        return [analemma_sheet(options.chosen_year)]
    return [_film_sheet(kind, options)]


def _film_sheet(kind: str, options: ChartOptions) -> Sheet:
    from heliodon.charts import overlays

    if kind == "protractor":
        name = _one_of(argument("projection"), options.projection, *projections.ROUND)
        chart = Round(name, _radius_mm(options))
        use = (
            f"For {name} charts of {2 * chart.radius_mm:g} mm. Arcs give the VSA, and rays the HSA."
        )
        return dials.film_sheet("Shadow-angle protractor", chart, overlays.protractor(0), use)
    dial = _gnomonic(options, options.latitude_deg or 0, of_shadows=True)
    title, overlay = "Angle of incidence on a wall", overlays.incidence(180)
    if kind == "insolation":
        title = f"Clear-sky {'Btu/ft²h' if options.btu else 'W/m²'} on a wall (Hottel)"
        overlay = overlays.insolation(180, btu=options.btu)
    use = (
        f"For dials with a {dial.gnomon_mm:g} mm gnomon. The wall faces down this sheet, since "
        "shadows fall behind it."
    )
    return dials.film_sheet(title, dial, overlay, use)


def _sun_path_sheet(kind: str, options: ChartOptions) -> Sheet:
    site, climate = options.site_and_climate(options.where)
    projection = _projection(kind, options, site.latitude_deg)
    diagram = _diagram(options, site, "monthly" if kind == "dial" else "7")
    chosen, notes = _overlays(options, site), []
    if (skyline := options.skyline(site.latitude_deg)) or climate:
        from heliodon.charts import overlays

        chosen += [overlays.obstructions(skyline)] if skyline else []
    if climate:
        half = int(
            _one_of(argument("half"), options.half or "second", "first", "second") == "second"
        )
        chosen.append(overlays.isotherms(site.latitude_deg, climate, half))
        notes.append(f"Isotherms are for {('December to June', 'June to December')[half]}.")
    diagram = replace(diagram, overlays=chosen)
    if isinstance(projection, projections.Matchbox):
        return dials.matchbox_sheet(diagram, projection)
    if isinstance(projection, Round) and projection.of_shadows:
        return dials.dial_sheet(
            replace(diagram, ten_minute_lines=not diagram.clock_year), projection
        )
    if isinstance(projection, projections.Wall):
        notes.append(
            f"The wall faces {wording.number(projection.facing_deg)}°. The eye is "
            f"{projection.distance_mm:g} mm behind the middle of the bottom edge."
        )
    if isinstance(projection, Round) and projection.gnomon_mm:
        notes.append(
            f"The perspective distance is {projection.gnomon_mm:g} mm, so the rim is "
            f"{projection.lowest_deg:.1f}° up."
        )
    return sun_paths.sun_path_sheet(diagram, projection, notes=notes)


def _diagram(options: ChartOptions, site: Site, usual: str) -> Diagram:
    year, dates = options.chosen_year, _several(options.date)
    which = _one_of(argument("lines"), options.lines, "3", "5", "7") if options.lines else usual
    lines = sun_paths.usual_date_lines(which, year) if options.lines or not dates else []
    if options.hour is not None and not dates:
        raise InputError(f"{argument('hour')} marks the sun on a date, so give {argument('date')}.")
    if len(dates) > _MOST_DATES:
        raise InputError(f"Give from 1 to {_MOST_DATES} dates with {argument('date')}.")
    where: dict[str, Any] = site.as_table()
    suns = [sun(**where, date=date, hour=options.hour, formula=options.formula) for date in dates]
    lines += [DateLine(s.declination_deg, wording.short_day(s.date)) for s in suns if s.date]
    by_clock = _one_of(argument("time"), options.time, "solar", "clock") == "clock"
    marks = [] if options.hour is None else list(map(towards, suns))
    return Diagram(site, lines, year if by_clock else None, marks=marks)


def _projection(kind: str, options: ChartOptions, latitude_deg: float) -> Projection:
    facing_deg = None if options.facing is None else parse_bearing(options.facing)
    if kind in projections.ROUND:
        return Round(kind, _radius_mm(options))
    if kind in ("cylindrical", "waldram"):
        scale = kind
        if kind == "cylindrical":
            scale = _one_of(argument("scale"), options.scale, "plain", "improved", "equidistant")
        if facing_deg is None:
            return projections.Panorama(scale, 180 if latitude_deg >= 0 else 0)
        return projections.Panorama(scale, facing_deg, 180)
    if kind == "dial" and options.matchbox:
        return projections.Matchbox(gnomon_mm=_gnomon_mm(options, 14))
    if kind == "gnomonic" and facing_deg is not None:
        return projections.Wall(facing_deg, _gnomon_mm(options, 30))
    return _gnomonic(options, latitude_deg, of_shadows=kind == "dial")


def _overlays(options: ChartOptions, site: Site) -> list[Overlay]:
    vsas, hsas = _several(options.vsa), _several(options.hsa)
    on_wall = options.protractor or vsas or hsas or options.incidence or options.insolation
    if not (on_wall or options.overheated or options.photo):
        return []
    from heliodon.charts import overlays
    from heliodon.shading.periods import parse_dates, parse_hours

    chosen = []
    if options.photo:
        chosen.append(overlays.photograph(Path(options.photo), parse_bearing(options.photo_north)))
    if options.overheated:
        dates = parse_dates(str(options.overheated), site.zone)
        hours = parse_hours(" to ".join(map(str, _several(options.hours))))
        chosen.append(overlays.overheated_period(site.latitude_deg, dates, hours))
    if on_wall and options.facing is None:
        raise InputError(f"That overlay belongs to a wall. Give {argument('facing')} for it.")
    facing_deg = parse_bearing(options.facing or 0)
    if vsas or hsas:
        vsas_deg = [parse_within(each, argument("vsa"), 0, 90) for each in vsas]
        hsas_deg = [parse_within(each, argument("hsa"), -90, 90) for each in hsas]
        chosen.append(overlays.masks(facing_deg, vsas_deg, hsas_deg))
    return [
        *chosen,
        *[overlays.protractor(facing_deg)] * options.protractor,
        *[overlays.incidence(facing_deg)] * options.incidence,
        *[overlays.insolation(facing_deg, btu=options.btu)] * options.insolation,
    ]


def _several(value: Any) -> list[Any]:
    """Of an option that may be repeated."""
    return list(value) if isinstance(value, list | tuple) else [] if value is None else [value]


def _one_of(name: str, typed: object, *choices: str) -> str:
    if (word := keyword(str(typed))) not in choices:
        hint = wording.suggestion(str(typed), choices)
        raise InputError(f"{name} cannot be {wording.quoted(typed)}. {hint}")
    return word


def _radius_mm(options: ChartOptions) -> float:
    return parse_within(options.diameter, argument("diameter"), 100, 170) / 2


def _gnomon_mm(options: ChartOptions, usual_mm: float) -> float:
    typed = usual_mm if options.gnomon is None else options.gnomon
    return parse_within(typed, argument("gnomon"), 5, 35)


def _gnomonic(options: ChartOptions, latitude_deg: float, *, of_shadows: bool) -> Round:
    usual_mm = 20 if abs(latitude_deg) <= _HIGH_LATITUDE_DEG else 10
    return Round("gnomonic", 80, _gnomon_mm(options, usual_mm), of_shadows)
