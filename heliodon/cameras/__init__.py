"""Private. One file per way to take a photograph, behind the `Camera` protocol."""
