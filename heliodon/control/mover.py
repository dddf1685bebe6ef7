"""Homing and moving, inside a command that the guard has begun."""

from collections.abc import Callable, Sequence

from heliodon import wording
from heliodon.control.guard import DARK, Guard
from heliodon.control.status import Arrival
from heliodon.drivers.memory import Memory
from heliodon.errors import MachineError
from heliodon.kinematics.pose import Pose, judge_pose
from heliodon.kinematics.settings import Setting
from heliodon.motion.axis import Steps
from heliodon.motion.backlash import plan_approach
from heliodon.motion.planner import plan_glide
from heliodon.motion.segment import Segment

_TURN_INSTRUCTIONS = {
    0: "Turn the model back, so that its north lies on the table's north mark.",
    180: "Turn the model half round, so that its south lies on the table's north mark.",
}
# Less than this is the switch's own scatter.
_NOTABLE_DRIFT = {"deg": 0.1, "mm": 0.5}


class Mover:
    def __init__(self, guard: Guard, memory: Memory) -> None:
        self._guard, self._memory = guard, memory
        self._rig, self._driver = guard.rig, guard.driver
        guard.model_turn_deg = 180 if memory.recall("model_turn_deg") == 180 else 0
        self._backlash_settled = False

    @property
    def position(self) -> dict[str, float] | None:
        """None while it is not trusted."""
        return None if self._guard.doubt else self._rig.values(self._guard.report.steps)

    def home(self, chosen: Sequence[int]) -> dict[str, float]:
        """Returns how far out each axis proved to be, where that is known and notable."""
        guard, axes = self._guard, self._rig.axes
        guard.light(DARK)
        guard.begin_motion()
        guard.doubt_if_unreferenced = "homing did not finish"
        self._backlash_settled = False
        drift_steps = self._driver.home(chosen, guard.wait)
        guard.poll()
        drift = {}
        for index, steps in drift_steps.items():
            axis = axes[index]
            if abs(steps) > max(2, axis.steps(_NOTABLE_DRIFT[axis.unit])):
                drift[axis.name] = axis.value(steps)
                size = wording.amount(abs(drift[axis.name]), axis.unit)
                guard.operator.tell(f"The {axis.label} was {size} out: it had lost steps.")
        return drift

    def declare(self, chosen: Sequence[int]) -> None:
        """Take these axes to be at their marks."""
        for index in chosen:
            axis = self._rig.axes[index]
            self._driver.set_position(
                index, axis.steps(axis.park if axis.home_direction else axis.home)
            )
        self._backlash_settled = False
        self._guard.poll()

    def make_trusted(self) -> None:
        guard = self._guard
        if not guard.doubt:
            return
        unknown = [index for index, known in enumerate(guard.report.referenced) if not known]
        if by_hand := [
            self._rig.axes[n].label for n in unknown if not self._rig.axes[n].home_direction
        ]:
            raise MachineError(
                f"The machine cannot move, because {guard.doubt}. No switch can find the "
                f"{wording.listing(by_hand)}: line up the marks, then run `heliodon zero`."
            )
        guard.operator.tell(f"Homing first, because {guard.doubt}.")
        self.home(unknown)

    def show(self, pose: Pose) -> Arrival:
        """Go to `pose`, and light it if its sun is up."""
        guard = self._guard
        lamps = frozenset([pose.lamp.index if pose.lamp else 0]) if pose.sun.sun_up else DARK
        if not lamps:
            guard.light(DARK)
        if pose.axes is not None:
            self.make_trusted()
            self.turn_model(pose.model_turn_deg)
            if self._driver.hand_cranked:  # one list of instructions, and one Enter
                guard.light(lamps)
            self.move(self._rig.steps(pose.axes))
            guard.light(lamps)
        guard.poll()
        return self.arrival(pose)

    def arrival(self, wanted: Pose, steps: Steps | None = None) -> Arrival:
        rig, report = self._rig, self._guard.report
        steps = report.steps if steps is None else steps
        reached = wanted
        if wanted.axes is not None:
            setting = Setting(rig.values(steps), wanted.model_turn_deg)
            radius_mm = rig.file.model_radius_mm
            reached = judge_pose(
                rig.mechanism, wanted.sun, setting, wanted.lamp, radius_mm=radius_mm
            )
        return Arrival(
            **vars(reached),
            steps=dict(zip(rig.travel, steps, strict=True)),
            lamp_on=bool(report.lamps),
            driver=self._driver.name,
        )

    def move(self, target: Steps) -> None:
        start = self._guard.report.steps
        if self._driver.hand_cranked:
            path = [Segment(start, target, 0, 1, 0, 1)]
        else:
            path = plan_approach(self._rig.axes, start, target, settled=self._backlash_settled)
        self._follow(path)
        self._backlash_settled = True

    def glide(
        self, waypoints: Sequence[tuple[Steps, float]], on_passed: Callable[[int], None]
    ) -> None:
        """`on_passed` hears how many of the waypoints are behind. Backlash is not taken up."""
        here = self._guard.report.steps
        path = plan_glide(self._rig.axes, here, waypoints)
        points = [here, *(point for point, _ in waypoints)]
        passed = [n for n in range(len(waypoints)) if points[n] != points[n + 1]] + [len(waypoints)]
        self._follow(path, lambda done: on_passed(passed[min(done, len(path))]))
        on_passed(len(waypoints))

    def nudge(self, axis: int, steps: int) -> None:
        self._guard.begin_motion()
        self._backlash_settled = False
        self._driver.nudge(axis, steps)
        self._guard.wait()

    def _follow(
        self, path: Sequence[Segment], on_done: Callable[[int], None] = lambda done: None
    ) -> None:
        guard = self._guard
        if guard.doubt:
            raise MachineError(f"The machine cannot move, because {guard.doubt}. Home it.")
        if path:
            guard.begin_motion()
            self._backlash_settled = False
            self._driver.start(path)
            if guard.wait(lambda report: on_done(report.segments_done)).steps != path[-1].target:
                raise MachineError("The machine came to rest short of its target. Try again.")

    def turn_model(self, turn_deg: int, *, insist: bool = False) -> None:
        """`insist` waits for a confirmation even in a script."""
        if turn_deg == self._guard.model_turn_deg:
            return
        guard, operator = self._guard, self._guard.operator
        guard.light(DARK)
        motorised = not (self._driver.simulated or self._driver.hand_cranked)
        if motorised and (operator.present or insist):
            # Hands will be on the table, so the motors wait.
            guard.have_done([_TURN_INSTRUCTIONS[turn_deg], "Then stand clear."])
        else:
            operator.tell(_TURN_INSTRUCTIONS[turn_deg])
        guard.model_turn_deg = turn_deg
        self._memory.keep("model_turn_deg", turn_deg)
