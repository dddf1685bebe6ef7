"""The one object that the command line, the text UI and users' scripts all drive."""

from collections.abc import Callable, Iterable
from typing import Self

from heliodon import wording
from heliodon.control.guard import DARK, Guard
from heliodon.control.lamps import choose_lamps
from heliodon.control.mover import Mover
from heliodon.control.player import Player
from heliodon.control.status import Arrival, Status
from heliodon.drivers.memory import Memory
from heliodon.errors import InputError, OutOfReachError
from heliodon.inputs.numbers import parse_number
from heliodon.kinematics.pose import Pose
from heliodon.kinematics.settings import describe_shortfall
from heliodon.machine.machine import Machine
from heliodon.solar.position import Sun

_LONGEST_BLIND_JOG = {"deg": 10.0, "mm": 50.0}


class Controller:
    """A connected machine. Get one from `heliodon.connect`.

    Commands block until they are done, and run one at a time. `stop` and `status` may be called
    at any moment, from any thread.
    """

    def __init__(self, guard: Guard, memory: Memory) -> None:
        self._guard, self._rig = guard, guard.rig
        self._mover = Mover(guard, memory)
        self._shown: Pose | None = None

    @property
    def machine(self) -> Machine:
        return Machine(self._rig)

    def status(self) -> Status:
        self._guard.refresh()
        return self._guard.status()

    def goto(self, sun: Sun) -> Arrival:
        """Move there, homing first if need be, and light the lamp if the sun is up."""
        with self._guard.command():
            pose = self._rig.pose(sun, self._mover.position)
            self._shown = None
            self._shown = arrival = self._mover.show(pose)
            return arrival

    def play(
        self,
        suns: Iterable[Sun],
        *,
        seconds: float = 30.0,
        stepped: bool = False,
        on_pose: Callable[[Arrival], object] | None = None,
    ) -> None:
        """Show each sun that is up and in reach, in about `seconds` all told, and end dark."""
        if not 0 < parse_number(seconds) <= 86400:
            raise InputError("A demonstration takes more than 0 and at most 86,400 seconds.")
        with self._guard.command():
            self._shown = None
            player = Player(self._guard, self._mover, on_pose or (lambda arrival: None))
            player.play(list(suns), seconds, stepped=stepped)

    def home(self) -> None:
        """Clear any fault, and find every axis that has a switch."""
        axes = self._rig.axes
        with self._guard.command(clear_fault=True):
            switched = [index for index, axis in enumerate(axes) if axis.home_direction]
            if axes and not switched and not self._guard.driver.hand_cranked:
                raise InputError(
                    f"{self._rig.name} has no switches. Line up its marks and run `heliodon zero`."
                )
            self._shown = None
            self._mover.home(switched)

    def zero(self, *axes: str) -> None:
        """Clear any fault, and take these axes to be at their marks.

        The default is the axes with no switch. An axis with one has its park position for a mark.
        """
        unswitched = [index for index, axis in enumerate(self._rig.axes) if not axis.home_direction]
        chosen = [self._rig.axis_index(name) for name in axes] or unswitched
        with self._guard.command(clear_fault=True):
            self._shown = None
            self._mover.declare(chosen or range(len(self._rig.axes)))

    def jog(self, axis: str, distance: float | str, *, unhomed: bool = False) -> None:
        """Move one axis by `distance`, in its own unit.

        `unhomed` allows a short, slow move with no trusted position, for lining up a mark.
        """
        index, distance = self._rig.axis_index(axis), parse_number(distance)
        moving = self._rig.axes[index]
        with self._guard.command():
            self._shown = None
            if unhomed:
                if abs(distance) > (longest := _LONGEST_BLIND_JOG[moving.unit]):
                    limit = wording.amount(longest, moving.unit)
                    raise InputError(f"An unhomed jog is at most {limit}. Make several.")
                # It may leave the travel, so the old count is no longer one to plan from.
                self._guard.driver.set_position(index, None)
                self._guard.doubt_if_unreferenced = f"the {moving.label} was jogged unhomed"
                self._mover.nudge(index, moving.steps(distance))
                return
            self._mover.make_trusted()
            target = list(self._guard.report.steps)
            target[index] += moving.steps(distance)
            if moving.target_steps(moving.value(target[index])) != target[index]:
                joint, value = self._rig.mechanism.joints[index], moving.value(target[index])
                shortfall = describe_shortfall(joint, value, moving.low, moving.high)
                raise OutOfReachError(f"That jog needs {shortfall}.")
            self._mover.move(tuple(target))

    def park(self) -> None:
        """Darken the lamp and go to the machine file's park position."""
        with self._guard.command():
            self._shown = None
            self._guard.light(DARK)
            self._mover.make_trusted()
            self._mover.move(self._rig.steps({axis.name: axis.park for axis in self._rig.axes}))

    def lamp_on(
        self,
        *,
        arc: str | None = None,
        hour: float | str | None = None,
        indices: Iterable[int] | None = None,
    ) -> None:
        """On a lamp bank, choose by arc, by hour, by both, or by index."""
        with self._guard.command():
            shown = self._shown
            if (arc, hour, indices) != (None, None, None):
                lamps = choose_lamps(self._rig, arc=arc, hour=hour, indices=indices)
            elif shown and not shown.sun.sun_up:
                raise InputError("The sun is down, so the lamp stays off. Go to a daytime hour.")
            elif shown and shown.lamp:
                lamps = frozenset([shown.lamp.index])
            elif self._rig.mechanism.lamps:
                raise InputError("Say which lamps to light, with --arc, --hour or --index.")
            else:
                lamps = frozenset([0])
            self._guard.light(lamps)

    def lamp_off(self) -> None:
        with self._guard.command(despite_fault=True):
            self._guard.light(DARK)

    def wait(self, seconds: float) -> None:
        """Like `time.sleep`, but a stop or a fault ends it, and virtual time skips it."""
        with self._guard.command():
            self._guard.pause(parse_number(seconds))

    def stop(self) -> None:
        """Bring the machine to rest and darken the lamp. The command under way raises."""
        self._guard.stop()

    def reset(self) -> None:
        """Clear a fault whose cause has gone. Nothing moves."""
        with self._guard.command(clear_fault=True):
            self._shown = None

    def close(self) -> None:
        """Stop, darken the lamp and let go of the machine."""
        self._guard.close(keep_lamps=False)

    def detach(self) -> None:
        """Let go of the machine, and leave the lamp to burn until its maximum on-time."""
        self._guard.close(keep_lamps=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def mover_of(controller: Controller) -> Mover:
    """For use inside a command of `guard_of(controller)`."""
    return controller._mover


def guard_of(controller: Controller) -> Guard:
    """The way in for the rest of the package; `Guard` is not offered to users."""
    return controller._guard
