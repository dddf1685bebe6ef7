"""What is remembered about one machine from one command to the next."""

import contextlib
import hashlib
import json
from pathlib import Path
from typing import Any

from heliodon.errors import InputError
from heliodon.inputs.files import read_text, write_whole
from heliodon.inputs.folders import state_folder
from heliodon.machine.machine import Rig

_VERSION = 1


class Memory:
    """Kept in a file if there is a path. Losing it is safe: it can only cost a homing."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path
        self._facts: dict[str, Any] = {}
        if path:
            with contextlib.suppress(InputError, ValueError):
                saved = json.loads(read_text(path))
                if isinstance(saved, dict) and saved.get("version") == _VERSION:
                    self._facts = saved

    @classmethod
    def of(cls, rig: Rig, driver_name: str) -> "Memory":
        return cls(state_folder() / "state" / f"{driver_name}-{identity(rig)}.json")

    @classmethod
    def of_driver(cls, driver_name: str) -> "Memory":
        """Shared by all machine files, since two of them may describe one rig."""
        return cls(state_folder() / "state" / f"{driver_name}.json")

    def recall(self, key: str) -> Any:
        return self._facts.get(key)

    def keep(self, key: str, value: object) -> bool:
        """Says whether it is safely kept."""
        if self._facts.get(key) == value:
            return True
        facts = self._facts | {"version": _VERSION, key: value}
        try:
            if self.path:
                write_whole(self.path, json.dumps(facts))
        except InputError:
            return False
        self._facts = facts
        return True


def identity(rig: Rig) -> str:
    return _digest(str(rig.path.resolve()) if rig.path else rig.name)


def counting_fingerprint(rig: Rig) -> str:
    """Changes whenever an edit to the machine file gives a step count another meaning."""
    return _digest(
        [
            (axis.name, axis.steps_per_unit, axis.reversed, axis.home_direction, axis.home)
            for axis in rig.axes
        ]
    )


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]
