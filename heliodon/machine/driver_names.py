"""The register of drivers. Each name is a folder in `heliodon/drivers`, which defines `KIND`."""

from typing import Literal, get_args

DriverName = Literal["sim", "manual", "serial", "grbl", "gpio"]
DRIVER_NAMES: tuple[str, ...] = get_args(DriverName)
