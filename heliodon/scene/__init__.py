"""Private. 3D models, their shadows and their pictures. Lengths are millimetres on the table."""
