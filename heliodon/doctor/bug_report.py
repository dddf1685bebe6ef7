"""Gathering what a bug report needs. Nothing here touches the machine."""

import contextlib
import importlib.metadata
import platform
import re
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from heliodon import log
from heliodon.errors import HeliodonError
from heliodon.inputs.files import read_text
from heliodon.inputs.folders import state_folder
from heliodon.machine.loading import MachineSource, find_machine_file

_LOG_LINES = 2000
_MOST_STATE_FILES = 10


def gather(machine: MachineSource, findings: Callable[[], Iterable[str]]) -> str:
    """A part that cannot be gathered gives its error instead, which may be the bug."""
    folder = state_folder()
    states = sorted(folder.glob("state/*-*.json"), key=lambda path: -path.stat().st_mtime)
    parts: dict[str, Callable[[], str]] = {
        "Versions": lambda: "\n".join(_versions()),
        "Ports and checks": lambda: "\n".join(findings()),
        "Machine file": lambda: read_text(find_machine_file(machine)),
        "State": lambda: "\n".join(f"{p.name}: {_tail(p)}" for p in states[:_MOST_STATE_FILES]),
        "Log": lambda: _tail(log.path().with_suffix(".log.1"), log.path()),
        "Log of the Pi's worker": lambda: _tail(folder / "gpio" / "log"),
    }
    sections = []
    for title, part in parts.items():
        try:
            text = part()
        except HeliodonError as error:
            text = str(error)
        sections.append(f"== {title} ==\n{text.strip() or 'Nothing.'}\n")
    report, home = "\n".join(sections), str(Path.home())
    return report.replace(home, "~") if len(home) > 1 else report


def _versions() -> Iterable[str]:
    yield f"Python {sys.version.split()[0]} on {platform.platform()}"
    needs = importlib.metadata.requires("heliodon") or []
    for name in dict.fromkeys(["heliodon", *(re.split(r"[^\w-]", need)[0] for need in needs)]):
        with contextlib.suppress(importlib.metadata.PackageNotFoundError):
            yield f"{name} {importlib.metadata.version(name)}"


def _tail(*paths: Path) -> str:
    lines: list[str] = []
    for path in paths:
        with contextlib.suppress(OSError):
            lines += path.read_text("utf-8", errors="replace").splitlines()
    return "\n".join(lines[-_LOG_LINES:])
