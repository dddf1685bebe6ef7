"""What a board says of itself: its firmware, its build options and its settings."""

import contextlib
import re
from dataclasses import dataclass, field

from heliodon.drivers.grbl.line_protocol import LineProtocol, RefusedError

LETTERS = "XYZ"
NAME_PREFIX = "HELIODON"


@dataclass(frozen=True)
class Board:
    firmware: str = "GRBL"
    settings: dict[int, float] = field(default_factory=dict)
    options: str = ""
    """The letters after `[OPT:`."""
    build_text: str = ""
    """What its owner has stored with `$I=`."""

    @property
    def homes_single_axes(self) -> bool:
        return "H" in self.options

    @property
    def name(self) -> str | None:
        return self.build_text if self.build_text.startswith(NAME_PREFIX) else None

    def expects_closed_switch(self, slot: int) -> bool | None:
        """None if its readings are to be taken as they come."""
        if 5 not in self.settings or self.firmware == "FluidNC":
            return None
        if self.firmware == "grblHAL":  # a bit for each axis, and the other way up
            return not int(self.settings[5]) >> slot & 1
        return bool(self.settings[5])


def read_board(link: LineProtocol, slots: tuple[int, ...]) -> Board:
    about = "\n".join([link.banner, *link.ask("$I")])
    firmware = next((n for n in ("FluidNC", "grblHAL") if n.lower() in about.lower()), "GRBL")
    matches = (re.fullmatch(r"\$(\d+)=(-?\d+(?:\.\d+)?)", line) for line in link.ask("$$"))
    settings = {int(match[1]): float(match[2]) for match in matches if match}
    if firmware == "FluidNC":
        settings = _from_config(link, slots) | settings
    options, text = re.search(r"\[OPT:([^,\]]*)", about), re.search(r"\[VER:[^:]*:(.*)\]", about)
    return Board(firmware, settings, options[1] if options else "", text[1].strip() if text else "")


def _from_config(link: LineProtocol, slots: tuple[int, ...]) -> dict[int, float]:
    """FluidNC lists no $1, $3 or $5. These are read from its configuration, in grblHAL's form."""
    found: dict[int, float] = {}
    if idle := re.search(r"idle_ms=(\d+)", config_text(link, "stepping/idle_ms")):
        found[1] = int(idle[1])
    motors = {slot: config_text(link, f"axes/{LETTERS[slot].lower()}/motor0") for slot in slots}
    for number, key in ((3, "direction_pin"), (5, r"limit_\w+_pin")):
        pins = {
            slot: [pin for pin in re.findall(rf"{key}: *(\S+)", text) if pin != "NO_PIN"]
            for slot, text in motors.items()
        }
        if all(motors.values()) and (all if number == 3 else any)(pins.values()):
            found[number] = sum((":low" in " ".join(each)) << slot for slot, each in pins.items())
    return found


def config_text(link: LineProtocol, key: str) -> str:
    """One key or section of FluidNC's config.yaml, or nothing if the board will not say."""
    with contextlib.suppress(RefusedError):
        return "\n".join(link.ask(f"$/{key}"))
    return ""
