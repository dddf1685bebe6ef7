"""The application: the keys that work everywhere, and the beat that keeps the screen fresh."""

import asyncio
from pathlib import Path
from typing import ClassVar

from textual.app import App
from textual.binding import Binding, BindingType
from textual.widgets import Input

from heliodon.clock import Clock
from heliodon.control.controller import Controller
from heliodon.lessons.loading import Lesson
from heliodon.machine.machine import Rig
from heliodon.tui.console import Console
from heliodon.tui.desk import Desk
from heliodon.tui.dialogs import Dialog, Help
from heliodon.tui.frame import Frame
from heliodon.tui.machine_screen import MachineScreen

_BEAT_S = 0.1


class HeliodonApp(App[None]):
    CSS_PATH = Path(__file__).with_name("app.tcss")
    TITLE = "heliodon"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    VERTICAL_BREAKPOINTS = [(0, "-short"), (34, "-tall")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "stop", "STOP", priority=True),
        Binding("escape", "escape", show=False, priority=True),
        Binding("enter", "answer", show=False, priority=True),
        Binding("ctrl+c", "quit", show=False, priority=True),
        Binding("t", "toggle_dark", show=False),
        Binding("question_mark", "help", "Help"),
        Binding("q", "quit", "Quit"),
    ]

    def __init__(
        self,
        rig: Rig,
        *,
        driver: str | None = None,
        port: str | None = None,
        lesson: Lesson | None = None,
        sim_clock: Clock | None = None,
    ) -> None:
        super().__init__()
        self.animation_level = "none"
        self.desk = desk = Desk(rig, driver, port, sim_clock)
        desk.open_lesson(lesson, move=False)
        first = (
            f"{rig.name} ({desk.driver} driver), as at the start",
            lambda: desk.change_machine(rig, driver, port),
        )
        self.console_screen: Console = Console(
            desk, lambda: MachineScreen(desk, self.console_screen.painter, first)
        )

    def get_default_screen(self) -> Console:
        return self.console_screen

    def on_mount(self) -> None:
        self.desk.connect()
        self.set_interval(_BEAT_S, self.redraw)
        self.call_after_refresh(self.redraw)

    async def on_unmount(self) -> None:
        self.desk.link.begin_closing()
        await asyncio.to_thread(self.desk.link.close)

    def redraw(self) -> None:
        self.desk.follow()
        if self._frame:
            self._frame.redraw()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action != "answer":
            return True
        link, status = self.desk.link, self.desk.link.status
        asked = link.instructions or (status.fault if status else link.idle)
        return bool(asked) and not (self._typing or isinstance(self.screen, Dialog))

    def action_stop(self) -> None:
        self.desk.stop()
        self.redraw()

    def action_escape(self) -> None:
        """It closes what is open. While typing, or with nothing open, it stops the machine."""
        on_console = self.screen is self.console_screen
        if self._typing or on_console:
            self.action_stop()
        if self._typing and isinstance(self.screen, Frame):
            self.screen.set_focus(None)
        elif not on_console:
            self.pop_screen()

    def action_answer(self) -> None:
        link = self.desk.link
        if link.instructions:
            link.confirm()
        elif self._frame:
            with self._frame.acting():
                if link.status:
                    self.desk.recover()
                else:
                    self.desk.submit(Controller.status)

    def action_help(self) -> None:
        if isinstance(self.screen, Help):
            self.pop_screen()
        else:
            self.push_screen(Help())

    async def action_quit(self) -> None:
        self.desk.link.begin_closing()
        self.exit()

    @property
    def _typing(self) -> bool:
        return isinstance(self.focused, Input)

    @property
    def _frame(self) -> Frame | None:
        """The screen that is in view, behind any dialog."""
        return next((each for each in reversed(self.screen_stack) if isinstance(each, Frame)), None)
