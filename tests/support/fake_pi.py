"""The real worker, gpiozero and lgpio, on the fake chips of fake_chip.c."""

import contextlib
import importlib.util
import shutil
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path

import pytest

from heliodon.drivers.gpio.driver import GpioDriver
from heliodon.drivers.gpio.worker_connection import WORKER_COMMAND
from heliodon.drivers.protocol import Opening
from support.gpio_bench import end_worker, with_pins

PI_5 = 0xC04170


class FakePi:
    def __init__(self, header_chip=0):
        if not (shutil.which("gcc") and importlib.util.find_spec("lgpio")):
            pytest.skip("needs gcc and lgpio")
        self._stack = contextlib.ExitStack()
        temporary = tempfile.TemporaryDirectory(dir=next(Path("/dev").glob("shm"), None))
        self.folder = Path(self._stack.enter_context(temporary))
        (self.folder / "revision").write_bytes(PI_5.to_bytes(4, "big"))
        (self.folder / "gpiochip0").write_text("gpio-brcmstb@107d508500")
        (self.folder / f"gpiochip{header_chip}").write_text("pinctrl-rp1")
        shim = Path(self._stack.enter_context(tempfile.TemporaryDirectory())) / "fake_chip.so"
        source = Path(__file__).with_name("fake_chip.c")
        subprocess.run(["gcc", "-O2", "-shared", "-fPIC", source, "-o", shim], check=True)
        self.prefix = ["env", f"LD_PRELOAD={shim}", f"FAKE_PI={self.folder}"]

    def open(self, rig, pins=None, environment=()):
        command = [*self.prefix, *environment, *WORKER_COMMAND]
        self.rig = with_pins(rig, pins)
        self.driver = GpioDriver(Opening(self.rig), command)
        self._stack.callback(end_worker, self.driver.worker.worker_pid)
        self._stack.callback(self.driver.close)
        return self.driver

    def times_s(self):
        """When each (pin, level) was written, since this was last asked."""
        times, log = defaultdict(list), self.folder / "edges"
        for time_s, pin, level in map(str.split, log.read_text().splitlines()):
            times[int(pin), int(level)].append(float(time_s))
        log.write_text("")
        return times

    def close(self):
        self._stack.close()
