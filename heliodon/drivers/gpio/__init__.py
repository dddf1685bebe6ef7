"""Private. The `gpio` driver, for motors wired to a Raspberry Pi's own pins."""


def __getattr__(name: str) -> object:
    # Only on demand, because the worker imports this package and must stay small.
    if name != "KIND":
        raise AttributeError(name)
    from heliodon.drivers.gpio.checks import check_fits, usual_pins
    from heliodon.drivers.gpio.driver import GpioDriver
    from heliodon.drivers.protocol import DriverKind

    return DriverKind(
        "gpio",
        GpioDriver,
        check_fits,
        starter_tables=lambda rig: {"gpio": usual_pins(rig)},
        device_files=("gpiochip*", "gpio"),
    )
