"""One axis as it physically is, which its controller knows only through a switch."""

import random
from collections.abc import Callable
from dataclasses import dataclass, replace

from heliodon.machine.tables import BuiltAxisTable
from heliodon.motion.axis import Axis


def end_stops_steps(axis: Axis) -> tuple[int, int]:
    """Where the motor stalls, a little past the travel and the switch."""
    return (
        axis.steps(min(axis.low, axis.home) - 2 * axis.home_backoff) - axis.backlash_steps,
        axis.steps(max(axis.high, axis.home) + 2 * axis.home_backoff),
    )


@dataclass
class SimAxis:
    """Positions are true ones, in steps. The load trails the motor by up to the backlash."""

    axis: Axis
    motor_steps: int
    load_steps: int
    switch_dead: bool = False
    switch_held: bool = False
    steps_to_lose: int = 0

    @classmethod
    def at_power_up(cls, axis: Axis, chance: random.Random) -> "SimAxis":
        """Anywhere in its travel; or, with no switch, on the mark where its owner lines it up."""
        steps = chance.randint(*axis.travel_steps) if axis.home_direction else axis.steps(axis.home)
        return cls(axis, steps, steps)

    @property
    def value(self) -> float:
        return self.axis.value(self.load_steps)

    @property
    def pressed(self) -> bool:
        past_trip = (self.load_steps - self.axis.steps(self.axis.home)) * self.axis.home_direction
        touched = past_trip >= 0 or self.switch_held
        return bool(self.axis.home_direction) and touched and not self.switch_dead

    def turn(self, steps: int) -> None:
        """Against an end stop the motor stalls, and those steps are lost."""
        (lowest, highest), slack = end_stops_steps(self.axis), self.axis.backlash_steps
        self.motor_steps = min(max(self.motor_steps + steps, lowest), highest)
        self.load_steps = min(max(self.load_steps, self.motor_steps), self.motor_steps + slack)

    def turn_slipping(self, steps: int) -> None:
        lost = min(self.steps_to_lose, abs(steps))
        self.steps_to_lose -= lost
        self.turn(steps - lost if steps > 0 else steps + lost)

    def turn_until(self, steps: int, reached: Callable[[], bool]) -> int:
        """Returns the steps that it took."""
        before = self.motor_steps, self.load_steps
        if not reached():
            self.turn(steps)
            if not reached():
                return steps
        self.motor_steps, self.load_steps = before
        taken, one = 0, 1 if steps > 0 else -1
        while not reached():
            self.turn(one)
            taken += one
        return taken


def as_built(axis: Axis, built: BuiltAxisTable | None) -> Axis:
    if built is None:
        return axis
    microsteps = built.microsteps or axis.microsteps
    closed = built.switch == "normally-closed" if built.switch else axis.switch_normally_closed
    return replace(
        axis,
        microsteps=microsteps,
        steps_per_unit=axis.steps_per_unit * microsteps / axis.microsteps,
        reversed=axis.reversed if built.reversed is None else built.reversed,
        switch_normally_closed=closed,
    )
