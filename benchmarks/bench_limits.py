"""How long an oversized or malformed file takes to refuse, and in how much memory."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import Figure

_STUDY = 'site = { lat = 40 }\nwhen = { csv = "big.csv" }'
_PLAN = ["study", "plan", "s.toml"]
_SURVEY = ["shade", "obstruction", "--lat", "40", "--survey", "big.csv"]
_CASES = {
    "A small study with an unknown key, as the baseline": ("s.toml", "wrong = 1", _PLAN),
    "60 kB of one dotted key": ("s.toml", "a." * 30_000 + "a = 1", _PLAN),
    "100 kB of quotes in an unclosed string": ("s.toml", 'a = "' + '\\"' * 50_000, _PLAN),
    "19.5 MB of moments": ("big.csv", "date,hour\n" + "2027-06-21,12\n" * 1_390_000, _PLAN),
    "19.5 MB of horizon": ("big.csv", "azimuth,altitude\n" + "1,2\n" * 4_875_000, _SURVEY),
    "19.5 MB on one line": ("big.csv", "date,hour\n" + "1," * 9_750_000, _PLAN),
}
# The child reads its own peak, since the system's count would start from its parent's.
_PROGRAM = """
import atexit, time
from heliodon.cli.main import main
peak = lambda: open('/proc/self/status').read().split('VmHWM:')[1].split()[0]
atexit.register(lambda: print(time.process_time(), peak()))
main()
"""


def figures() -> Iterator[Figure]:
    for what, (name, text, arguments) in _CASES.items():
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "s.toml").write_text(_STUDY)
            Path(folder, name).write_text(text)
            done = subprocess.run(
                [sys.executable, "-c", _PROGRAM, *arguments],
                cwd=folder,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                capture_output=True,
                text=True,
            )
        assert done.returncode == 2, done.stderr
        cpu_s, peak_kb = map(float, done.stdout.split())
        yield Figure(f"{what}, whole command", cpu_s, "s of CPU", at_most=1)
        yield Figure(f"{what}, peak", peak_kb * 1024 / 1e6, "MB", at_most=200)
