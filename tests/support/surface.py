"""All that a script can depend on: options, Python names and JSON keys.

`python tests/support/surface.py > surface.json` records it for a release.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import os
import shlex
import sys
import tempfile
from pathlib import Path

import typer

import heliodon
from heliodon.cli.main import _build_app, run

WINDOW = "--facing south --width 1.5 --height 1.2"
JSON_COMMANDS = [
    "sun --place Chicago --date 2027-06-21 --clock 14:00",
    "pose --lat 40 --date 2027-06-21 --machine solarscope-39",
    "shows tilt=48.2 rotation=30 slider=600",
    "goto --lat 40 --date 2027-06-21 --machine solarscope-39",
    "play day --lat 40 --date 2027-06-21 --stepped",
    "play year --lat 40 --stepped",
    "play latitudes --date 2027-06-21 --stepped",
    *("home", "jog tilt 1", "lamp on", "park", "zero tilt", "status", "reset"),
    *("machine list", "machine new rig.toml", "machine check rig.toml"),
    "doctor --machine rig.toml",
    *("study new s.toml --lat 40", "study plan small.toml", "study run small.toml --out out"),
    "study report out",
    "lesson check seasons",
    "chart stereographic --lat 36 --out a.svg",
    "shade angles --lat 40 --date 2027-06-21 --facing south",
    "shade post --lat 40 --date 2027-06-21 --height 1",
    "shade building --lat 40 --date 2027-06-21 --height 5 --width 4 --depth 3",
    f"shade window --lat 40 --date 2027-06-21 {WINDOW} --overhang 0.5",
    f"shade design --weather town.epw {WINDOW}",
    "shade obstruction --lat 45 --date 2027-12-21 --survey horizon.csv",
    "shade comfort --weather town.epw",
    "shade radiation --weather town.epw",
    "calibrate target --out target.pdf",
    "calibrate run --machine alt-az --out readings.csv",
    "calibrate fit readings.csv --machine alt-az --out calibrated.toml",
    "calibrate verify --machine calibrated.toml --plot proof.png",
]
SMALL_STUDY = """version = 1
site = { lat = 40 }
when = { dates = ["2027-06-21"], hours = ["12:00", "23:00"] }
camera = { width_px = 64, height_px = 48 }
"""


def options():
    def walk(words, command):
        yield " ".join(words), [name for p in command.params for name in p.opts if name[0] == "-"]
        for name, child in getattr(command, "commands", {}).items():
            yield from walk([*words, name], child)

    return dict(walk(["heliodon"], typer.main.get_command(_build_app("--help"))))


def python_names():
    """Each name, with its arguments if it can be called."""
    sun = heliodon.sun(place="Chicago", date="2027-06-21")
    machine = heliodon.load_machine("solarscope-39")
    results = {
        "daylight": sun.daylight(),
        "sunrise": sun.daylight().sunrise,
        "lamp": machine.pose(sun).lamp,
        "shows": machine.shows({"tilt": 40}, lamp=6),
        "fault": heliodon.errors.Fault("", "", "", position_kept=True),
    }
    kinds = {name: getattr(heliodon, name) for name in heliodon.__all__}
    found = {}
    for name, thing in (kinds | {key: type(value) for key, value in results.items()}).items():
        found[name] = _arguments(thing)
        if inspect.isclass(thing):
            fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
            members = {*dir(thing), *(field.name for field in fields)} - set(dir(Exception))
            for member in sorted(each for each in members if not each.startswith("_")):
                found[f"{name}.{member}"] = _arguments(getattr(thing, member, None))
    return found


def json_keys():
    """Run it in an empty folder."""
    from support.weather import write_epw

    write_epw().rename("town.epw")
    for name, text in (
        ("small.toml", SMALL_STUDY),
        ("horizon.csv", "azimuth,altitude\n90,9\n270,9"),
    ):
        Path(name).write_text(text, "utf-8")
    found = {}
    for command in JSON_COMMANDS:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            assert run([*shlex.split(command), "--json"]) == 0, command
        found[command] = sorted(set(_key_paths(json.loads(printed.getvalue()))))
    return found


def _arguments(thing):
    if not inspect.isfunction(thing):
        return []
    kinds = inspect.signature(thing).parameters.values()
    return [
        f"{'*' * (p.kind == p.KEYWORD_ONLY)}{p.name}{'=' * (p.default is not p.empty)}"
        for p in kinds
    ]


def _key_paths(value, above=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield above + key
            yield from _key_paths(inner, f"{above}{key}.")
    elif isinstance(value, list):
        for inner in value:
            yield from _key_paths(inner, above)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ["HELIODON_HOME"] = folder
        parts = {"options": options(), "python": python_names(), "json": json_keys()}
    blocks = (
        f'"{title}": {{\n'
        + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in part.items())
        for title, part in parts.items()
    )
    sys.stdout.write("{" + "\n},\n".join(blocks) + "\n}}\n")
