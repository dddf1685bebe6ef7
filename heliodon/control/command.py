"""One command on a machine. It holds the turn, and a stop ends it.

This is the interface for any workflow that moves a machine. Get one from `Session.command`.
"""

from collections.abc import Callable, Sequence

from heliodon import wording
from heliodon.control import count_history
from heliodon.control.command_base import CommandBase
from heliodon.control.interlocks import Interlocks
from heliodon.control.status import Arrival
from heliodon.drivers.protocol import Homing
from heliodon.drivers.report import DARK
from heliodon.drivers.sim.driver import SimDriver
from heliodon.errors import MachineError, NeedsZeroError
from heliodon.events import STAND_CLEAR, Caution, Event, HomingBegan, Notice, SetAxis, TurnModel
from heliodon.kinematics.mechanism import Axes, Light, Mechanism
from heliodon.kinematics.pose import Pose, judge_pose
from heliodon.kinematics.settings import Setting
from heliodon.motion.axis import Steps
from heliodon.motion.backlash import plan_approach
from heliodon.motion.planner import plan_glide
from heliodon.motion.segment import Segment

# Less than this is the switch's own scatter.
_NOTABLE_DRIFT = {"deg": 0.1, "mm": 0.5}
_NOTABLE_DRIFT_STEPS = 2


