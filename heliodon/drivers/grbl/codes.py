"""GRBL's error and alarm numbers as sentences."""

from heliodon.drivers.report import limit_fault
from heliodon.errors import Fault

_SETTINGS = "Run `heliodon grbl settings`."
_CLEAR = "Check that all is clear."
_ERRORS = {
    3: "it does not know that command, or cannot change that setting",
    4: "the value is negative",
    5: "homing is turned off ($22)",
    6: "the step pulse is too short ($0)",
    7: "its stored settings were unreadable, so it has gone back to its defaults",
    8: "it is busy",
    9: "it is locked by an alarm",
    10: "soft limits ($20) need homing ($22)",
    11: "the line is too long",
    12: "the step rate would be more than it can make",
    13: "its safety door input is open",
    15: "the move would pass its soft limits ($20); home first, or turn them off",
    17: "laser mode needs a PWM output",
    20: "its firmware was built without that command or output",
}
_SYNTAX_ERRORS = {1, 2, *range(21, 39)}
_GARBLED = "the line made no sense to it, so noise on the cable may have changed it"
HOMING_REQUIRED = 46
_OWN_ERRORS = {
    "grblHAL": {
        18: "its reset input is active",
        45: "a limit switch is pressed, and only homing is allowed",
        HOMING_REQUIRED: "it must be homed before anything else ($22)",
        50: "its emergency stop is pressed",
        79: "a critical alarm is still active",
    },
    "FluidNC": {
        19: "its config.yaml does not allow that axis to home alone",
        40: "an input was active as it started",
        152: "its config.yaml has an error, which `$SS` shows",
    },
}

BOARD_RESET = Fault(
    "board-reset",
    "The board restarted, or its reset or abort button was pressed.",
    _CLEAR,
    position_kept=False,
)
BOARD_CHANGED = Fault(
    "board-reset",
    "The board, or its settings, changed while its lamp was left on.",
    _SETTINGS,
    position_kept=False,
)
HELD = Fault(
    "held",
    "The board's hold button or safety door stopped the machine.",
    _CLEAR,
    position_kept=True,
)
_ALARMS = {
    2: ("soft-limit", "A move would have passed the board's soft limits ($20).", _SETTINGS),
    3: ("board-reset", "The board was reset during a move.", _CLEAR),
    6: ("board-reset", "The board was reset during homing.", _CLEAR),
    7: ("board-alarm", "The safety door opened during homing.", _CLEAR),
    8: (
        "switch-stuck",
        "A switch still read as pressed after the board had backed away from it.",
        'Check its wires, the "switch" key and the pull-off ($27).',
    ),
    9: (
        "switch-not-found",
        "The board searched an axis's whole travel and its switch never closed.",
        "Check the switch, its wires and the motor's direction. Stock GRBL looks for a switch "
        "on Z, X and Y, even if the machine has only two axes.",
    ),
}
# From 10 up, each firmware has its own list.
_OWN_ALARMS = {
    "grblHAL": {
        10: "its emergency stop is pressed",
        11: "it must be homed",
        12: "a limit switch is pressed",
        14: "its spindle output failed",
        16: "its self-test failed",
        17: "a motor driver reports a fault",
        18: "its homing settings cannot work",
    },
    "FluidNC": {
        10: "its spindle output failed",
        11: "an input was active as it started",
        12: "it cannot tell which switch is pressed",
        13: "it made a hard stop",
        14: "it must be homed",
    },
}


def refusal(command: str, number: int, firmware: str) -> str:
    unlisted = _GARBLED if number in _SYNTAX_ERRORS else "its manual says why"
    reason = (_ERRORS | _OWN_ERRORS.get(firmware, {})).get(number, unlisted)
    return f"The board refused {command} (error:{number}): {reason}."


def refusal_fault(message: str, number: int) -> Fault:
    return Fault("refused", message, "", position_kept=number != HOMING_REQUIRED)


def alarm_fault(number: int, firmware: str, pressed: str) -> Fault:
    """No alarm keeps the position, since GRBL lets go of the motors in one."""
    if number == 1:
        return limit_fault(pressed or "limit")
    reason = _OWN_ALARMS.get(firmware, {}).get(number, "its manual says why")
    unlisted = "board-alarm", f"The board raised alarm {number}: {reason}.", _CLEAR
    return Fault(*_ALARMS.get(number, unlisted), position_kept=False)
