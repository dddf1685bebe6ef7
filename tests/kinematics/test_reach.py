"""What `machine check` claims, held to the sky's own geometry and to `pose`."""

import math
import random

import pytest
from pytest import approx
from support.machines import edited_file, edited_rig

from heliodon import sun
from heliodon.kinematics.reach import Reach, daylight_hours


def reach_of(name, changes=None):
    rig = edited_rig(name, changes)
    return Reach(rig.mechanism, rig.travel)


def test_all_year_leaves_out_latitudes_where_the_sun_passes_above_the_arm(cli):
    # The noon sun stays 10° from the zenith only beyond 23.44° + 10°, and 33.4° is not that far.
    rig = edited_file("alt-az", {"axes.arm.travel_deg": [0, 80]})
    text = cli(f"machine check {rig} --lat 12").out
    assert "sunrise to sunset" in text and "  90°S to 33.5°S, 33.5°N to 90°N\n" in text


def test_a_hole_at_the_zenith_is_found_however_small():
    reach = reach_of("alt-az", {"axes.arm.travel_deg": [0, 89.95]})
    assert reach.declinations_deg(12.1) == [
        approx((-23.44, 12.05), abs=0.001),
        approx((12.15, 23.44), abs=0.001),
    ]


def test_a_narrow_gap_in_a_rotary_axis_is_found():
    # With the model turned or not, the table misses azimuths from 199.8° to 200°.
    reach = reach_of(
        "alt-az",
        {
            "axes.turntable.travel_deg": [20, 199.8],
            "axes.turntable.homing": "none",
            "axes.turntable.home_deg": 20,
            "axes.turntable.park_deg": 20,
        },
    )
    (_, gap_from_h), (gap_to_h, _) = reach.solar_hours(40, 0)
    azimuths = [sun(lat=40, declination=0, hour=h).azimuth_deg for h in (gap_from_h, gap_to_h)]
    assert azimuths == approx([199.8, 200], abs=0.005)
    assert reach.full_latitudes_deg() == []


def test_all_year_leaves_out_hours_that_a_calibrated_slider_cannot_reach():
    # The lamp hangs 40 mm low, so it tops out at a declination of 22.94°. At 18:00 the tilt would
    # have to move by acos(sin 22.94° / sin 23.44°) = 11.5° to help, and it may give only 9°.
    rig = edited_rig("heliodon")
    reach = Reach(rig.mechanism.as_built({"lamp_up_mm": -40}), rig.travel)
    assert any(first < 12 < last for first, last in reach.solar_hours(41.8, 23.44))
    assert not any(first < 18 < last for first, last in reach.solar_hours(41.8, 23.44))
    assert not reach._travel_covers_year(41.8)


def test_a_calibrated_machine_is_searched_at_few_latitudes_in_both_hemispheres(monkeypatch):
    # The arm stands 1° lower than it reads, so it reaches 79°, or 11° from the zenith.
    rig, tried = edited_rig("alt-az", {"axes.arm.travel_deg": [0, 80]}), []
    covers = Reach._travel_covers_year
    monkeypatch.setattr(Reach, "_travel_covers_year", lambda *a: tried.append(a) or covers(*a))
    spans = Reach(rig.mechanism.as_built({"arm_zero_deg": -1}), rig.travel).full_latitudes_deg()
    assert spans == [approx((-90, -34.44), abs=0.05), approx((34.44, 90), abs=0.05)]
    assert len(tried) < 70


def test_all_year_ends_where_the_longest_day_outruns_the_carriage():
    # The sun sets at an hour angle of 135° where tan(latitude) tan(23.44°) = -cos(135°).
    limit_deg = math.degrees(math.atan(math.sqrt(0.5) / math.tan(math.radians(23.44))))
    assert reach_of("solarscope").full_latitudes_deg() == [
        approx((-limit_deg, limit_deg), abs=0.01)
    ]


def test_a_lamp_bank_reaches_only_suns_that_have_a_lamp_near():
    # The last June lamp is at 18:00, and 15° of arc at that declination is 16.36° of hour angle.
    hours = reach_of("solarscope-39").solar_hours(50, 23.44)
    assert hours == [approx((6 - 16.36 / 15, 18 + 16.36 / 15), abs=0.005)]


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("solarscope-39", {}),
        ("solarscope-arm", {}),
        ("tilt-turn", {"axes.tilt.travel_deg": [0, 70]}),
    ],
)
def test_every_sun_that_is_claimed_all_year_has_a_sound_pose(name, changes):
    rig, chance = edited_rig(name, changes), random.Random(name)
    spans = Reach(rig.mechanism, rig.travel).full_latitudes_deg()
    assert spans
    for _ in range(200):
        low, high = chance.choice(spans)
        lat = chance.choice([low, high, chance.uniform(low, high)])
        declination = chance.choice([-23.44, 23.44, chance.uniform(-23.44, 23.44)])
        if daylight := daylight_hours(lat, declination):
            hour = chance.uniform(*daylight)
            assert not rig.pose(sun(lat=lat, declination=declination, hour=hour)).warnings
