"""A hand-cranked machine: each setting is shown in plain words, and a person confirms it."""

from collections.abc import Sequence

from heliodon import wording
from heliodon.clock import Clock
from heliodon.drivers.lamp_timer import LampTimer
from heliodon.drivers.operator import Operator
from heliodon.drivers.protocol import Report, Wait
from heliodon.errors import InputError
from heliodon.kinematics.mechanism import Axes, Mechanism
from heliodon.machine.machine import Rig
from heliodon.motion.axis import Steps
from heliodon.motion.segment import Segment


class ManualDriver:
    name = "manual"
    simulated = False
    hand_cranked = True

    def __init__(self, rig: Rig, clock: Clock, operator: Operator) -> None:
        self.clock = clock
        self._rig, self._operator = rig, operator
        self._steps = rig.steps({axis.name: axis.park for axis in rig.axes})
        self._asked: Steps | None = None
        self._timer = LampTimer(clock, 60 * rig.file.lamp.max_on_min)
        self._told_to_light: frozenset[int] = frozenset()

    def poll(self) -> Report:
        if self._asked is not None and self._operator.has_confirmed():
            self._steps, self._asked = self._asked, None
        self._announce_lamps()
        count = len(self._steps)
        # Dials are absolute, so there is no reference to lose.
        return Report(
            self._steps,
            referenced=(True,) * count,
            switches=(False,) * count,
            moving=self._asked is not None,
            lamps=self._timer.lamps,
        )

    def start(self, path: Sequence[Segment]) -> None:
        self._asked = path[-1].target
        lamps = self._lamp_instructions(self._timer.lamps) if self._timer.lamps else []
        self._operator.ask(instructions(self._rig.mechanism, self._rig.values(self._asked)) + lamps)

    def halt(self) -> None:
        self._asked = None
        self._operator.withdraw()

    def home(self, axes: Sequence[int], wait: Wait) -> dict[int, int]:
        return {}

    def nudge(self, axis: int, steps: int) -> None:
        raise InputError("A hand-cranked machine needs no unhomed jog. Turn its crank.")

    def set_position(self, axis: int, steps: int | None) -> None:
        if steps is not None:
            self._steps = (*self._steps[:axis], steps, *self._steps[axis + 1 :])

    def set_lamps(self, lamps: frozenset[int]) -> None:
        self._timer.light(lamps)

    def fire_shutter(self, seconds: float) -> None:
        raise InputError("A hand-cranked machine has no shutter output. Use the prompt camera.")

    def clear_fault(self) -> None:
        pass

    def close(self, *, keep_lamps: bool = False) -> None:
        self.halt()
        if not keep_lamps:
            self.set_lamps(frozenset())
        self._announce_lamps()

    def _announce_lamps(self) -> None:
        if self._timer.lamps != self._told_to_light:
            for line in self._lamp_instructions(self._timer.lamps):
                self._operator.tell(line)

    def _lamp_instructions(self, lamps: frozenset[int]) -> list[str]:
        bank = self._rig.mechanism.lamps
        before, self._told_to_light = self._told_to_light, lamps
        return [
            f"Switch {state} the lamp{f' on the {bank[index]}' if bank else ''}."
            for state, indices in (("off", before - lamps), ("on", lamps))
            for index in sorted(indices)
        ]


def instructions(mechanism: Mechanism, axes: Axes) -> list[str]:
    lines = [
        f"{joint.instruction} {wording.amount(axes[joint.name], joint.unit)} "
        f"(positive: {joint.increasing})."
        for joint in mechanism.joints
    ]
    if (aim_deg := mechanism.lamp_aim_deg(axes)) is not None:
        lines.append(
            f"Aim the lamp at the table, {wording.amount(aim_deg, 'deg')} out of the rail's plane."
        )
    return lines
