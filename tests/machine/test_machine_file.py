import random
import tomllib
from pathlib import Path

import pytest
from pytest import approx
from support.machines import EVERY_MACHINE, edited_rig, edited_text

from heliodon import HeliodonError, InputError, sun
from heliodon.machine.loading import bundled_names, load_rig, parse_rig


def test_every_machine_is_bundled_under_its_name():
    assert set(EVERY_MACHINE) <= set(bundled_names())
    assert [load_rig(name).name for name in bundled_names()] == bundled_names()


def test_gearing_in_a_builders_terms():
    screw = {
        "axes.slider.belt_pitch_mm": None,
        "axes.slider.pulley_teeth": None,
        "axes.slider.lead_mm": 8,
    }
    tilt, _, slider = edited_rig("heliodon", {"axes.tilt.ratio": "72:16"} | screw).axes
    assert (tilt.steps_per_unit, slider.steps_per_unit) == approx((20, 200))
    assert load_rig("heliodon").axes[2].steps_per_unit == approx(40)


def test_a_hand_cranked_machine_needs_only_its_travel():
    text = """mechanism = "alt-az"
    geometry.lamp_distance_mm = "600,5"
    axes.turntable.travel_deg = [-180, 180]
    axes.arm.travel_deg = [0, 90]
    driver.kind = "manual"
    """
    rig = parse_rig(text, Path("school.toml"))
    assert (rig.name, rig.mechanism.lamp_distance_mm) == ("school", 600.5)


def test_text_pasted_from_a_word_processor_reads_the_same():
    clean = edited_text("heliodon")
    pasted = clean.replace('"low"', "“low”").replace("-1310", "−1310").replace(" = ", "\u00a0= ")
    assert (
        parse_rig(pasted.replace("false", "False"), Path("a")).axes
        == parse_rig(clean, Path("a")).axes
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "microsteps",
            "microstep",
            r'unknown key "microstep" in \[axes.tilt\]. Did you mean "microsteps"',
        ),
        ("microsteps = 8", "microsteps = 0", 'microsteps in .axes.tilt. cannot be "0": it must be'),
        ("ratio = 60", 'ratio = "sixty"', 'ratio in .axes.tilt.: "sixty" is not a number'),
        ("ratio = 60", "ratio = 60,5", "not valid TOML.*decimal point"),
        ("ratio = 60", "ratio = nan", "not a number"),
        ('homing = "low"', 'homing = "lwo"', 'cannot be "lwo". Did you mean "low"'),
        ('mechanism = "heliodon"', 'mechanism = "heliodone"', 'Did you mean "heliodon"'),
        ("[axes.tilt]", "[axes.tlit]", 'no axis "tlit". Did you mean "tilt"'),
        ("[0, 90]", "[90, 0]", "travel_deg in .axes.tilt. is 90 to 0"),
        ("home_deg = -2", "home_deg = 0", "would press the switch"),
        ("park_deg = 0", "park_deg = 100", "within the travel"),
        ("version = 1", "version = 2", "Upgrade"),
        ('kind = "sim"', 'kind = "seriel"', '"serial"'),
        ("speed_mm_s = 200", "speed_deg_s = 200", '"speed_mm_s"'),
    ],
)
def test_a_bad_file_names_the_line_the_key_and_the_fix(old, new, words):
    text = edited_text("heliodon")
    line = text[: text.index(old)].count("\n") + 1
    with pytest.raises(InputError, match=f"^rig.toml, line {line}: .*{words}"):
        parse_rig(text.replace(old, new, 1), Path("rig.toml"))


def test_a_file_with_no_driver_is_not_taken_for_a_simulated_one():
    with pytest.raises(InputError, match="driver needs a value"):
        edited_rig("heliodon", {"driver": None})


def dotted_keys(table, prefix=""):
    for key, value in table.items():
        yield prefix + key
        if isinstance(value, dict):
            yield from dotted_keys(value, f"{prefix}{key}.")


@pytest.mark.parametrize("name", EVERY_MACHINE)
def test_any_one_wrong_value_is_refused_or_works(name):
    chance, refused = random.Random(name), 0
    keys = list(dotted_keys(tomllib.loads(edited_text(name))))
    for _ in range(40):
        wrong = chance.choice(
            [None, 0, -1, 1e300, 1e-9, "", "x", True, [], [1], [[1, 2]], {"a": 1}]
        )
        try:
            edited_rig(name, {chance.choice(keys): wrong}).pose(sun(lat=41.8, declination=5))
        except HeliodonError:
            refused += 1
    assert refused > 20


def test_names_from_a_list_may_be_typed_in_any_case():
    rig = edited_rig("solarscope-39", {"mechanism": "Lamp Bank", "axes.tilt.homing": "LOW"})
    assert (len(rig.mechanism.lamps), rig.axes[0].home_direction) == (39, -1)
