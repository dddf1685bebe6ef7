"""Private. Each thing that a user does, once, for every front end.

A workflow returns results and emits the events of `heliodon.events`. It holds no key names and no
widgets, and prints nothing.
"""
