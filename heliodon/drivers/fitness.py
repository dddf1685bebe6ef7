"""Whether a machine file suits a driver, judged without touching any hardware."""

from heliodon.errors import InputError
from heliodon.machine.machine import Rig


def check_fitness(rig: Rig, driver_name: str) -> list[str]:
    """Raises if the driver cannot run that machine. Returns warnings."""
    if driver_name in ("sim", "manual"):
        return []
    if rig.axes_without_motors:
        raise InputError(
            f"{rig.path or rig.name}: the {driver_name} driver needs motor_steps and the gearing "
            f"in [axes.{rig.axes_without_motors[0]}]. Add them, or use --driver manual."
        )
    warnings = []
    if driver_name == "serial":
        from heliodon.drivers.board import setup

        setup.check_fits(rig)
    if driver_name == "gpio":
        from heliodon.drivers.gpio import checks

        checks.check_fits(rig)
        warnings += checks.rate_warnings(rig)
    if not rig.file.driver.emergency_stop:
        warnings.append("This machine has no emergency stop. Fit one before children use it.")
    return warnings
