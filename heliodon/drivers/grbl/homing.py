"""The board does its own homing. This chooses the commands, and says where they leave an axis."""

import re
from collections.abc import Sequence

from heliodon import wording
from heliodon.drivers.grbl.board import LETTERS, Board, config_text
from heliodon.drivers.grbl.line_protocol import LineProtocol
from heliodon.drivers.grbl.settings import axis_slots, homes_just
from heliodon.errors import MachineError
from heliodon.machine.machine import Rig
from heliodon.motion.homing import trip_steps


def homing_cycles(rig: Rig, board: Board, chosen: Sequence[int]) -> dict[str, list[int]]:
    """Returns each homing command, with the axes that it references."""
    kinds = {axis.switch_normally_closed for axis in rig.axes if axis.home_direction}
    if board.firmware == "GRBL" and len(kinds) > 1:
        raise MachineError(
            "GRBL has one polarity for all switches. Wire them all normally closed, and say so "
            'with the "switch" keys in the machine file.'
        )
    switchless = [axis.label for axis in rig.axes if not axis.home_direction]
    slots = [axis_slots(rig)[index] for index in rig.switched_axes]
    # A GRBL that lacks $HX may still have been built to home two axes, and does not say.
    trusting_the_build = not (switchless or board.homes_single_axes)
    if len(slots) == len(LETTERS) or homes_just(board, slots) or trusting_the_build:
        return {"$H": rig.switched_axes}
    if not board.homes_single_axes:
        raise MachineError(
            f"This board homes every axis at once, and would drive the "
            f"{wording.listing(switchless)} into the end stop. Fit the missing switch, or turn on "
            "single-axis homing (HOMING_SINGLE_AXIS_COMMANDS in GRBL, $22 in grblHAL)."
        )
    return {f"$H{LETTERS[axis_slots(rig)[index]]}": [index] for index in chosen}


def homed_steps(rig: Rig, board: Board, link: LineProtocol, index: int) -> int:
    """Returns the count after homing, from the switch, since firmwares' own origins differ."""
    axis, pull_off = rig.axes[index], board.settings.get(27)
    if pull_off is None:
        key = f"axes/{LETTERS[axis_slots(rig)[index]].lower()}/motor0/pulloff_mm"
        match = re.search(r"pulloff_mm=(\d+(\.\d+)?)", config_text(link, key))
        if not match:
            raise MachineError(f"The board does not say how far the {axis.label} pulls off ($27).")
        pull_off = float(match[1])
    return trip_steps(axis) - axis.home_direction * axis.steps(pull_off)


def longest_homing_s(board: Board) -> float:
    """A board is silent while it homes, so only this limit tells that from a dead link."""
    given = board.settings.get
    slowest = min(given(number, 100) for number in (25, 110, 111, 112))
    search = sum(given(130 + slot, 1000) for slot in range(len(LETTERS))) / max(slowest, 1)
    return 30 + 60 * (3 * search + 30 * given(27, 1) / max(given(24, 25), 1))
