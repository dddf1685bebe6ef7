"""Leaving a board to itself, and knowing later that nothing has happened to it since."""

import time
from collections.abc import Iterator
from contextlib import suppress

from heliodon.drivers.grbl.line_protocol import HOLD, LineProtocol, Status
from heliodon.errors import MachineError

# The mark is a rapid override of 25%. No move of ours is a rapid, every reset clears it, and it
# can be read while the board is busy timing the lamp.
_MARK, _MARK_PERCENT = b"\x97", "25"
_REPORTS_PER_OVERRIDE = 32
_LONGEST_BRAKING_S = 60
LONGEST_DWELL_S = 3000.0  # GRBL counts a dwell in 16 bits of 50 ms


def leave(link: LineProtocol, lamp_off: str | None, after_s: float) -> None:
    """The board darkens the lamp itself, by a dwell and a command left in its queue."""
    link.port.write(_MARK)
    link.ask("G4P0")  # so that the mark has arrived before the port closes
    if lamp_off:
        link.send(f"G4P{max(after_s, 0):.2f}")
        link.send(lamp_off)


def look(link: LineProtocol) -> Status | None:
    """The board's full status, or None if it is silent or needs a reset. It changes nothing."""
    if not link.try_status() or link.needs_reset:
        return None
    return next((status for status in _reports(link) if "Ov" in status.fields), link.status)


def bears_mark(status: Status) -> bool:
    overrides = status.fields.get("Ov", "").split(",")
    return status.state == "Idle" and overrides[1:2] == [_MARK_PERCENT]


def brake(link: LineProtocol) -> None:
    give_up_s = time.monotonic() + _LONGEST_BRAKING_S
    with suppress(MachineError):
        while link.status.in_motion and link.status.state != "Home" and not link.needs_reset:
            link.port.write(HOLD)
            link.update_status()
            if time.monotonic() > give_up_s:
                return


def _reports(link: LineProtocol) -> Iterator[Status]:
    for _ in range(_REPORTS_PER_OVERRIDE):
        yield link.status
        if not link.try_status() or link.needs_reset:
            return
