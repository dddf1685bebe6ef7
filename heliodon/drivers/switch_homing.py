"""Homing for drivers that can move one axis until its switch changes."""

from collections.abc import Sequence
from typing import Protocol

from heliodon.drivers.protocol import Homing
from heliodon.drivers.report import Report
from heliodon.errors import MachineError
from heliodon.motion.axis import Axis
from heliodon.motion.homing import Seek, homing_fault, homing_plan, pull_off, trip_steps


class Seeker(Protocol):
    def poll(self) -> Report: ...

    def seek(self, axis: int, seek: Seek) -> None: ...

    def set_position(self, axis: int, steps: int | None) -> None: ...


def home_on_switches(driver: Seeker, axes: Sequence[Axis], chosen: Sequence[int]) -> Homing:
    """One axis at a time, in the mechanism's order. Returns the drift of those that had a count."""
    was_referenced = driver.poll().referenced
    drift_steps = {}
    for index in chosen:
        axis = axes[index]
        driver.set_position(index, None)
        for seek in homing_plan(axis):
            driver.seek(index, seek)
            yield
            report = driver.poll()
            if seek.until != "done" and report.switches[index] != (seek.until == "pressed"):
                raise MachineError(homing_fault(axis, seek))
        if was_referenced[index]:
            drift_steps[index] = report.steps[index] - trip_steps(axis)
        away = pull_off(axis)
        driver.seek(index, away)
        yield
        # Only now, so that an interrupted run leaves the axis unreferenced.
        driver.set_position(index, trip_steps(axis) + away.steps)
    return drift_steps


def nudge_seek(axis: Axis, steps: int) -> Seek:
    until_switch = steps * axis.home_direction > 0
    return Seek(steps, axis.home_speed * axis.steps_per_unit, "pressed" if until_switch else "done")
