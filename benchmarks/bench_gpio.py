"""The gpio worker on the real lgpio and a fake chip, beside a busy thread in the main program."""

import contextlib
import itertools
import os
import signal
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from measure import Figure
from support.board import fast_rig
from support.driving import at_rest
from support.fake_pi import FakePi

from heliodon.motion.planner import plan_move
from heliodon.motion.segment import duration_s

RATE_HZ = 2000
WAVE = """
import lgpio, time
chip = lgpio.gpiochip_open(0)
lgpio.group_claim_output(chip, [17])
lgpio.tx_wave(chip, 17, [lgpio.pulse(level, 1, 250) for level in (1, 0)] * 2000)
print(flush=True)
time.sleep(2)
"""


def figures() -> Iterator[Figure]:
    with _busy_thread():
        stolen_s, began_s = _stolen_s(), time.monotonic()
        runs = [_lateness_percent(RATE_HZ, seconds=3) for _ in range(5)]
        stolen = (_stolen_s() - stolen_s) / (time.monotonic() - began_s) / (os.cpu_count() or 1)
        detail = f"{min(runs):.1f} to {max(runs):.1f}; a hypervisor took {stolen:.1%} of the time"
        what = "Over the planned time, 2,000 steps/s on three axes"
        yield Figure(what, statistics.median(runs), "%", at_most=2, detail=detail)
        yield Figure("A sleep loop in the main program", _sleep_loop_hz(), "steps/s")
        held = itertools.takewhile(_can_hold, range(4000, 40_000, 2000))
        yield Figure("Ceiling, within 5% of the planned time", max(held, default=0), "steps/s")
    yield Figure("Shortest gap after a 50 ms stall", _worker_gap_us(), "µs of 500", at_least=450)
    yield Figure("The same with lgpio's waves", _wave_gap_us(), "µs of 500")


@contextlib.contextmanager
def _busy_thread() -> Iterator[None]:
    done = threading.Event()

    def spin() -> None:
        while not done.is_set():
            sum(range(1000))

    threading.Thread(target=spin, daemon=True).start()
    yield
    done.set()


def _stolen_s() -> float:
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def _start(pi: FakePi, rate_hz: int, seconds: int) -> float:
    driver = pi.open(fast_rig(rate_hz))
    for axis in range(3):
        driver.set_position(axis, 0)
    path = plan_move(pi.rig.axes, (0, 0, 0), (rate_hz * seconds,) * 3)
    driver.start(path)
    return duration_s(path)


def _lateness_percent(rate_hz: int, seconds: int) -> float:
    with contextlib.closing(FakePi()) as pi:
        planned_s = _start(pi, rate_hz, seconds)
        at_rest(pi)
        times_s = pi.times_s()
    assert [len(times_s[pin, 1]) for pin in (17, 23, 16)] == [rate_hz * seconds] * 3
    began_s = times_s[27, 1][0]  # when the direction was set
    return 100 * ((times_s[17, 1][-1] - began_s) / planned_s - 1)


def _can_hold(rate_hz: int) -> bool:
    return any(_lateness_percent(rate_hz, seconds=2) <= 5 for _ in range(3))


def _sleep_loop_hz() -> float:
    began_s = time.monotonic()
    for _ in range(400):
        time.sleep(1 / RATE_HZ)
    return 400 / (time.monotonic() - began_s)


def _stall(pid: int) -> None:
    time.sleep(0.4)
    os.kill(pid, signal.SIGSTOP)
    time.sleep(0.05)
    os.kill(pid, signal.SIGCONT)


def _shortest_gap_us(pi: FakePi) -> float:
    return 1e6 * min(b - a for a, b in itertools.pairwise(pi.times_s()[17, 1]))


def _worker_gap_us() -> float:
    with contextlib.closing(FakePi()) as pi:
        _start(pi, RATE_HZ, 1)
        _stall(pi.driver.worker.worker_pid)
        at_rest(pi)
        return _shortest_gap_us(pi)


def _wave_gap_us() -> float:
    with contextlib.closing(FakePi()) as pi:
        command = [*pi.prefix, sys.executable, "-c", WAVE]
        with subprocess.Popen(command, cwd=pi.folder, stdout=subprocess.PIPE) as process:
            process.stdout.readline()
            _stall(process.pid)
        return _shortest_gap_us(pi)
