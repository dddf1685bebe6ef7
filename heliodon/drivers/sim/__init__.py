"""Private. The `sim` driver: a machine that exists only in this computer."""

from heliodon.drivers.protocol import DriverKind
from heliodon.drivers.sim.driver import open_simulator

KIND = DriverKind("sim", open_simulator, simulated=True)
