"""The board plans and times the steps. This side keeps the rules that GRBL does not know."""

import contextlib
import dataclasses
import math
import time
from collections.abc import Iterator, Sequence

from heliodon import wording
from heliodon.clock import Clock, RealClock
from heliodon.drivers.grbl import codes, handover, homing, settings
from heliodon.drivers.grbl.frame import Frame
from heliodon.drivers.grbl.link import HOLD, Link
from heliodon.drivers.grbl.outputs import Outputs
from heliodon.drivers.grbl.stream import Kind, Stream
from heliodon.drivers.heartbeat import Heartbeat
from heliodon.drivers.lamp_timer import LampTimer
from heliodon.drivers.memory import Memory, counting_fingerprint
from heliodon.drivers.operator import Operator
from heliodon.drivers.ports import Port
from heliodon.drivers.protocol import EMERGENCY_STOP, Report, Wait, limit_fault
from heliodon.drivers.switch_homing import nudge_seek
from heliodon.errors import Fault, InputError, MachineError
from heliodon.machine.machine import Rig
from heliodon.motion.axis import Steps
from heliodon.motion.homing import pull_off, trip_steps
from heliodon.motion.planner import plan_move
from heliodon.motion.segment import Segment

_STOP_PINS = frozenset("RE")


class GrblDriver:
    name = "grbl"
    simulated = False
    hand_cranked = False

    def __init__(self, rig: Rig, port: str | None, operator: Operator, memory: Memory) -> None:
        settings.check_fits(rig)
        self.clock: Clock = RealClock()
        self._rig, self._memory, self._wiring = rig, memory, rig.file.grbl
        self._timer = LampTimer(self.clock, 60 * rig.file.lamp.max_on_min)
        self._outputs = Outputs(self._wiring)
        self._stream: Stream | None = None
        self._segments_done = 0
        self._fault: Fault | None = None
        self._heart = Heartbeat(self._sync)
        self._link = Link(Port(port or rig.file.driver.port, rig.file.driver.usb_serial))
        try:
            self._take_control()
        except BaseException:
            self._link.port.close()
            raise
        self._heart.start()

    def poll(self) -> Report:
        with self._heart.turn():
            self._sync()
            return Report(
                self._steps(),
                tuple(self._frame.referenced),
                self._switches(),
                self._stream is not None,
                self._stream.done if self._stream else self._segments_done,
                self._timer.lamps,
                self._fault,
            )

    def start(self, path: Sequence[Segment]) -> None:
        with self._ready_to_move():
            self._begin("path", path)

    def halt(self) -> None:
        with self._heart.turn():
            self._hold(abandon=True)

    def home(self, axes: Sequence[int], wait: Wait) -> dict[int, int]:
        if not axes:
            return {}
        rig, homed = self._rig, []
        for command, moved in homing.homing_cycles(rig, self._board, axes).items():
            with self._ready_to_move():
                ends = {n: homing.homed_steps(rig, self._board, self._link, n) for n in moved}
                for index in moved:
                    self._frame.referenced[index] = False
                self._stream = cycle = Stream("homing")
                cycle.deadline_s = time.monotonic() + homing.longest_homing_s(self._board)
                self._link.send(command)
            wait()
            if cycle.abandoned:
                raise MachineError("Homing was stopped. Home the machine again.")
            with self._ready_to_move():
                for index, steps in ends.items():
                    self._frame.declare(index, steps, self._link.status.position)
            homed += moved
        rest = tuple(
            trip_steps(axis) + pull_off(axis).steps if index in homed else steps
            for index, (axis, steps) in enumerate(zip(rig.axes, self._steps(), strict=True))
        )
        self.start(plan_move(rig.axes, self._steps(), rest))
        wait()
        return {}  # the board discards its old count, so lost steps cannot be measured

    def nudge(self, axis: int, steps: int) -> None:
        with self._ready_to_move():
            here, moving = self._steps(), self._rig.axes[axis]
            seek = nudge_seek(moving, steps)
            if steps and not (seek.until == "pressed" and self._switches()[axis]):
                target = (*here[:axis], here[axis] + steps, *here[axis + 1 :])
                move = Segment(here, target, 0, seek.rate_hz, 0, moving.acceleration_hz_s)
                self._begin("nudge", [move])

    def set_position(self, axis: int, steps: int | None) -> None:
        with self._heart.turn():
            self._sync()
            if steps is None:
                self._frame.referenced[axis] = False
            else:
                self._frame.declare(axis, steps, self._link.status.position)

    def set_lamps(self, lamps: frozenset[int]) -> None:
        with self._heart.turn():
            if lamps:
                self._refuse_if_faulted()
                if self._wiring.lamp == "spindle" and self._board.settings.get(32) == 1:
                    raise MachineError(
                        "The board is in laser mode ($32), which darkens the lamp at rest. "
                        "Run `heliodon grbl settings --write`."
                    )
            self._timer.light(lamps)
            self._sync()

    def fire_shutter(self, seconds: float) -> None:
        if self._wiring.shutter == "none":
            raise InputError("The shutter has no output. Name one under [grbl] in the file.")
        with self._heart.turn():
            self._refuse_if_faulted()
            if self._stream:
                raise MachineError("GRBL cannot fire the shutter during a move.")
            self._outputs.shutter_until_s = math.inf  # timed from when the board has switched it
            self._switch_outputs()
            self._outputs.shutter_until_s = time.monotonic() + seconds

    def clear_fault(self) -> None:
        with self._heart.turn(even_if_broken=True):
            if self._heart.broken:
                self._link.port.reopen()
                self._stream = None
                self._timer.light(frozenset())
                self._take_control()
                self._frame.forget()
                self._heart.broken = None
            self._come_to_rest()
            self._fault = None
            self._sync()

    def close(self, *, keep_lamps: bool = False) -> None:
        self._heart.end()
        with contextlib.suppress(MachineError), self._heart.turn():
            if not keep_lamps:
                self._timer.light(frozenset())
            self._come_to_rest()
            self.clock.sleep(min(self._outputs.shutter_until_s - time.monotonic(), 1))
            self._outputs.shutter_until_s = 0
            self._sync()
            self._leave()
        self._link.port.close()

    def write_settings(self) -> None:
        """Makes the board agree with the machine file."""
        with self._heart.turn():
            if self.disagreements and self.firmware == "FluidNC":
                raise MachineError("FluidNC takes these settings from its config.yaml. Edit that.")
            self._come_to_rest()
            if self.disagreements:
                self._frame.forget()
                for each in self.disagreements:
                    self._link.ask(f"${each.setting}={wording.number(each.wanted, 3)}")
                self._timer.light(frozenset())
                self._reset()
                self._read_board()
            if self.disagreements:
                numbers = wording.listing(f"${each.setting}" for each in self.disagreements)
                raise MachineError(f"The board did not keep {numbers}. Set that by hand.")

    # From one command to the next.

    def _take_control(self) -> None:
        left = self._memory.recall("grbl")
        # Struck out first, so that a program which dies leaves nothing to be believed.
        struck_out = self._memory.keep("grbl", None)
        found = handover.take_over(self._link)
        self._outputs.on = set()
        self._read_board()
        with contextlib.suppress(KeyError, TypeError, ValueError):
            if struck_out and left["fault"]:
                self._fault = Fault(**left["fault"])
            if struck_out and found and left["setup"] == self._setup(found.position):
                self._frame.offsets = [int(steps) for steps in left["offsets"]]
                self._frame.referenced = [bool(known) for known in left["referenced"]]
                self._frame.aim = tuple(left["steps"])
                if self._outputs.shows_lamp(found):
                    self._timer.light(frozenset({0}), for_s=left["dark_at_unix_s"] - time.time())
        self._sync()

    def _read_board(self) -> None:
        self._board = settings.read_board(self._link)
        self._frame = Frame(self._rig, self._board)
        self.firmware = self._board.firmware
        self.disagreements = settings.compare(self._rig, self._board)

    def _setup(self, position: Sequence[float]) -> str:
        """All that must be unchanged for the saved offsets to hold."""
        counting = [self._board.settings.get(number) for number in (3, 100, 101, 102)]
        return repr((counting_fingerprint(self._rig), self._frame.slots, counting, position))

    def _leave(self) -> None:
        lit = bool(self._outputs.on)
        lit_s = min(self._timer.remaining_s, handover.LONGEST_DWELL_S) if lit else 0
        if self._link.status.state == "Idle":
            handover.leave(self._link, self._outputs.lamp_off_command if lit else None, lit_s)
        left = {
            "setup": self._setup(self._link.status.position),
            "offsets": self._frame.offsets,
            "referenced": [known and not self._link.upset for known in self._frame.referenced],
            "steps": self._steps(),
            "dark_at_unix_s": time.time() + lit_s,
            "fault": self._fault and dataclasses.asdict(self._fault),
        }
        self._memory.keep("grbl", left)

    # Moves.

    @contextlib.contextmanager
    def _ready_to_move(self) -> Iterator[None]:
        with self._heart.turn():
            self._refuse_if_faulted()
            if problem := settings.why_no_moves(self._rig, self.disagreements):
                raise MachineError(problem)
            yield

    def _refuse_if_faulted(self) -> None:
        self._sync()
        if self._fault:
            raise MachineError(self._fault)

    def _begin(self, kind: Kind, path: Sequence[Segment]) -> None:
        self._segments_done = 0
        if path:
            self._unlock()
            self._frame.aim = path[-1].target
            self._stream = Stream(kind, path)
            self._stream.queue_the_rest(self._frame)
            self._stream.feed(self._link)

    def _hold(self, *, abandon: bool) -> None:
        if stream := self._stream:
            stream.abandoned |= abandon
            if stream.kind == "homing":  # it ignores a hold
                stream.abandoned, self._stream = True, None
                self._reset()
            elif not stream.holding:
                stream.holding = True
                self._link.port.write(HOLD)

    def _come_to_rest(self) -> None:
        self._hold(abandon=True)
        self._sync()
        while self._stream:
            self._sync()

    def _unlock(self) -> None:
        """The board's lock guards its own idea of position. Ours is kept in the frame."""
        if self._link.status.state == "Alarm":
            self._link.ask("$X")
            self._link.look()

    def _reset(self) -> None:
        self._link.reset()
        self._outputs.on = set()

    # Watching the board.

    def _sync(self) -> None:
        link, stream = self._link, self._stream
        link.read_waiting()
        if stream and stream.kind == "homing" and link.unanswered and not link.upset:
            if time.monotonic() > stream.deadline_s:
                raise link.silence()
            return
        all_answered = not link.unanswered and not (stream and stream.unsent)
        link.look()
        if link.upset or (stream and link.status.state == "Alarm" and not link.refused):
            self._recover()
        elif _STOP_PINS.intersection(link.status.pins):
            self._trip(EMERGENCY_STOP)
        elif link.status.state.startswith(("Hold", "Door")) and not (stream and stream.holding):
            self._trip(codes.HELD)
            if not stream and self._link.status.state != "Door:1":
                self._reset()
        if self._stream:
            self._tend(self._stream, all_answered)
        if not self._stream:
            self._switch_outputs()
        elif self._wanted_outputs() != self._outputs.on:
            self._hold(abandon=False)  # or else the change would wait behind the whole move

    def _tend(self, stream: Stream, all_answered: bool) -> None:
        link = self._link
        stream.follow(self._steps())
        if link.refused:
            self._trip(codes.refusal_fault(link.refused))
        elif (label := self._switch_run_into(stream)) and stream.kind == "path":
            self._trip(limit_fault(label))
        elif label:
            self._hold(abandon=True)
        if not self._stream:
            return
        if link.status.in_motion:
            stream.expect_life()
        if stream.holding:
            # A held jog ends in Idle. Any other move may say Idle just before it starts.
            waiting = link.status.state == "Idle" and stream.kind == "path"
            if link.status.in_motion or waiting:
                link.port.write(HOLD)
            else:
                self._reset()
                if stream.abandoned:
                    self._stream, self._segments_done = None, stream.done
                else:
                    self._switch_outputs()
                    self._unlock()
                    stream.queue_the_rest(self._frame)
        elif all_answered and link.status.state == "Idle":
            self._stream, self._segments_done = None, len(stream.path)
        else:
            stream.feed(link)
        if self._stream and time.monotonic() > stream.deadline_s:
            raise link.silence()

    def _switch_run_into(self, stream: Stream) -> str | None:
        """For boards with hard limits ($21) off."""
        for segment in stream.path[stream.done : stream.done + 1]:
            rows = zip(self._rig.axes, self._switches(), segment.start, segment.target, strict=True)
            for axis, pressed, start, target in rows:
                if pressed and (target - start) * axis.home_direction > 0:
                    return axis.label
        return None

    def _recover(self) -> None:
        alarm, stream, self._stream = self._link.alarm, self._stream, None
        at_stake = any(self._frame.referenced) or self._timer.lamps
        self._reset()
        self._frame.forget()
        pressed = [a.label for a, on in zip(self._rig.axes, self._switches(), strict=True) if on]
        if _STOP_PINS.intersection(self._link.status.pins):
            self._trip(EMERGENCY_STOP)
        elif alarm is None:
            self._trip(codes.BOARD_RESET)
        # With hard limits on, trying a switch by hand or nudging onto one raises alarm 1.
        elif alarm != 1 or at_stake or (stream and stream.kind != "nudge"):
            self._trip(codes.alarm_fault(alarm, self.firmware, " or ".join(pressed)))

    def _trip(self, fault: Fault) -> None:
        if not self._fault or (self._fault.position_kept and not fault.position_kept):
            self._fault = fault
        if not fault.position_kept:
            self._frame.forget()
        self._timer.light(frozenset())
        self._outputs.shutter_until_s = 0
        self._hold(abandon=True)

    def _steps(self) -> Steps:
        return self._frame.steps(self._link.status.position)

    def _switches(self) -> tuple[bool, ...]:
        """By the machine file's polarity, even where $5 disagrees with it."""
        pressed = []
        for axis, slot in zip(self._rig.axes, self._frame.slots, strict=True):
            closed = settings.reads_closed_as_released(self._board, slot)
            inverted = closed not in (None, axis.switch_normally_closed)
            reported = settings.LETTERS[slot] in self._link.status.pins
            pressed.append(bool(axis.home_direction) and reported != inverted)
        return tuple(pressed)

    def _wanted_outputs(self) -> set[str]:
        return self._outputs.wanted(lit=bool(self._timer.lamps))

    def _switch_outputs(self) -> None:
        try:
            if (wanted := self._wanted_outputs()) != self._outputs.on:
                self._unlock()
                self._outputs.switch(self._link, wanted, self._board.settings.get(30, 1000))
        except MachineError as error:
            if error.fault:
                raise
            self._reset()
            self._trip(codes.refusal_fault(str(error)))
            raise MachineError(self._fault or str(error)) from None
