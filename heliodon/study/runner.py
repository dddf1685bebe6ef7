"""Taking a plan's shots: move, settle, capture, record."""

import contextlib
import datetime as dt
import itertools
from collections.abc import Callable

from heliodon import wording
from heliodon.cameras import photographs
from heliodon.cameras.opening import open_camera, photograph
from heliodon.cameras.simulated import SimCamera
from heliodon.control.controller import Controller, guard_of, mover_of
from heliodon.control.guard import DARK
from heliodon.errors import HeliodonError, MachineError, OutOfReachError
from heliodon.inputs.files import write_whole
from heliodon.scene.model_files import stl_bytes
from heliodon.study import records
from heliodon.study.models import Variant
from heliodon.study.plan import Plan, Shot
from heliodon.study.results import Results

# Either way the axis was not where it was counted to be, and nobody knows since when.
_LOST_STEPS = ("limit-switch", "switch-not-found", "switch-stuck")


def refuse_if_hopeless(plan: Plan) -> None:
    if not plan.shots:
        unreached = [skip.message for skip in plan.skipped if skip.reason == "out-of-reach"]
        why = unreached[0] if unreached else "The sun is down at all of its times. Choose others."
        raise OutOfReachError(f"No shot of this study can be taken. {why}")


def prepare(plan: Plan, results: Results, driver: str) -> list[Shot]:
    """Returns the shots that are still to take."""
    about = records.describe(plan, driver)
    results.begin(about)
    results.drop_unfit()
    for variant, entry in zip(plan.study.staging.variants, about["variants"], strict=True):
        if variant.triangles_mm is not None:
            write_whole(results.folder / entry["model"], stl_bytes(variant.triangles_mm))
    return [shot for shot in plan.shots if shot.key not in results.shots]


class Runner:
    def __init__(self, plan: Plan, results: Results, controller: Controller) -> None:
        self._plan, self._results, self._controller = plan, results, controller
        self._guard, self._mover = guard_of(controller), mover_of(controller)
        self._table = plan.study.table
        self._lit_since_s: float | None = None
        self._longest_shot_s = 0.0
        self._warned: set[str] = set()
        # A count that has lasted since the last run answers for that run's shots too.
        counted = [key for key, shot in results.shots.items() if shot["position"] == "counted"]
        self._unconfirmed = [] if self._guard.doubt else counted

    def run(self, shots: list[Shot], on_shot: Callable[[Shot], object] = lambda shot: None) -> None:
        """However it ends, the machine is at rest and dark."""
        study, guard = self._plan.study, self._guard
        self._camera = open_camera(self._table.camera, guard, study.view, study.path.parent)
        try:
            # One command for the whole run, so that no stop can fall between two.
            with contextlib.closing(self._camera), guard.command():
                for warning in self._camera.warnings():
                    self._warn(warning)
                for _, group in itertools.groupby(shots, lambda shot: shot.variant.slug):
                    for index, shot in enumerate(group):
                        if not index:
                            self._put_on_table(shot.variant)
                        self._take(shot, first=shot is shots[0])
                        on_shot(shot)
                self._check_position()
        except MachineError as error:
            if error.fault and error.fault.name in _LOST_STEPS:
                self._results.mark(self._unconfirmed, "doubtful")
            raise
        finally:
            with contextlib.suppress(HeliodonError):
                self._controller.lamp_off()

    def _put_on_table(self, variant: Variant) -> None:
        guard, rig = self._guard, self._plan.rig
        if len(self._plan.study.staging.variants) > 1 and not guard.driver.simulated:
            self._darken()
            if not guard.driver.hand_cranked:
                self._mover.make_trusted()
                self._mover.move(rig.steps({axis.name: axis.park for axis in rig.axes}))
            turned = ", turned half round as before" if guard.model_turn_deg else ""
            name = wording.quoted(variant.name)
            guard.have_done([f"Fix the model {name} to the table{turned}.", "Then stand clear."])
        if isinstance(self._camera, SimCamera) and variant.triangles_mm is not None:
            self._camera.place(variant.triangles_mm)

    def _take(self, shot: Shot, *, first: bool) -> None:
        clock = self._guard.driver.clock
        self._mover.turn_model(shot.pose.model_turn_deg, insist=not first)
        max_on_s = 60 * self._plan.rig.file.lamp.max_on_min
        lit_s = 0.0 if self._lit_since_s is None else clock.now_s() - self._lit_since_s
        if lit_s and lit_s + 1.5 * self._longest_shot_s > 0.95 * max_on_s:
            self._rest_lamp()
        if not self._expose(shot):
            self._rest_lamp()
            if not self._expose(shot):
                raise MachineError(
                    "The lamp reaches its maximum on-time within one shot. Shorten the shot, or "
                    "raise max_on_min in the machine file."
                )

    def _expose(self, shot: Shot) -> bool:
        """False if the lamp's time ran out meanwhile."""
        guard, results, clock = self._guard, self._results, self._guard.driver.clock
        self._mover.make_trusted()
        began_s, guard.lamp_timed_out = clock.now_s(), False
        pose = self._plan.rig.pose(shot.moment.sun, self._mover.position, shot.pose.model_turn_deg)
        arrival = self._mover.show(pose)
        if self._lit_since_s is None:
            self._lit_since_s = began_s
        guard.pause(self._table.run.settle_s)
        if guard.lamp_timed_out:
            return False
        began = dt.datetime.now().astimezone()
        try:
            files = photograph(self._camera, guard, results.incoming, str(shot))
            report = guard.poll()
            if guard.doubt or report.moving or report.steps != tuple(arrival.steps.values()):
                raise MachineError("The machine moved during an exposure. Home it.")
            if guard.lamp_timed_out:
                return False
            if any(map(photographs.was_automatic, files)):
                self._warn(photographs.AUTOMATIC_EXPOSURE)
            results.add(records.shot_record(self._plan, shot, arrival, began), files)
        finally:
            with contextlib.suppress(HeliodonError):
                results.set_aside(results.incoming.glob("*"))
        self._unconfirmed.append(shot.key)
        self._longest_shot_s = max(self._longest_shot_s, clock.now_s() - began_s)
        return True

    def _rest_lamp(self) -> None:
        self._darken()
        if rest_s := 60 * self._table.run.lamp_rest_min:
            self._guard.operator.tell(f"Letting the lamp cool for {wording.duration(rest_s)}.")
            self._guard.pause(rest_s)

    def _darken(self) -> None:
        self._guard.light(DARK)
        self._lit_since_s = None

    def _check_position(self) -> None:
        """Only a switch can show that steps were lost."""
        self._darken()
        axes = self._plan.rig.axes
        switched = [index for index, axis in enumerate(axes) if axis.home_direction]
        can_measure = self._guard.driver.name not in ("manual", "grbl")
        if not (self._table.run.check_position and switched and can_measure):
            return
        if self._mover.home(switched):
            self._results.mark(self._unconfirmed, "doubtful")
            raise MachineError(
                f"Steps were lost during the run, so {len(self._unconfirmed)} shots are marked as "
                "doubtful. Find what slips or binds, then run the same command to retake them."
            )
        if len(switched) == len(axes):
            self._results.mark(self._unconfirmed, "confirmed")

    def _warn(self, warning: str) -> None:
        if warning not in self._warned:
            self._warned.add(warning)
            self._guard.operator.tell(f"Warning: {warning}")
