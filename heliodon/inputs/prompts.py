"""Questions at the terminal. They go to standard error, which leaves the output clean."""

import contextlib
import os
import sys
from collections.abc import Sequence

from heliodon import wording
from heliodon.errors import InputError
from heliodon.inputs.numbers import keyword


def discard_typing() -> None:
    """An Enter pressed earlier must not confirm something that was not yet shown."""
    if sys.stdin is None or not sys.stdin.isatty():
        return
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        with contextlib.suppress(TypeError, OSError, termios.error):  # an IDE's pretend terminal
            termios.tcflush(sys.stdin, termios.TCIFLUSH)


def ask(question: str, *, starts_motion: bool = False) -> str:
    if starts_motion:
        discard_typing()
    print(question, end=" ", file=sys.stderr, flush=True)
    # Unbuffered, so that piped lines are left for whoever waits on the descriptor next.
    raw = getattr(getattr(sys.stdin, "buffer", None), "raw", None) if os.name == "posix" else None
    if not (line := raw.readline().decode(errors="replace") if raw else sys.stdin.readline()):
        raise InputError("\nThe input ended before that was answered. Run this in a terminal.")
    return line.strip()


def choose(question: str, choices: Sequence[str]) -> str:
    """Takes any beginning that fits only one choice."""
    while True:
        typed = keyword(ask(f"{question} [{'/'.join(choices)}]"))
        fitting = [choice for choice in choices if typed and choice.startswith(typed)]
        if len(fitting) == 1:
            return fitting[0]
        print(f"Answer {wording.listing(choices, 'or')}.", file=sys.stderr)


def confirm(question: str) -> bool:
    return choose(question, ["yes", "no"]) == "yes"
