"""The firmware's core compiled for this computer: exact to the millisecond, and quick.

It shows the core's rules. Only the emulator shows the chip's timing.
"""

import ctypes
import itertools
import shutil
import subprocess
from pathlib import Path

import pytest

from heliodon.drivers.report import link_fault
from heliodon.drivers.serial.wire import Wire
from heliodon.errors import MachineError
from heliodon.firmware import toolchain

_copies = itertools.count()
_FAR = 10**9


class Pins(ctypes.Structure):
    _fields_ = [
        *((name, ctypes.c_int32 * 3) for name in ("steps", "low_trip", "high_trip", "coils")),
        *((name, ctypes.c_int32) for name in ("forced_open", "stop_is_open", "enabled")),
        *((name, ctypes.c_int32) for name in ("enabled_ms", "steps_asleep", "lamp_level")),
        *((name, ctypes.c_int32) for name in ("bank", "bank_enabled", "shutter")),
    ]


def _library():
    if not shutil.which("cc"):
        pytest.skip("a C compiler is not installed")
    if not (built := toolchain._build_folder() / "core.so").exists():
        built.parent.mkdir(parents=True, exist_ok=True)
        core = toolchain.SOURCE / "core"
        sources = [*core.glob("*.c"), Path(__file__).with_suffix(".c")]
        subprocess.run(
            ["cc", "-shared", "-fPIC", f"-I{core}", *sources, "-lm", "-o", built], check=True
        )
    return built


class HostBoard:
    """It also stands in for the port that it is on."""

    name, identity, is_identified = "host", "port host", False

    def __init__(self):
        self.heard, self.is_open, self.unplugged = [], True, False
        self.restart()
        self.wire = Wire(self)

    def restart(self):
        """As another board, since its stored name goes too."""
        # Each copy of the file is loaded with variables of its own.
        self._core = core = ctypes.CDLL(
            shutil.copy(_library(), Path(f"core{next(_copies)}.so").absolute())
        )
        self.pins = Pins.in_dll(core, "pins")
        self.pins.low_trip[:], self.pins.high_trip[:] = [-_FAR] * 3, [_FAR] * 3
        self._inbox, self._outbox = (
            (ctypes.c_char * 256).in_dll(core, n) for n in ("inbox", "outbox")
        )

    def wait(self, length_ms, *, main_loop=True):
        self._core.pass_time(length_ms, main_loop)

    def set_stop(self, is_open):
        self.pins.stop_is_open = is_open
        self._core.machine_watch_stop()

    @property
    def steps(self):
        return tuple(self.pins.steps)

    def write(self, data):
        if self.unplugged or not self.is_open:
            raise MachineError(link_fault("It was unplugged."))
        self.heard.append(" ".join(data.decode().split()[1:-1]))
        self._inbox.value += data

    def read_line(self):
        if b"\n" not in self._outbox.value:
            self.wait(1)
        line, newline, rest = self._outbox.value.partition(b"\n")
        if not newline:
            return None
        self._outbox.value = rest
        return line

    def reopen(self):
        self.is_open, self.unplugged = True, False

    def close(self):
        self.is_open = False
