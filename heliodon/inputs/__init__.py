"""Private. Reads values and files as people type and save them."""
