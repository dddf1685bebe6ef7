"""Private. Building, flashing and emulating the firmware, whose C source is in firmware/."""
