"""Private. Pictures made of characters. Each is a plain function, run off the UI's thread."""
