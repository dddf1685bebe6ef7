"""Private. Shadow angles, shading devices, obstructions, weather and radiation."""
