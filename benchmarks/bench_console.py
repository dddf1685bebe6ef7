"""The text UI as a real process on a 200 × 55 pseudo-terminal."""

import contextlib
import fcntl
import os
import select
import statistics
import struct
import subprocess
import sys
import termios
import time
from collections.abc import Iterator
from pathlib import Path

from measure import HELIODON, Figure

BARE_APP = """
from textual.app import App
from textual.widgets import Static
class Bare(App):
    minutes = 720
    def compose(self): yield Static("READY")
    def on_key(self, event):
        self.minutes += 15 if event.key == "right" else -15
        self.query_one(Static).update("%02d:%02d solar time" % divmod(self.minutes, 60))
Bare().run()
"""


class Terminal:
    def __init__(self, command: list[str]) -> None:
        self._near, far = os.openpty()
        fcntl.ioctl(far, termios.TIOCSWINSZ, struct.pack("HHHH", 55, 200, 0, 0))
        environment = os.environ | {"TERM": "xterm-256color", "COLORTERM": "truecolor"}
        self.process = subprocess.Popen(command, stdin=far, stdout=far, stderr=far, env=environment)
        os.close(far)
        assert self.watch(30, b"READY")
        self.watch(2)

    def press(self, keys: bytes) -> None:
        os.write(self._near, keys)

    def watch(self, seconds: float, until: bytes = b"") -> bool:
        seen, end_s = b"", time.perf_counter() + seconds
        while (left_s := end_s - time.perf_counter()) > 0:
            if select.select([self._near], [], [], left_s)[0]:
                seen = seen[-100:] + os.read(self._near, 1 << 16)
                if until and until in seen:
                    return True
        return False

    def key_delays_ms(self) -> list[float]:
        """Arrow keys swing the hour to and fro, faster than the machine can follow."""
        delays_ms, minutes = [], 720
        for press in range(200):
            onwards = press // 12 % 2 == 0
            minutes += 15 if onwards else -15
            began_s = time.perf_counter()
            self.press(b"\x1b[C" if onwards else b"\x1b[D")
            assert self.watch(5, b"%02d:%02d solar time" % divmod(minutes, 60))
            delays_ms.append(1000 * (time.perf_counter() - began_s))
            self.watch(0.09)
        return delays_ms

    def idle_percent(self) -> float:
        def used_s() -> float:
            fields = Path(f"/proc/{self.process.pid}/stat").read_text().split()
            return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")

        before_s = used_s()
        self.watch(10)
        return 10 * (used_s() - before_s)

    def memory_mb(self) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmRSS:")[1].split()[0]) * 1024 / 1e6

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        os.close(self._near)


def figures() -> Iterator[Figure]:
    with contextlib.closing(Terminal([sys.executable, "-c", BARE_APP])) as bare:
        bare_idle, bare_ms = bare.idle_percent(), _95th(bare.key_delays_ms())
    with contextlib.closing(Terminal([HELIODON, "--machine", "heliodon"])) as ours:
        yield Figure(
            "Idle",
            ours.idle_percent(),
            "% of a core",
            at_most=5,
            detail=f"a bare app: {bare_idle:.1f}",
        )
        delay_ms = _95th(ours.key_delays_ms())
        yield Figure(
            "Key to repaint while moving, 95th percentile",
            delay_ms,
            "ms",
            at_most=50,
            detail=f"a bare app: {bare_ms:.0f}",
        )
        for keys in (b"p", b"\r", b"x++"):
            ours.press(keys)
            ours.watch(1)
        ours.watch(60)
        first_mb = ours.memory_mb()
        ours.watch(120)
        last_mb = ours.memory_mb()
    detail = f"{first_mb:.0f} MB after 1 min and {last_mb:.0f} MB after 3"
    yield Figure("Memory over a looped day", last_mb / first_mb, "×", at_most=1.05, detail=detail)


def _95th(values: list[float]) -> float:
    return statistics.quantiles(values, n=20)[-1]
