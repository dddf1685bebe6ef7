"""Reads an uploaded model in a process of its own.

A reader of text keeps Python's lock for half a second at a time. On a thread, that would hold up
a stop. The memory that it takes is also given back this way.
"""

import contextlib
import os
import pickle
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from heliodon.errors import InputError
from heliodon.scene.placing import Up
from heliodon.workflows.twin_model import TableModel, read_fitted

_LONGEST_S = 120


@contextlib.contextmanager
def place_for(suffix: str) -> Iterator[Path]:
    """Where to save an upload. A reader opens only files beside a model, and there are none."""
    if not re.fullmatch(r"[A-Za-z0-9]{1,8}", suffix):
        raise InputError("That file's name does not say its kind. Choose an STL, OBJ or GLB file.")
    with tempfile.TemporaryDirectory(prefix="heliodon-") as folder:
        yield Path(folder, f"model.{suffix}")


def read_apart(path: Path, radius_mm: float, up: Up | None, clear_glass: bool) -> TableModel:
    """As `read_fitted`, but in another process."""
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-m", __name__],
            input=pickle.dumps((path, radius_mm, up, clear_glass)),
            capture_output=True,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            timeout=_LONGEST_S,
            check=True,
        )
    except subprocess.SubprocessError:
        raise InputError(
            "Reading the file took too long, or too much memory. Export a simpler model."
        ) from None
    result: TableModel | str = pickle.loads(done.stdout)
    if isinstance(result, str):
        raise InputError(result)
    return result


def _answer() -> TableModel | str:
    path, radius_mm, up, clear_glass = pickle.load(sys.stdin.buffer)
    try:
        return read_fitted(path, radius_mm, up=up, clear_glass=clear_glass)
    except InputError as error:
        return str(error)


if __name__ == "__main__":
    pickle.dump(_answer(), sys.stdout.buffer)
