"""From a machine's name to a controller that is connected to it."""

from collections.abc import Callable

from heliodon.clock import Clock, RealClock, VirtualClock
from heliodon.control.bookmark import Bookmark
from heliodon.control.controller import Controller
from heliodon.control.guard import Guard
from heliodon.drivers.memory import Memory
from heliodon.drivers.opening import driver_name, open_driver
from heliodon.drivers.operator import ConsoleOperator, Operator
from heliodon.machine.loading import MachineSource, load_rig
from heliodon.machine.machine import Machine, Rig, rig_of


def connect(
    machine: Machine | MachineSource = None,
    *,
    driver: str | None = None,
    port: str | None = None,
    real_time: bool = False,
    on_notice: Callable[[str], object] | None = None,
) -> Controller:
    """Open a bundled machine by name, a TOML file by path, or else the user's default.

    `driver` and `port` override the file. A simulator starts from power-up, in virtual time
    unless `real_time`. Notices go to `on_notice`, or else to standard error.
    """
    rig = rig_of(machine) if isinstance(machine, Machine) else load_rig(machine)
    clock = RealClock() if real_time else VirtualClock()
    return open_controller(
        rig, ConsoleOperator(on_notice), driver=driver, port=port, sim_clock=clock
    )


def open_controller(
    rig: Rig,
    operator: Operator,
    *,
    driver: str | None = None,
    port: str | None = None,
    sim_clock: Clock,
    sim_stays_powered: bool = False,
) -> Controller:
    name = driver_name(rig, driver, port)
    memory = Memory.of(rig, name) if name != "sim" or sim_stays_powered else Memory()
    opened = open_driver(
        name, rig, port=port, sim_clock=sim_clock, operator=operator, memory=memory
    )
    try:
        guard = Guard(rig, opened, operator)
        if not opened.hand_cranked:
            bookmark = Bookmark(guard, memory if opened.simulated else Memory.of_driver(name))
            bookmark.take()
            guard.before_closing = bookmark.leave
        return Controller(guard, memory)
    except BaseException:
        opened.close()
        raise
