"""Collecting moments into a study file, and running it. Heavy modules load only when needed."""

import asyncio
from pathlib import Path
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import Input, ProgressBar

from heliodon import wording
from heliodon.control.controller import Controller
from heliodon.control.status import Status
from heliodon.errors import HeliodonError, InputError
from heliodon.study.schedule import Moment
from heliodon.tui.desk import Desk, Progress
from heliodon.tui.frame import Frame, Words, flat_button

_MOST_LISTED = 200
_BUTTONS = {
    "add": "Add this moment (a)",
    "photograph": "Photograph (f)",
    "run": "Run (r)",
    "name": "File (n)",
}


def add_moment(desk: Desk) -> None:
    from heliodon.study.appending import append_moment

    append_moment(desk.study_path, Moment(desk.choice.sun, desk.choice.by_clock))
    desk.link.tell(f"Added to {desk.study_path}. Press y to see and run it.")


def photograph(desk: Desk) -> None:
    moment, path = Moment(desk.choice.sun, desk.choice.by_clock), desk.study_path

    def job(controller: Controller, on_progress: Progress) -> str:
        on_progress("Photograph", 0, 1)
        from heliodon.study.on_demand import take_photograph

        return take_photograph(controller, moment, path)

    desk.run_long_job(job)


class StudyScreen(Frame):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("a", "add", "Add"),
        Binding("f", "photograph", "Photograph"),
        Binding("r", "run", "Run"),
        Binding("n", "name", "File"),
        Binding("y", "app.pop_screen", "Back", key_display="esc"),
    ]

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._file = Input(str(desk.study_path), max_length=200)
        self._file.border_title = "Study file"
        self._moments, self._bar = Words("moments"), ProgressBar(total=1, show_eta=False)
        self._progress: object = None

    def compose_body(self) -> ComposeResult:
        yield self._file
        yield Horizontal(
            *(flat_button(label, action) for action, label in _BUTTONS.items()), id="buttons"
        )
        yield VerticalScroll(self._moments, id="listing")
        yield self._bar

    def on_mount(self) -> None:
        self._list()

    def show(self, status: Status | None) -> None:
        if (
            progress := self.desk.progress if self.desk.studying else None
        ) != self._progress or not progress:
            self._progress, self._bar.display = progress, bool(progress)
            if progress:
                self._bar.update(progress=progress[1], total=progress[2])

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if (typed := Path(event.value.strip())).name:
            self.desk.study_path = typed if typed.suffix else typed.with_suffix(".toml")
        self._file.value = str(self.desk.study_path)
        self.set_focus(None)
        self._list()

    def action_name(self) -> None:
        self._file.focus()

    def action_add(self) -> None:
        with self.acting():
            add_moment(self.desk)
            self.desk.link.tell("")
        self._list()

    def action_photograph(self) -> None:
        with self.acting():
            photograph(self.desk)

    def action_run(self) -> None:
        path = self.desk.study_path

        def job(controller: Controller, on_progress: Progress) -> str:
            if not path.exists():
                raise InputError("This study has no moments yet. Press a to add one.")
            from heliodon.study.on_demand import run_study

            return run_study(controller, path, on_progress)

        with self.acting():
            self.desk.run_long_job(job)

    @work(exclusive=True)
    async def _list(self) -> None:
        self._moments.say(await asyncio.to_thread(_listing, self.desk))


def _listing(desk: Desk) -> str:
    from heliodon.study.loading import load_study
    from heliodon.study.plan import plan_study

    try:
        if not desk.study_path.exists():
            return "No moments yet. Find a sun on the main screen, and press a to add it here."
        plan = plan_study(
            load_study(desk.study_path, radius_mm=desk.rig.file.model_radius_mm), desk.rig
        )
    except (HeliodonError, OSError) as error:
        return f"✗ {error}"
    study, seconds = plan.study, sum(plan.seconds(desk.driver).values())
    camera = study.table.camera
    kind = {"sim": "SIMULATED", "command": f"runs {' '.join(camera.command)}"}.get(
        camera.kind, camera.kind
    )
    skipped = {skip.moment.key: f"  ({skip.reason})" for skip in plan.skipped}
    lines = [
        f"{moment.sun}{skipped.get(moment.key, '')}" for moment in study.moments[:_MOST_LISTED]
    ]
    head = (
        f"{study.site}\nShots: {len(plan.shots)}, in about {wording.duration(seconds)}. Camera: "
        f"{kind}."
    )
    return "\n".join([head, *plan.advice(), "", *lines])
