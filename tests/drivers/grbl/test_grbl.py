import contextlib
import time

import pytest
from pytest import approx
from support.benches import QUICK, quick_bank, quick_rig
from support.driving import DARK, LAMP, SLOW, at_rest, homed, start_long_move, start_move, until
from support.grbl_bench import GrblBench
from support.grbl_double import GrblDouble
from support.machines import NO_SWITCHES, edited_file
from support.ptys import device

import heliodon
from heliodon.drivers.grbl import codes
from heliodon.drivers.grbl.driver import GrblDriver
from heliodon.drivers.protocol import Opening
from heliodon.errors import InputError, MachineError
from heliodon.machine.machine import Machine

GOTO = "goto --lat 80 --declination 10 --hour 12.4 --machine rig.toml --driver grbl --json --port"


@pytest.fixture
def open_bench():
    with contextlib.ExitStack() as stack:
        yield lambda *how: stack.enter_context(contextlib.closing(GrblBench(*how)))


@pytest.fixture
def board():
    with contextlib.closing(GrblBench.make_board(quick_rig())) as made:
        yield made


def settings(cli, board, *more):
    found = cli("grbl settings --machine rig.toml --json --port", board.port, *more).json
    return {row["setting"]: (row["board"], row["wanted"]) for row in found["disagreements"]}


def test_settings_are_listed_block_moves_and_change_only_when_asked(cli, board):
    edited_file("heliodon", QUICK)
    found = settings(cli, board)
    # 200 steps × 2 microsteps × 36:1 over 360°; 22° from the switch to the far end.
    assert (found[1], found[100], found[130]) == ((25, 255), (250, 40), (200, 22))
    refused = cli(GOTO, board.port)
    assert (refused.status, "grbl settings --write" in refused.err) == (4, True)
    assert settings(cli, board, "--write") == found
    assert settings(cli, board) == {}


def test_position_and_lamp_outlast_a_command_but_not_a_power_cut(cli, board):
    edited_file("heliodon", QUICK)
    settings(cli, board, "--write")
    first = cli(GOTO, board.port)
    assert "Homing first" in first.err
    assert board.true_steps() == approx(tuple(first.json["steps"].values()), abs=2)
    assert board.lamp_lit()
    assert "Homing first" not in cli(GOTO, board.port).err
    board.power_cycle()
    assert "Homing first" in cli(GOTO, board.port).err


def test_switchless_rig_needs_zero_once(cli, board):
    edited_file("heliodon", QUICK | NO_SWITCHES)
    settings(cli, board, "--write")
    assert "heliodon zero" in cli(GOTO, board.port).err
    before = board.true_steps()
    assert cli("zero --machine rig.toml --driver grbl --port", board.port).status == 0
    steps = cli(GOTO, board.port).json["steps"].values()
    assert [b - a for a, b in zip(before, board.true_steps(), strict=True)] == list(steps)


def test_board_darkens_a_lamp_that_was_left_on(open_bench):
    bench = open_bench(quick_rig({"lamp.max_on_min": 2 / 60}))
    bench.driver.set_lamps(LAMP)
    bench.driver.close(keep_lamps=True)
    assert bench.lit_lamps() == LAMP
    give_up_s = time.monotonic() + 30
    while bench.lit_lamps():
        assert time.monotonic() < give_up_s
        time.sleep(0.05)


def test_lamp_goes_off_during_a_move_which_then_ends_exactly(open_bench):
    bench = homed(open_bench(quick_rig(SLOW)))
    bench.driver.set_lamps(LAMP)
    target = start_long_move(bench)
    bench.driver.set_lamps(DARK)
    assert until(bench, lambda report: not bench.lit_lamps()).moving
    assert at_rest(bench).steps == target
    assert bench.board.true_steps() == approx(target, abs=2)


def test_board_that_reports_work_positions_is_followed(open_bench):
    bench = open_bench(quick_rig(), {10: 0})
    bench.driver._link.ask("G10L2P1X3Y-2Z7")
    target = start_move(homed(bench), tilt_deg=7, rotation_deg=3, slider_mm=-20)
    assert at_rest(bench).steps == target
    assert bench.board.true_steps() == approx(target, abs=2)


@pytest.mark.parametrize("hard_limits", [0, 1])
def test_switch_in_a_move_is_a_fault_that_loses_the_position(open_bench, hard_limits):
    bench = homed(open_bench(quick_rig(SLOW), {21: hard_limits}))
    start_long_move(bench)
    at_rest(bench)
    bench.driver.set_lamps(LAMP)
    start_move(bench, tilt_deg=0, rotation_deg=0, slider_mm=0)
    bench.board.press_switch(0)
    report = until(bench, lambda report: report.fault and not report.moving)
    assert (report.fault.name, any(report.referenced)) == ("limit-switch", False)
    assert "tilt" in report.fault.cause
    assert bench.lit_lamps() == DARK


def test_power_cut_while_connected_is_a_fault(open_bench):
    bench = homed(open_bench(quick_rig()))
    bench.board.power_cycle()
    report = until(bench, lambda report: report.fault)
    assert (report.fault.name, any(report.referenced)) == ("board-reset", False)


