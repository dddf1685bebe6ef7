"""Naming an argument in a message as its caller spells it: `--hour` or `hour`."""

import contextlib
from collections.abc import Iterator

_on_command_line = False


@contextlib.contextmanager
def command_line(*, on: bool = True) -> Iterator[None]:
    """Within this block, messages in every thread name options, or with `on` false do not."""
    global _on_command_line
    before, _on_command_line = _on_command_line, on
    try:
        yield
    finally:
        _on_command_line = before


def argument(name: str, value: str | None = None, *, option: str | None = None) -> str:
    """`option` is the command line's name for it, if that differs."""
    if _on_command_line:
        return f"--{(option or name).replace('_', '-')}{f' {value}' if value else ''}"
    return f'{name}="{value}"' if value else f"`{name}`"
