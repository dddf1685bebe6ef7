"""A latitude and a longitude together, as maps and phones give them."""

import contextlib
import re

from heliodon.errors import InputError
from heliodon.inputs.numbers import parse_latitude, parse_longitude, tidy
from heliodon.wording import quoted

_DEGREES = r"(-?\d{1,3}\.\d+)"
# In a map's address the pin comes before the middle of the view.
_IN_ADDRESS = (
    rf"!3d{_DEGREES}!4d{_DEGREES}",
    rf"mlat={_DEGREES}&mlon={_DEGREES}",
    rf"(?:^geo:|@|[?&](?:q|ll|query|coordinate)=){_DEGREES}(?:,|%2C)\+?{_DEGREES}",
    rf"#map=\d+/{_DEGREES}/{_DEGREES}",
)
# Where the two may part, from the surest mark to the least sure.
_BETWEEN = (r" ?[;/] ?", r", ", r"(?<=[nsew]),? ?(?=[-+\d])", r",? (?=[nsew])", r",", r" ")
_LONGEST_ADDRESS = 2000


def parse_coordinates(typed: str) -> tuple[float, float] | None:
    """Latitude and longitude in degrees, or None if the text is not such a pair.

    >>> parse_coordinates("41.8349, -87.6270")
    (41.8349, -87.627)
    """
    if re.match(r"\s*(https?://|geo:|www\.)", typed):
        for pattern in _IN_ADDRESS:
            if found := re.search(pattern, typed[:_LONGEST_ADDRESS].strip()):
                return parse_latitude(found[1]), parse_longitude(found[2])
        raise InputError(
            f"The link {quoted(typed)} holds no coordinates. Copy the two numbers from the map."
        )
    text = re.sub(r"\b(lat(itude)?|lo?ng?|longitude)\b[.:= ]*", "", tidy(typed)).strip("()[] ")
    if tidy(typed).startswith(("lon", "lng")) or not re.match(r"[-+nsew]? ?\d", text):
        return None
    for between in _BETWEEN:
        parts = re.split(between, text)
        if len(parts) == 4 and between == ",":  # both have decimal commas
            parts = [".".join(parts[:2]), ".".join(parts[2:])]
        if len(parts) != 2 or (between in (",", " ") and _could_be_one(*parts)):
            continue
        if re.search("[ew]", parts[0]) and re.search("[ns]", parts[1]):
            parts.reverse()
        with contextlib.suppress(InputError):
            return parse_latitude(parts[0]), parse_longitude(parts[1])
        with contextlib.suppress(InputError):
            parse_longitude(parts[0]), parse_latitude(parts[1])
            break
    else:
        return None
    raise InputError(f"{quoted(typed)} has the longitude first. Give the latitude first.")


def _could_be_one(first: str, second: str) -> bool:
    """As "41,8" and "27 30" are each one latitude."""
    return not re.search(r"[.,]", first) and not second.startswith(("-", "+"))
