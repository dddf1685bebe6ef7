"""What the benchmarks share. Each bench_*.py yields `Figure`s from its `figures()`."""

import math
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

HELIODON = str(Path(sys.executable).with_name("heliodon"))


@dataclass(frozen=True)
class Figure:
    what: str
    value: float
    unit: str = ""
    at_least: float = -math.inf
    at_most: float = math.inf
    detail: str = ""

    @property
    def met(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    def __str__(self) -> str:
        limits = [
            f"{sign} {limit:,g}"
            for sign, limit in (("≥", self.at_least), ("≤", self.at_most))
            if math.isfinite(limit)
        ]
        verdict = f" [{'met' if self.met else 'MISSED'}: {', '.join(limits)}]" if limits else ""
        value = f"{self.value:,.0f}" if abs(self.value) >= 1000 else f"{self.value:.4g}"
        detail = f" ({self.detail})" if self.detail else ""
        return f"{self.what}: {value} {self.unit}".rstrip() + verdict + detail


def medians_s(*actions: Callable[[], object], repeats: int = 5) -> list[float]:
    """The actions take turns, so that a busy spell slows them all alike."""
    times_s: list[list[float]] = [[] for _ in actions]
    for _ in range(repeats):
        for action, taken_s in zip(actions, times_s, strict=True):
            began_s = time.perf_counter()
            action()
            taken_s.append(time.perf_counter() - began_s)
    return [statistics.median(taken_s) for taken_s in times_s]


def cold_start(what: str, arguments: Sequence[str], baseline: str, at_most: float) -> Figure:
    """A whole command in a new process, against `python -c baseline`."""
    ours_s, baseline_s = medians_s(
        lambda: subprocess.run([HELIODON, *arguments], check=True, capture_output=True),
        lambda: subprocess.run([sys.executable, "-c", baseline], check=True),
        repeats=11,
    )
    detail = f"{ours_s:.3f} s against {baseline_s:.3f} s"
    return Figure(what, ours_s / baseline_s, f'× "{baseline}"', at_most=at_most, detail=detail)


def peak_memory_mb(program: str) -> float:
    """The most that a new Python process holds while it runs `program`. Linux only."""
    report = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    printed = subprocess.check_output([sys.executable, "-c", program + report], text=True)
    return int(printed.split()[-1]) * 1024 / 1e6
