"""The lamp and the shutter, on the board's spindle and coolant outputs."""

import time

from heliodon.drivers.grbl.line_protocol import LineProtocol, Status
from heliodon.machine.grbl_table import GrblTable

_ON = {"spindle": "M3", "flood": "M8", "mist": "M7"}
# FluidNC leaves its output on after a bare M5.
_OFF = {"spindle": "M5S0", "flood": "M9", "mist": "M9"}
_TOGGLE = {"flood": b"\xa0", "mist": b"\xa1"}
_REPORTED_AS = {"spindle": "S", "flood": "F", "mist": "M"}


class Outputs:
    def __init__(self, wiring: GrblTable) -> None:
        self._wiring = wiring
        self.on: set[str] = set()
        self.shutter_until_s = 0.0
        self.lamp_off_command = _OFF[wiring.lamp]

    def shows_lamp(self, status: Status) -> bool:
        return _REPORTED_AS[self._wiring.lamp] in status.fields.get("A", "")

    @property
    def lamp_is_on(self) -> bool:
        return self._wiring.lamp in self.on

    def cut_lamp(self, link: LineProtocol) -> None:
        """A coolant output can be toggled in mid-move. A spindle waits until the motors rest."""
        if self.lamp_is_on and self._wiring.lamp in _TOGGLE:
            link.port.write(_TOGGLE[self._wiring.lamp])

    def wanted(self, *, lit: bool) -> set[str]:
        lamp: set[str] = {self._wiring.lamp} if lit else set()
        firing = time.monotonic() < self.shutter_until_s
        return lamp | {self._wiring.shutter} if firing else lamp

    def switch(self, link: LineProtocol, wanted: set[str], full_speed_rpm: float) -> None:
        # One command turns off both coolant outputs, so the other may need turning on again.
        for command in {_OFF[output] for output in self.on - wanted}:
            link.ask(command)
            self.on = {each for each in self.on if _OFF[each] != command}
        for output in wanted - self.on:
            link.ask(_ON[output] + (f"S{full_speed_rpm:.0f}" if output == "spindle" else ""))
        self.on = set(wanted)
