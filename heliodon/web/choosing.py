"""A change to the place, date or time, as the page's controls and its links give it."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from heliodon.inputs.numbers import parse_latitude
from heliodon.inputs.times import parse_solar_hour
from heliodon.solar.seasons import local_date
from heliodon.solar.site import find_site
from heliodon.web.hub import Body
from heliodon.workflows.sun_selection import SunSelection

_Typed = Annotated[str, Field(max_length=100)] | float | None


class Site(Body):
    lat: _Typed = None
    lon: _Typed = None
    tz: _Typed = None
    place: Annotated[str, Field(max_length=100)] | None = None
    """With `lat`, this is only a label."""


class Choice(Body):
    """What is left out stays as it is."""

    site: Site | None = None
    lat: _Typed = None
    date: _Typed = None
    by_clock: bool | None = None
    hours: _Typed = None
    """In the kind of time that the controls are in."""
    solar_hour: _Typed = None
    moment: Literal["sunrise", "noon", "sunset", "now"] | None = None
    season: _Typed = None

    def applied_to(self, selection: SunSelection) -> SunSelection:
        if site := self.site:
            if site.lat is None:
                found = find_site(place=site.place, lon=site.lon, tz=site.tz)
            else:
                found = replace(find_site(lat=site.lat, lon=site.lon, tz=site.tz), name=site.place)
            by_clock = selection.by_clock and found.zone is not None
            selection = replace(selection, site=found, by_clock=by_clock)
        if self.lat is not None:
            selection = selection.at_latitude(parse_latitude(self.lat))
        if self.date is not None:
            selection = selection.on(local_date(self.date, selection.site.zone))
        if self.season is not None:
            selection = selection.in_season(str(self.season))
        if self.by_clock not in (None, selection.by_clock):
            selection = selection.in_other_time()
        if self.hours is not None:
            selection = replace(selection, hours=parse_solar_hour(self.hours))
        if self.solar_hour is not None:
            selection = selection.at_solar_hour(parse_solar_hour(self.solar_hour))
        return selection.at_moment(self.moment) if self.moment else selection
