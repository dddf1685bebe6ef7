"""Private. Sun-path diagrams, dials and printable scales."""
