"""Private. The `serial` driver, for a board that runs this project's firmware."""
