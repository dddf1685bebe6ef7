"""Choose a latitude, date and hour, and watch the machine follow."""

import datetime as dt
from pathlib import Path
from typing import ClassVar

from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Footer, Input, Static

from heliodon import wording
from heliodon.clock import Clock, RealClock
from heliodon.control.controller import Controller
from heliodon.control.status import Status
from heliodon.errors import HeliodonError
from heliodon.machine.machine import Rig
from heliodon.motion.axis import Axis
from heliodon.solar.position import sun
from heliodon.tui.link import Link

_BAR_CELLS = 36


class HeliodonApp(App[None]):
    CSS_PATH = Path(__file__).with_name("app.tcss")
    AUTO_FOCUS = None
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "stop", "STOP"),
        Binding("escape", "stop", show=False, priority=True),
        Binding("ctrl+c", "quit", show=False, priority=True),
        Binding("left", "shift(0, 0, -0.25)", "Hour", key_display="←→"),
        Binding("right", "shift(0, 0, 0.25)", show=False),
        Binding("up", "shift(0, 7, 0)", "Date", key_display="↑↓"),
        Binding("down", "shift(0, -7, 0)", show=False),
        Binding("n", "shift(5, 0, 0)", "Latitude", key_display="n s"),
        Binding("s", "shift(-5, 0, 0)", show=False),
        Binding("enter", "enter", "Go"),
        Binding("h", "home", "Home"),
        Binding("q", "quit", "Quit"),
    ]

    def __init__(
        self,
        rig: Rig,
        *,
        driver: str | None = None,
        port: str | None = None,
        sim_clock: Clock | None = None,
    ) -> None:
        super().__init__()
        self._rig = rig
        self._sun = sun(lat=rig.mechanism.latitude_shown_deg({}) if not rig.axes else 41.8)
        self.link = Link(rig, driver=driver, port=port, sim_clock=sim_clock or RealClock())
        self.link.tell("Press Enter or an arrow key to move. Tab lets you type; Escape then stops.")

    def compose(self) -> ComposeResult:
        yield Static(id="state", markup=False)
        with Horizontal():
            for name, title in (("lat", "Latitude"), ("date", "Date"), ("hour", "Solar time")):
                field = Input(id=name)
                field.border_title = title
                yield field
        yield Static(id="readings", markup=False)
        yield Static(id="notice", markup=False)
        yield Footer()

    def on_mount(self) -> None:
        self._fill_fields()
        self._redraw()
        self.set_interval(0.1, self._redraw)

    def on_unmount(self) -> None:
        self.link.close()

    def on_input_submitted(self) -> None:
        self.set_focus(None)
        self._go(*(self.query_one(f"#{name}", Input).value for name in ("lat", "date", "hour")))

    def action_shift(self, north_deg: float, days: int, hours: float) -> None:
        now = self._sun
        self._go(
            max(-90, min(90, now.latitude_deg + north_deg)),
            (now.date or dt.date.today()) + dt.timedelta(days),
            (now.solar_hour + hours) % 24,
        )

    def action_enter(self) -> None:
        if self.link.instructions:
            self.link.confirm()
        else:
            self.action_shift(0, 0, 0)

    def action_home(self) -> None:
        self.link.tell("")
        self.link.submit(Controller.home)

    def action_stop(self) -> None:
        self.link.stop()
        self.link.tell("Stopped. The lamp is off.")
        self.set_focus(None)

    def _go(self, lat: float | str, date: dt.date | str, hour: float | str) -> None:
        try:
            self._sun = target = sun(lat=lat, date=date, hour=hour)
        except HeliodonError as error:
            self.link.tell(str(error))
            return
        self._fill_fields()
        self.link.tell("")
        self.link.submit(lambda controller: controller.goto(target))

    def _fill_fields(self) -> None:
        self.query_one("#lat", Input).value = wording.latitude(self._sun.latitude_deg)
        self.query_one("#date", Input).value = wording.date(self._sun.date or dt.date.today())
        self.query_one("#hour", Input).value = wording.hour(self._sun.solar_hour)

    def _redraw(self) -> None:
        status = self.link.status
        state = "not connected"
        if status:
            state = f"{'SIMULATED' if status.simulated else status.driver}  ·  {status.state}"
        asked = [*self.link.instructions, "Press Enter when that is done."]
        for name, text in (
            ("state", f"{self._rig.name}  ·  {state}"),
            ("readings", "\n".join(self._readings(status))),
            ("notice", "\n".join([self.link.notice, *(asked if self.link.instructions else [])])),
        ):
            for widget in self.query(f"#{name}").results(Static):
                widget.update(text)

    def _readings(self, status: Status | None) -> list[str]:
        altitude, azimuth = self._sun.altitude_deg, self._sun.azimuth_deg
        lines = [f"Sun        altitude {altitude:.1f}°, azimuth {azimuth:.1f}°", ""]
        if status:
            lines += [_gauge(axis, status) for axis in self._rig.axes]
            bank = self._rig.mechanism.lamps
            which = "".join(f"  {bank[index]}" for index in status.lit_lamps if bank)
            lines += ["", f"Lamp       {'● on' if status.lamp_on else '○ off'}{which}"]
        return lines


def _gauge(axis: Axis, status: Status) -> str:
    if status.doubt:
        return f"{axis.label.capitalize():<10} {'·' * _BAR_CELLS}  not homed"
    value = status.axes[axis.name]
    cell = max(0, round((value - axis.low) / (axis.high - axis.low) * (_BAR_CELLS - 1)))
    bar = f"{'━' * cell}●".ljust(_BAR_CELLS, "─")
    return f"{axis.label.capitalize():<10} {bar}  {wording.amount(value, axis.unit)}"
