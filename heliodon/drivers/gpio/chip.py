"""Opening the Pi's header through gpiozero and lgpio, with the fix for each way that can fail."""

import contextlib
from typing import Any

from heliodon.errors import MachineError

NOT_A_PI = (
    "This computer is not a Raspberry Pi, so it has no pins for the gpio driver. "
    "Run this on the Pi, or choose another driver, such as sim."
)
_MOST_CHIPS = 32


def open_pin_factory(chip: int | None) -> Any:
    """Opens lgpio's factory. gpiozero's default would fall back to others without a word."""
    try:
        from gpiozero.exc import PinUnknownPi
        from gpiozero.pins.local import get_pi_revision
    except ImportError:
        raise MachineError(
            "The gpio driver needs gpiozero, which comes with heliodon. Install heliodon again."
        ) from None
    try:
        get_pi_revision()
    except (PinUnknownPi, OSError, ValueError):
        raise MachineError(NOT_A_PI) from None
    try:
        import lgpio
    except ImportError:
        raise MachineError(
            "The gpio driver needs lgpio. Run `sudo apt install python3-lgpio`. Then, in "
            "heliodon's folder, run `pipx install --force --system-site-packages .`"
        ) from None
    from gpiozero.pins.lgpio import LGPIOFactory, LGPIOPin

    class SteadyPin(LGPIOPin):  # type: ignore[misc]
        def output_with_state(self, state: bool) -> None:
            # gpiozero would drive it low first, which flashes an active-low lamp.
            lgpio.gpio_claim_output(self.factory._handle, self._number, int(state))

    factory = LGPIOFactory(_header_chip(lgpio, chip))
    factory.pin_class = SteadyPin
    return factory


def _header_chip(lgpio: Any, wanted: int | None) -> int:
    """Finds the header's chip by its label, since its number on a Pi 5 depends on the kernel."""
    labels = {}
    for number in {*range(_MOST_CHIPS), wanted or 0}:
        with contextlib.suppress(lgpio.error):
            handle = lgpio.gpiochip_open(number)
            labels[number] = lgpio.gpio_get_chip_info(handle)[3]
            lgpio.gpiochip_close(handle)
    if not labels:
        raise MachineError(
            "No /dev/gpiochip can be opened. Run `sudo usermod -aG gpio $USER`, then log in again."
        )
    found = min((n for n, label in labels.items() if label.startswith("pinctrl-")), default=None)
    chip = found if wanted is None else wanted
    if chip is not None and chip in labels:
        return chip
    if found is None:
        raise MachineError(
            "No gpiochip is labelled as a Pi's header. Find it with `gpiodetect`, and give its "
            "number as chip in [gpio]."
        )
    raise MachineError(
        f"gpiochip{wanted} cannot be opened, and the header is gpiochip{found}. On a Pi 5 it "
        "moved from 4 to 0 in kernel 6.6.45. Remove chip from [gpio]."
    )
