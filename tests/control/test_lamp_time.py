"""Only a real rest gives a lamp its on-time again."""

import itertools

import pytest
from pytest import approx
from support.benches import BENCHES
from support.machines import Simulation, edited_file

from heliodon import StoppedError, sun
from heliodon.clock import VirtualClock
from heliodon.control.lamp_budget import LampBudget
from heliodon.events import LampCooling, LampTimedOut
from heliodon.solar import sweeps
from heliodon.workflows.playing import Playback

NOON = sun(lat=40, declination=0)


def test_a_loop_is_lit_for_no_longer_than_the_limit():
    sim, lit = Simulation(changes={"lamp.max_on_min": 3}), []
    sim.clock.watcher = lambda: lit.append(bool(sim.machine.lit_lamps()))
    playback = Playback(sweeps.through_day(NOON, step_h=1))
    playback.loop = True
    with pytest.raises(StoppedError, match="cool"):
        playback.run(
            sim.session, lambda arrival: sim.clock.now_s() < 1000 or pytest.fail("endless")
        )
    assert sum(lit) * sim.clock.tick_s == approx(180, abs=2)


@pytest.mark.parametrize(("dark_s", "lit_s"), [(1, 100), (119, 100), (121, 300)])
def test_a_short_dark_spell_is_no_rest(dark_s, lit_s):
    sim = Simulation(changes={"lamp.max_on_min": 5})
    controller = sim.controller
    for action, seconds in ((controller.lamp_on, 200), (controller.lamp_off, dark_s)):
        action()
        controller.wait(seconds)
    controller.lamp_on()
    controller.wait(lit_s - 1)
    assert sim.machine.lit_lamps()
    controller.wait(2)
    assert not sim.machine.lit_lamps()


def test_a_spent_lamp_gets_its_rest_before_it_lights_again():
    sim = Simulation(changes={"lamp.max_on_min": 1, "lamp.rest_min": 10})
    sim.controller.lamp_on()
    sim.clock.sleep(160)  # unwatched, so it went out 100 s ago
    sim.controller.lamp_on()
    assert sim.clock.now_s() == approx(60 + 600, abs=0.2)
    assert sim.teacher.notices[-1] == "Letting the lamp cool for 8 min."


@pytest.mark.parametrize("driver", BENCHES)
def test_on_time_adds_up_across_programs_on_every_driver(live, driver):
    rig = live(driver, {"lamp.max_on_min": 1.5 / 60, "lamp.rest_min": 10})
    for lap in itertools.count():
        assert lap < 6
        rig.session.lamp_on()
        rig.session.wait(0.4)
        if LampTimedOut(1.5 / 60) in rig.person.events:
            break
        rig.session.close()
        rig.open()
    rig.session.close()
    with rig.open().job(lambda: False, superseded=lambda: True), pytest.raises(StoppedError):
        rig.session.lamp_on()
    assert isinstance(rig.person.events[-1], LampCooling) and not rig.true_lamps()


def test_time_between_programs_counts_as_on_time_or_as_rest(monkeypatch):
    def after(seconds, *, left_lit):
        monkeypatch.setattr("time.time", lambda: 1000 + seconds)
        budget = LampBudget(VirtualClock(), 100, 50)
        budget.restore({"used_s": 60, "dark_for_s": 10, "at_unix_s": 1000}, was_lit=left_lit)
        budget.update(lit=False)
        return budget.remaining_s, budget.rest_needed_s

    assert [after(s, left_lit=False) for s in (-99, 30, 40)] == [(40, 40), (40, 10), (100, 0)]
    assert [after(s, left_lit=True) for s in (30, 60, 90)] == [(10, 50), (0, 30), (100, 0)]


def test_a_hand_switched_lamp_is_remembered_so_that_it_can_be_called_off(cli):
    edited_file("heliodon")
    assert "Switch on the lamp" in cli("lamp on --machine rig.toml --driver manual").err
    assert "Switch off the lamp" in cli("lamp off --machine rig.toml --driver manual").err
