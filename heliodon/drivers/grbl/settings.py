"""What a machine file asks of a board, and where the board's settings differ."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from heliodon import wording
from heliodon.drivers.grbl.link import Link
from heliodon.errors import InputError
from heliodon.machine.machine import Rig

LETTERS = "XYZ"
_PRINTED = 0.00051  # settings are listed to three places


@dataclass(frozen=True)
class Board:
    firmware: str
    settings: dict[int, float]
    homes_single_axes: bool


@dataclass(frozen=True)
class Disagreement:
    setting: int
    board: float
    wanted: float
    meaning: str
    blocks_moves: bool


def check_fits(rig: Rig) -> None:
    if rig.mechanism.lamps:
        problem = "has no outputs for a lamp bank. Use the serial or gpio driver"
    elif rig.axes_without_motors:
        problem = f"needs motor_steps and the gearing in [axes.{rig.axes_without_motors[0]}]"
    elif rig.file.lamp.active == "low":
        problem = (
            'cannot use active = "low": every reset would light the lamp. Invert the output in '
            "the board's firmware or wiring, and remove that key from [lamp]"
        )
    else:
        return
    raise InputError(f"{rig.path or rig.name}: the grbl driver {problem}.")


def axis_slots(rig: Rig) -> tuple[int, ...]:
    """For each axis, 0 for X, 1 for Y or 2 for Z."""
    named = {
        rig.axis_index(name): LETTERS.index(letter.upper())
        for name, letter in rig.file.grbl.axes.items()
    }
    free = (slot for slot in range(len(LETTERS)) if slot not in named.values())
    return tuple(named[n] if n in named else next(free) for n in range(len(rig.axes)))


def read_board(link: Link) -> Board:
    about = "\n".join([link.banner, *link.ask("$I")])
    firmware = next((n for n in ("FluidNC", "grblHAL") if n.lower() in about.lower()), "GRBL")
    matches = (re.fullmatch(r"\$(\d+)=(-?\d+(?:\.\d+)?)", line) for line in link.ask("$$"))
    settings = {int(match[1]): float(match[2]) for match in matches if match}
    return Board(firmware, settings, bool(re.search(r"\[OPT:[^,\]]*H", about)))


def reads_closed_as_released(board: Board, slot: int) -> bool | None:
    """Whether the board expects a normally closed switch, or None if it does not say."""
    if 5 not in board.settings:
        return None
    if board.firmware == "grblHAL":  # a bit for each axis, and the other way up
        return not int(board.settings[5]) >> slot & 1
    return bool(board.settings[5])


def compare(rig: Rig, board: Board) -> list[Disagreement]:
    """Settings that the board does not list, as FluidNC does not list many, are passed over."""
    found = [
        Disagreement(number, board.settings[number], round(wanted, 3), meaning, blocks)
        for number, wanted, meaning, blocks in _wishes(rig, board)
        if number in board.settings
        and not math.isclose(board.settings[number], wanted, rel_tol=1e-6, abs_tol=_PRINTED)
    ]
    return sorted(found, key=lambda each: each.setting)


def why_no_moves(rig: Rig, found: Iterable[Disagreement]) -> str | None:
    blocking = [
        f"${each.setting} ({each.meaning}) is {wording.number(each.board, 3)}, "
        f"not {wording.number(each.wanted, 3)}"
        for each in found
        if each.blocks_moves
    ]
    if not blocking:
        return None
    more = f"; and {len(blocking) - 3} more" if len(blocking) > 3 else ""
    return (
        f"Nothing will move while the board disagrees with {rig.path or rig.name}: "
        f"{'; '.join(blocking[:3])}{more}. Correct the file, or change the board with "
        "`heliodon grbl settings --write`."
    )


def _wishes(rig: Rig, board: Board) -> Iterator[tuple[int, float, str, bool]]:
    """The number, the wanted value, its meaning, and whether another value makes moves wrong."""

    def now(number: int) -> float:
        return board.settings.get(number, 0)

    def mask(number: int, bits: dict[int, bool]) -> int:
        others = int(now(number)) & ~sum(1 << slot for slot in bits)
        return others | sum(on << slot for slot, on in bits.items())

    axes = dict(zip(axis_slots(rig), rig.axes, strict=True))
    if rig.file.driver.hold_motors:
        yield 1, 255, "motors held at rest", True
    elif now(1) == 255:
        yield 1, 25, "motors let go at rest", False
    yield 3, mask(3, {slot: a.reversed for slot, a in axes.items()}), "reversed axes", True
    yield 13, 0, "reports in inches", True
    if rig.file.grbl.lamp == "spindle":
        yield 32, 0, "laser mode, which darkens the lamp at rest", True
    for slot, axis in axes.items():
        label, unit = axis.label, axis.unit
        span = max(axis.high, axis.home) - min(axis.low, axis.home) + axis.backlash
        too_hard = now(120 + slot) > axis.acceleration
        yield 100 + slot, axis.steps_per_unit, f"{label} steps per {unit}", True
        yield 110 + slot, 60 * axis.speed, f"{label} top speed, {unit}/min", False
        yield 120 + slot, axis.acceleration, f"{label} acceleration, {unit}/s²", too_hard
        yield 130 + slot, span, f"{label} travel, {unit}", False
    switched = {slot: axis for slot, axis in axes.items() if axis.home_direction}
    if not switched:
        return
    closed = {slot: axis.switch_normally_closed for slot, axis in switched.items()}
    if board.firmware == "grblHAL":
        yield 5, mask(5, {s: not nc for s, nc in closed.items()}), "normally open switches", True
    elif len(set(closed.values())) == 1:
        yield 5, int(all(closed.values())), "normally closed switches", True
    low = {slot: axis.home_direction < 0 for slot, axis in switched.items()}
    yield 22, mask(22, {0: True}), "homing turned on", True
    yield 23, mask(23, low), "axes that home to their low end", True
    seek = 60 * min(axis.home_speed for axis in switched.values())
    yield 24, seek / 5, "slow homing speed, per min", False
    yield 25, seek, "fast homing speed, per min", False
    pull_off = max(axis.home_backoff + axis.backlash for axis in switched.values())
    yield 27, pull_off, "retreat from a switch", False
