"""Leaving a board to itself, and knowing later that nothing has happened to it since."""

import time
from collections.abc import Iterator
from contextlib import suppress

from heliodon.drivers.grbl.link import HOLD, Link, Status
from heliodon.errors import MachineError

# The mark is a rapid override of 25%. No move of ours is a rapid, every reset clears it, and it
# can be read while the board is busy timing the lamp.
_MARK, _MARK_PERCENT = b"\x97", "25"
_REPORTS_PER_OVERRIDE = 32
_LONGEST_BRAKING_S = 60
LONGEST_DWELL_S = 3000.0  # GRBL counts a dwell in 16 bits of 50 ms


def leave(link: Link, lamp_off: str | None, after_s: float) -> None:
    """The board darkens the lamp itself, by a dwell and a command left in its queue."""
    link.port.write(_MARK)
    link.ask("G4P0")  # so that the mark has arrived before the port closes
    if lamp_off:
        link.send(f"G4P{max(after_s, 0):.2f}")
        link.send(lamp_off)


def take_over(link: Link) -> Status | None:
    """Ends at rest and reset. Returns the board's status as found, if it still bore the mark."""
    marked = None
    if link.glance() and not link.upset:
        found = next((status for status in _reports(link) if "Ov" in status.fields), None)
        if (
            found
            and found.state == "Idle"
            and found.fields["Ov"].split(",")[1:2] == [_MARK_PERCENT]
        ):
            marked = found
        brake(link)
    link.reset()
    return marked


def brake(link: Link) -> None:
    give_up_s = time.monotonic() + _LONGEST_BRAKING_S
    with suppress(MachineError):
        while link.status.in_motion and link.status.state != "Home" and not link.upset:
            link.port.write(HOLD)
            link.look()
            if time.monotonic() > give_up_s:
                return


def _reports(link: Link) -> Iterator[Status]:
    for _ in range(_REPORTS_PER_OVERRIDE):
        yield link.status
        if not link.glance() or link.upset:
            return
