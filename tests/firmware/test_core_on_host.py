"""The core is plain C11, and survives nonsense under the address and behaviour sanitizers."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from heliodon.firmware.toolchain import SOURCE

FLAGS = (
    "-std=c11 -pedantic -Wall -Wextra -Wconversion -Werror -O1 -g "
    "-fsanitize=address,undefined,float-cast-overflow,float-divide-by-zero "
    "-fno-sanitize-recover=all"
)


def test_the_parser_and_safety_rules_survive_fuzzing():
    trial = ["cc", "-fsanitize=address,undefined", "-xc", "-", "-o", "trial"]
    if not shutil.which("cc") or subprocess.run(trial, input=b"int main(){}").returncode:
        pytest.skip("a C compiler with sanitizers is not installed")
    sources = [*SOURCE.glob("core/*.c"), Path(__file__).with_name("fuzz_board.c")]
    subprocess.run(["cc", *FLAGS.split(), f"-I{SOURCE}/core", *sources, "-lm"], check=True)
    for seed in range(int(os.environ.get("HELIODON_FUZZ_SEEDS", 3))):
        printed = subprocess.check_output(["./a.out", str(seed), "20000"])
        accepted, refused, garbled, steps = map(int, printed.split())
        assert min(accepted, refused, garbled) > 1000 and steps > 10_000, "it must get deep"
