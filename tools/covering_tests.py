"""Which tests run each line of the package, and how long each test takes."""

import os
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

import coverage


def record(project: Path, tests: list[str], folder: Path) -> None:
    """Runs the tests once, and leaves what it learns in `folder`."""
    command = [sys.executable, "-m", "pytest", "-q", "-n2", "--cov=heliodon", "--cov-context=test"]
    command += ["--cov-report=", f"--junitxml={folder / 'times.xml'}", *tests]
    environment = os.environ | {"PYTHONPATH": str(project), "COVERAGE_FILE": str(folder / "lines")}
    if subprocess.run(command, cwd=project, env=environment).returncode:
        sys.exit("The tests fail with no mutant at all.")


class Coverage:
    def __init__(self, folder: Path) -> None:
        self.seconds: dict[str, float] = {}
        for case in ElementTree.parse(folder / "times.xml").iter("testcase"):
            name = f"{case.attrib['classname'].replace('.', '/')}.py::{case.attrib['name']}"
            self.seconds[name] = float(case.attrib["time"])
        self._tests: dict[tuple[str, int], set[str]] = defaultdict(set)
        (data := coverage.CoverageData(folder / "lines")).read()
        for file in data.measured_files():
            inside = "heliodon/" + file.rpartition("/heliodon/")[2]
            for line, contexts in data.contexts_by_lineno(file).items():
                self._tests[inside, line] |= {each.rpartition("|")[0] for each in contexts}

    def tests_of(self, path: Path, line: int) -> set[str]:
        return self._tests[path.as_posix(), line] & self.seconds.keys()
