"""Runs the benchmarks named on the command line, or all of them. A miss gives exit status 1."""

import compileall
import importlib
import os
import platform
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
NAMES = sorted(path.stem.removeprefix("bench_") for path in HERE.glob("bench_*.py"))


def main() -> int:
    chosen = sys.argv[1:] or NAMES
    if unknown := set(chosen) - set(NAMES):
        sys.exit(f"There is no benchmark {min(unknown)}. Choose from {', '.join(NAMES)}.")
    sys.path.append(str(HERE.parent / "tests"))  # for the benches that the tests use
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    compileall.compile_dir(HERE.parent / "heliodon", quiet=1)  # as installing it does
    misses = 0
    with tempfile.TemporaryDirectory() as home:
        os.environ["HELIODON_HOME"] = home
        for name in chosen:
            print(f"\n{name}", flush=True)
            for figure in importlib.import_module(f"bench_{name}").figures():
                print(f"  {figure}", flush=True)
                misses += not figure.met
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
