"""Runs a few tests many times over, without paying each time to import the libraries."""

import contextlib
import importlib
import multiprocessing
import os
import signal
import sys
from multiprocessing.connection import Connection
from pathlib import Path

import pytest

_LIBRARIES = ("numpy", "pydantic.main", "erfa", "rich.console", "typer", "serial", "tomlkit")
_START_S = 60
# A test has hung once it takes this much longer than usual. That allows for a busy computer.
_SLOWER, _GRACE_S = 4, 12


class _Announcer:
    """A pytest plugin that sends each test's name as it starts."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe = pipe

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        self._pipe.send(nodeid)


def rewrite(file: Path, source: bytes) -> None:
    """Python would take its compiled copy for current if the size and the second were the same."""
    file.write_bytes(source)
    for compiled in file.parent.glob(f"__pycache__/{file.stem}.*.pyc"):
        compiled.unlink()


def first_failure(project: Path, usual_s: dict[str, float]) -> str | None:
    """Runs these tests in order, and names the first that fails or hangs."""
    for library in _LIBRARIES:
        importlib.import_module(library)
    receiver, sender = multiprocessing.Pipe(duplex=False)
    if not (child := os.fork()):
        _run(project, list(usual_s), sender)
    running, message = "the import of the tests", None
    while receiver.poll(_SLOWER * usual_s[running] + _GRACE_S if running in usual_s else _START_S):
        if not isinstance(message := receiver.recv(), str):
            break
        running = message
    with contextlib.suppress(ProcessLookupError):
        os.killpg(child, signal.SIGKILL)  # with any emulator that it left behind
    os.waitpid(child, 0)
    return None if message == pytest.ExitCode.OK else running


def _run(project: Path, tests: list[str], pipe: Connection) -> None:
    os.setsid()
    os.chdir(project)
    os.environ |= {"PYTHONPATH": str(project), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    os.environ["HELIODON_TEST_BUILDS"] = str(project / "builds")
    sys.path.insert(0, str(project))
    sys.dont_write_bytecode = False
    for descriptor in range(3):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    try:
        arguments = ["-xq", "--tb=no", "-p", "no:cacheprovider", "-p", "pytest_timeout", *tests]
        pipe.send(int(pytest.main(arguments, plugins=[_Announcer(pipe)])))
    finally:
        os._exit(0)
