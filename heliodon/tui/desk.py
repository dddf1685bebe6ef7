"""All that the screens show and change, with no widgets in it."""

import contextlib
import datetime as dt
from collections.abc import Callable
from pathlib import Path

from heliodon.clock import Clock, SkippingClock
from heliodon.control.controller import Controller
from heliodon.drivers.memory import Memory
from heliodon.drivers.opening import driver_name
from heliodon.errors import HeliodonError, InputError, OutOfReachError, StoppedError
from heliodon.inputs.folders import state_folder
from heliodon.kinematics.pose import Pose
from heliodon.lessons.loading import Demonstration, Lesson, Page
from heliodon.machine.machine import Rig
from heliodon.solar.site import Site, find_site
from heliodon.tui.choice import Choice
from heliodon.tui.demo import SPEEDS, Demo
from heliodon.tui.link import Job, Link

Progress = Callable[[str, int, int], None]
_FIRST_SITE = {"lat": 41.85, "lon": -87.65, "tz": "America/Chicago", "name": "Chicago"}
_WELCOME = "← → change the hour, ↑ ↓ the date, and / the place. Press l for a lesson."
_WELCOME_REAL = "Nothing moves until you press Enter or an arrow key. Space stops it."


class Desk:
    def __init__(
        self, rig: Rig, driver: str | None, port: str | None, sim_clock: Clock | None
    ) -> None:
        self._sim_clock = sim_clock or SkippingClock()
        self._memory = Memory(state_folder() / "state" / "console.json")
        self.choice = Choice(self._remembered_site(), dt.date.today(), 12)
        self.demo: Demo | None = None
        self.lesson: Lesson | None = None
        self.page_index = 0
        self._followed: object = None
        self.study_path = Path("my-study.toml")
        self.progress: tuple[str, int, int] | None = None
        self._prepare(rig, driver, port, None)

    # The machine.

    def connect(self) -> None:
        """The simulator starts where the controls stand. A real machine waits to be asked."""
        self.link.tell(_WELCOME if self.driver == "sim" else _WELCOME_REAL)
        self.link.start(self._warm_up if self.driver == "sim" else Controller.status)

    def change_machine(self, rig: Rig, driver: str | None = None, port: str | None = None) -> None:
        self.link.begin_closing()
        self.demo = self.progress = None
        self._prepare(rig, driver, port, self.link)
        self.connect()

    def submit(self, job: Job) -> None:
        self._refuse_during_study()
        self.demo = None
        self.link.tell("")
        self.link.submit(job)

    def stop(self) -> None:
        self.link.stop()
        self.link.tell("Stopped. The lamp is off. Enter goes on.")
        self.demo = self.progress = None

    def recover(self) -> None:
        """The one action that clears the fault."""
        status = self.link.status
        if status and status.fault:
            switched = any(axis.home_direction for axis in self.rig.axes)
            self.submit(
                Controller.home if switched and not status.fault.position_kept else Controller.reset
            )

    # The sun.

    def go(self, choice: Choice) -> None:
        self._refuse_during_study()
        self._aim(choice)
        self.demo = None
        if self.pose:
            self.submit(lambda controller: controller.goto(choice.sun))
        else:  # a lamp left on would show another sun than the screen does
            self.link.submit(Controller.lamp_off)

    def switch_time(self) -> None:
        """Between solar and clock time. Nothing moves."""
        self._aim(self.choice.in_other_time())
        if self.demo:
            self.demo.start = self.demo.start.in_other_time()

    def remember_site(self) -> None:
        site = self.choice.site
        where = {"lat": site.latitude_deg, "lon": site.longitude_deg, "name": site.name}
        self._memory.keep("site", where | {"tz": site.zone and str(site.zone)})

    def follow(self) -> None:
        """Keeps the controls in step with a demonstration."""
        if not (demo := self.demo):
            return
        if (sun := demo.showing) and sun is not self._followed:
            self._followed = sun
            self._aim(Choice.of(sun, by_clock=demo.start.by_clock))
        if self.link.idle and not demo.paused:
            if demo.ended:
                notice = self.link.notice
                self.go(demo.start)
                self.link.tell(notice or self.link.notice)
            self.demo = None

    # Demonstrations.

    def play(self, kind: Demonstration) -> None:
        self._run(Demo(kind, self.demo.start if self.demo else self.choice))

    def toggle_pause(self) -> None:
        if (demo := self.demo) and demo.paused:
            self._run(demo)
        elif demo:
            sun = self.choice.sun
            self.submit(lambda controller: controller.goto(demo.showing or sun))
            self.demo, demo.paused = demo, True

    def change_speed(self, by: int) -> None:
        if demo := self.demo:
            demo.speed = SPEEDS[min(max(SPEEDS.index(demo.speed) + by, 0), len(SPEEDS) - 1)]
            if not demo.paused:
                self._run(demo)

    # Lessons.

    @property
    def page(self) -> Page | None:
        return self.lesson.pages[self.page_index] if self.lesson else None

    def open_lesson(self, lesson: Lesson | None, *, move: bool = True) -> None:
        self._refuse_during_study()
        self.lesson, self.page_index = lesson, 0
        if lesson and move:
            self.turn_page(0)
        elif page := self.page:
            self._aim(Choice.of(page.sun, by_clock=page.by_clock))

    def turn_page(self, by: int) -> None:
        self._refuse_during_study()
        if self.lesson and 0 <= self.page_index + by < len(self.lesson.pages):
            self.page_index += by
            page = self.lesson.pages[self.page_index]
            choice = Choice.of(page.sun, by_clock=page.by_clock)
            if page.play:
                self._aim(choice)
                self._run(Demo(page.play, choice))
            else:
                self.go(choice)

    # Studies.

    def run_long_job(self, job: Callable[[Controller, Progress], str]) -> None:
        """Nothing but a stop interrupts it."""
        link, stops = self.link, self.link.stops

        def on_progress(task: str, done: int, total: int) -> None:
            if link.stops != stops:
                raise StoppedError("Stopped. Run the study again to go on.")
            self.progress = task, done, total

        self.submit(lambda controller: link.tell(job(controller, on_progress)))
        self.progress = "Starting", 0, 1

    @property
    def studying(self) -> bool:
        return self.progress is not None and not self.link.idle

    def _refuse_during_study(self) -> None:
        if self.studying:
            raise InputError("The camera is at work. Space stops it.")
        self.progress = None

    def _run(self, demo: Demo) -> None:
        link = self.link
        self.submit(lambda controller: demo.run(controller, lambda: link.superseded))
        self.demo, demo.paused = demo, False

    def _aim(self, choice: Choice) -> None:
        self.choice = choice
        self.pose: Pose | None = None
        try:
            self.pose = self.rig.pose(choice.sun)
        except OutOfReachError as error:
            self.link.tell(str(error))

    def _prepare(self, rig: Rig, driver: str | None, port: str | None, after: Link | None) -> None:
        self.rig, self.driver = rig, driver_name(rig, driver, port)
        self.link: Link = Link(
            rig, driver=driver, port=port, sim_clock=self._sim_clock, after=after
        )
        fixed_deg = None if rig.axes else rig.mechanism.latitude_shown_deg({})
        self._aim(self.choice if fixed_deg is None else self.choice.at_latitude(fixed_deg))

    def _warm_up(self, controller: Controller) -> None:
        """Nobody wants to watch a simulator home."""
        clock, link = self._sim_clock, self.link
        welcome = link.notice
        if isinstance(clock, SkippingClock):
            clock.skipping = True
        try:
            if not all(axis.home_direction for axis in self.rig.axes):
                controller.zero()
            with contextlib.suppress(OutOfReachError):
                controller.goto(self.choice.sun)
        finally:
            if isinstance(clock, SkippingClock):
                clock.skipping = False
        if not link.superseded:
            link.tell(welcome)

    def _remembered_site(self) -> Site:
        with contextlib.suppress(HeliodonError, KeyError, TypeError):
            return _site(self._memory.recall("site"))
        return _site(_FIRST_SITE)


def _site(saved: dict[str, object]) -> Site:
    found = find_site(lat=saved["lat"], lon=saved["lon"], tz=saved["tz"])
    return Site(
        found.latitude_deg, found.longitude_deg, found.zone, str(saved["name"] or "") or None
    )
