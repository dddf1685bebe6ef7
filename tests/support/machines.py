"""Machines for tests: bundled ones with a few keys changed."""

import dataclasses
from pathlib import Path

import tomlkit

from heliodon.api.controller import Controller
from heliodon.clock import VirtualClock
from heliodon.machine.loading import BUNDLED, bundled_names, load_rig, parse_rig
from heliodon.workflows.connection import Endpoint

EVERY_MACHINE = [name for name in bundled_names() if not name.startswith("reference-")]
CONTINUOUS = [name for name in EVERY_MACHINE if not load_rig(name).mechanism.lamps]
NO_SWITCHES = {
    f"axes.{axis}.{key}": value
    for axis, unit in (("tilt", "deg"), ("rotation", "deg"), ("slider", "mm"))
    for key, value in (("homing", "none"), (f"home_{unit}", 0))
}


def edited_text(name, changes=None):
    """`changes` maps dotted keys to values; None deletes a key."""
    document = tomlkit.parse((BUNDLED / f"{name}.toml").read_text("utf-8"))
    for dotted, value in (changes or {}).items():
        *tables, key = dotted.split(".")
        table = document
        for part in tables:
            table = table.setdefault(part, tomlkit.table())
        if value is None:
            del table[key]
        else:
            table[key] = value
    return tomlkit.dumps(document)


def edited_rig(name, changes=None):
    return parse_rig(edited_text(name, changes), Path("rig.toml"))


def edited_file(name, changes=None, path="rig.toml"):
    Path(path).write_text(edited_text(name, changes), "utf-8")
    return Path(path)


class Teacher:
    """An operator who does as asked after a moment, and remembers what was said."""

    present = True

    def __init__(self):
        self.notices, self.instructions = [], []
        self.willing = True

    def tell(self, notice):
        self.notices.append(str(notice))

    def ask(self, instructions):
        self.instructions.append(list(map(str, instructions)))
        self._looks = 0

    def has_confirmed(self):
        self._looks += 1
        return self.willing and self._looks > 1

    def withdraw(self):
        pass


class WatchedClock(VirtualClock):
    """Calls `watcher` each time that time passes, as if from outside the controller."""

    watcher = None

    def sleep(self, seconds):
        super().sleep(seconds)
        if self.watcher:
            self.watcher()

    def after(self, seconds, action):
        due_s = self.now_s() + seconds

        def watch():
            if self.now_s() >= due_s:
                self.watcher = None
                action()

        self.watcher = watch


class Simulation:
    """A controller on the simulator, with the physical side in view."""

    def __init__(self, name="heliodon", changes=None, tick_s=0.1, **capabilities):
        """`capabilities` overrule the simulator's, so that it is treated as a real machine."""
        self.rig = edited_rig(name, changes)
        self.clock, self.teacher = WatchedClock(tick_s), Teacher()
        endpoint = Endpoint(
            self.rig, dataclasses.replace(Endpoint.of(self.rig).kind, **capabilities)
        )
        self.session = endpoint.open(self.teacher, self.clock)
        self.controller, self.machine = Controller(self.session), self.session.simulator


def press_emergency_stop(command):
    """On the simulator that a command is driving."""
    command._call(lambda interlocks: interlocks.driver.press_emergency_stop())
