"""Breaks the safety code in one place at a time, and lists each break that no test notices.

    python tools/mutate.py [--sample N] [--seed N] [PART OF A PATH]...

It works on a copy of the project. The exit status is 1 if fewer than 90% of the mutants die.
"""

import argparse
import ast
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parent.parent
LEAST_KILLED = 0.9
_PATIENCE_S = 400
_CONTRACT = "tests/drivers/test_contract.py"
_CONTROL = ["tests/control", "tests/drivers/test_sim.py", "tests/study/test_run.py"]
# Each part of the safety code, and the tests that should notice, quickest first.
TARGETS: dict[str, list[list[str]]] = {
    "heliodon/control/*.py": [
        [
            "-k",
            "not (serial or gpio or grbl or board or script or ten_thousand or saved)",
            *_CONTROL,
        ],
        ["-k", "serial or gpio or grbl or board or script or saved", "tests/control"],
    ],
    "heliodon/motion/*.py": [
        [
            "tests/motion",
            "tests/control/test_controller.py",
            "tests/control/test_trust.py",
            "tests/drivers/test_sim.py",
        ]
    ],
    "*/drivers/lamp_timer.py */drivers/polarity.py */drivers/switch_homing.py": [
        ["-k", "sim or manual", _CONTRACT],
        _CONTROL,
    ],
    "heliodon/drivers/serial/driver.py": [
        ["-k", "serial", _CONTRACT],
        ["tests/firmware", "tests/control"],
    ],
    "heliodon/drivers/gpio/machine.py": [
        ["-k", "gpio", _CONTRACT, "tests/drivers/gpio", "tests/control"]
    ],
    "heliodon/drivers/grbl/sender.py": [
        ["-k", "grbl", _CONTRACT, "tests/drivers/grbl", "tests/control"]
    ],
    "firmware/core/axes.c firmware/core/lamps.c firmware/core/machine.c": [
        ["-k", "serial", _CONTRACT],
        ["tests/firmware"],
    ],
}
_OPPOSITES = {ast.Lt: ">=", ast.LtE: ">", ast.Gt: "<=", ast.GtE: "<", ast.Eq: "!=", ast.NotEq: "=="}


@dataclass(frozen=True)
class Mutant:
    path: Path
    start: int
    end: int
    new: bytes
    tests: tuple[tuple[str, ...], ...] = ()

    def __str__(self) -> str:
        source = (ROOT / self.path).read_bytes()
        old = " ".join(source[self.start : self.end].decode().split())[:70]
        line = source.count(b"\n", 0, self.start) + 1
        return f"{self.path}:{line}: {old} -> {self.new.decode()[:40]}"


def python_changes(source: bytes) -> Iterator[tuple[int, int, str]]:
    """Negate a condition, drop a call or a raise, swap `and` and `or`, or reverse a comparison."""
    line_starts = [0, *(match.end() for match in re.finditer(b"\n", source))]

    def span(node: ast.expr | ast.stmt) -> tuple[int, int]:
        first, last = line_starts[node.lineno - 1], line_starts[(node.end_lineno or 1) - 1]
        return first + node.col_offset, last + (node.end_col_offset or 0)

    functions = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef))
    for node in {node: None for function in functions for node in ast.walk(function)}:
        if isinstance(node, ast.If | ast.While | ast.IfExp):
            yield *span(node.test), f"(not ({ast.unparse(node.test)}))"
        elif isinstance(node, ast.Raise) or (
            isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)
        ):
            if not ast.unparse(node).startswith("log."):
                yield *span(node), "pass"
        elif isinstance(node, ast.BoolOp):
            other = ast.Or() if isinstance(node.op, ast.And) else ast.And()
            yield *span(node), f"({ast.unparse(ast.BoolOp(other, node.values))})"
        elif (
            isinstance(node, ast.Compare) and len(node.ops) == 1 and type(node.ops[0]) in _OPPOSITES
        ):
            left, right = ast.unparse(node.left), ast.unparse(node.comparators[0])
            yield *span(node), f"(({left}) {_OPPOSITES[type(node.ops[0])]} ({right}))"


def c_changes(source: bytes) -> Iterator[tuple[int, int, str]]:
    """Negate a condition, or drop a call. Each still compiles with no warning."""
    for match in re.finditer(rb"\bif \((.*)\) \{$", source, re.MULTILINE):
        yield *match.span(1), f"!({match[1].decode()})"
    for match in re.finditer(rb"^ +((?!board_(?:un)?lock)\w+\(.*\);)", source, re.MULTILINE):
        yield *match.span(1), f"if (0) {match[1].decode()}"


def mutants(wanted: list[str]) -> Iterator[Mutant]:
    for pattern, tests in TARGETS.items():
        for path in sorted(path for each in pattern.split() for path in ROOT.glob(each)):
            if not wanted or any(part in str(path) for part in wanted):
                changes = python_changes if path.suffix == ".py" else c_changes
                for start, end, new in changes(path.read_bytes()):
                    stages = tuple(map(tuple, tests))
                    yield Mutant(path.relative_to(ROOT), start, end, new.encode(), stages)


def passes(copy: Path, arguments: tuple[str, ...]) -> bool:
    command = [sys.executable, "-m", "pytest", "-xq", "--timeout=40", "--tb=no", *arguments]
    environment = os.environ | {"PYTHONPATH": str(copy), "PYTHONDONTWRITEBYTECODE": "1"}
    with subprocess.Popen(
        command,
        cwd=copy,
        env=environment,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as process:
        try:
            return not process.wait(_PATIENCE_S)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            return False


def survives(copy: Path, mutant: Mutant) -> bool:
    source = (file := copy / mutant.path).read_bytes()
    file.write_bytes(source[: mutant.start] + mutant.new + source[mutant.end :])
    try:
        return all(passes(copy, arguments) for arguments in mutant.tests)
    finally:
        file.write_bytes(source)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*")
    parser.add_argument("--sample", type=int, help="try only this many, chosen at random")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    every = list(mutants(options.paths))
    chosen = random.Random(options.seed).sample(
        every, min(options.sample or len(every), len(every))
    )
    print(f"Trying {len(chosen)} of {len(every)} mutants.", flush=True)
    killed, proved = 0, set()
    with tempfile.TemporaryDirectory() as folder:
        ignored = shutil.ignore_patterns(".*", "__pycache__")
        copy = Path(shutil.copytree(ROOT, Path(folder, "copy"), ignore=ignored))
        for count, mutant in enumerate(chosen, 1):
            for arguments in set(mutant.tests) - proved:
                if not passes(copy, arguments):
                    sys.exit(f"These tests fail with no mutant at all: {' '.join(arguments)}")
                proved.add(arguments)
            alive = survives(copy, mutant)
            killed += not alive
            print(f"{killed}/{count} {'SURVIVED' if alive else 'killed  '} {mutant}", flush=True)
    return int(killed < LEAST_KILLED * len(chosen))


if __name__ == "__main__":
    sys.exit(main())
