"""Small EPW files with the quirks of real ones."""

import datetime as dt
import math
from pathlib import Path

HEADER = """LOCATION,{city},SC,BRA,INMET,838970,{lat},{lon},{zone},2.0,Csb
DESIGN CONDITIONS,0 
HOLIDAYS/DAYLIGHT SAVINGS,,0,0,0
COMMENTS 1,"Dados básicos, 2001"
DATA PERIODS,1,1,Data,Monday, 1/ 1,12/31
"""  # noqa: W291


def seasonal(date, hour):
    """A temperature with means of 11 and 32.5 °C, then global, beam and diffuse radiation."""
    month_c = 21.75 - 10.75 * math.cos(math.pi * (date.month - 1) / 6)
    sunny = 9 <= hour <= 16
    return (
        round(month_c + 5 * math.cos(math.pi * (hour - 15) / 12), 2),
        600 * sunny,
        700 * sunny,
        100 * sunny,
    )


def write_epw(first="2023-01-01", days=365, values=seasonal, minute=60, ending="\r\n", **place):
    place = {"city": '"Florianópolis, SC"', "lat": 35, "lon": -112, "zone": -7} | place
    rows = []
    for date in (dt.date.fromisoformat(first) + dt.timedelta(n) for n in range(days)):
        for hour in range(1, 25):
            temperature, *radiation = values(date, hour)
            fields = [1990 + date.month, date.month, date.day, hour, minute, "?9?9", temperature]
            rows.append(",".join(map(str, [*fields, 1, 2, 3, 0, 0, 300, *radiation, 999, ""])))
    text = HEADER.format(**place) + "\n".join(rows) + "\n,,,\n"
    Path("w.epw").write_bytes(text.replace("\n", ending).encode("latin-1"))
    return Path("w.epw")
