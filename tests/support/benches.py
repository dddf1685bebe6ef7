"""Each driver, wired to something that shows what physically happened.

A bench offers `driver`, `open_driver(opening)` for the next program, `true_values()` and
`lit_lamps()`, and ways to break things. What it cannot do it leaves out of `abilities`:

| Ability | The bench then needs |
| --- | --- |
| motors | `break_switch`, `press_switch` and `shutter_pulses`. A driver with motors needs it. |
| bank | Nothing more. The driver can work a lamp bank. |
| emergency-stop | `press_emergency_stop` and `release_emergency_stop` |
| link | `cut_link` |
"""

from heliodon.drivers.manual.driver import ManualDriver
from heliodon.drivers.memory import Memory
from heliodon.drivers.protocol import Opening
from heliodon.drivers.sim.driver import SimDriver
from support.board import BoardBench
from support.gpio_bench import GpioBench
from support.grbl_bench import GrblBench
from support.machines import WatchedClock, edited_rig

# A small, quick heliodon, so that drivers which run in real time are soon done.
QUICK = {
    "geometry.lamp_distance_mm": 100,
    "axes.tilt.travel_deg": [0, 20],
    "axes.rotation.travel_deg": [-10, 10],
    "axes.rotation.home_deg": -12,
    "axes.slider.travel_mm": [-45, 45],
    "axes.slider.home_mm": -55,
    "axes.slider.microsteps": 2,
    "axes.slider.speed_mm_s": 200,
    "axes.slider.acceleration_mm_s2": 2000,
    "axes.slider.home_speed_mm_s": 200,
    "axes.slider.backlash_mm": 0,
} | {
    f"axes.{axis}.{key}": value
    for axis in ("tilt", "rotation")
    for key, value in {
        "microsteps": 2,
        "ratio": 36,
        "speed_deg_s": 50,
        "acceleration_deg_s2": 500,
        "home_speed_deg_s": 50,
        "backlash_deg": 0,
    }.items()
}
QUICK_BANK = {key: value for key, value in QUICK.items() if key.startswith("axes.tilt")} | {
    "axes.tilt.home_deg": -2
}


def quick_rig(changes=None):
    return edited_rig("heliodon", QUICK | (changes or {}))


def quick_bank(changes=None):
    return edited_rig("solarscope-39", QUICK_BANK | (changes or {}))


class SimBench:
    abilities = frozenset({"motors", "bank", "emergency-stop", "link"})

    def __init__(self, rig):
        self.rig, self.clock = rig, WatchedClock(0.01)
        self.driver = SimDriver(rig, self.clock, Memory.named("bench"))

    def open_driver(self, opening):
        """The machine itself is the same, whatever the file now says."""
        before, memory = self.driver, Memory.named("bench")
        memory.path = None if opening.read_only else memory.path
        self.driver = SimDriver(opening.rig, self.clock, memory)
        self.driver.mechanics[:] = before.mechanics
        self.driver._motor_on = before._motor_on
        self.driver.emergency_stop_pressed = before.emergency_stop_pressed
        return self.driver

    def true_values(self):
        return self.driver.true_values()

    def lit_lamps(self):
        return self.driver.lit_lamps()

    def press_emergency_stop(self):
        self.driver.press_emergency_stop()

    def cut_link(self):
        self.driver.drop_link()

    def release_emergency_stop(self):
        self.driver.emergency_stop_pressed = False

    def shutter_pulses(self):
        return self.driver.shutter_pulses

    def break_switch(self, axis):
        self.driver.mechanics[axis].switch_dead = True

    def press_switch(self, axis):
        self.driver.mechanics[axis].switch_held = True

    def close(self):
        self.driver.close()


class ManualBench:
    """It only keeps a record. tests/control has what a person is told to do."""

    abilities = frozenset({"bank"})

    def __init__(self, rig):
        self.rig, self.driver = rig, ManualDriver(Opening(rig))
        self.close = self.driver.close

    def open_driver(self, opening):
        self.driver = ManualDriver(opening)
        return self.driver

    def true_values(self):
        return self.rig.values(self.driver.poll().steps)

    def lit_lamps(self):
        return self.driver.poll().lamps


BENCHES = {
    "sim": SimBench,
    "manual": ManualBench,
    "serial": BoardBench,
    "gpio": GpioBench,
    "grbl": GrblBench,
}
