"""grblHAL and FluidNC, where they differ from GRBL.

Each difference was seen on the real firmware, built from source for a PC.
"""

import re

from support.grbl_double import GrblDouble


class GrblHalDouble(GrblDouble):
    banner, options = "GrblHAL 1.1f ['$' or '$HELP' for help]", "VNMSL"

    def __init__(self, rig):
        self._homed = False
        super().__init__(rig)
        self.settings |= {5: 7, 44: 4, 45: 3, 46: 0}

    def _system(self, line):
        if line == "$I":
            self._say("[FIRMWARE:grblHAL]")
        if line == "$X" and int(self.settings[22]) & 4 and not self._homed:
            return 46
        self._homed |= line == "$H"
        return (yield from super()._system(line))

    def _cycle(self):
        masks = (int(self.settings[number]) for number in (44, 45, 46))
        return [letter for mask in masks for slot, letter in enumerate("XYZ") if mask >> slot & 1]

    def _inset(self):
        return self.settings[27] if self.settings[21] else 0

    def _input_is_active(self, slot, high):
        return high != bool(int(self.settings[5]) >> slot & 1)


class FluidNcDouble(GrblDouble):
    """Its settings come from a configuration that suits the rig."""

    banner, options = "Grbl 4.0 [FluidNC v4.0.5 (wifi) '$' for help]", "PHS"
    _LISTED = (10, 20, 21, 22, 23, 30, 32, *range(100, 133))

    def __init__(self, rig):
        super().__init__(rig)
        self.settings |= {1: 255, 5: 1, 22: 1, 23: 2 ** len(rig.axes) - 1}
        for slot, axis in enumerate(rig.axes):
            self.settings[100 + slot], self.settings[110 + slot] = (
                axis.steps_per_unit,
                60 * axis.speed,
            )
            self.settings[120 + slot] = axis.acceleration
            self.settings[130 + slot] = axis.high - min(axis.low, axis.home) + axis.backlash

    def _system(self, line):
        if line == "$$":
            self._say(
                *(f"${n}={value:g}" for n, value in self.settings.items() if n in self._LISTED)
            )
        elif line == "$I":
            self._say(f"[VER:4.0 FluidNC v4.0.5 (esp32-wifi) :{self.build_text}]", "[OPT:PHS]")
        elif line.startswith("$Firmware/Build="):
            self.build_text = line.partition("=")[2]
        elif line == "$/stepping/idle_ms":
            self._say(f"{line}={self.settings[1]}")
        elif line.endswith("/pulloff_mm"):
            self._say(f"{line}={self.settings[27]:.3f}")
        elif re.fullmatch(r"\$/axes/./motor0", line):
            self._say(f"{line[1:]}:", "  limit_neg_pin: gpio.21", "  limit_pos_pin: NO_PIN")
            self._say("  standard_stepper: ", "    direction_pin: gpio.16")
        elif re.match(r"\$(\d+|I)=", line):
            return 3
        else:
            return (yield from super()._system(line))
        return None

    def _gcode(self, line, jog=False):
        return (yield from super()._gcode("G4P0" if line == "M5" else line, jog))  # it stays on
