"""Taking a plan's shots: move, settle, capture, record."""

import contextlib
import datetime as dt
import itertools
from collections.abc import Callable

from heliodon.cameras import consent, photographs
from heliodon.cameras.opening import open_camera, photograph
from heliodon.cameras.protocol import Camera
from heliodon.cameras.simulated import SimCamera
from heliodon.control import count_history
from heliodon.control.command import Command
from heliodon.control.faults import MISCOUNTS
from heliodon.control.session import Session
from heliodon.drivers.protocol import DriverKind
from heliodon.errors import HeliodonError, MachineError, OutOfReachError
from heliodon.events import Caution, Event, FixModel, TurnModel
from heliodon.inputs.files import write_whole
from heliodon.scene.model_files import stl_bytes
from heliodon.study import records
from heliodon.study.plan import Plan, Shot
from heliodon.study.results import Results

# The lamp rests early unless it has this many of the longest shots left in it.
_SHOT_MARGIN = 1.5


def refuse_if_hopeless(plan: Plan) -> None:
    if not plan.shots:
        unreached = [skip.message for skip in plan.skipped if skip.reason == "out-of-reach"]
        why = unreached[0] if unreached else "The sun is down at all of its times. Choose others."
        raise OutOfReachError(f"No shot of this study can be taken. {why}")


def apply_verdicts(results: Results) -> int:
    """Marks shots by what later homings have shown. Returns how many became doubtful."""
    verdicts = count_history.verdicts()
    judged: dict[str, list[str]] = {"confirmed": [], "doubtful": []}
    for key, shot in results.shots.items():
        if shot["position"] == "counted" and (verdict := verdicts.get(str(shot.get("count")))):
            judged[verdict].append(key)
    for position, keys in judged.items():
        if keys:
            results.mark(keys, position)
    return len(judged["doubtful"])


def prepare(
    plan: Plan, results: Results, kind: DriverKind, tell: Callable[[Event], object]
) -> list[Shot]:
    """Returns the shots that are still to take."""
    about = records.describe(plan, kind)
    results.begin(about)
    if doubtful := apply_verdicts(results):
        tell(Caution(f"Retaking {doubtful} shots, because the machine had lost steps."))
    results.drop_unfit()
    # The first release also took shots whose lamp was far from the sun. They stay.
    if extra := results.shots.keys() - {shot.key for shot in plan.shots}:
        about["planned"] += len(extra)
        results.save()
    for variant, entry in zip(plan.study.staging.variants, about["variants"], strict=True):
        if variant.triangles_mm is not None:
            write_whole(results.folder / entry["model"], stl_bytes(variant.triangles_mm))
    return [shot for shot in plan.shots if shot.key not in results.shots]


def take_shots(
    plan: Plan, results: Results, session: Session, shots: list[Shot], on_shot: Callable[[], object]
) -> None:
    """However it ends, the machine is at rest and dark."""
    study = plan.study
    camera = open_camera(study.table.camera, study.view, study.path.parent)
    try:
        # One command for the whole run, so that no stop can fall between two.
        with contextlib.closing(camera), session.command(f"study {study.path}") as command:
            consent.ask_operator(study.table.camera, study.path.parent, command)
            _Run(plan, results, command, camera).take_all(shots, on_shot)
    finally:
        with contextlib.suppress(HeliodonError):
            session.lamp_off()
        with contextlib.suppress(HeliodonError):
            apply_verdicts(results)


