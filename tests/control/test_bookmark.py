"""A rig without switches, on the emulated board."""

import pytest
from support.benches import QUICK
from support.board import TracedBoard
from support.machines import NO_SWITCHES, edited_file

import heliodon
from heliodon.control.controller import guard_of
from heliodon.machine.loading import load_rig


@pytest.fixture
def board(cli):
    with TracedBoard(load_rig(edited_file("heliodon", QUICK | NO_SWITCHES))) as board:
        board.options = f"--machine rig.toml --driver serial --port {board.port} --json"
        assert "heliodon zero" in cli(f"jog tilt 5 {board.options}").err
        assert cli(f"zero {board.options}").status == cli(f"jog tilt 5 {board.options}").status == 0
        yield board


def test_a_clean_exit_keeps_the_position_through_a_power_cycle(cli, board):
    board.order("reset")
    assert cli(f"jog tilt 2 {board.options}").json["axes"]["tilt_deg"] == 7
    assert board.order().steps[0] == 7 * 40


@pytest.mark.parametrize("mishap", ["crash", "reset in use", "stop", "another file"])
def test_anything_else_asks_for_zero(cli, board, mishap):
    if mishap == "another file":
        edited_file("heliodon", QUICK | NO_SWITCHES, "other.toml")
        cli(f"status {board.options} --machine other.toml")
    elif mishap == "stop":
        board.order("stop 1")
        board.run_for(0.01)
        board.order("stop 0")
        assert cli(f"reset {board.options}").status == 0
    else:
        controller = heliodon.connect("rig.toml", driver="serial", port=board.port)
        if mishap == "crash":
            guard_of(controller).driver.close()
        else:
            board.order("reset")
            controller.close()
    result = cli(f"jog tilt 2 {board.options}")
    assert result.status == 4 and "heliodon zero" in result.err
    assert board.order().steps[0] == 5 * 40
