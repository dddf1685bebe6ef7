"""What GRBL, grblHAL and FluidNC each need, through whole commands."""

import contextlib

import pytest
from pytest import approx
from support import grbl_family
from support.benches import QUICK
from support.grbl_double import GrblDouble
from support.machines import NO_SWITCHES, edited_file

from heliodon.drivers.grbl.board import Board
from heliodon.drivers.grbl.driver import GrblDriver
from heliodon.drivers.grbl.settings import compare
from heliodon.drivers.protocol import Opening
from heliodon.machine.loading import load_rig

BOARDS = {
    "GRBL": GrblDouble,
    "grblHAL": grbl_family.GrblHalDouble,
    "FluidNC": grbl_family.FluidNcDouble,
}
EVERY = pytest.mark.parametrize("firmware", BOARDS)
GOTO = "goto --lat 80 --declination 10 --hour 12.4"
TWO_AXES = {
    f"axes.{axis}.{key}": value
    for axis in ("turntable", "arm")
    for key, value in {
        "speed_deg_s": 90,
        "acceleration_deg_s2": 900,
        "home_speed_deg_s": 90,
        "microsteps": 1,
    }.items()
}


@pytest.fixture
def rig_on(cli):
    """Makes a board, writes its settings, and returns it with a way to run commands on it."""
    with contextlib.ExitStack() as stack:

        def make(firmware, changes=QUICK, machine="heliodon", before=""):
            rig = load_rig(edited_file(machine, changes))
            board = stack.enter_context(contextlib.closing(BOARDS[firmware](rig)))
            board.run = lambda words: cli(f"{words} --machine rig.toml --json --port {board.port}")
            board.do = lambda words: board.run(f"{words} --driver grbl")
            with contextlib.closing(GrblDriver(Opening(rig, board.port))) as driver:
                for setting in before.split():
                    driver._link.ask(setting)
            assert board.run("grbl settings --write").json["firmware"] == firmware
            return board

        yield make


@EVERY
def test_lamp_off_darkens(rig_on, firmware):
    board = rig_on(firmware)
    assert board.do(GOTO).json["lamp_on"] and board.lamp_lit()
    assert not board.do("lamp off").json["lamp_on"] and not board.lamp_lit()
    assert board.do("play day --lat 80 --declination 10 --from 12 --to 12.2 --seconds 0.3").json
    assert not board.lamp_lit()


@EVERY
def test_looking_at_a_lit_lamp_does_not_blink_it(rig_on, firmware):
    board = rig_on(firmware)
    steps, offs = board.do(GOTO).json["steps"], board.lamp_offs
    for words in ("status", "lamp on", "status"):
        status = board.do(words).json
        assert (status["lamp_on"], status["position_trusted"], status["steps"]) == (
            True,
            True,
            steps,
        )
    assert board.run("grbl settings").json["disagreements"] == []
    assert (board.lamp_lit(), board.lamp_offs) == (True, offs)
    steps = board.do("jog tilt 2").json["steps"]
    assert board.lamp_lit() and board.true_steps() == approx(tuple(steps.values()), abs=2)


@EVERY
def test_a_second_switchless_board_does_not_inherit_the_position(rig_on, firmware):
    first, second = (rig_on(firmware, QUICK | NO_SWITCHES) for _ in range(2))
    assert first.do("zero").status == first.do("jog tilt 3").status == 0
    assert "heliodon zero" in second.do("jog tilt 1").err
    first.power_cycle()
    assert first.do("jog tilt 1").json["axes"]["tilt_deg"] == 4


@pytest.mark.parametrize("firmware", ["grblHAL", "FluidNC"])
def test_two_axis_rig_does_not_home_a_third(rig_on, firmware):
    board = rig_on(firmware, TWO_AXES, "alt-az")
    steps = board.do("home").json["steps"]
    assert board.true_steps() == approx(tuple(steps.values()), abs=8)


def test_settings_that_fluidnc_does_not_list_are_read_or_named(rig_on):
    board = rig_on("FluidNC")
    found = board.run("grbl settings").json
    assert 24 in found["unchecked"] and not {1, 3, 5} & set(found["unchecked"])
    assert "$24 (slow homing speed" in found["warnings"][0]
    edited_file("heliodon", QUICK | {"axes.rotation.reversed": True})
    assert "$3 (reversed axes) is 0, not 2" in board.do("home").err


def test_grblhal_with_soft_and_hard_limits_reaches_all_of_its_travel(rig_on):
    board = rig_on("grblHAL", before="$5=0 $22=1 $20=1 $21=1")
    for tilt_deg, slider_mm in ((0, -45), (20, 45)):
        axes = board.do("park").json["axes"]
        for axis, distance in (("tilt", tilt_deg - axes["tilt_deg"]), ("slider", slider_mm)):
            assert board.do(f"jog {axis} {distance}").json["state"] == "ready"


def test_grblhal_that_must_be_homed_first_says_so(rig_on):
    board = rig_on("grblHAL")
    with contextlib.closing(GrblDriver(Opening(load_rig("rig.toml"), board.port))) as driver:
        driver._link.ask("$22=5")
    board.power_cycle()
    refused = board.do("lamp on")
    assert "(error:46): it must be homed" in refused.err and "`heliodon home`" in refused.err
    assert board.do("home").json["position_trusted"]


def test_the_bundled_slider_homes_at_its_own_speed():
    rig = load_rig("heliodon")
    wanted = {each.setting: each.wanted for each in compare(rig, Board(settings={25: 1}))}
    assert (rig.axes[2].high - rig.axes[2].home) / wanted[25] < 1.5  # minutes


def test_a_variable_spindle_build_gets_the_warning_about_d11_and_d12(rig_on):
    assert "D11" in rig_on("GRBL").run("grbl settings").json["warnings"][0]
