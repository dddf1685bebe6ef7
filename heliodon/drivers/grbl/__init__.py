"""Private. GRBL 1.1, grblHAL and FluidNC boards, as they are."""
