"""GRBL's line protocol: replies in order, a small receive buffer, and one-byte commands."""

import re
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from heliodon import log, wording
from heliodon.drivers.grbl.codes import refusal
from heliodon.drivers.ports import Port
from heliodon.drivers.report import link_fault
from heliodon.errors import MachineError

HOLD, RESET = b"!", b"\x18"
_BUFFER_BYTES = 127
_PATIENCE_S = 4.0  # longer than an Uno's bootloader
_RESET_AGAIN_S = 0.7  # an alarm deafens the board for half a second
_ASK_AGAIN_S = 0.3
_POINT = r"(-?\d+\.\d+(?:,-?\d+\.\d+){2,})"
_STATUS = re.compile(rf"<(\w+(?::\d)?)\|([MW])Pos:{_POINT}((?:\|[^|]*)*)>")


class RefusedError(MachineError):
    def __init__(self, command: str, number: int, firmware: str) -> None:
        super().__init__(refusal(command, number, firmware))
        self.number = number


@dataclass(frozen=True)
class Status:
    state: str
    position: tuple[float, ...]
    """In machine coordinates, whichever kind the board reports."""
    fields: dict[str, str]

    @property
    def pins(self) -> str:
        return self.fields.get("Pn", "")

    @property
    def in_motion(self) -> bool:
        return self.state in ("Run", "Jog", "Home", "Hold:1", "Door:2", "Door:3")


class LineProtocol:
    def __init__(self, port: Port) -> None:
        self.port = port
        self.banner = ""
        self.firmware = "GRBL"
        self.status = Status("Unknown", (0.0, 0.0, 0.0), {})
        self.unanswered: deque[str] = deque()
        # What has gone wrong since the last reset.
        self.alarm: int | None = None
        self.restarted = False
        self.refused: RefusedError | None = None
        self._reply_lines: list[str] = []
        self._fresh = False
        self._work_offset: tuple[float, ...] | None = None

    @property
    def needs_reset(self) -> bool:
        return self.restarted or self.alarm is not None

    def has_room(self, line: str) -> bool:
        return sum(len(each) + 1 for each in (*self.unanswered, line)) <= _BUFFER_BYTES

    def send(self, line: str) -> None:
        log.note("link", f"> {line}")
        self.unanswered.append(line)
        self.port.write(f"{line}\n".encode())

    def ask(self, line: str) -> list[str]:
        """Asks a board at rest. Returns what it said before `ok`, an alarm or a restart."""
        self._reply_lines = []
        self.send(line)
        if not self._listen(lambda: not self.unanswered or self.needs_reset, _PATIENCE_S):
            raise self.no_answer_error()
        refused, self.refused = self.refused, None
        if refused:
            raise refused
        return self._reply_lines

    def update_status(self) -> None:
        """Brings `status` up to date, unless the board has had an alarm or a restart."""
        if not self._repeat(self.try_status, _PATIENCE_S):
            raise self.no_answer_error()

    def try_status(self) -> bool:
        self._fresh = False
        self.port.write(b"?")
        return self._listen(lambda: self._fresh or self.needs_reset, _ASK_AGAIN_S)

    def read_waiting(self) -> None:
        while (line := self.port.read_line()) is not None:
            self._take(line)

    def reset(self) -> None:
        """Empties the board's queue and turns its outputs off. In motion, it loses steps."""

        def send_reset() -> bool:
            self.port.write(RESET)
            return self._listen(lambda: self.restarted, _RESET_AGAIN_S)

        def await_status() -> bool:  # the banner may have been the board's own, with ours to come
            self.alarm, self.restarted, self._fresh = None, False, False
            self.port.write(b"?")
            return self._listen(lambda: self._fresh, _ASK_AGAIN_S)

        log.note("link", "> reset")
        self.restarted = False
        if not self._repeat(send_reset, _PATIENCE_S):
            raise self.no_answer_error()
        if self.banner.startswith(("Grbl 0.", "Grbl 1.0")):
            raise MachineError(
                f"The board says {wording.quoted(self.banner)}. Load GRBL 1.1 or later on it."
            )
        if not self._repeat(await_status, _PATIENCE_S):
            raise self.no_answer_error()
        self.alarm, self.restarted, self.refused = None, False, None
        self.unanswered.clear()

    def no_answer_error(self) -> MachineError:
        if not self.banner and self.status.state == "Unknown":
            return MachineError(
                f"Nothing on {self.port.name} answers as GRBL does at 115200 baud. Check the "
                "port, or use the serial driver if the board has the heliodon firmware."
            )
        self.port.write(RESET)  # it may still hear, and this darkens the lamp
        return MachineError(link_fault(f"The board on {self.port.name} stopped answering."))

    def _repeat(self, attempt: Callable[[], bool], seconds: float) -> bool:
        give_up_s = time.monotonic() + seconds
        while not attempt():
            if time.monotonic() > give_up_s:
                return False
        return True

    def _listen(self, until: Callable[[], bool], seconds: float) -> bool:
        def hear() -> bool:
            if not until() and (line := self.port.read_line()):
                self._take(line)
            return until()

        return self._repeat(hear, seconds)

    def _take(self, raw: bytes) -> None:
        line = raw.decode("ascii", "replace")
        if line and not line.startswith(("<", "$")):
            log.note("link", f"< {line}")
        if line == "ok" or line.startswith("error:"):
            command = self.unanswered.popleft() if self.unanswered else None
            if command and line != "ok":
                number = int(re.sub(r"\D", "", line)[:4] or 1)
                self.refused = self.refused or RefusedError(command, number, self.firmware)
        elif match := _STATUS.fullmatch(line):
            self._take_status(*match.groups())
        elif match := re.fullmatch(r"ALARM:(\d{1,3})", line):
            self.alarm = self.alarm or int(match[1])
        elif match := re.search(r"Grbl(HAL)? \d\.\d.*", line):
            self.banner, self.restarted = match[0], True
        else:
            self._reply_lines = [*self._reply_lines[-500:], line]

    def _take_status(self, state: str, kind: str, point: str, rest: str) -> None:
        fields = {part.partition(":")[0]: part.partition(":")[2] for part in rest.split("|")[1:]}
        if re.fullmatch(_POINT, fields.get("WCO", "")):
            self._work_offset = tuple(map(float, fields["WCO"].split(",")))
        position = tuple(map(float, point.split(",")))
        if kind == "W":
            if self._work_offset is None:  # it comes only now and then
                self.port.write(b"?")
                return
            position = tuple(a + b for a, b in zip(position, self._work_offset, strict=False))
        if (state, fields.get("Pn", "")) != (self.status.state, self.status.pins):
            log.note("link", f"< {state} {point}{rest}")
        self.status, self._fresh = Status(state, position, fields), True
