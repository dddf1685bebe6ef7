"""Axes with no switch keep their position across a clean exit, and across nothing else."""

from heliodon.control.guard import Guard
from heliodon.drivers.memory import Memory, counting_fingerprint, identity
from heliodon.errors import MachineError


class Bookmark:
    """Taken away on connecting, before anything can move, and left again on a clean exit."""

    def __init__(self, guard: Guard, memory: Memory) -> None:
        self._guard, self._memory = guard, memory
        rig = guard.rig
        self._owner = [identity(rig), counting_fingerprint(rig)]
        self._axes = [n for n, axis in enumerate(rig.axes) if not axis.home_direction]

    def take(self) -> None:
        guard, saved = self._guard, self._memory.recall("bookmark")
        if not self._memory.keep("bookmark", None):
            raise MachineError(
                f"The saved position in {self._memory.path} cannot be updated, so it could go "
                "stale. Free some space there, or correct its permissions."
            )
        if guard.fault or not self._axes:
            return
        steps = saved.get("steps") if isinstance(saved, dict) else None
        if not isinstance(steps, dict) or saved.get("owner") != self._owner:
            steps = {}
        for index in self._axes:
            axis = guard.rig.axes[index]
            count, (low, high) = steps.get(axis.name), axis.limit_steps
            if type(count) is not int or not low <= count <= high:
                guard.driver.set_position(index, None)
                guard.doubt_if_unreferenced = "it has not been zeroed since its last clean exit"
            elif not guard.report.referenced[index]:
                guard.driver.set_position(index, count)
        guard.refresh()

    def leave(self) -> None:
        guard, report = self._guard, self._guard.report
        if self._axes and not report.moving and (not guard.fault or guard.fault.position_kept):
            known = [index for index in self._axes if report.referenced[index]]
            steps = {guard.rig.axes[index].name: report.steps[index] for index in known}
            self._memory.keep("bookmark", {"owner": self._owner, "steps": steps})
