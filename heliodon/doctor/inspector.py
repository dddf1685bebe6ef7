"""Asks the person at the machine what moved, and what is lit.

Another front end writes its own class with the methods of `Inspector`.
"""

import sys
from collections.abc import Sequence
from typing import Protocol

from heliodon import wording
from heliodon.control.session import Session
from heliodon.errors import InputError
from heliodon.inputs.numbers import parse_number
from heliodon.inputs.prompts import ask, choose, confirm, discard_typing
from heliodon.kinematics.mechanism import Joint


class Inspector(Protocol):
    def on_connected(self, session: Session) -> None:
        """Called at each connection."""

    def centre_axes(self) -> None: ...

    def hold_switch(self, joint: Joint, held: bool) -> None:
        """Asks for a switch to be held or let go. Only letting go is waited for."""

    def hold_stop(self, held: bool) -> None: ...

    def watch(self, joint: Joint) -> None:
        """Asks the person to note where things are, and to stand clear."""

    def moved(self, joints: Sequence[Joint]) -> Joint | None: ...

    def increased(self, joint: Joint) -> bool: ...

    def distance(self, joint: Joint) -> float: ...

    def sees_lit(self, lamps: frozenset[int], question: str) -> bool: ...

    def allows_homing(self) -> bool: ...


class Person:
    def on_connected(self, session: Session) -> None:
        pass

    def centre_axes(self) -> None:
        ask(
            "Take the model off. With the motors' supply off, set each axis near the middle of "
            "its travel. Then switch the supply on, stand clear and press Enter.",
            starts_motion=True,
        )

    def hold_switch(self, joint: Joint, held: bool) -> None:
        if held:
            print(f"Press the {joint.label} switch and hold it.", file=sys.stderr, flush=True)
        else:
            ask("Make sure that nothing presses any switch, then press Enter.")

    def hold_stop(self, held: bool) -> None:
        if held:
            print("Press the emergency stop.", file=sys.stderr, flush=True)
        else:
            ask("Release the emergency stop, then press Enter.")

    def watch(self, joint: Joint) -> None:
        ask(
            f"Mark where the {joint.label} is and stand clear. Press Enter to move it.",
            starts_motion=True,
        )

    def moved(self, joints: Sequence[Joint]) -> Joint | None:
        label = choose("What moved?", [*(joint.label for joint in joints), "nothing"])
        return next((joint for joint in joints if joint.label == label), None)

    def increased(self, joint: Joint) -> bool:
        return confirm(f"Did the {joint.label} go this way: {joint.increasing}?")

    def distance(self, joint: Joint) -> float:
        unit = "degrees" if joint.unit == "deg" else "millimetres"
        while True:
            typed = ask(f"How many {unit} did the {joint.label} move?")
            try:
                return abs(parse_number(typed.lower().rstrip("°degrsm ")))
            except InputError:
                print(f"{wording.quoted(typed)} is not a number.", file=sys.stderr)

    def sees_lit(self, lamps: frozenset[int], question: str) -> bool:
        return confirm(question)

    def allows_homing(self) -> bool:
        discard_typing()
        return confirm("Each axis will now run to its switch. Is everybody clear of it?")


class SimulatedPerson:
    """Nobody can see a simulated machine, so this looks at its true positions."""

    def on_connected(self, session: Session) -> None:
        assert session.simulator
        self._machine = session.simulator
        self.centre_axes()

    def centre_axes(self) -> None:
        for part in self._machine.mechanics:
            part.switch_held = False
            part.motor_steps = part.load_steps = sum(part.axis.travel_steps) // 2

    def hold_switch(self, joint: Joint, held: bool) -> None:
        for part in self._machine.mechanics:
            part.switch_held = held and part.axis.name == joint.name

    def hold_stop(self, held: bool) -> None:
        if held:
            self._machine.press_emergency_stop()
        self._machine.emergency_stop_pressed = held

    def watch(self, joint: Joint) -> None:
        self._before = self._machine.true_values()

    def moved(self, joints: Sequence[Joint]) -> Joint | None:
        return next((joint for joint in joints if self._change(joint)), None)

    def increased(self, joint: Joint) -> bool:
        return self._change(joint) > 0

    def distance(self, joint: Joint) -> float:
        return round(abs(self._change(joint)), 1)  # as a ruler or a protractor reads

    def sees_lit(self, lamps: frozenset[int], question: str) -> bool:
        return self._machine.lit_lamps() == lamps

    def allows_homing(self) -> bool:
        return True

    def _change(self, joint: Joint) -> float:
        return self._machine.true_values()[joint.name] - self._before[joint.name]
