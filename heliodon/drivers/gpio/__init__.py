"""Private. A Raspberry Pi's own pins, worked by a process that outlives each command."""
