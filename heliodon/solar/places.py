"""Offline search of towns by name, in a table made from GeoNames (CC BY 4.0)."""

import difflib
import functools
import gzip
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from heliodon.errors import InputError
from heliodon.inputs.numbers import tidy
from heliodon.inputs.spelling import argument
from heliodon.wording import quoted

DATA = Path(__file__).parent / "data"
# Letters that Unicode does not take apart into a plain letter and an accent.
_LETTERS = str.maketrans(
    {"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ı": "i", "ħ": "h"}
)
_SHORT_FORMS = {"saint": "st", "sankt": "st", "mount": "mt", "fort": "ft"}
# "Roma" should find Rome before Roma in Queensland, but a name usually beats a nickname.
_OTHER_NAME_WEIGHT = 0.1


@dataclass(frozen=True)
class Place:
    name: str
    region: str
    """An ISO country code, then a dot and a state's code where the table has one."""
    latitude_deg: float
    longitude_deg: float
    zone: str
    population: int

    def __str__(self) -> str:
        return ", ".join([self.name, *(names[0] for names in self._region_names())])

    def lies_in(self, folded_region: str) -> bool:
        return any(folded_region == fold(name) for names in self._region_names() for name in names)

    def _region_names(self) -> list[list[str]]:
        codes = dict.fromkeys([self.region, self.region[:2]])
        return [_regions()[code] for code in codes]


def fold(name: str) -> str:
    """A name without its case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", name.casefold()).translate(_LETTERS)
    bare = "".join(c for c in letters if not unicodedata.combining(c) and c not in "'‘’ʻ`.")
    return " ".join(_SHORT_FORMS.get(word, word) for word in re.findall(r"\w+", bare))


def find_place(typed: str) -> Place:
    """The largest town of that name. "Town, Country" and "Town, State" narrow the choice."""
    name, regions = _split(typed)
    readings = [(name, regions)]
    if not regions:  # "Paris France", without the comma
        words = name.split()
        readings += [
            (" ".join(words[:n]), [" ".join(words[n:])]) for n in range(len(words) - 1, 0, -1)
        ]
    for town, within in readings:
        for place in _named(town):
            if all(map(place.lies_in, within)):
                return place
    near = search_places(typed) or search_places(name)
    hint = f"Near matches: {'; '.join(map(str, near))}. " if near else ""
    raise InputError(
        f"No place called {quoted(typed)} is in the table of towns with over 5,000 people. "
        f"{hint}Or give its coordinates with {argument('lat')} and {argument('lon')}."
    )


def search_places(typed: str, limit: int = 5) -> list[Place]:
    """Towns whose name starts as typed, largest first; failing those, ones spelled like it."""
    name, regions = _split(typed)
    if not name:
        return []
    for candidates in (_starting_with(name), _spelled_like(name)):
        found: list[Place] = []
        for place in candidates:
            if place not in found and all(map(place.lies_in, regions)):
                found.append(place)
                if len(found) == limit:
                    break
        if found:
            return found
    return []


def _split(typed: str) -> tuple[str, list[str]]:
    name, *regions = map(fold, tidy(typed).split(","))
    return name, [region for region in regions if region]


def _named(name: str) -> list[Place]:
    def weight(place: Place) -> float:
        return place.population * (1 if fold(place.name) == name else _OTHER_NAME_WEIGHT)

    return sorted(_rows_holding(f"|{name}|"), key=weight, reverse=True)


def _starting_with(name: str) -> Iterator[Place]:
    yield from _named(name)
    yield from _rows_holding(f"\n|{name}")


def _spelled_like(name: str) -> Iterator[Place]:
    names = dict.fromkeys(re.findall(r"\n\|([^|]+)", _table().decode()))
    for close in difflib.get_close_matches(name, names, n=8, cutoff=0.75):
        yield from _rows_holding(f"\n|{close}|")


def _rows_holding(text: str) -> Iterator[Place]:
    table = _table()
    for hit in re.finditer(re.escape(text.encode()), table):
        row = table[table.rfind(b"\n", 0, hit.end()) + 1 : table.find(b"\n", hit.end())]
        _, name, region, latitude, longitude, zone, population = row.decode().split("\t")
        yield Place(name, region, float(latitude), float(longitude), zone, int(population))


@functools.cache
def _table() -> bytes:
    """One town a line, largest first, each starting with its folded |names|."""
    return b"\n" + gzip.decompress((DATA / "towns.tsv.gz").read_bytes())


@functools.cache
def _regions() -> dict[str, list[str]]:
    rows = (row.split("\t") for row in (DATA / "regions.tsv").read_text("utf-8").splitlines())
    return {code: names for code, *names in rows}
