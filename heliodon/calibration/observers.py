"""The ways to read a shadow: by eye, by camera, or from the simulator."""

import contextlib
import importlib.util
import itertools
import random
import re
import sys
import tempfile
from pathlib import Path
from typing import Protocol

from heliodon.calibration.readings import Tip, UnreadableError
from heliodon.calibration.shadows import Station, nearness_per_mm, tips_mm
from heliodon.cameras.opening import open_camera, photograph
from heliodon.cameras.photographs import best_first
from heliodon.cameras.protocol import Camera
from heliodon.cameras.simulated import lit_lamp
from heliodon.cameras.table import CameraTable
from heliodon.control.guard import Guard
from heliodon.errors import InputError, MachineError
from heliodon.inputs.files import move_whole, writing_to
from heliodon.inputs.numbers import tidy
from heliodon.inputs.prompts import ask
from heliodon.kinematics.mechanism import Light
from heliodon.scene.views import View

_SIMULATED_NOISE_MM = 0.2


class Observer(Protocol):
    def read(self, station: Station, caption: str) -> tuple[Tip | None, str]:
        """The tip and its source; no tip if the camera keeps the photograph.

        It is called outside any command, and raises `UnreadableError` to pass over a pose.
        """

    def close(self) -> None: ...


class Person:
    def read(self, station: Station, caption: str) -> tuple[Tip, str]:
        while True:
            typed = ask("  The tip's millimetres east and north, or skip. Stand clear, then Enter:")
            try:
                return parse_tip(typed), "typed"
            except UnreadableError:
                raise
            except InputError as error:
                print(f"  {error}", file=sys.stderr)

    def close(self) -> None:
        pass


class SimulatedPerson(Person):
    def __init__(self, guard: Guard) -> None:
        self._guard = guard

    def read(self, station: Station, caption: str) -> tuple[Tip, str]:
        light, chance = _light(self._guard), random.Random(repr(station))
        exact_mm = tips_mm(light.direction, nearness_per_mm(light), station.gnomon_mm).tolist()
        east_mm, north_mm = (round(chance.gauss(mm, _SIMULATED_NOISE_MM), 2) for mm in exact_mm)
        return (east_mm, north_mm), "sim"


class Photographer:
    def __init__(self, guard: Guard, table: CameraTable, working_folder: Path, album: Path) -> None:
        self._guard, self._kind, self._album = guard, table.kind, album
        if table.kind == "sim":
            self._camera: Camera = _SimulatedCamera(guard)
        else:
            self._camera = open_camera(table, guard, View.plan((1, 1), 1), working_folder)

    def read(self, station: Station, caption: str) -> tuple[Tip | None, str]:
        from heliodon.calibration.vision import read_tip_mm

        if isinstance(self._camera, _SimulatedCamera):
            self._camera.gnomon_mm = station.gnomon_mm
        with writing_to(self._album):
            self._album.mkdir(exist_ok=True)
        with self._guard.command(), tempfile.TemporaryDirectory(dir=self._album) as scratch:
            files = best_first(
                photograph(self._camera, self._guard, Path(scratch, "shot"), caption)
            )
            stems = (f"{number:03}" for number in itertools.count(1))
            stem = next(stem for stem in stems if not any(self._album.glob(f"{stem}.*")))
            kept = [self._album / f"{stem}{file.suffix}" for file in files]
            for file, place in zip(files, kept, strict=True):
                move_whole(file, place)
        if not kept:
            return None, "waiting"
        return read_tip_mm(kept[0], station.gnomon_mm), "sim" if self._kind == "sim" else kept[
            0
        ].name

    def close(self) -> None:
        self._camera.close()
        with contextlib.suppress(OSError):
            self._album.rmdir()  # only if it is empty


class _SimulatedCamera:
    def __init__(self, guard: Guard) -> None:
        from heliodon.calibration.rendering import Shoot

        self._guard, self._shoot, self.gnomon_mm = guard, Shoot(), 0.0

    def capture(self, folder: Path, caption: str) -> None:
        light = _light(self._guard)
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


def need_vision() -> None:
    if not importlib.util.find_spec("cv2"):
        raise InputError(
            "Reading photographs needs OpenCV. Run `pip install 'heliodon[vision]'`, or leave out "
            "--camera and type the readings."
        )


def _light(guard: Guard) -> Light:
    """As the table sees it."""
    if (light := lit_lamp(guard)) is None:
        raise MachineError("The lamp went out. Run the same command to go on.")
    return light.turned(guard.model_turn_deg)
