"""What the controller needs of a driver. tests/drivers/test_contract.py holds each one to it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from heliodon.clock import Clock
from heliodon.errors import Fault
from heliodon.motion.axis import Steps
from heliodon.motion.segment import Segment

EMERGENCY_STOP = Fault(
    "emergency-stop",
    "The emergency stop was pressed, or is not connected.",
    "Release it, check that all is clear, then home the machine.",
    position_kept=False,
)


def limit_fault(label: str) -> Fault:
    return Fault(
        "limit-switch",
        f"The {label} switch tripped during a move, so steps were lost or a wire is loose.",
        "Look for an obstruction, then home the machine.",
        position_kept=False,
    )


def link_fault(cause: str) -> Fault:
    return Fault(
        "link-lost", cause, "Check the cable and power, then home the machine.", position_kept=False
    )


@dataclass(frozen=True)
class Report:
    """A driver's account of the machine, with one entry per axis in each tuple."""

    steps: Steps
    referenced: tuple[bool, ...]
    switches: tuple[bool, ...]
    moving: bool = False
    segments_done: int = 0
    lamps: frozenset[int] = frozenset()
    fault: Fault | None = None


Wait = Callable[[], Report]
"""Returns once the machine is at rest, and raises on a stop or a fault."""


class Driver(Protocol):
    """Called by one thread at a time, and no call but `home` waits for motion.

    A fault halts the machine, darkens the lamps and is reported until it is cleared. Any call may
    raise `MachineError`.
    """

    name: str
    clock: Clock
    simulated: bool
    hand_cranked: bool

    def poll(self) -> Report: ...

    def start(self, path: Sequence[Segment]) -> None:
        """Begin a path from the present position. Every axis is referenced and at rest."""

    def halt(self) -> None:
        """Begin to slow down, keeping count of the steps, and forget the rest of the path."""

    def home(self, axes: Sequence[int], wait: Wait) -> dict[int, int]:
        """Reference these axes on their switches and leave them within travel.

        Returns how many steps out each count was, for those axes where that can be known.
        """

    def nudge(self, axis: int, steps: int) -> None:
        """Begin a slow relative move, which needs no reference and ends at a switch."""

    def set_position(self, axis: int, steps: int | None) -> None:
        """Declare where an axis is, or with None that nobody knows."""

    def set_lamps(self, lamps: frozenset[int]) -> None:
        """Light only these, off before on. All go out once the maximum on-time has run."""

    def fire_shutter(self, seconds: float) -> None:
        """Begin a pulse on the camera output."""

    def clear_fault(self) -> None:
        """Reconnect if need be. Nothing moves and no lamp lights."""

    def close(self, *, keep_lamps: bool = False) -> None:
        """Let go of the machine. Never raises."""
