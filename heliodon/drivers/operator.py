"""The person at the machine, who reads notices and does what no motor can."""

import os
import sys
from collections.abc import Callable, Sequence
from typing import Protocol

from heliodon.errors import InputError


class Operator(Protocol):
    present: bool
    """False in a script, where nobody is there to confirm."""

    def tell(self, notice: str) -> None: ...

    def ask(self, instructions: Sequence[str]) -> None:
        """Show these, without waiting."""

    def has_confirmed(self) -> bool: ...

    def withdraw(self) -> None:
        """The instructions no longer apply."""


class ConsoleOperator:
    """Writes to standard error and looks for Enter without blocking, so a stop gets through."""

    def __init__(self, on_notice: Callable[[str], object] | None = None) -> None:
        self.present = sys.stdin is not None and sys.stdin.isatty()
        self._on_notice = on_notice

    def tell(self, notice: str) -> None:
        if self._on_notice:
            self._on_notice(notice)
        else:
            print(notice, file=sys.stderr, flush=True)

    def ask(self, instructions: Sequence[str]) -> None:
        if self.present and sys.platform != "win32":
            import termios

            # An Enter pressed earlier must not confirm something that was not yet shown.
            termios.tcflush(sys.stdin, termios.TCIFLUSH)
        print(
            *instructions, "Press Enter when that is done.", sep="\n", file=sys.stderr, flush=True
        )

    def has_confirmed(self) -> bool:
        while (key := self._waiting_key()) is not None:
            if not key:
                raise InputError(
                    "The input ended before Enter was pressed. Run this in a terminal."
                )
            if key.endswith("\n"):
                return True
        return False

    def withdraw(self) -> None:
        pass

    def _waiting_key(self) -> str | None:
        try:
            descriptor = sys.stdin.fileno()
        except (OSError, ValueError):
            return str(sys.stdin.readline())
        if sys.platform == "win32":
            import msvcrt

            return None if self.present and not msvcrt.kbhit() else sys.stdin.readline()
        import select

        ready = select.select([descriptor], [], [], 0)[0]
        return os.read(descriptor, 1).decode("latin-1") if ready else None
