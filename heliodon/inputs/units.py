"""The units that a spreadsheet's headings and cells may name, and conversion between them."""

import math
import re
import unicodedata
from dataclasses import dataclass


@dataclass(frozen=True)
class Unit:
    symbol: str
    kind: str
    size: float
    """In metres, degrees, kelvins, W/m² or Wh/m²."""
    zero: float = 0.0
    """Its reading at 0 °C."""

    def convert(self, value: float, to: "Unit") -> float:
        return value if to == self else (value - self.zero) * self.size / to.size + to.zero


_SPELLINGS = {
    Unit("m", "length", 1): "m metre metres meter meters",
    Unit("mm", "length", 0.001): "mm millimetres millimeters",
    Unit("cm", "length", 0.01): "cm centimetres centimeters",
    Unit("km", "length", 1000): "km kilometres kilometers",
    Unit("ft", "length", 0.3048): "ft foot feet",
    Unit("in", "length", 0.0254): "in inch inches",
    Unit("yd", "length", 0.9144): "yd yds yard yards",
    Unit("mi", "length", 1609.344): "mi mile miles",
    Unit("deg", "angle", 1): "deg degs degree degrees",
    Unit("rad", "angle", 180 / math.pi): "rad radian radians",
    Unit("gon", "angle", 0.9): "gon gons gradians",
    Unit("°C", "temperature", 1): "c degc degreesc celsius degcelsius degreescelsius",
    Unit("°F", "temperature", 5 / 9, 32): "f degf degreesf fahrenheit degreesfahrenheit",
    Unit("K", "temperature", 1, 273.15): "k kelvin",
    Unit("W/m²", "irradiance", 1): "wm2 wsqm",
    Unit("kW/m²", "irradiance", 1000): "kwm2",
    Unit("Btu/ft²h", "irradiance", 3.154591): "btuft2h btuft2hr btuhft2 btuhrft2",
    Unit("Wh/m²", "irradiation", 1): "whm2",
    Unit("kWh/m²", "irradiation", 1000): "kwhm2",
    Unit("kJ/m²", "irradiation", 1 / 3.6): "kjm2",
    Unit("MJ/m²", "irradiation", 1000 / 3.6): "mjm2",
    Unit("J/cm²", "irradiation", 10 / 3.6): "jcm2",
    Unit("Btu/ft²", "irradiation", 3.154591): "btuft2",
}
_BY_SPELLING = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}


def find_unit(typed: str) -> Unit | None:
    """The unit, however it is punctuated: "W/m²", "w_m2" and "[W m-2]" are all the same."""
    text = unicodedata.normalize("NFKC", typed[:40].replace("º", "°")).lower().replace("°", "deg")
    return _BY_SPELLING.get(re.sub(r"^in[ _](?=\w)|[\W_]", "", text.strip(" ([")))


def unit(symbol: str) -> Unit:
    """One that the code itself names."""
    return next(each for each in _SPELLINGS if each.symbol == symbol)
