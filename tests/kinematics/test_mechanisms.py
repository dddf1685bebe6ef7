import datetime as dt
import math
import random

import pytest
from pytest import approx
from support.machines import CONTINUOUS, edited_rig

from heliodon import InputError, OutOfReachError, load_machine, sun


def axes(name, **given):
    return load_machine(name).pose(sun(**given)).axes


def textbook_vector(lat, declination, hour):
    phi, delta, h = map(math.radians, (lat, declination, 15 * (hour - 12)))
    return (
        -math.cos(delta) * math.sin(h),
        math.cos(phi) * math.sin(delta) - math.sin(phi) * math.cos(delta) * math.cos(h),
        math.sin(phi) * math.sin(delta) + math.cos(phi) * math.cos(delta) * math.cos(h),
    )


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        *((name, {}) for name in CONTINUOUS),
        ("heliodon", {"geometry.table_offset_mm": 50}),
        (
            "heliodon",
            {
                "geometry.table_offset_mm": 80,
                "axes.tilt.travel_deg": [-90, 90],
                "axes.tilt.home_deg": -92,
            },
        ),
        ("solarscope", {"axes.tilt.travel_deg": [0, 90]}),
        ("alt-az", {"axes.turntable.travel_deg": [0, 200]}),
    ],
)
def test_forward_undoes_inverse_in_both_hemispheres(name, changes):
    rig, chance, reached = edited_rig(name, changes), random.Random(name), []
    for _ in range(1000):
        lat = chance.choice([chance.uniform(-90, 90)] * 9 + [chance.choice([-90, 0, 90])])
        declination, hour = chance.uniform(-23.45, 23.45), chance.uniform(0, 24)
        try:
            pose = rig.pose(sun(lat=lat, declination=declination, hour=hour))
        except OutOfReachError:
            continue
        if pose.axes:
            light = rig.mechanism.forward(pose.axes).turned(pose.model_turn_deg)
            assert math.dist(
                light.direction, textbook_vector(lat, declination, hour)
            ) < math.radians(1e-6)
            assert pose.error_deg < 1e-6
            assert all(low <= pose.axes[axis] <= high for axis, (low, high) in rig.travel.items())
            reached.append(lat)
    assert min(sum(lat < 0 for lat in reached), sum(lat > 0 for lat in reached)) > 100


def test_worked_poses():
    chicago = {"lat": 41.8, "declination": 23.45, "hour": 14}
    assert list(axes("heliodon", **chicago).values()) == approx([48.2, 30, 1301.3], abs=0.05)
    assert list(axes("solarscope", **chicago).values()) == approx([41.8, 650.66, 30], abs=0.01)
    # 800 tan 41.8° is 715.28, and acos(1073.14 cos 23.45° / 2000) is 60.51°.
    assert list(axes("solarscope-arm", **chicago).values()) == approx([715.28, 37.06, 30], abs=0.01)
    chicago["declination"] = 23.5
    assert axes("alt-az", **chicago) == approx(
        {"turntable_deg": -116.85, "arm_deg": 59.07}, abs=0.01
    )
    assert axes("tilt-turn", **chicago) == approx(
        {"turn_deg": -116.85, "tilt_deg": 59.07}, abs=0.01
    )


def test_table_is_vertical_at_the_equator():
    assert axes("heliodon", lat=0, declination=0, hour=12)["tilt_deg"] == approx(90)


def test_southern_site_turns_the_model_only_if_the_tilt_is_one_sided():
    brisbane = sun(lat=-27.5, declination=23.45, hour=14)
    one_sided = load_machine("heliodon").pose(brisbane)
    assert [one_sided.model_turn_deg, *one_sided.axes.values()] == approx(
        [180, 62.5, -30, -1301.3], abs=0.05
    )
    changes = {"axes.tilt.travel_deg": [-90, 90], "axes.tilt.home_deg": -92}
    two_sided = edited_rig("heliodon", changes).pose(brisbane)
    assert [two_sided.model_turn_deg, *two_sided.axes.values()] == approx(
        [0, -62.5, 150, -1301.3], abs=0.05
    )


def test_an_offset_table_raises_the_lamp_with_it_at_the_pole():
    pose = edited_rig("heliodon", {"geometry.table_offset_mm": 50}).pose(sun(lat=90, declination=0))
    assert pose.axes["slider_mm"] == approx(50)


def test_refraction_aims_the_lamp_at_the_apparent_sun():
    pose = load_machine("alt-az").pose(sun(lat=0, declination=0, hour=6, refraction=True))
    assert pose.axes["arm_deg"] == approx(0.483, abs=0.002)


def test_divergence():
    noon = sun(lat=40, declination=0, hour=12)
    assert load_machine("heliodon").pose(noon).divergence_deg == approx(2.86, abs=0.01)
    assert load_machine("solarscope").pose(noon).divergence_deg == 0
    # 1705.7 mm from the mirror, and 2000 mm before that.
    assert load_machine("solarscope-arm").pose(noon).divergence_deg == approx(2.32, abs=0.01)


