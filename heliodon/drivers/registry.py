"""Finding the driver that was asked for. If it cannot be opened, nothing stands in for it."""

import importlib

from heliodon import wording
from heliodon.drivers.protocol import DriverKind
from heliodon.errors import InputError
from heliodon.inputs.numbers import tidy
from heliodon.inputs.spelling import argument
from heliodon.machine.driver_names import DRIVER_NAMES
from heliodon.machine.machine import Rig


def driver_kind(name: str) -> DriverKind:
    kind: DriverKind = importlib.import_module(f"heliodon.drivers.{name}").KIND
    return kind


def choose_driver(rig: Rig, typed: str | None = None, port: str | None = None) -> DriverKind:
    """The driver that the user named, or else the machine file's."""
    name = rig.file.driver.kind if typed is None else tidy(typed)
    if name not in DRIVER_NAMES:
        hint = wording.suggestion(name, DRIVER_NAMES)
        raise InputError(f"There is no driver {wording.quoted(typed)}. {hint}")
    kind = driver_kind(name)
    if port is not None and not kind.uses_port:
        able = [argument("driver", each) for each in DRIVER_NAMES if driver_kind(each).uses_port]
        raise InputError(
            f"The {name} driver uses no port. Add {wording.listing(able, 'or')}, "
            f"or leave out {argument('port')}."
        )
    return kind


def is_simulator(name: str | None) -> bool:
    """For a name in a stored file, which may be any text."""
    return name in DRIVER_NAMES and driver_kind(str(name)).simulated
