import contextlib
import itertools
import os
import signal
import time
from pathlib import Path

import pytest
from support.benches import quick_rig
from support.board import fast_rig
from support.driving import LAMP, at_rest, until
from support.fake_pi import FakePi

from heliodon.drivers.gpio.checks import usual_pins
from heliodon.errors import MachineError
from heliodon.motion.planner import plan_move

STEP_PINS = (17, 23, 16)


@pytest.fixture
def pi(request):
    with contextlib.closing(FakePi(getattr(request, "param", 0))) as made:
        yield made


def start(pi, rate_hz, target):
    driver = pi.open(fast_rig(rate_hz))
    for axis in range(3):
        driver.set_position(axis, 0)
    driver.start(plan_move(pi.rig.axes, (0, 0, 0), target))
    return driver


@pytest.mark.parametrize("pi", [0, 4], indirect=True)
def test_header_is_found_by_its_label_and_every_step_is_written(pi):
    start(pi, 2000, (500, -300, 77))
    at_rest(pi)
    times = pi.times_s()
    assert [len(times[pin, 1]) for pin in STEP_PINS] == [500, 300, 77]
    assert not list(Path().glob(".lgd*"))


def test_stall_slows_the_move_and_brings_no_burst(pi):
    driver = start(pi, 1000, (1000, 0, 0))
    for pause_s in (0.004, 0.015, 0.1):
        began = driver.poll().steps[0]
        until(pi, lambda report, began=began: report.steps[0] > began + 120 or not report.moving)
        os.kill(driver.worker.worker_pid, signal.SIGSTOP)
        time.sleep(pause_s)
        os.kill(driver.worker.worker_pid, signal.SIGCONT)
    at_rest(pi)
    rises_s = pi.times_s()[17, 1]
    gaps_s = [b - a for a, b in itertools.pairwise(rises_s)]
    assert len(rises_s) == 1000
    assert max(gaps_s) > 0.09
    assert min(gaps_s) > 0.9e-3


def test_active_low_lamp_never_flashes_at_start_up(pi):
    driver = pi.open(quick_rig({"lamp.active": "low"}))
    assert not pi.times_s()[2, 0]
    driver.set_lamps(LAMP)
    assert pi.times_s()[2, 0]


def test_pi_5_chip_number_from_an_old_kernel_gets_the_fix(pi):
    with pytest.raises(MachineError, match=r"header is gpiochip0.*Remove chip"):
        pi.open(quick_rig(), usual_pins(quick_rig()) | {"chip": 4})


def test_pin_that_another_program_holds_is_named(pi):
    with pytest.raises(MachineError, match="GPIO14 cannot be claimed"):
        pi.open(quick_rig(), usual_pins(quick_rig()) | {"shutter": 14})


def test_missing_lgpio_gets_the_install_command(pi):
    Path("lgpio.py").write_text("raise ImportError")
    with pytest.raises(MachineError, match="apt install python3-lgpio"):
        pi.open(quick_rig(), environment=[f"PYTHONPATH={Path.cwd()}"])


def test_other_computers_are_told_so(pi):
    (pi.folder / "revision").unlink()
    with pytest.raises(MachineError, match="not a Raspberry Pi"):
        pi.open(quick_rig())
