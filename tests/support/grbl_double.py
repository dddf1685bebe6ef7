"""GRBL 1.1h as it behaves on the wire, turning a modelled machine. It has no acceleration.

tests/drivers/grbl/test_double.py lists those behaviours, and the real firmware passes it too.
"""

import contextlib
import math
import re
import threading
import time
from collections import deque

from heliodon.drivers.sim.mechanics import SimAxis
from support.ptys import device

DEFAULTS = {0: 10, 1: 25, 2: 0, 3: 0, 4: 0, 5: 0, 6: 0, 10: 1, 11: 0.01, 12: 0.002, 13: 0}
DEFAULTS |= {20: 0, 21: 0, 22: 0, 23: 0, 24: 25.0, 25: 500.0, 26: 250, 27: 1.0, 30: 1000, 31: 0}
DEFAULTS |= {32: 0} | {
    base + slot: value
    for base, value in {100: 250.0, 110: 500.0, 120: 10.0, 130: 200.0}.items()
    for slot in range(3)
}
BRAKING_S, HOMING_S, ALARM_STALL_S = 0.04, 0.1, 0.5


class GrblDouble:
    """The rig's axes are wired to X, Y and Z in order, the lamp to the spindle."""

    banner, options = "Grbl 1.1h ['$' for help]", "V"

    def __init__(self, rig):
        self.settings = dict(DEFAULTS)
        self.lamp_offs = 0
        self.parts, self.build_text = [], ""
        for axis in rig.axes:
            start = axis.steps(axis.low + 3 * axis.home_backoff if axis.home_direction else 0)
            self.parts.append(SimAxis(axis, start, start))
        self.heard, self.overflowed, self.garble = [], False, None
        self._pulses, self._stop, self._forced = 0, False, set()
        self._out, self._work_offset = "", [0.0] * 3
        self._lock, self._cable = threading.RLock(), contextlib.ExitStack()
        self.power_cycle()
        self.port = self._cable.enter_context(device(self._answer))

    # The physical side.

    def true_steps(self):
        return tuple(part.load_steps for part in self.parts)

    def lamp_lit(self):
        return "S" in self._outputs and not self.settings[32]

    def shutter_pulses(self):
        return self._pulses

    def set_stop(self, pressed):
        with self._lock:
            self._stop = pressed
            if pressed:
                self._reset()

    def break_switch(self, axis):
        self.parts[axis].switch_dead = True

    def press_switch(self, axis):
        self._forced.add(axis)

    def power_cycle(self):
        with self._lock:
            self._counts, self._state = [0] * 3, "Alarm" if self.settings[22] else "Idle"
            self._clear()
            self._program = self._run(None)

    def close(self):
        self._cable.close()

    # The firmware.

    def _answer(self, data):
        with self._lock:
            for byte in data.decode("latin-1"):
                self._receive(byte)
            self._move()
            next(self._program)
            if self._report_due and not self._deaf:
                self._report()
            out, self._out = self._out, ""
            return out.encode()

    def _say(self, *lines):
        self._out += "".join(f"{line}\r\n" for line in lines)

    def _clear(self):
        self.lamp_offs += "S" in getattr(self, "_outputs", ())
        self._received, self._blocks, self._outputs = "", deque(), set()
        self._report_due = self._deaf = False
        self._rapid, self._feed, self._reports, self._overrides_in = 100, 0, 0, 0
        self._progress, self._moved_s, self._rest_s = 0, time.monotonic(), None
        self._planned, self._pins_before = list(self._counts), self._pins()

    def _receive(self, byte):
        if byte == "\x18":
            self._reset()
        elif byte == "?":
            self._report_due = True
        elif byte in "!\x85" and self._state == "Jog":
            self._rest_s = self._rest_s or time.monotonic() + BRAKING_S
        elif byte == "!" and self._state == "Run":
            self._state, self._rest_s = "Hold:1", time.monotonic() + BRAKING_S
        elif byte == "!" and self._state == "Idle":
            self._state = "Hold:0"
        elif byte == "~" and self._state == "Hold:0":
            self._state = "Idle"
        elif byte == "\xa0":
            self._outputs ^= {"F"}
        elif byte == "\x97":
            self._rapid, self._overrides_in = 25, 0
        elif byte not in "!~" and byte < "\x80":
            self.overflowed |= len(self._received) >= 128
            self._received += byte

    def _reset(self):
        if self._deaf != "stalled":
            alarm = {"Run": 3, "Jog": 3, "Hold:1": 3, "Home": 6}.get(self._state)
            self._state = "Alarm" if alarm or self._state == "Alarm" else "Idle"
            self._clear()
            self._program = self._run(alarm)

    def _sleep(self, seconds):
        end_s = time.monotonic() + seconds
        while time.monotonic() < end_s:
            yield

    def _alarm(self, number):
        self._state, self._deaf = "Alarm", "stalled"
        self._outputs.clear()
        self._blocks.clear()
        self._say(f"ALARM:{number}")
        yield from self._sleep(ALARM_STALL_S)
        if number in (1, 2):
            self._say("[MSG:Reset to continue]")
            self._deaf = "until reset"
            while True:
                yield

    def _run(self, alarm):
        if alarm:
            yield from self._alarm(alarm)
        while True:
            self._clear()
            self._say("", self.banner)
            if self._state == "Alarm":
                self._say("[MSG:'$H'|'$X' to unlock]")
            while not self._deaf:
                match = re.match(r"([^\r\n]*)[\r\n]", self._received)
                if not match or self._state.startswith("Hold"):
                    yield
                    continue
                line, self._received = match[1], self._received[match.end() :]
                self.heard.append(line)
                line = self.garble(line) if self.garble else line
                error = yield from (self._system if line.startswith("$") else self._gcode)(line)
                self._say(f"error:{error}" if error else "ok")

    def _system(self, line):
        if line.startswith("$J="):
            if self._state not in ("Idle", "Jog"):
                return 8
            return (yield from self._gcode(line[3:], jog=True)) if "F" in line else 22
        if line == "$X":
            if self._state == "Alarm":
                self._state = "Idle"
                self._say("[MSG:Caution: Unlocked]")
        elif self._state not in ("Idle", "Alarm"):
            return 8
        elif line == "$$":
            for number, value in self.settings.items():
                places = 3 if isinstance(DEFAULTS.get(number), float) else 0
                self._say(f"${number}={value:.{places}f}")
        elif line == "$I":
            self._say(f"[VER:1.1h.20190830:{self.build_text}]", f"[OPT:{self.options},15,128]")
        elif line.startswith("$I="):
            self.build_text = line[3:].upper()
        elif line.startswith("$H"):
            if not self.settings[22]:
                return 5
            self._state = "Home"
            if line != "$H" and "H" not in self.options:
                return 3
            yield from self._home(["XYZ".index(letter) for letter in line[2:] or self._cycle()])
        elif (match := re.fullmatch(r"\$(\d+)=([\d.]+)", line)) and int(match[1]) in self.settings:
            self.settings[int(match[1])] = float(match[2])
        else:
            return 3
        return None

    def _cycle(self):
        return "ZXY"

    def _inset(self):
        """How far inside each end of the travel the soft limits are."""
        return 0

    def _home(self, slots):
        self._deaf = "homing"
        yield from self._sleep(HOMING_S)
        for slot in slots:
            scale, pull_off = self.settings[100 + slot], self.settings[27]
            way = -1 if int(self.settings[23]) >> slot & 1 else 1
            for _ in range(round(1.5 * self.settings[130 + slot] * scale)):
                if self._triggered(slot):
                    break
                self._turn(slot, way)
            else:
                return (yield from self._alarm(9))
            self._turn(slot, -way * round(pull_off * scale))
            if self._triggered(slot):
                return (yield from self._alarm(8))
            end = -pull_off if way > 0 else pull_off - self.settings[130 + slot]
            self._counts[slot] = round(end * scale)
        if self._report_due:
            self._report()
        self._state, self._deaf, self._planned = "Idle", False, list(self._counts)
        self._pins_before = self._pins()

    def _gcode(self, line, jog=False):
        if line and not jog and self._state in ("Alarm", "Jog"):
            return 9
        if not re.fullmatch(r"([A-Z]-?[\d.]+)*", line):
            return 2 if line[0].isalpha() else 1
        pairs = [(word[0], float(word[1:])) for word in re.findall(r"[A-Z][^A-Z]+", line)]
        words, codes = dict(pairs), {f"{letter}{value:g}" for letter, value in pairs}
        if "M7" in codes:
            return 20
        if "G10" in codes:
            self._work_offset, self._reports = [words.get(letter, 0) for letter in "XYZ"], 0
        elif "G4" in codes or "M" in words:
            while self._blocks or self._state != "Idle":
                yield
            yield from self._sleep(words.get("P", 0))
            if "M" in words:
                self._pulses += "M8" in codes and "F" not in self._outputs
                switch = self._outputs.add if codes & {"M3", "M8"} else self._outputs.discard
                switch("S" if codes & {"M3", "M5"} else "F")
                self._overrides_in = 0
        elif words.keys() & set("XYZ"):
            self._feed = words.get("F", self._feed)
            return (yield from self._plan(words, "G53" in codes, jog)) if self._feed else 22
        return None

    def _plan(self, words, absolute, jog):
        target, units = list(self._planned), [0.0] * 3
        inset = self._inset() - 1e-4
        for slot, letter in enumerate("XYZ"):
            if letter in words:
                value = words[letter] + (0 if absolute else self._work_offset[slot])
                if self.settings[20] and not inset - self.settings[130 + slot] <= value <= -inset:
                    return 15 if jog else (yield from self._alarm(2))
                target[slot] = round(value * self.settings[100 + slot])
                units[slot] = abs(target[slot] - self._planned[slot]) / self.settings[100 + slot]
        while len(self._blocks) >= 15:
            yield
        least = (size / self.settings[110 + slot] for slot, size in enumerate(units))
        if minutes := max(math.hypot(*units) / self._feed, *least):
            self._blocks.append((self._planned, target, 60 * minutes))
            self._planned, self._state = target, "Jog" if jog else self._state
        return None

    def _move(self):
        now_s = time.monotonic()
        # A busy computer slows this machine down, as it does an emulator.
        spare_s, self._moved_s = min(now_s - self._moved_s, 0.01), now_s
        if self._state == "Idle" and self._blocks:
            self._state = "Run"
        while self._blocks and spare_s > 0 and self._state in ("Run", "Jog", "Hold:1"):
            start, target, seconds = self._blocks[0]
            self._progress += spare_s
            spare_s, share = self._progress - seconds, min(self._progress / seconds, 1)
            for slot, (a, b) in enumerate(zip(start, target, strict=True)):
                self._turn(slot, a + round((b - a) * share) - self._counts[slot])
            if share == 1:
                self._progress = 0
                self._blocks.popleft()
        at_rest = not self._blocks or (self._rest_s and now_s > self._rest_s)
        if at_rest and self._state in ("Run", "Jog", "Hold:1"):
            if self._state == "Jog":
                self._blocks.clear()
                self._planned, self._progress = list(self._counts), 0
            self._state, self._rest_s = "Hold:0" if self._state == "Hold:1" else "Idle", None
        before, self._pins_before = self._pins_before, self._pins()
        changed = before.rstrip("R") != self._pins_before.rstrip("R")
        if self.settings[21] and changed and self._state not in ("Alarm", "Home"):
            self._program = self._run(1)

    def _turn(self, slot, steps):
        self._counts[slot] += steps
        for part in self.parts[slot : slot + 1]:
            inverted = bool(int(self.settings[3]) >> slot & 1)
            part.turn(steps if inverted == part.axis.reversed else -steps)

    def _triggered(self, slot):
        high = True  # by its pull-up
        if slot < len(self.parts) and (part := self.parts[slot]).axis.home_direction:
            high = (part.pressed or slot in self._forced) == part.axis.switch_normally_closed
        return self._input_is_active(slot, high)

    def _input_is_active(self, slot, high):
        return high == bool(self.settings[5])

    def _pins(self):
        limits = "".join(letter for slot, letter in enumerate("XYZ") if self._triggered(slot))
        return limits + "R" * self._stop

    def _report(self):
        def point(values):
            return ",".join(f"{value:.3f}" for value in values)

        at = [count / self.settings[100 + slot] for slot, count in enumerate(self._counts)]
        work = [a - b for a, b in zip(at, self._work_offset, strict=True)]
        place = f"MPos:{point(at)}" if int(self.settings[10]) & 1 else f"WPos:{point(work)}"
        fields = [self._state, place, "FS:0,0"] + [f"Pn:{self._pins()}"] * bool(self._pins())
        if self._reports % 10 == 0:
            fields.append(f"WCO:{point(self._work_offset)}")
            self._overrides_in = self._overrides_in or 1
        if not self._overrides_in:
            fields.append(f"Ov:100,{self._rapid},100")
            fields += [f"A:{''.join(sorted(self._outputs, reverse=True))}"] * bool(self._outputs)
        self._reports, self._overrides_in = self._reports + 1, (self._overrides_in - 1) % 10
        self._report_due = False
        self._say(f"<{'|'.join(fields)}>")
