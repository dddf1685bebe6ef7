"""Private. The guided first power-up."""
