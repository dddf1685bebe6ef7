"""A camera's command as it is shown to the person who will run it."""

import json
from collections.abc import Sequence


def command_text(words: Sequence[str]) -> str:
    """Every argument, whole and in quotes. What a terminal would hide is shown by its code."""
    quoted = " ".join(json.dumps(word, ensure_ascii=False) for word in words)
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in quoted)
