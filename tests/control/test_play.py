import math

import pytest
from pytest import approx
from support.machines import EVERY_MACHINE, Simulation

from heliodon import InputError, OutOfReachError, StoppedError, sun
from heliodon.solar import sweeps
from heliodon.solar.angles import declination_hour_angle_deg


def day(lat, declination, step_h=1 / 6):
    return sweeps.through_day(sun(lat=lat, declination=declination), step_h=step_h)


@pytest.mark.parametrize("stepped", [False, True])
@pytest.mark.parametrize("name", EVERY_MACHINE)
def test_a_day_runs_from_sunrise_to_sunset_and_ends_dark(name, stepped):
    sim, shown = Simulation(name), []
    sim.controller.play(day(41.8, 0, 1), stepped=stepped, on_pose=shown.append)
    assert [arrival.sun.solar_hour for arrival in shown] == list(range(6, 19))
    assert all(arrival.lamp_on and arrival.error_deg < 0.02 for arrival in shown)
    assert not sim.machine.lit_lamps()


def test_a_smooth_day_keeps_moving_and_takes_the_time_asked():
    sim, lit_at = Simulation(), []
    sim.clock.watcher = lambda: (
        sim.machine.lit_lamps() and lit_at.append(sim.machine.true_values()["rotation_deg"])
    )
    sim.controller.play(day(41.8, 0), seconds=40)
    assert len(lit_at) * sim.clock.tick_s == approx(40, rel=0.05)
    assert len(set(lit_at)) >= len(lit_at) - 1


@pytest.mark.parametrize("declination", [13.7, 13.9, 13.2, -10])
def test_alt_az_keeps_lit_light_on_the_suns_path_through_the_zenith(declination):
    sim, hour_angles = Simulation("alt-az", tick_s=0.05), []

    def watch():
        true = sim.machine.true_values()
        if sim.machine.lit_lamps():
            assert abs(true["turntable_deg"]) <= 180
            seen = declination_hour_angle_deg(13.7, sim.rig.mechanism.forward(true).direction)
            assert seen[0] == approx(declination, abs=0.15)
            hour_angles.append(seen[1])

    sim.clock.watcher = watch
    sim.controller.play(day(13.7, declination))
    assert min(hour_angles) < -80 and max(hour_angles) > 80
    assert min(map(math.fabs, hour_angles)) < 1


def test_pole_to_pole_turns_the_model_at_the_equator():
    sim, shown = Simulation(), []
    suns = sweeps.through_latitudes(sun(lat=0, declination=0), step_deg=10)
    sim.controller.play(suns, on_pose=shown.append)
    assert [arrival.model_turn_deg for arrival in shown] == [0] * 10 + [180] * 9
    assert "half round" in sim.teacher.notices[-1]


def test_a_year_by_the_clock_draws_one_unbroken_analemma():
    noon = sun(place="Chicago", date="2027-01-01", clock=12)
    hours = [one.solar_hour for one in sweeps.through_year(noon, step_days=1, by_clock=True)]
    assert len(hours) == 365
    assert 60 * (max(hours) - min(hours)) == approx(16.4 + 14.2, abs=0.2)


def test_suns_out_of_reach_are_left_out_and_named():
    sim = Simulation("solarscope")
    sim.controller.play(day(80, 23, 1))
    assert "Leaving out 6" in sim.teacher.notices[0]
    with pytest.raises(OutOfReachError):
        Simulation("solarscope-arm").controller.play(day(80, 23))


@pytest.mark.parametrize("stepped", [False, True])
def test_the_lamps_time_limit_ends_a_demonstration(stepped):
    sim = Simulation(changes={"lamp.max_on_min": 1})
    with pytest.raises(StoppedError, match="cool"):
        sim.controller.play(day(41.8, 0), seconds=300, stepped=stepped)
    assert not sim.machine.lit_lamps()


@pytest.mark.parametrize("suns", [None, day(40, 0)[0], ["noon"]], ids=["none", "one", "text"])
def test_what_is_not_a_list_of_suns_is_refused_by_name(suns):
    with pytest.raises(InputError, match="`suns`"):
        Simulation().controller.play(suns)


def test_axes_given_as_a_list_are_refused_plainly():
    with pytest.raises(InputError, match="as text"):
        Simulation().controller.zero(["tilt"])
