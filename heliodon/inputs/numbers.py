"""Numbers and coordinates: decimal commas, typographic signs, degrees and minutes."""

import contextlib
import numbers
import re
import unicodedata

from heliodon.errors import InputError
from heliodon.inputs.spelling import argument
from heliodon.wording import number, quoted

LONGEST_VALUE = 200
_PLAIN = str.maketrans(
    dict.fromkeys("−–—‒‐‑", "-")
    | dict.fromkeys("′’‘´`", "'")
    | dict.fromkeys("″”“", '"')
    | dict.fromkeys("º˚", "°")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
)
_COMPASS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw".split()  # noqa: SIM905
_DECIMAL = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)"
_SEXAGESIMAL = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<degrees>{_DECIMAL}) ?(?:°|degrees|deg|d|:)?"
    rf"(?: ?(?<![\d.,])(?P<minutes>{_DECIMAL}) ?(?:'|min|m|:)?"
    rf"(?: ?(?<![\d.,])(?P<seconds>{_DECIMAL}) ?(?:\"|''|sec)?)?)?"
)


def tidy(text: str) -> str:
    """Lower case, with plain punctuation and single spaces."""
    if len(text) > LONGEST_VALUE:
        raise InputError(f"{quoted(text)} is too long: the limit is {LONGEST_VALUE} characters.")
    plain = unicodedata.normalize("NFKC", text.translate(_PLAIN))
    return " ".join(plain.lower().split())


def keyword(text: str) -> str:
    """One of a list of names, however it is typed: "Lamp Bank" is "lamp-bank"."""
    return re.sub("[ _]", "-", tidy(text[:LONGEST_VALUE])).rstrip(".")


def parse_number(value: object) -> float:
    """A finite number. "3,000" is refused, since it could be three or three thousand."""
    if isinstance(value, str):
        text = re.sub(r"(?<=\d)[ '_](?=\d{3}\b)", "", tidy(value))
        if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
            whole, decimal = text.replace(",", ""), number(_decimal(text), 3)
            raise InputError(f"{quoted(value)} could be {whole} or {decimal}. Write one of those.")
        if re.fullmatch(rf"[-+]?{_DECIMAL}(e[-+]?\d{{1,2}})?", text):
            return _decimal(text)
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        with contextlib.suppress(OverflowError):
            if abs(float(value)) < 1e100:
                return float(value)
    raise InputError(f"{quoted(value)} is not a number. Write it like 12 or -27.5.")


def parse_switch(value: object, name: str) -> bool:
    """On or off. Python would take any text at all, even "no", as true."""
    word = keyword(str(value))
    if word in ("true", "yes", "on", "1"):
        return True
    if word in ("false", "no", "off", "0", "none", ""):
        return False
    raise InputError(f"{argument(name)} cannot be {quoted(value)}: it must be True or False.")


def parse_latitude(value: object) -> float:
    """Degrees, north positive."""
    return _coordinate(value, "latitude", ("north", "south"), 90, "41.8, 27.5S or 27°30′S")


def parse_longitude(value: object) -> float:
    """Degrees, east positive."""
    return _coordinate(value, "longitude", ("east", "west"), 180, "153, 87.6W or 87°39′W")


def parse_declination(value: object) -> float:
    """Degrees, north positive. The limit leaves room for textbooks that round up."""
    return _coordinate(value, "declination", ("north", "south"), 24, "23.45 or -11.5")


def parse_bearing(value: object) -> float:
    """Degrees clockwise from north, from a number or a point of the compass."""
    text = tidy(str(value)).removesuffix("°")
    letters = re.sub(r"orth|outh|ast|est|[- ]", "", text)
    if letters in _COMPASS:
        return 22.5 * _COMPASS.index(letters)
    with contextlib.suppress(InputError):
        if abs(degrees := parse_number(text)) <= 360:
            return degrees % 360
    raise InputError(f"{quoted(value)} is not a bearing. Write it like 165, south or NNE.")


def parse_within(value: object, what: str, low: float, high: float) -> float:
    amount = parse_number(value.removesuffix("°") if isinstance(value, str) else value)
    if not low <= amount <= high:
        raise InputError(
            f"{what} cannot be {quoted(value)}: it must be from {low:,g} to {high:,.10g}."
        )
    return amount


def parse_scale(value: object) -> float:
    """100, from "1:100" or from 100."""
    if isinstance(value, str) and len(parts := re.split("[:/]", value)) == 2:
        model, real = (parse_number(part.replace(",", "")) for part in parts)
        value = real / model if model else 0
    return parse_within(value, "A scale", 0.001, 1e6)


def _decimal(text: str) -> float:
    return float(text.replace(",", "."))


def _coordinate(
    value: object, what: str, sides: tuple[str, str], limit_deg: float, examples: str
) -> float:
    degrees = _read_angle(value, sides) if isinstance(value, str) else parse_number(value)
    if degrees is None:
        raise InputError(f"{quoted(value)} is not a {what}. Write it like {examples}.")
    if abs(degrees) > limit_deg:
        raise InputError(
            f"{quoted(value)} is not a {what}: it must be from -{limit_deg}° to {limit_deg}°."
        )
    return degrees + 0.0


def _read_angle(typed: str, sides: tuple[str, str]) -> float | None:
    text = tidy(typed)
    if re.fullmatch(r"[-+]?\d(\.\d+)?e[-+]\d\d", text):  # as a script prints a tiny float
        return float(text)
    words = "|".join([*sides, *(side[0] for side in sides)])
    side = re.search(rf"^({words})|({words})$", text)
    if side:
        text = (text[: side.start()] + text[side.end() :]).strip()
    match = _SEXAGESIMAL.fullmatch(text)
    if not match:
        return None
    parts = [_decimal(part) for part in match.groups()[1:] if part]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        return None
    negative_side = side is not None and side[0][0] == sides[1][0]
    if side and match["sign"] == ("+" if negative_side else "-"):
        raise InputError(f"The sign and the letter in {quoted(typed)} disagree. Keep one of them.")
    size = sum(part / 60**place for place, part in enumerate(parts))
    return -size if negative_side or match["sign"] == "-" else size


def parse_several(value: object, count: int, advice: str) -> list[float]:
    """A list, or text parted by commas; or by x, semicolons or spaces, beside decimal commas."""
    parts: list[object] = list(value) if isinstance(value, list | tuple) else []
    if isinstance(value, str):
        spaced = re.search(r"[x×;\s]", text := value.strip())
        parts += re.split(r"\s*[x×;]\s*|,?\s+", text) if spaced else text.split(",")
    if len(parts) != count:
        raise InputError(advice)
    return list(map(parse_number, parts))