def test_out_of_reach_names_the_axis_the_value_and_the_travel():
    rig = edited_rig("heliodon", {"axes.slider.travel_mm": [-900, 900]})
    with pytest.raises(
        OutOfReachError, match=r"slider.*1301.3 mm.*-900 mm to 900 mm.*16.7°.*2070 mm"
    ):
        rig.pose(sun(lat=41.8, declination=23.45))


@pytest.mark.parametrize(
    ("lat", "words"), [(60, "table.*1385.6 mm"), (-75, "table.*2985"), (90, "pole")]
)
def test_high_latitudes_are_beyond_the_arm(lat, words):
    with pytest.raises(OutOfReachError, match=words):
        axes("solarscope-arm", lat=lat, declination=math.copysign(20, lat))


def test_night_beyond_travel_has_no_axes():
    assert axes("alt-az", lat=40, declination=0, hour=23) is None


def test_a_wide_rotary_axis_takes_the_short_way_within_travel():
    rig = edited_rig("alt-az", {"axes.turntable.travel_deg": [-180, 270]})
    afternoon = sun(lat=41.8, declination=23.5, hour=14)
    values = [
        rig.pose(afternoon, {"turntable_deg": near}).axes["turntable_deg"] for near in (170, 0)
    ]
    assert values == approx([243.15, -116.85], abs=0.01)


def test_the_turntable_stays_put_at_the_zenith():
    pose = edited_rig("alt-az").pose(sun(lat=10, declination=10), {"turntable_deg": 77})
    assert pose.axes == approx({"turntable_deg": 77, "arm_deg": 90})


def test_each_of_the_39_lamps_is_chosen_for_its_own_sun():
    for arc, (name, declination) in enumerate(
        [("june", 23.45), ("equinox", 0), ("december", -23.45)]
    ):
        for hour in range(6, 19):
            lat = math.copysign(30, declination)
            pose = load_machine("solarscope-39").pose(
                sun(lat=lat, declination=declination, hour=hour)
            )
            assert vars(pose.lamp) == {"arc": name, "hour": hour, "index": 13 * arc + hour - 6}
            assert pose.error_deg < 1e-6


def test_lamp_bank_between_arcs_near_the_horizon_and_at_night():
    bank = load_machine("solarscope-39")
    assert bank.pose(sun(lat=40, declination=11, hour=12)).error_deg == approx(11)
    # The December lamp for 07:00 is nearer, but it is under the table.
    assert str(bank.pose(sun(lat=40, declination=-15, hour=7)).lamp) == "equinox arc, 07:00"
    assert bank.pose(sun(lat=40, declination=0, hour=22)).lamp is None


def test_a_bank_of_43_lamps():
    arcs = [
        {"name": name, "declination_deg": declination, "first_hour": first, "last_hour": 24 - first}
        for name, declination, first in [("a", 23.45, 5), ("b", 0, 6), ("c", -23.45, 5)]
    ]
    rig = edited_rig("solarscope-39", {"geometry.arcs": arcs})
    assert rig.lamp_count == 43
    assert rig.pose(sun(lat=30, declination=0, hour=12)).lamp.index == 21


def test_fixed_bank_keeps_to_its_latitude():
    bank = load_machine("solarscope-39-fixed")
    assert bank.pose(sun(lat=42.3, declination=0, hour=12)).error_deg == approx(0.5)
    with pytest.raises(OutOfReachError, match=r"fixed at 41\.8°N"):
        bank.pose(sun(lat=-41.8, declination=0, hour=12))


@pytest.mark.parametrize("lat", [41.8, -27.5])
@pytest.mark.parametrize("name", CONTINUOUS)
def test_a_position_shows_its_date_and_the_twin_date(name, lat):
    machine = load_machine(name)
    pose = machine.pose(sun(lat=lat, date="2027-05-01", hour=10))
    given_lat = lat if len(pose.axes) == 2 else None
    shown = machine.shows(pose.axes, lat=given_lat, model_turn_deg=pose.model_turn_deg, year=2027)
    assert (shown.latitude_deg, shown.solar_hour) == approx((lat, 10))
    assert shown.dates == (dt.date(2027, 5, 1), dt.date(2027, 8, 12))


def test_positions_with_one_date_or_none():
    bank = load_machine("solarscope-39")
    assert bank.shows({"tilt": 30}, lamp=6, year=2027).dates == (dt.date(2027, 6, 21),)
    assert load_machine("alt-az").shows({"turntable": 0, "arm": 30}, lat=50).dates == ()
    with pytest.raises(InputError, match="`lat`"):
        load_machine("alt-az").shows({"turntable": 0, "arm": 30})
