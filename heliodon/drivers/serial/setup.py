"""A machine file as the firmware's commands."""

import math

from heliodon.drivers.memory import counting_fingerprint
from heliodon.errors import InputError
from heliodon.machine.machine import Rig

TOP_RATE_HZ = 40_000
_MOST_STEPS = 2**23 - 1
# So that a board whose clock is slow has had its rest by the time that this computer has.
_REST_SHARE = 0.9

Command = tuple[object, ...]


def check_fits(rig: Rig) -> list[str]:
    """Raises if this firmware cannot drive that machine."""
    where = rig.path or rig.name
    if len({axis.drive == "step-dir" for axis in rig.axes}) > 1:
        raise InputError(
            f"{where}: an Uno has too few pins to mix four-wire motors with step drivers. "
            'Give every axis the same "motor".'
        )
    for axis in rig.axes:
        if axis.speed_hz > TOP_RATE_HZ or max(map(abs, axis.limit_steps)) > _MOST_STEPS // 2:
            raise InputError(
                f"{where}: the {axis.label} needs {axis.speed_hz:,.0f} steps/s and reaches step "
                f"{max(axis.limit_steps, key=abs):,}. The firmware's limits are "
                f"{TOP_RATE_HZ:,} and {_MOST_STEPS // 2:,}. Lower its speed or its microsteps."
            )
    return []


def counting_tag(rig: Rig) -> int:
    """The board drops its references when this changes."""
    return int(counting_fingerprint(rig), 16) % 10**9


def motor_commands(rig: Rig) -> list[Command]:
    driver = rig.file.driver
    axes: list[Command] = [
        (
            *("AXIS", index, *axis.limit_steps, axis.home_direction),
            *(axis.switch_normally_closed, axis.reversed, axis.drive == "half-step"),
        )
        for index, axis in enumerate(rig.axes)
    ]
    four_wire = any(axis.drive != "step-dir" for axis in rig.axes)
    return [
        *axes,
        (
            *("MOTORS", len(axes), four_wire, driver.hold_motors),
            *(driver.debounce_ms, driver.emergency_stop, counting_tag(rig)),
        ),
    ]


def lamps_command(rig: Rig, max_on_s: float, *, with_rest: bool) -> Command:
    lamp = rig.file.lamp
    return (
        *("LAMPS", len(rig.mechanism.lamps), lamp.max_lit, lamp.active == "low"),
        *(lamp.gap_ms, milliseconds(max_on_s)),
        *[milliseconds(_REST_SHARE * lamp.rest_s)] * with_rest,
    )


def milliseconds(seconds: float) -> int:
    return max(1, round(1000 * seconds))


def speed_words(cruise_hz: float, exit_hz: float, acceleration_hz_s: float) -> Command:
    return (
        _rate(max(cruise_hz, 0.001)),
        _rate(exit_hz),
        min(max(math.floor(acceleration_hz_s), 1), 10**9 - 1),
    )


def _rate(hz: float) -> str:
    return f"{hz:.0f}" if hz >= 1000 else f"{hz:.3f}".rstrip("0").rstrip(".")
