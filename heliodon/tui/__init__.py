"""Private. The text UI."""
