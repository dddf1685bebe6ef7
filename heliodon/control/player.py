"""Running a demonstration: a run of suns, followed smoothly or one at a time."""

import itertools
from collections.abc import Callable, Iterable, Sequence

from heliodon.control.command import Command
from heliodon.control.status import Arrival
from heliodon.control.sweep_plan import SweepPlan, Waypoint, plan_sweep
from heliodon.errors import InputError, StoppedError
from heliodon.events import Caution, Notice
from heliodon.kinematics.mechanism import Point
from heliodon.solar.position import Sun

MOST_SUNS = 100_000
_NOT_SUNS = "`suns` must be a list of suns, each made by `heliodon.sun`."


class _Paused(Exception):
    pass


class Player:
    def __init__(
        self,
        command: Command,
        on_pose: Callable[[Arrival], object],
        paused: Callable[[], bool] = lambda: False,
        aim_mm: Point | None = None,
    ) -> None:
        self._command, self._on_pose, self._paused = command, on_pose, paused
        self._aim_mm = aim_mm

    def play(
        self, suns: Iterable[Sun], seconds: float, *, stepped: bool, resuming: bool = False
    ) -> bool:
        """False if it was paused, which unlike a stop leaves the lamp as it is."""
        try:
            self._play(self._checked(suns), seconds, stepped, resuming)
        except _Paused:
            self._command.halt()
            return False
        return True

    def _checked(self, suns: Iterable[Sun]) -> list[Sun]:
        if not isinstance(suns, Iterable):
            raise InputError(_NOT_SUNS)
        listed = []
        for sun in itertools.islice(suns, MOST_SUNS + 1):
            self._command.raise_if_stopped()
            if not isinstance(sun, Sun):
                raise InputError(_NOT_SUNS)
            listed.append(sun)
        if len(listed) > MOST_SUNS:
            raise InputError(f"A demonstration has at most {MOST_SUNS:,} suns. Play it in parts.")
        return listed

    def _play(self, suns: Sequence[Sun], seconds: float, stepped: bool, resuming: bool) -> None:
        command = self._command
        smooth = not (stepped or command.rig.mechanism.lamps or command.kind.hand_cranked)
        plan = plan_sweep(
            command.rig, suns, smooth=smooth, between=command.raise_if_stopped, aim_mm=self._aim_mm
        )
        self._say_what_is_missed(plan)
        count = len(plan.poses)
        for stretch in plan.stretches:
            if not (resuming and stretch is plan.stretches[0]):
                command.darken()
            each_s = 0 if command.kind.hand_cranked else seconds / count
            if smooth:
                self._step_through(stretch[:1], 0)
                self._glide(stretch[1:], each_s)
            else:
                self._step_through(stretch, each_s)
        command.darken()

    def _say_what_is_missed(self, plan: SweepPlan) -> None:
        tell = self._command.tell
        if missed := plan.out_of_reach:
            if not plan.stretches:
                raise missed[0]
            tell(
                Caution(
                    f"Leaving out {len(missed)} of the suns, which are out of reach. {missed[0]}"
                )
            )
        if far := [pose for pose in plan.poses if pose.warnings]:
            worst = max(far, key=lambda pose: pose.error_deg or 0)
            tell(Caution(f"{len(far)} of the suns have no lamp near them. {worst.warnings[0]}"))
        if not plan.stretches:
            tell(Notice("No sun is above the horizon, so there is nothing to show."))

    def _step_through(self, points: Sequence[Waypoint], dwell_s: float) -> None:
        for pose in filter(None, (point.pose for point in points)):
            self._end_if_need_be()
            self._on_pose(self._command.show(pose))
            self._end_if_need_be()
            self._command.pause(dwell_s, until=self._paused)
        self._end_if_need_be()

    def _glide(self, points: Sequence[Waypoint], each_s: float) -> None:
        rig = self._command.rig
        waypoints = [(rig.steps(point.axes), point.share * each_s) for point in points]
        announced = 0

        def announce(passed: int) -> None:
            nonlocal announced
            self._end_if_need_be()
            for n in range(announced, passed):
                self._command.raise_if_stopped()
                if pose := points[n].pose:
                    self._on_pose(self._command.arrival(pose, waypoints[n][0]))
            announced = max(announced, passed)

        self._command.glide(waypoints, announce)

    def _end_if_need_be(self) -> None:
        if self._command.lamp_timed_out:
            raise StoppedError("The demonstration has ended, to let the lamp cool.")
        if self._paused():
            raise _Paused