class _Run:
    def __init__(self, plan: Plan, results: Results, command: Command, camera: Camera) -> None:
        self._plan, self._results, self._command, self._camera = plan, results, command, camera
        self._table = plan.study.table
        self._longest_shot_s = 0.0
        self._warned: set[str] = set()
        # The first release's shots have no token. Lost steps cast doubt on them all the same.
        self._tokenless = [
            key
            for key, shot in results.shots.items()
            if shot["position"] == "counted" and "count" not in shot and not command.status.doubt
        ]

    def take_all(self, shots: list[Shot], on_shot: Callable[[], object]) -> None:
        for warning in self._camera.warnings():
            self._warn(warning)
        try:
            for _, group in itertools.groupby(shots, lambda shot: shot.variant.slug):
                for index, shot in enumerate(group):
                    (self._turn_model if index else self._put_on_table)(shot)
                    self._take(shot)
                    on_shot()
            self._check_position()
        except MachineError as error:
            if error.fault and error.fault.name in MISCOUNTS:
                self._results.mark(self._tokenless, "doubtful")
            raise

    def _put_on_table(self, shot: Shot) -> None:
        command, turn_deg = self._command, shot.pose.model_turn_deg
        if isinstance(self._camera, SimCamera) and shot.variant.triangles_mm is not None:
            self._camera.place(shot.variant.triangles_mm)
        if command.kind.simulated:
            return
        bearing_deg = self._table.model.bearing_deg % 360
        several = len(self._plan.study.staging.variants) > 1
        fix = FixModel(shot.variant.name * several, (bearing_deg + turn_deg) % 360)
        if several or (command.operator_present and (bearing_deg or command.must_turn(turn_deg))):
            command.change_model([fix], turn_deg)
        elif bearing_deg:
            command.take_model_as_placed(fix, turn_deg)

    def _turn_model(self, shot: Shot) -> None:
        command, turn_deg = self._command, shot.pose.model_turn_deg
        if command.must_turn(turn_deg) and not command.kind.simulated:
            command.change_model([TurnModel(turn_deg)], turn_deg)

    def _take(self, shot: Shot) -> None:
        rest_s, max_on_s = 60 * self._table.run.lamp_rest_min, self._plan.rig.file.lamp.max_on_s
        left_s = self._command.lamp_time_left_s
        if left_s < min(_SHOT_MARGIN * self._longest_shot_s + 0.05 * max_on_s, max_on_s):
            self._command.rest_lamp(rest_s)
        if not self._expose(shot):
            self._command.rest_lamp(rest_s)
            if not self._expose(shot):
                raise MachineError(
                    "The lamp reaches its maximum on-time within one shot. Shorten the shot, or "
                    "raise max_on_min in the machine file."
                )

    def _expose(self, shot: Shot) -> bool:
        """False if the lamp's time ran out meanwhile."""
        command, results = self._command, self._results
        command.make_trusted()
        command.watch_lamp()
        began_s, count = command.clock.now_s(), command.count_token()
        pose = self._plan.rig.pose(shot.moment.sun, command.position, shot.pose.model_turn_deg)
        arrival = command.show(pose)
        command.pause(self._table.run.settle_s)
        if command.lamp_timed_out:
            return False
        began = dt.datetime.now().astimezone()
        try:
            files = photograph(self._camera, command, results.incoming, str(shot), pose.sun)
            report = command.poll()
            if (
                command.status.doubt
                or report.moving
                or report.steps != tuple(arrival.steps.values())
            ):
                raise MachineError("The machine moved during an exposure. Home it.")
            if command.lamp_timed_out:
                return False
            if any(map(photographs.was_automatic, files)):
                self._warn(photographs.AUTOMATIC_EXPOSURE)
            record = records.shot_record(self._plan, shot, arrival, began)
            results.add(record | {"count": count}, files)
        finally:
            with contextlib.suppress(HeliodonError):
                results.set_aside(results.incoming.glob("*"))
        self._longest_shot_s = max(self._longest_shot_s, command.clock.now_s() - began_s)
        return True

    def _check_position(self) -> None:
        """Only a switch can show that steps were lost."""
        command, switched = self._command, self._plan.rig.switched_axes
        command.darken()
        if not (self._table.run.check_position and switched and command.kind.measures_lost_steps):
            return
        token = command.count_token()
        shots = [key for key, shot in self._results.shots.items() if shot.get("count") == token]
        if command.home(switched):
            self._results.mark(shots := shots + self._tokenless, "doubtful")
            raise MachineError(
                f"Steps were lost during the run, so {len(shots)} shots are marked as "
                "doubtful. Find what slips or binds, then run the study again to retake them."
            )
        if not self._plan.rig.switchless_axes:
            self._results.mark(shots, "confirmed")

    def _warn(self, warning: str) -> None:
        if warning not in self._warned:
            self._warned.add(warning)
            self._command.tell(Caution(warning))
