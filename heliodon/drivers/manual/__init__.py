"""Private. The `manual` driver, for a hand-cranked machine."""

from heliodon.drivers.manual.driver import ManualDriver
from heliodon.drivers.protocol import DriverKind

KIND = DriverKind("manual", ManualDriver, hand_cranked=True, measures_lost_steps=False)
