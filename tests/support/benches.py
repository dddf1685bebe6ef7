"""Each driver, wired to something that shows what physically happened.

A bench offers `driver`, `true_values()` and `lit_lamps()`, and ways to break things. What it cannot
do it leaves out of `abilities`.
"""

from heliodon.clock import VirtualClock
from heliodon.drivers.manual import ManualDriver
from heliodon.drivers.sim.driver import SimDriver
from support.board import BoardBench
from support.gpio_bench import GpioBench
from support.grbl_bench import GrblBench
from support.machines import Teacher, edited_rig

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
        self.rig = rig
        self.driver = SimDriver(rig, VirtualClock(0.01))
        self.true_values, self.lit_lamps = self.driver.true_values, self.driver.lit_lamps
        self.press_emergency_stop = self.driver.press_emergency_stop
        self.cut_link = self.driver.drop_link

    def release_emergency_stop(self):
        self.driver.emergency_stop_pressed = False

    def shutter_pulses(self):
        return self.driver.shutter_pulses

    def break_switch(self, axis):
        self.driver.mechanics[axis].switch_dead = True

    def close(self):
        self.driver.close()


class ManualBench:
    """The physical side is what a person would do on reading the instructions."""

    abilities = frozenset({"bank"})

    def __init__(self, rig):
        self.rig, self._teacher = rig, Teacher()
        self._lit = set()
        self._teacher.tell = self._switch
        self.driver = ManualDriver(rig, VirtualClock(0.01), self._teacher)

    def true_values(self):
        lines = self._teacher.instructions[-1]
        return {
            joint.name: float(line.removeprefix(joint.instruction).split()[0].rstrip("°"))
            for joint, line in zip(self.rig.mechanism.joints, lines, strict=False)
        }

    def lit_lamps(self):
        return frozenset(self._lit)

    def close(self):
        self.driver.close()

    def _switch(self, line):
        lamps = self.rig.mechanism.lamps
        index = next((lamp.index for lamp in lamps if str(lamp) in line), 0)
        (self._lit.add if line.startswith("Switch on") else self._lit.discard)(index)


BENCHES = {
    "sim": SimBench,
    "manual": ManualBench,
    "serial": BoardBench,
    "gpio": GpioBench,
    "grbl": GrblBench,
}
