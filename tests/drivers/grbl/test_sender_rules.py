"""The rules that GRBL does not know, on the double with no cable and in virtual time."""

import contextlib
import itertools

import pytest
from support import grbl_double
from support.benches import quick_rig
from support.driving import DARK, LAMP, SLOW, at_rest, homed, start_long_move, start_move, until
from support.grbl_bench import GrblBench
from support.virtual_time import VirtualTime

from heliodon import clock
from heliodon.drivers.grbl import driver, handover, line_protocol, outputs, sender, stream
from heliodon.errors import InputError, MachineError
from heliodon.motion.planner import plan_move

MODULES = grbl_double, clock, driver, handover, line_protocol, outputs, sender, stream


class Cable:
    name, identity, is_identified = "cable", "port cable", False

    def __init__(self, answer, time):
        self._answer, self._time, self._unread = answer, time, b""
        self.written, self.read, self.loses = b"", [], lambda line: False

    def write(self, data):
        self.written += data
        self._unread += self._answer(data)

    def read_line(self):
        if b"\n" not in self._unread:
            self._time.sleep(0.002)
            self._unread += self._answer(b"")
        line, newline, self._unread = self._unread.partition(b"\n")  # it sends whole lines
        self.read += [line] * bool(newline)
        return line.strip() if newline and not self.loses(line) else None

    def close(self):
        pass


@pytest.fixture
def open_bench(monkeypatch):
    time = VirtualTime(monkeypatch, *MODULES)
    monkeypatch.setattr(
        grbl_double, "device", lambda answer: contextlib.nullcontext(Cable(answer, time))
    )
    monkeypatch.setattr(driver, "Port", lambda cable, usb_serial: cable)
    with contextlib.ExitStack() as stack:
        yield lambda changes=(), settings=None: stack.enter_context(
            contextlib.closing(GrblBench(quick_rig(SLOW | dict(changes)), settings))
        )


def wait(bench, seconds):
    end_s = bench.driver.clock.now_s() + seconds
    return until(bench, lambda report: bench.driver.clock.now_s() > end_s)


def fault_at_rest(bench):
    report = until(bench, lambda report: report.fault and not report.moving)
    assert not bench.lit_lamps() and report.lamps == DARK
    return report


def lit_and_moving(bench):
    homed(bench).driver.set_lamps(LAMP)
    assert bench.driver.poll().lamps == bench.lit_lamps() == LAMP
    return start_long_move(bench)


def test_a_move_is_reported_from_its_start_to_its_end_however_long_it_takes(open_bench):
    bench = homed(open_bench({"axes.tilt.speed_deg_s": 4}))
    assert bench.driver.poll().steps == pytest.approx(bench.board.true_steps(), abs=2)
    assert bench.driver.poll().switches == (False,) * 3
    target = start_move(bench, tilt_deg=20, rotation_deg=10, slider_mm=45)
    assert bench.board.heard[-1] != "$X" and bench.driver.sender.report().moving
    report = at_rest(bench)
    assert (report.steps, report.segments_done) == (target, 1)
    bench.driver.start([])
    assert not bench.driver.poll().moving


def test_a_halt_keeps_the_count_and_the_lamp_and_nothing_resumes(open_bench):
    bench = open_bench()
    target = lit_and_moving(bench)
    bench.driver.halt()
    assert bench.board.port.written.endswith(b"!")
    report = at_rest(bench)
    assert all(report.referenced) and wait(bench, 3).steps == report.steps != target
    assert bench.lit_lamps() == LAMP


def test_a_halt_just_as_a_move_starts_is_not_taken_for_rest(open_bench):
    bench = homed(open_bench())
    start_move(bench, tilt_deg=20, rotation_deg=10, slider_mm=45)
    bench.driver.halt()
    assert all(at_rest(bench).referenced) and wait(bench, 3).steps[0] < 80


@pytest.mark.parametrize("output", ["spindle", "flood"])
def test_a_lamp_that_times_out_in_a_move_goes_dark_and_the_move_ends_exactly(open_bench, output):
    bench = homed(open_bench({"grbl.lamp": output, "grbl.shutter": "none"}))
    bench.driver.set_lamps(LAMP, 0.5)
    target = start_long_move(bench)
    until(bench, lambda report: not bench.board._outputs)
    assert bench.board._state == ("Hold:1" if output == "flood" else "Idle")
    for _ in range(20):
        bench.driver.poll()
        assert not bench.board._outputs
    assert at_rest(bench).steps == target


