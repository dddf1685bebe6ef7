"""Opening the driver that was asked for. If it cannot be opened, nothing stands in for it."""

from heliodon import wording
from heliodon.clock import Clock, RealClock
from heliodon.drivers.fitness import check_fitness
from heliodon.drivers.manual import ManualDriver
from heliodon.drivers.memory import Memory
from heliodon.drivers.operator import Operator
from heliodon.drivers.protocol import Driver
from heliodon.drivers.sim.driver import SimDriver
from heliodon.errors import InputError
from heliodon.inputs.numbers import tidy
from heliodon.machine.machine import Rig
from heliodon.machine.tables import DRIVER_NAMES


def driver_name(rig: Rig, typed: str | None, port: str | None) -> str:
    name = rig.file.driver.kind if typed is None else tidy(typed)
    if name not in DRIVER_NAMES:
        hint = wording.suggestion(name, DRIVER_NAMES)
        raise InputError(f"There is no driver {wording.quoted(typed)}. {hint}")
    if port is not None and name not in ("serial", "grbl"):
        raise InputError(
            f"The {name} driver uses no port. Add --driver serial or --driver grbl, "
            "or leave out --port."
        )
    return name


def open_driver(
    name: str, rig: Rig, *, port: str | None, sim_clock: Clock, operator: Operator, memory: Memory
) -> Driver:
    if name == "sim":
        return SimDriver(rig, sim_clock, memory)
    if name == "manual":
        return ManualDriver(rig, RealClock(), operator)
    check_fitness(rig, name)
    if name == "serial":
        from heliodon.drivers.board.driver import BoardDriver

        return BoardDriver(rig, port, operator)
    if name == "grbl":
        from heliodon.drivers.grbl.driver import GrblDriver

        return GrblDriver(rig, port, operator, memory)
    from heliodon.drivers.gpio.driver import GpioDriver

    return GpioDriver(rig, operator)
