"""Private. Axis values to motor steps: limits, speed profiles, backlash and homing plans."""