def test_a_lamp_lit_in_a_move_does_not_wait_for_its_end(open_bench):
    bench = homed(open_bench())
    target = start_long_move(bench)
    bench.driver.set_lamps(LAMP)
    assert wait(bench, 0.3).moving and bench.lit_lamps() == LAMP
    assert at_rest(bench).steps == target


def test_the_emergency_stop_refuses_everything_until_it_is_cleared(open_bench):
    bench = open_bench({"grbl.shutter": "flood"})
    lit_and_moving(bench)
    bench.press_emergency_stop()
    report = fault_at_rest(bench)
    assert (report.fault.name, any(report.referenced)) == ("emergency-stop", False)
    bench.release_emergency_stop()
    for request in (
        lambda: bench.driver.set_lamps(LAMP),
        lambda: bench.driver.fire_shutter(1),
        lambda: bench.driver.nudge(0, 5),
        lambda: bench.driver.start([]),
        lambda: next(bench.driver.home([0])),
    ):
        with pytest.raises(MachineError, match="emergency stop"):
            request()
        assert not bench.board._outputs
    assert "$H" not in bench.board.heard[-1]
    bench.driver.set_lamps(DARK)
    bench.driver.clear_fault()
    bench.driver.set_lamps(LAMP)
    assert bench.lit_lamps() == LAMP, "the board's own lock is lifted"


@pytest.mark.parametrize("hard_limits", [0, 1])
def test_a_switch_is_a_fault_when_a_move_heads_into_it(open_bench, hard_limits):
    bench = open_bench(settings={21: hard_limits})
    lit_and_moving(bench)
    at_rest(bench)
    start_move(bench, tilt_deg=0, rotation_deg=10, slider_mm=45)
    wait(bench, 0.2)
    bench.press_switch(0)
    report = fault_at_rest(bench)
    assert "tilt" in report.fault.cause and not any(report.referenced)
    assert bench.true_values()["tilt_deg"] > 15


def test_a_nudge_ends_at_a_switch_with_no_fault_and_can_leave_it(open_bench):
    bench = open_bench(settings={21: 0})
    bench.driver.nudge(0, 0)
    assert not bench.driver.poll().moving
    bench.driver.nudge(0, -300)
    wait(bench, 0.02)
    bench.press_switch(0)
    stopped = at_rest(bench).steps[0]
    assert -250 < stopped < 0 and bench.driver.poll().switches[0]
    bench.driver.nudge(0, -10)
    assert not bench.driver.sender.report().moving
    bench.driver.nudge(0, 10)
    assert at_rest(bench).steps[0] == stopped + 10


def test_a_nudge_onto_a_hard_limit_is_no_fault_unless_a_lamp_is_lit(open_bench):
    for lamps in (DARK, LAMP):
        bench = open_bench(settings={21: 1})
        bench.driver.set_lamps(lamps)
        bench.driver.nudge(0, -300)
        bench.press_switch(0)
        assert bool(wait(bench, 2).fault) == bool(lamps)


def test_homing_is_unreferenced_until_it_ends_and_a_halt_abandons_it(open_bench):
    bench = homed(open_bench())
    assert list(bench.driver.home([])) == []
    homing = bench.driver.home(range(3))
    next(homing)
    assert not any(bench.driver.poll().referenced)
    bench.driver.halt()
    assert bench.board._state != "Home"
    until(bench, lambda report: not report.moving)
    with pytest.raises(MachineError, match="Homing was stopped"):
        next(homing)


def test_homing_that_finds_no_switch_is_a_fault(open_bench):
    bench = open_bench()
    bench.break_switch(0)
    homing = bench.driver.home(range(3))
    next(homing)
    assert not any(fault_at_rest(bench).referenced)
    with pytest.raises(MachineError):
        next(homing)


@pytest.mark.parametrize("homing", [False, True])
def test_a_lost_reply_is_a_lost_link_and_not_an_endless_wait(open_bench, homing):
    bench = homed(open_bench())
    bench.board.port.loses = lambda line: line.startswith(b"ok")
    if homing:
        next(bench.driver.home(range(3)))
    else:
        start_move(bench, tilt_deg=2, rotation_deg=0, slider_mm=0)
    with pytest.raises(MachineError, match="stopped answering"):
        until(bench, lambda report: not report.moving, 600)


def test_a_restart_is_a_fault_that_loses_the_position(open_bench):
    bench = open_bench()
    lit_and_moving(bench)
    bench.board.power_cycle()
    report = fault_at_rest(bench)
    assert (report.fault.name, any(report.referenced)) == ("board-reset", False)


