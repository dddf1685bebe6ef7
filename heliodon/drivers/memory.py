"""What is remembered about one physical machine from one command to the next."""

import contextlib
import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from heliodon.errors import InputError
from heliodon.inputs.files import read_text, write_whole
from heliodon.inputs.folders import state_folder
from heliodon.machine.machine import Rig

_VERSION = 1


class Memory:
    """Named facts, kept in a file if there is a path."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path
        self.damaged = False
        """There is a file, and it cannot be read."""
        self._facts: dict[str, Any] = {}
        if path and path.is_file():
            with contextlib.suppress(InputError, ValueError, RecursionError):
                saved = json.loads(read_text(path))
                if isinstance(saved, dict) and saved.get("version") == _VERSION:
                    self._facts = saved
            self.damaged = not self._facts

    @classmethod
    def named(cls, name: str) -> "Memory":
        return cls(state_folder() / "state" / f"{name}.json")

    @classmethod
    def matching(cls, pattern: str) -> list["Memory"]:
        return [cls(path) for path in sorted((state_folder() / "state").glob(f"{pattern}.json"))]

    @classmethod
    def of_machine(
        cls, rig: Rig, driver: str, identities: Sequence[str], *, read_only: bool = False
    ) -> "Memory":
        """`identities` is the machine's best name, then names that it may have had before.

        With `read_only` no file changes, then or later.
        """
        memory, *earlier = (cls.named(f"{driver}-machine-{_digest(each)}") for each in identities)
        if read_only:
            memory.path = None
        if not memory._facts and not memory.damaged:
            # The first release kept facts by machine file, and one saved position for each driver.
            by_file, by_driver = cls.named(f"{driver}-{file_identity(rig)}"), cls.named(driver)
            saved = by_driver.recall("bookmark")
            owned = isinstance(saved, dict) and saved.get("owner") == [
                file_identity(rig),
                counting_fingerprint(rig),
            ]
            for source in [by_file, *[by_driver] * owned, *earlier]:
                memory.adopt(source)
        return memory

    def adopt(self, other: "Memory") -> None:
        """Take over its facts, so that no second machine can."""
        if other._facts and self.update(**other._facts) and self.path and other.path:
            with contextlib.suppress(OSError):
                other.path.unlink()

    def recall(self, key: str) -> Any:
        return self._facts.get(key)

    def keep(self, key: str, value: object) -> bool:
        return self.update(**{key: value})

    def update(self, **changes: object) -> bool:
        """Says whether they are safely kept."""
        if all(self._facts.get(key) == value for key, value in changes.items()):
            return True
        facts = self._facts | {"version": _VERSION, **changes}
        try:
            if self.path:
                write_whole(self.path, json.dumps(facts))
        except InputError:
            return False
        self._facts = facts
        return True


def file_identity(rig: Rig) -> str:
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
