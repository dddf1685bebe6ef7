"""Private. A physical model of a machine, and the driver that moves it."""