@pytest.mark.parametrize("moving", [False, True])
def test_the_hold_button_keeps_the_position_and_a_worse_fault_replaces_it(open_bench, moving):
    bench = homed(open_bench())
    bench.driver.set_lamps(LAMP)
    if moving:
        start_long_move(bench)
    bench.board.port.write(b"!")
    report = fault_at_rest(bench)
    assert report.fault.position_kept and all(report.referenced)
    bench.board.power_cycle()
    assert wait(bench, 0.1).fault.name == "board-reset"
    bench.board.port.write(b"!")
    bench.press_emergency_stop()
    assert wait(bench, 0.1).fault.name == "board-reset"


@pytest.mark.parametrize("damaged", ["G1", "M3", "$X"])
def test_a_refused_line_is_a_fault_with_the_lamp_dark(open_bench, damaged):
    bench = open_bench()
    if damaged == "$X":
        bench.board._state = "Alarm"
    else:
        homed(bench)
    bench.board.garble = lambda line: "$Q" if line.startswith(damaged) else line
    if damaged == "G1":
        bench.driver.set_lamps(LAMP)
        start_move(bench, tilt_deg=2, rotation_deg=0, slider_mm=0)
    else:
        with pytest.raises(MachineError) as refusal:
            bench.driver.set_lamps(LAMP)
        assert refusal.value.fault
    assert damaged in fault_at_rest(bench).fault.cause


def test_clearing_a_fault_comes_to_rest_first(open_bench):
    bench = open_bench()
    target = lit_and_moving(bench)
    bench.driver.clear_fault()
    assert not bench.driver.sender.report().moving and wait(bench, 3).steps != target


def test_the_shutter_is_held_for_its_time_and_only_at_rest(open_bench):
    with pytest.raises(InputError, match="no output"):
        open_bench({"grbl.shutter": "none"}).driver.fire_shutter(0.2)
    bench = homed(open_bench({"grbl.shutter": "flood"}))
    bench.driver.fire_shutter(0.2)
    assert bench.board._outputs == {"F"} and wait(bench, 0.15) and bench.board._outputs == {"F"}
    assert wait(bench, 0.1) and not bench.board._outputs
    start_long_move(bench)
    with pytest.raises(MachineError, match="during a move"):
        bench.driver.fire_shutter(0.2)


def test_wrong_settings_block_moves_and_laser_mode_blocks_a_spindle_lamp(open_bench):
    with pytest.raises(MachineError, match="grbl settings --write"):
        open_bench(settings={100: 41}).driver.nudge(0, 5)
    with pytest.raises(MachineError, match="laser mode"):
        open_bench(settings={32: 1}).driver.set_lamps(LAMP)
    bench = open_bench({"grbl.lamp": "flood", "grbl.shutter": "none"}, {32: 1})
    bench.driver.set_lamps(LAMP)
    assert bench.board._outputs == {"F"}


def test_a_switch_is_read_by_the_files_polarity_whatever_the_board_expects(open_bench):
    for inverted in (0, 1):
        bench = open_bench(settings={5: inverted, 21: 0})
        bench.press_switch(1)
        assert bench.driver.poll().switches == (False, True, False)


def test_after_a_reset_the_boards_lock_is_lifted_for_a_move(open_bench):
    bench = open_bench()
    bench.board._state = "Alarm"
    bench.driver.nudge(0, 10)
    assert at_rest(bench).steps[0] == 10


def test_a_path_is_followed_by_position_and_resumes_from_the_right_move(open_bench):
    bench = homed(open_bench())
    here = bench.driver.poll().steps
    points = [here, (200, *here[1:]), (200, 0, here[2]), (700, 0, here[2])]
    path = [s for pair in itertools.pairwise(points) for s in plan_move(bench.rig.axes, *pair)]
    bench.driver.start(path)
    assert until(bench, lambda report: report.steps[0] > 300).segments_done == 2
    bench.driver.set_lamps(LAMP)
    seen = []
    until(bench, lambda report: seen.append(report.steps[0]) or not report.moving)
    assert seen == sorted(seen) and seen[-1] == 700


def test_a_lamp_that_is_wanted_is_never_cut_in_a_move(open_bench):
    bench = open_bench({"grbl.lamp": "flood", "grbl.shutter": "none"})
    homed(bench).driver.set_lamps(LAMP)
    start_long_move(bench)
    bench.driver.set_lamps(LAMP)
    assert bench.board._outputs == {"F"}


def test_a_board_that_is_slow_to_brake_is_not_reset_until_it_rests(open_bench, monkeypatch):
    monkeypatch.setattr(grbl_double, "BRAKING_S", 0.5)
    bench = open_bench()
    lit_and_moving(bench)
    bench.driver.halt()
    assert all(at_rest(bench).referenced)
    assert not any(b"ALARM" in line for line in bench.board.port.read)