class Command(CommandBase):
    @property
    def position(self) -> dict[str, float] | None:
        """None while it is not trusted."""
        return None if self.status.doubt else self.status.axes

    def count_token(self) -> str:
        """See `count_history`."""
        return self._call(Interlocks.count_token)

    def true_light(self) -> Light | None:
        """The lit lamp as the table sees it. Only the simulator knows better than the counts."""

        def look(interlocks: Interlocks) -> list[Light]:
            report = interlocks.poll()
            if isinstance(interlocks.driver, SimDriver):
                return interlocks.driver.true_lights()
            values = self.rig.values(report.steps)
            return [self.rig.mechanism.forward(values, lamp) for lamp in report.lamps]

        return next(iter(self._call(look)), None)

    # Finding the position.

    def home(self, chosen: Sequence[int]) -> dict[str, float]:
        """Returns how far out each axis proved to be, where that is known and notable."""
        self.darken()
        self._shared.backlash_settled = False

        def begin(interlocks: Interlocks) -> tuple[Homing, str | None]:
            interlocks.distrust("homing did not finish")
            return interlocks.driver.home(chosen), interlocks.end_count(None)

        homing, token = self._call(begin)
        while (drift_steps := self._call(lambda rules: _advance(rules, homing))) is None:
            self.wait_for_rest()
        drift = {}
        for index, steps in drift_steps.items():
            axis = self.rig.axes[index]
            if abs(steps) > max(_NOTABLE_DRIFT_STEPS, axis.steps(_NOTABLE_DRIFT[axis.unit])):
                drift[axis] = axis.value(steps)
        if token and (drift or 0 < len(drift_steps) == len(self.rig.axes)):
            count_history.record_verdict(token, "doubtful" if drift else "confirmed")
        self.poll()
        for axis, amount in drift.items():
            size = wording.amount(abs(amount), axis.unit)
            self.tell(Caution(f"The {axis.label} was {size} out: it had lost steps."))
        return {axis.name: amount for axis, amount in drift.items()}

    def declare(self, chosen: Sequence[int]) -> None:
        """Take these axes to be at their marks."""

        def declare(interlocks: Interlocks) -> None:
            interlocks.end_count(None)
            for index in chosen:
                axis = self.rig.axes[index]
                mark = axis.park if axis.home_direction else axis.home
                interlocks.driver.set_position(index, axis.steps(mark))

        self._shared.backlash_settled = False
        self._call(declare)
        self.poll()

    def make_trusted(self) -> None:
        if not (doubt := self.status.doubt):
            return
        unknown = [index for index, known in enumerate(self.poll().referenced) if not known]
        if by_hand := [self.rig.axes[n].label for n in unknown if n in self.rig.switchless_axes]:
            raise NeedsZeroError(
                f"The machine cannot move, because {doubt}. No switch can find the "
                f"{wording.listing(by_hand)}."
            )
        self.darken()
        self.tell(HomingBegan(doubt))
        self.home(unknown)

    # Moving.

    def show(self, pose: Pose) -> Arrival:
        """Go to `pose`, and light it if its sun is up."""
        lamps = frozenset([pose.lamp.index if pose.lamp else 0]) if pose.sun.sun_up else DARK
        if not lamps:
            self.darken()
        if pose.axes is not None:
            self.move_and_light(self.rig.steps(pose.axes), lamps, pose.model_turn_deg)
        self.poll()
        return self.arrival(pose)

    def move_and_light(self, target: Steps, lamps: frozenset[int], turn_deg: int | None) -> None:
        """A `turn_deg` of None leaves the model as it stands."""
        self.make_trusted()
        if self.kind.hand_cranked:
            self._crank(target, lamps, turn_deg)
        else:
            if turn_deg is not None:
                self.turn_model(turn_deg)
            self.move(target)
        self.light(lamps)

    def arrival(self, wanted: Pose, steps: Steps | None = None) -> Arrival:
        rig, report = self.rig, self.report
        steps = report.steps if steps is None else steps
        reached = wanted
        if wanted.axes is not None:
            setting = Setting(rig.values(steps), wanted.model_turn_deg)
            radius_mm = rig.file.model_radius_mm
            reached = judge_pose(
                rig.mechanism,
                wanted.sun,
                setting,
                wanted.lamp,
                radius_mm=radius_mm,
                aim_mm=wanted.aim_mm,
            )
        return Arrival(
            **vars(reached),
            steps=dict(zip(rig.travel, steps, strict=True)),
            lamp_on=bool(report.lamps),
            driver=self.kind.name,
        )

    def move(self, target: Steps) -> None:
        if self.kind.hand_cranked:
            self._crank(target, self.report.lamps, None)
        else:
            settled = self._shared.backlash_settled
            self._follow(plan_approach(self.rig.axes, self.report.steps, target, settled=settled))
        self._shared.backlash_settled = True

    def park(self) -> None:
        self.darken()
        self.make_trusted()
        self.move(self.rig.park_steps)

    def glide(
        self, waypoints: Sequence[tuple[Steps, float]], on_passed: Callable[[int], None]
    ) -> None:
        """`on_passed` hears how many of the waypoints are behind. Backlash is not taken up."""
        here = self.report.steps
        path = plan_glide(self.rig.axes, here, waypoints)
        points = [here, *(point for point, _ in waypoints)]
        passed = [n for n in range(len(waypoints)) if points[n] != points[n + 1]] + [len(waypoints)]
        self._follow(path, lambda done: on_passed(passed[min(done, len(path))]))
        on_passed(len(waypoints))

    def nudge(self, axis: int, steps: int) -> None:
        """It may leave the travel, so the old count is no longer one to plan from."""

        def nudge(interlocks: Interlocks) -> None:
            interlocks.distrust(f"the {self.rig.axes[axis].label} was jogged unhomed")
            interlocks.end_count(None)
            interlocks.driver.set_position(axis, None)
            interlocks.begin_motion()
            interlocks.driver.nudge(axis, steps)

        self._shared.backlash_settled = False
        self._call(nudge)
        self.wait_for_rest()

    def halt(self) -> None:
        """Slow to rest. Unlike a stop, it leaves the lamp as it is."""
        self._call(lambda interlocks: interlocks.driver.halt())
        self.wait_for_rest()

    def _follow(
        self, path: Sequence[Segment], on_done: Callable[[int], None] = lambda done: None
    ) -> None:
        if path:
            self._shared.backlash_settled = False
            self._call(lambda interlocks: interlocks.start(path))
            reached = self.wait_for_rest(lambda report: on_done(report.segments_done)).steps
            if reached != path[-1].target:
                raise MachineError("The machine came to rest short of its target. Try again.")

    # What only a person can do.

    @property
    def operator_present(self) -> bool:
        return self._shared.operator.present

    def must_turn(self, turn_deg: int) -> bool:
        return turn_deg != self.status.model_turn_deg or not self.status.model_turn_confirmed

    def turn_model(self, turn_deg: int) -> None:
        """Hands will be on the table, so motors wait. In a script nobody is there to wait for."""
        for instruction in self._turning_to(turn_deg):
            if self.kind.has_motors and self.operator_present:
                self.ask_operator([instruction, STAND_CLEAR])
                self._call(lambda interlocks: interlocks.set_model_turn(turn_deg))
            else:
                self.take_model_as_placed(instruction, turn_deg)

    def take_model_as_placed(self, instruction: Event, turn_deg: int) -> None:
        """Give the instruction, and go on without a confirmation."""
        self.tell(instruction)
        self._call(lambda interlocks: interlocks.set_model_turn(turn_deg))

    def change_model(self, instructions: Sequence[Event], turn_deg: int | None) -> None:
        """Park in the dark, and wait while a person does these, which include any turn."""
        self.darken()
        if self.kind.has_motors:
            self.park()
        self._call(lambda interlocks: interlocks.set_model_turn(None))
        self._ask_hands([*instructions, *[STAND_CLEAR] * self.kind.has_motors])
        self._call(lambda interlocks: interlocks.set_model_turn(turn_deg))

    def _turning_to(self, turn_deg: int | None) -> list[Event]:
        """If the model must be touched, this darkens the lamp and returns the instruction."""
        if turn_deg is None or not self.must_turn(turn_deg):
            return []
        self.darken()
        self._call(lambda interlocks: interlocks.set_model_turn(None))
        return [TurnModel(turn_deg, only_check=turn_deg == self.status.model_turn_deg)]

    def _ask_hands(self, instructions: Sequence[Event], may_shine: frozenset[int] = DARK) -> None:
        """The list begins with any lamp that may still be lit, since a notice is easily missed."""
        shared = self._shared
        darkening = shared.switching(shared.unconfirmed_off - may_shine, on=False)
        self.ask_operator([*darkening, *instructions])
        shared.unconfirmed_off = DARK

    def _crank(self, target: Steps, lamps: frozenset[int], turn_deg: int | None) -> None:
        """One list of instructions, and one confirmation."""
        shared = self._shared
        if lamps:
            self._when_rested(Interlocks.rest_before_lighting_s)
        turning = self._turning_to(turn_deg)
        settings = dial_settings(self.rig.mechanism, self.rig.values(target))
        switching = shared.switching_to(lamps)
        self._ask_hands([*turning, *settings, *switching], may_shine=DARK if turning else lamps)
        shared.lamps_switched_by_hand = lamps

        def record(interlocks: Interlocks) -> None:
            if turning:
                interlocks.set_model_turn(turn_deg)
            interlocks.driver.start([Segment(target, target, 0, 1, 0, 1)])
            interlocks.light(lamps)

        self._call(record)
        self.poll()


def dial_settings(mechanism: Mechanism, axes: Axes) -> list[Event]:
    lines: list[Event] = [
        SetAxis(joint.label, axes[joint.name], joint.unit, joint.instruction, joint.increasing)
        for joint in mechanism.joints
    ]
    if (aim_deg := mechanism.lamp_aim_deg(axes)) is not None:
        angle = wording.amount(aim_deg, "deg")
        lines.append(Notice(f"Aim the lamp at the table, {angle} out of the rail's plane."))
    return lines


def _advance(interlocks: Interlocks, homing: Homing) -> dict[int, int] | None:
    """Starts the next move of a homing, or returns its result."""
    interlocks.begin_motion()
    try:
        next(homing)
    except StopIteration as finished:
        drift_steps: dict[int, int] = finished.value
        return drift_steps
    return None
