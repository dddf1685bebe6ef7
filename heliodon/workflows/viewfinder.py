"""Stills from a study's camera, to frame the model by. Nothing moves, and none is kept.

It is one of the console's jobs, so it can never have the camera at the same time as a study.
"""

import contextlib
import tempfile
import time
from concurrent.futures import Future
from pathlib import Path

from heliodon.cameras import consent
from heliodon.cameras.opening import photograph
from heliodon.cameras.photographs import best_first, small_jpeg
from heliodon.cameras.protocol import Camera
from heliodon.cameras.simulated import SimCamera
from heliodon.control.command_base import SupersededError
from heliodon.control.session import Session
from heliodon.errors import InputError
from heliodon.inputs import remarks
from heliodon.study.loading import Study, load_study
from heliodon.study.runner import open_study_camera
from heliodon.workflows.job_runner import JobRunner

_WIDTH_PX = 960
_UNWATCHED_S = 2.5
"""With nobody asking for this long, the camera is let go."""


class Viewfinder:
    def __init__(self, study_path: Path) -> None:
        self.path = study_path
        self.still = b""
        """The latest, as a JPEG."""
        self.count = 0
        self.is_open = self.is_simulated = False
        self.problem: str | None = None
        """Why it has ended. A stop ends it too."""
        self.warnings: list[str] = []
        self._wanted, self._until_s = False, 0.0

    def ask(self) -> None:
        self._wanted, self._until_s = True, time.monotonic() + _UNWATCHED_S

    def close(self) -> None:
        self._until_s = 0.0

    def follow(self, outcome: Future[object]) -> None:
        """`outcome` is that of `job`."""

        def end(_: object) -> None:
            if (error := outcome.exception()) and not isinstance(error, SupersededError):
                self.problem = str(error)
            self.is_open = False

        self.is_open = True
        outcome.add_done_callback(end)

    def job(self, session: Session, runner: JobRunner) -> None:
        """It gives way to any other job."""

        def is_over() -> bool:
            return runner.superseded or time.monotonic() > self._until_s

        with remarks.unheard():  # the plan has shown them
            study = load_study(self.path, radius_mm=session.rig.file.model_radius_mm)
        with contextlib.ExitStack() as stack:
            camera = stack.enter_context(contextlib.closing(_open(study)))
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()), "still")
            command = stack.enter_context(session.command("watch the camera"))
            consent.ask_operator(study.table.camera, self.path.parent, command)
            self.is_simulated, self.warnings = isinstance(camera, SimCamera), camera.warnings()
            while True:
                command.wait_until(lambda: self._wanted or is_over())
                if is_over():
                    return
                self._wanted = False
                self._show(photograph(camera, command, scratch, "framing"))

    def _show(self, files: list[Path]) -> None:
        if not (still := small_jpeg(best_first(files)[0], _WIDTH_PX, quality=80)):
            raise InputError("The camera gave only a RAW file. Set it to RAW+JPEG.")
        self.still = still
        self.count += 1


def _open(study: Study) -> Camera:
    if study.table.camera.keeps_photographs:
        raise InputError("This camera sends no pictures. Frame the model on its own screen.")
    view = study.view.resized(min(study.view.width_px, _WIDTH_PX))
    camera = open_study_camera(study, view)
    if isinstance(camera, SimCamera):
        camera.place(study.staging.models_mm[-1])
    return camera
