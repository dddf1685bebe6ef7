"""Private. The machine file, its checks, and the bundled machines."""
