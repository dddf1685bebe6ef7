import pytest
from pytest import approx
from support.machines import Simulation

import heliodon

AFTERNOON = heliodon.sun(lat=41.8, declination=10, hour=14)


def test_power_up_position_is_unknown_and_depends_on_the_seed():
    first, second = (Simulation(changes={"simulator.seed": seed}) for seed in (1, 2))
    assert first.machine.true_values() != second.machine.true_values()
    assert first.machine.poll().steps == second.machine.poll().steps == (0, 0, 0)


def test_a_reversal_takes_up_backlash_before_the_load_moves():
    part = Simulation(changes={"axes.tilt.backlash_deg": 0.75}).machine.mechanics[0]
    part.turn(1000)
    before = part.value
    part.turn(-200)  # 0.75° of 266.67 steps each
    assert part.value == before
    part.turn(-200)
    assert part.value == approx(before - 0.75)


def test_a_move_takes_its_travel_time():
    sim = Simulation(tick_s=0.01)
    sim.controller.park()
    began_s = sim.clock.now_s()
    sim.controller.jog("tilt", 60)
    assert sim.clock.now_s() - began_s == approx(60 / 15 + 15 / 30, abs=0.02)


def test_lost_steps_show_in_the_true_position_and_homing_reports_them():
    sim = Simulation(changes={"simulator.lose_steps": {"tilt": 400}})
    assert sim.controller.goto(AFTERNOON).axes["tilt_deg"] == approx(48.2, abs=0.01)
    assert sim.machine.true_values()["tilt_deg"] == approx(48.2 - 1.5, abs=0.01)
    sim.controller.home()
    assert "The tilt was 1.5° out" in sim.teacher.notices[-1]


def test_enough_lost_steps_run_into_the_switch():
    sim = Simulation(changes={"simulator.lose_steps": {"tilt": 2000}})
    sim.controller.goto(AFTERNOON)
    with pytest.raises(heliodon.MachineError, match="tilt switch tripped"):
        sim.controller.park()
    assert not sim.controller.status().position_trusted


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"simulator.dead_switches": ["rotation"]}, "switch-not-found"),
        ({"simulator.drop_link_after_s": 3}, "link-lost"),
    ],
)
def test_faults_can_be_asked_for_in_the_file(changes, fault):
    with pytest.raises(heliodon.MachineError) as caught:
        Simulation(changes=changes).controller.goto(AFTERNOON)
    assert caught.value.fault.name == fault
