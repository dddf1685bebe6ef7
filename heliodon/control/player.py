"""Running a demonstration, inside a command that the guard has begun."""

from collections.abc import Callable, Sequence

from heliodon.control.choreography import Waypoint, plan_programme
from heliodon.control.guard import DARK, Guard
from heliodon.control.mover import Mover
from heliodon.control.status import Arrival
from heliodon.errors import StoppedError
from heliodon.solar.position import Sun


class _Paused(Exception):
    pass


class Player:
    def __init__(
        self,
        guard: Guard,
        mover: Mover,
        on_pose: Callable[[Arrival], object],
        paused: Callable[[], bool] = lambda: False,
    ) -> None:
        self._guard, self._mover, self._on_pose, self._paused = guard, mover, on_pose, paused

    def play(
        self, suns: Sequence[Sun], seconds: float, *, stepped: bool, resuming: bool = False
    ) -> bool:
        """False if it was paused, which unlike a stop leaves the lamp as it is."""
        try:
            self._play(suns, seconds, stepped, resuming)
        except _Paused:
            self._guard.driver.halt()
            self._guard.wait()
            return False
        return True

    def _play(self, suns: Sequence[Sun], seconds: float, stepped: bool, resuming: bool) -> None:
        guard = self._guard
        smooth = not (stepped or guard.rig.mechanism.lamps or guard.driver.hand_cranked)
        programme = plan_programme(guard.rig, suns, smooth=smooth)
        if missed := programme.out_of_reach:
            if not programme.stretches:
                raise missed[0]
            guard.operator.tell(
                f"Leaving out {len(missed)} of the suns, which are out of reach. {missed[0]}"
            )
        if not programme.stretches:
            guard.operator.tell("The sun stays below the horizon, so there is nothing to show.")
        for stretch in programme.stretches:
            if not (resuming and stretch is programme.stretches[0]):
                guard.light(DARK)
            each_s = 0 if guard.driver.hand_cranked else seconds / programme.sun_count
            if smooth:
                self._step_through(stretch[:1], 0)
                self._glide(stretch[1:], each_s)
            else:
                self._step_through(stretch, each_s)
        guard.light(DARK)

    def _step_through(self, points: Sequence[Waypoint], dwell_s: float) -> None:
        for pose in filter(None, (point.pose for point in points)):
            self._end_if_need_be()
            self._on_pose(self._mover.show(pose))
            self._end_if_need_be()
            self._guard.pause(dwell_s, until=self._paused)

    def _glide(self, points: Sequence[Waypoint], each_s: float) -> None:
        waypoints = [(self._guard.rig.steps(point.axes), point.share * each_s) for point in points]
        announced = 0

        def announce(passed: int) -> None:
            nonlocal announced
            self._end_if_need_be()
            for n in range(announced, passed):
                if pose := points[n].pose:
                    self._on_pose(self._mover.arrival(pose, waypoints[n][0]))
            announced = max(announced, passed)

        self._mover.glide(waypoints, announce)

    def _end_if_need_be(self) -> None:
        if self._guard.lamp_timed_out:
            raise StoppedError("The demonstration has ended, to let the lamp cool.")
        if self._paused():
            raise _Paused
