"""Whole chart commands in new processes, beside importing pyplot."""

import tempfile
from collections.abc import Iterator

from measure import Figure, cold_start


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("svg", "pdf", "png"):
            command = ["chart", "stereographic", "--lat", "52", "--out", f"{folder}/chart.{kind}"]
            yield cold_start(f"A chart as {kind.upper()}", command, "import matplotlib.pyplot", 2.5)
