"""From `stop()` to braking and to a dark lamp, on each driver, while the caller is held up."""

import contextlib
import threading
import time
from collections.abc import Iterator

from measure import Figure
from support.benches import quick_rig
from support.live import LiveRig

from heliodon import StoppedError, sun
from heliodon.clock import RealClock

SWEEP = [sun(lat=lat, declination=15) for lat in range(89, 70, -1)]
TRIALS = 20


def figures() -> Iterator[Figure]:
    for driver in ("sim", "serial", "gpio", "grbl"):
        with contextlib.closing(LiveRig(driver, quick_rig())) as rig:
            if rig.kind.simulated:
                rig.session.close()
                rig.bench.clock = RealClock()
                rig.open()
            for busy in (False, True):
                trials = [_trial(rig, busy, n) for n in range(TRIALS)]
                braking_ms, dark_ms = (1000 * max(each) for each in zip(*trials, strict=True))
                caller = f"{driver}, caller {'computing' if busy else 'asleep'}, worst of {TRIALS}"
                yield Figure(f"To braking, {caller}", braking_ms, "ms", at_most=50)
                yield Figure(f"To dark, {caller}", dark_ms, "ms", at_most=50)


def _trial(rig: LiveRig, busy: bool, number: int) -> tuple[float, float]:
    """Each time is taken once the driver has had the machine's answer, so it is an upper bound."""
    driver, times_s, done = rig.bench.driver, {}, threading.Event()
    halt, set_lamps = driver.halt, driver.set_lamps

    def timed_halt() -> None:
        halt()
        times_s.setdefault("braking", time.perf_counter())

    def timed_lamps(*arguments: object) -> None:
        set_lamps(*arguments)
        if "asked" in times_s:
            times_s.setdefault("told", time.perf_counter())

    def stop() -> None:
        times_s["asked"] = time.perf_counter()
        rig.session.request_stop()
        while "told" not in times_s or rig.true_lamps():
            time.sleep(0.001)
        times_s["dark"] = time.perf_counter()
        done.set()

    def hold_up(arrival: object) -> None:
        if arrival.sun is SWEEP[1]:
            threading.Timer(0.05 + 0.003 * number, stop).start()
            while not done.is_set():
                sum(range(1000)) if busy else time.sleep(0.01)

    driver.halt, driver.set_lamps = timed_halt, timed_lamps
    with contextlib.suppress(StoppedError):
        rig.session.play(SWEEP, seconds=5, on_pose=hold_up)
    del driver.halt, driver.set_lamps
    return times_s["braking"] - times_s["asked"], times_s["dark"] - times_s["asked"]
