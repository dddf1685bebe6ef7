"""A place on the earth, known by as much as the user gave."""

import datetime as dt
from dataclasses import dataclass

from heliodon import wording
from heliodon.errors import InputError
from heliodon.inputs.numbers import parse_latitude, parse_longitude
from heliodon.inputs.spelling import argument
from heliodon.inputs.times import parse_zone
from heliodon.solar.places import find_place


@dataclass(frozen=True)
class Site:
    """Solar time needs only the latitude. Clock time needs the longitude and zone too."""

    latitude_deg: float
    longitude_deg: float | None = None
    zone: dt.tzinfo | None = None
    name: str | None = None

    def as_table(self) -> dict[str, float | str]:
        """As a file's [site] table has them."""
        zone = str(self.zone) if self.zone else None
        keys: dict[str, float | str | None] = {
            "lat": self.latitude_deg,
            "lon": self.longitude_deg,
            "tz": zone,
        }
        return {key: value for key, value in keys.items() if value is not None}

    def __str__(self) -> str:
        text = wording.latitude(self.latitude_deg)
        if self.longitude_deg is not None:
            text += f" {wording.longitude(self.longitude_deg)}"
        if self.zone is not None:
            text += f", {self.zone}"
        return f"{self.name} ({text})" if self.name else text


def find_site(
    *, lat: object = None, lon: object = None, tz: object = None, place: str | None = None
) -> Site:
    zone = None if tz is None else parse_zone(tz)
    if place is not None:
        if lat is not None or lon is not None:
            raise InputError(f"Give {argument('place')} or {argument('lat')}, not both.")
        town = find_place(place)
        return Site(town.latitude_deg, town.longitude_deg, zone or parse_zone(town.zone), str(town))
    if lat is None:
        raise InputError(
            f"Say where: give a latitude ({argument('lat', '41.8')}) "
            f"or a place ({argument('place', 'Chicago')})."
        )
    latitude_deg = parse_latitude(lat)
    if lon is None:
        return Site(latitude_deg)
    longitude_deg = parse_longitude(lon)
    return Site(latitude_deg, longitude_deg, zone or _zone_on_map(latitude_deg, longitude_deg))


def standard_time(zone: dt.tzinfo, year: int) -> dt.timezone:
    # Not by dst(), which is negative in Ireland's winter.
    winter = min(
        (dt.datetime(year, month, 1, tzinfo=zone) for month in (1, 7)),
        key=lambda moment: moment.utcoffset() or dt.timedelta(),
    )
    return dt.timezone(winter.utcoffset() or dt.timedelta(), winter.tzname() or "standard time")


def _zone_on_map(latitude_deg: float, longitude_deg: float) -> dt.tzinfo | None:
    import tzfpy

    # The map has no entry for its own edges.
    name = tzfpy.get_tz(max(-179.999, min(179.999, longitude_deg)), latitude_deg * 0.999999)
    return parse_zone(name) if name else None