def test_stop_during_homing_leaves_no_reference(open_bench):
    bench = open_bench(quick_rig())
    with pytest.raises(MachineError, match="Homing was stopped"):
        for _ in bench.driver.home([0, 1, 2]):
            bench.driver.halt()
            at_rest(bench)
    assert not any(bench.driver.poll().referenced)


def test_double_garbled_line_stops_the_move_and_darkens(open_bench):
    bench = homed(open_bench(quick_rig()))
    bench.driver.set_lamps(LAMP)
    bench.board.garble = lambda line: line.replace("G1G53X", "G1G53#")
    start_move(bench, tilt_deg=7, rotation_deg=3, slider_mm=-20)
    report = until(bench, lambda report: report.fault and not report.moving)
    assert "noise on the cable" in report.fault.cause
    assert (bench.lit_lamps(), bench.board.overflowed) == (DARK, False)


def test_double_laser_mode_is_named(open_bench):
    bench = open_bench(quick_rig(), {32: 1})
    with pytest.raises(MachineError, match=r"laser mode \(\$32\)"):
        bench.driver.set_lamps(LAMP)


def test_double_axes_follow_their_letters(open_bench):
    bench = open_bench(quick_rig({"grbl.axes": {"tilt": "y", "rotation": "X"}}))
    before = bench.board.true_steps()
    bench.driver.nudge(0, 20)
    at_rest(bench)
    assert [b - a for a, b in zip(before, bench.board.true_steps(), strict=True)] == [0, 20, 0]


@pytest.mark.parametrize(
    ("banner", "firmware"),
    [
        ("GrblHAL 1.1f ['$' or '$HELP' for help]", "grblHAL"),
        ("Grbl 3.9 [FluidNC v3.9.1 (wifi) '$' for help]", "FluidNC"),
    ],
)
def test_double_other_firmwares_are_recognised(monkeypatch, banner, firmware):
    monkeypatch.setattr(GrblDouble, "banner", banner)
    with contextlib.closing(GrblDouble(quick_rig())) as board:
        driver = GrblDriver(Opening(quick_rig(), board.port))
        driver.close()
    assert driver.sender.board.firmware == firmware


def test_old_grbl_is_refused():
    with device(lambda data: b"Grbl 0.9j ['$' for help]\r\n" * (b"\x18" in data)) as port:  # noqa: SIM117
        with pytest.raises(MachineError, match=r"Load GRBL 1\.1"):
            GrblDriver(Opening(quick_rig(), port))


def test_machines_that_grbl_cannot_run_are_refused_before_the_port_opens():
    for rig, why in ((quick_bank(), "lamp bank"), (quick_rig({"lamp.active": "low"}), "reset")):
        with pytest.raises(InputError, match=why):
            heliodon.connect(Machine(rig), driver="grbl", port="no-such-port")


def test_numbers_become_sentences():
    assert "homing is turned off" in codes.refusal("$H", 5, "GRBL")
    assert "never closed" in codes.alarm_fault(9, "GRBL", "").cause
    assert "emergency stop" in codes.alarm_fault(10, "grblHAL", "").cause
    assert "spindle" in codes.alarm_fault(10, "FluidNC", "").cause


def test_double_lamp_on_a_coolant_output_goes_dark_before_the_motors_rest(open_bench):
    bench = homed(open_bench(quick_rig(SLOW | {"grbl.lamp": "flood", "grbl.shutter": "none"})))
    bench.driver.set_lamps(LAMP)
    start_long_move(bench)
    seen, receive = [], bench.board._receive
    bench.board._receive = lambda byte: (
        seen.append((byte, set(bench.board._outputs))),
        receive(byte),
    )
    bench.driver.halt()
    bench.driver.set_lamps(DARK)
    at_rest(bench)
    assert next(outputs for byte, outputs in seen if byte == "\x18") == set()


@pytest.mark.parametrize("moving", [False, True])
def test_double_hold_button_is_a_fault_that_keeps_the_position(open_bench, moving):
    bench = homed(open_bench(quick_rig(SLOW)))
    bench.driver.set_lamps(LAMP)
    if moving:
        start_long_move(bench)
    bench.board._receive("!")
    report = until(bench, lambda report: report.fault and not report.moving)
    assert (report.fault.name, all(report.referenced), bench.lit_lamps()) == ("held", True, DARK)
    bench.driver.clear_fault()
    target = start_move(bench, tilt_deg=2, rotation_deg=0, slider_mm=0)
    assert at_rest(bench).steps == target == approx(bench.board.true_steps(), abs=2)


def test_double_switch_tried_by_hand_is_a_fault_only_if_a_position_is_at_stake(open_bench):
    bench = open_bench(quick_rig(), {21: 1})
    bench.board.press_switch(0)
    assert not until(bench, lambda report: report.switches[0]).fault
    bench = homed(open_bench(quick_rig(), {21: 1}))
    bench.board.press_switch(1)
    assert until(bench, lambda report: report.fault).fault.name == "limit-switch"


def test_double_shutter_needs_an_output_and_a_machine_at_rest(open_bench):
    with pytest.raises(InputError, match="no output"):
        open_bench(quick_rig({"grbl.shutter": "none"})).driver.fire_shutter(0.1)
    bench = homed(open_bench(quick_rig(SLOW)))
    start_long_move(bench)
    with pytest.raises(MachineError, match="during a move"):
        bench.driver.fire_shutter(0.1)
