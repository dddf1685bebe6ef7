from pathlib import Path

from pytest import approx
from support.benches import QUICK
from support.board import TracedBoard
from support.console import drive
from support.machines import edited_file, edited_rig
from support.studies import manifest


def test_machine_screen_jogs_parks_shows_switches_and_changes_machine():
    async def script(user):
        await user.do("m", "down", "right")
        assert user.machine.true_values()["rotation_deg"] == approx(1, abs=0.01)
        await user.do("p")
        assert list(user.machine.true_values().values()) == approx([0, 0, 0], abs=0.05)
        user.machine.mechanics[2].switch_held = True
        await user.until(lambda: user.status.switches["slider_mm"])
        assert "PRESSED" in await user.look()
        user.machine.mechanics[2].switch_held = False
        await user.do("l")
        first = user.machine
        await user.do("c", "down", "enter")
        assert "Turntable" in await user.look() and not first.lit_lamps()

    drive(script)


def test_lost_link_shows_its_one_action_and_nothing_resumes_unasked():
    async def script(user):
        user.machine.drop_link()
        await user.until(lambda: user.status.fault)
        await user.do("right")
        screen = " ".join((await user.look()).split())
        assert "link dropped. The position is lost." in screen and "Enter to home" in screen
        assert not user.machine.lit_lamps()
        await user.do("enter")
        assert (user.status.state, user.machine.lit_lamps()) == ("ready", set())

    drive(script)


def test_missing_board_is_shown_and_never_simulated():
    async def script(user):
        await user.do("right", "enter")
        screen = await user.look()
        assert "NOT CONNECTED" in screen and "SIMULATED" not in screen
        assert user.state.runner.session is None

    drive(script, driver="serial", port="no-such-port")


def test_emulated_board_waits_moves_and_survives_an_unplugging():
    async def script(user):
        assert "NOT HOMED" in await user.look() and board.order().steps == at_power_up
        await user.do("g", *"12:20", "tab", "8", "0", "tab", *"march-equinox", "enter")
        seen = board.order()
        values = user.state.rig.values(seen.steps)
        assert (values["tilt_deg"], values["rotation_deg"]) == approx((10, 5), abs=0.06)
        assert seen.lamps == {0}
        board.order("unplug")
        await user.until(lambda: user.status.fault)
        await user.do("?")
        assert "FAULT" in await user.look()

    with TracedBoard(edited_rig("heliodon", QUICK)) as board:
        at_power_up = board.order().steps
        drive(script, edited_file("heliodon", QUICK), driver="serial", port=board.port)


def test_photograph_collect_and_run():
    Path("my-study.toml").write_text(
        "# mine\n[site]\nlat = 41.85\n[when]\ndates = '21 June'\nhours = 9\n"
        "[camera]\nwidth_px = 64\nheight_px = 48\n"
    )

    async def script(user):
        await user.do("2", "a", "right", "a", "a", "f")
        assert len(list(Path("photographs").glob("*1215-solar_simulated_1.jpg"))) == 1
        await user.do("n", "a")
        assert "name another file" in await user.look()
        await user.do("y", "r")
        assert "Done." in await user.look()

    drive(script)
    hours = [shot["sun"]["solar_hour"] for shot in manifest("my-study-results")["shots"]]
    assert hours == [9, 12, 12.25]
    assert Path("my-study.toml").read_text().startswith("# mine")


def test_new_study_file_is_one_that_the_command_line_reads(cli):
    async def script(user):
        await user.do("c", "a", "up", "a")

    drive(script)
    assert len(cli("study plan my-study.toml --json").json["shots"]) == 2
