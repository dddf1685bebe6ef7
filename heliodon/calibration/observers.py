"""The ways to read a shadow: by eye, by camera, or from the simulator.

To add one, write a class with the two methods of `Observer`.
"""

import contextlib
import importlib.util
import random
import re
import sys
from pathlib import Path
from typing import Protocol

from heliodon.calibration.readings import Tip, UnreadableError
from heliodon.calibration.shadows import Station, nearness_per_mm, tips_mm
from heliodon.calibration.target import RULER_MM
from heliodon.cameras.opening import open_camera, photograph_into
from heliodon.cameras.protocol import Camera
from heliodon.cameras.table import CameraTable
from heliodon.control.command import Command
from heliodon.errors import InputError, MachineError
from heliodon.inputs.extras import install_command
from heliodon.inputs.files import writing_to
from heliodon.inputs.numbers import parse_number, tidy
from heliodon.inputs.prompts import ask
from heliodon.kinematics.mechanism import Light
from heliodon.machine.calibration_table import RULER_RANGE_MM
from heliodon.scene.views import View

_SIMULATED_NOISE_MM = 0.2


class Observer(Protocol):
    def read(self, command: Command, station: Station, caption: str) -> tuple[Tip | None, str]:
        """The tip and its source; no tip if the camera keeps the photograph.

        It raises `UnreadableError` to pass over a pose.
        """

    def close(self) -> None: ...


class Person:
    def read(self, command: Command, station: Station, caption: str) -> tuple[Tip, str]:
        while True:
            question = "  The tip's millimetres east and north, or skip. Stand clear, then Enter:"
            typed = ask(question, starts_motion=True)
            try:
                return parse_tip(typed), "typed"
            except UnreadableError:
                raise
            except InputError as error:
                print(f"  {error}", file=sys.stderr)

    def close(self) -> None:
        pass


class SimulatedPerson(Person):
    def read(self, command: Command, station: Station, caption: str) -> tuple[Tip, str]:
        light, chance = _light(command), random.Random(repr(station))
        exact_mm = tips_mm(light.direction, nearness_per_mm(light), station.gnomon_mm).tolist()
        east_mm, north_mm = (round(chance.gauss(mm, _SIMULATED_NOISE_MM), 2) for mm in exact_mm)
        return (east_mm, north_mm), "sim"


class Photographer:
    def __init__(self, table: CameraTable, working_folder: Path, album: Path) -> None:
        self._kind, self._album = table.kind, album
        if table.kind == "sim":
            self._camera: Camera = _SimulatedCamera()
        else:
            self._camera = open_camera(table, View.plan((1, 1), 1), working_folder)

    def read(self, command: Command, station: Station, caption: str) -> tuple[Tip | None, str]:
        from heliodon.calibration.vision import read_tip_mm

        if isinstance(self._camera, _SimulatedCamera):
            self._camera.gnomon_mm = station.gnomon_mm
        kept = photograph_into(self._album, "{:03}", self._camera, command, caption)
        if not kept:
            return None, "waiting"
        source = "sim" if self._kind == "sim" else kept[0].name
        return read_tip_mm(kept[0], station.gnomon_mm), source

    def close(self) -> None:
        self._camera.close()
        with contextlib.suppress(OSError):
            self._album.rmdir()  # only if it is empty


class _SimulatedCamera:
    def __init__(self) -> None:
        from heliodon.calibration.rendering import Shoot

        self._shoot, self.gnomon_mm = Shoot(), 0.0

    def capture(self, command: Command, folder: Path, caption: str) -> None:
        light = _light(command)
        source_mm = light.direction / max(nearness_per_mm(light), 1e-9)
        with writing_to(folder):
            self._shoot.photograph(folder / "shot.jpg", source_mm, self.gnomon_mm)

    def warnings(self) -> list[str]:
        return []

    def close(self) -> None:
        pass


def parse_tip(typed: str) -> Tip:
    """Such as "-42.5 61", "-42,5; 61" or "42.5W 61N"."""
    if (text := tidy(typed).replace("mm", " ").strip(" ()")) in ("s", "skip"):
        raise UnreadableError("Skipped.")
    number = r"([-+]?\d+(?:[.,]\d+)?)"
    found = re.fullmatch(
        rf"{number}(?: *(e|w|east|west))?([ ,;]*){number} *(n|s|north|south)?", text
    )
    # "42,5" may be one number, and "-42W" may be either side.
    doubtful = re.fullmatch(r"[-+]?\d+,\d+|.*-[\d.,]+ *[wsen].*", text)
    if not found or doubtful or not (found[2] or found[3]):
        raise InputError("Type two numbers, east and then north, such as -42.5 61 or 42.5W 61N.")
    east_mm, north_mm = (
        float(size.replace(",", ".")) * (-1 if (way or "e")[0] in "ws" else 1)
        for size, way in (found.group(1, 2), found.group(4, 5))
    )
    if max(abs(east_mm), abs(north_mm)) > 500:
        raise InputError("That is far off the target. Check the decimal point.")
    return east_mm, north_mm


def parse_ruler_mm(typed: str) -> float:
    """Such as "96", "96,5 mm" or "9.6 cm"."""
    text = tidy(typed)
    length_mm = parse_number(re.sub(r" *[mc]m$", "", text)) * (10 if text.endswith("cm") else 1)
    if not RULER_RANGE_MM[0] <= length_mm <= RULER_RANGE_MM[1]:
        raise InputError(
            f"The ruler is printed {RULER_MM:g} mm long, so it cannot be {length_mm:g} mm. "
            "Measure the one below the gnomons, in millimetres."
        )
    return round(length_mm, 3)


def ask_ruler_mm() -> float | None:
    question = (
        f"Measure the {RULER_MM:g} mm ruler below the gnomons, or ten large squares of the target. "
        "How many millimetres is it? (Enter if you cannot.)"
    )
    while typed := ask(question):
        try:
            return parse_ruler_mm(typed)
        except InputError as error:
            print(f"  {error}", file=sys.stderr)
    return None


def need_vision() -> None:
    if not importlib.util.find_spec("cv2"):
        raise InputError(
            "Reading photographs needs OpenCV. Type the readings instead, or run: "
            f"{install_command('vision')}"
        )


def _light(command: Command) -> Light:
    if (light := command.true_light()) is None:
        raise MachineError("The lamp went out. Run the same command to go on.")
    return light
