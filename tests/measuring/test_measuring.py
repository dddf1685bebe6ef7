"""Expected values come from the scene that POV-Ray was given, and from plane geometry."""

import functools

import numpy as np
import pytest
import shapely
from pytest import approx
from support import card_model as card

from heliodon.measuring import hours, tiles
from heliodon.measuring.layout import SHADE, SUN, UNSEEN, Layout
from heliodon.solar.angles import direction

cv2 = pytest.importorskip("cv2")
from heliodon.measuring import combining, cover, exposure, framing, rays, setup_check, sunlit  # noqa: E402

LAYOUT = Layout.around(150)
LAMP_MM = 3000 * direction(card.ALTITUDE_DEG, card.AZIMUTH_DEG)
GRID = cover.Grid(LAYOUT, 600)
locate = functools.partial(framing.find_framing, layout=LAYOUT)


def sun_map(picture, unlit):
    seen = locate(picture)
    plan, covered = seen.plan(picture, LAYOUT.band_mm, GRID.size_px)
    room = None if unlit is None else exposure.unlit_plan(unlit, seen, GRID)[0]
    return sunlit.find_sun(plan, room, covered, GRID, rays.Stations(LAMP_MM, seen.camera_mm()[0]))


def findings(picture, unlit, lamp_mm=LAMP_MM):
    found = setup_check.check_setup(picture, unlit, LAYOUT, {"noon": direction(30, 150)}, lamp_mm)
    return {each.topic: each for each in found}


def shares(levels, area):
    return sunlit.area_shares(levels, GRID, np.array(area.exterior.coords))


def wrong_share(levels):
    shadow = shapely.contains_xy(card.true_shadow(), *np.meshgrid(GRID.along_mm, -GRID.along_mm))
    wrong = np.where(shadow, levels == SUN, levels == SHADE)
    return wrong.sum() / (shadow & (levels != UNSEEN)).sum()


@pytest.fixture(scope="module")
def combined():
    return combining.combine(card.FRAMES, card.AIMS_MM, LAYOUT.band_mm, locate)


@pytest.fixture(scope="module")
def unlit():
    return framing.read_rgb(card.LAMP_OFF)


@pytest.fixture(scope="module")
def levels(combined, unlit):
    return sun_map(combined, unlit).levels


def test_four_exposures_nearly_halve_the_wrongly_shaded_area(levels, unlit):
    single = sun_map(framing.read_rgb(card.FRAMES[3]), unlit).levels
    assert wrong_share(levels) < min(0.04, 0.6 * wrong_share(single))


@pytest.mark.parametrize("area", [card.YARD, card.ON_DARK_CARD])
def test_share_is_within_three_points_on_paper_and_on_dark_card(levels, area):
    share, unseen = shares(levels, area)
    assert share == approx(card.true_share(area), abs=0.03)
    assert unseen < 0.02


@pytest.mark.parametrize(
    "area",
    [shapely.box(45, -75, 85, -62), shapely.box(45, -55, 85, -25), shapely.box(300, 0, 350, 50)],
)
def test_ground_behind_or_under_a_block_or_off_the_sheet_is_unseen(levels, area):
    assert shares(levels, area) == (None, approx(1, abs=0.1))


def test_with_no_lamp_off_frame_dark_card_is_unseen_and_not_shade(combined):
    levels = sun_map(combined, None).levels
    assert shares(levels, card.ON_DARK_CARD)[0] is None


def test_a_sheet_printed_in_grey_is_measured_with_a_warning(combined, unlit):
    found = sun_map(*(np.dstack([each[..., 1]] * 3) for each in (combined, unlit)))
    assert shares(found.levels, card.YARD)[0] == approx(card.true_share(card.YARD), abs=0.03)
    assert "in colour" in found.doubts[0]


def test_a_lamp_that_adds_no_light_is_refused(combined):
    with pytest.raises(framing.UnreadableError, match="Dim the room"):
        sun_map(combined, combined)


@pytest.mark.parametrize("gain", [0.9, 1.15])
def test_a_lamp_left_on_is_refused_though_its_light_fades_across_the_sheet(combined, gain):
    near = card.relit(combined, np.geomspace(0.15, 1, combined.shape[1])[:, None])
    with pytest.raises(framing.UnreadableError, match="goes out when it is switched off"):
        sun_map(card.relit(near, gain), near)
    assert "goes out" in findings(card.relit(near, gain), near)["room_light"].message


@pytest.mark.parametrize("gain", [2, 8])
def test_automatic_exposure_shows_in_the_shadows_and_leaves_the_share_right(combined, unlit, gain):
    found = sun_map(combined, card.relit(unlit, gain))
    assert "automatic exposure" in found.doubts[0]
    assert shares(found.levels, card.YARD)[0] == approx(card.true_share(card.YARD), abs=0.03)
    assert findings(combined, card.relit(unlit, gain))["exposure"].ok is False


@pytest.mark.parametrize(
    ("turn_deg", "said"), [(90, "90° anticlockwise"), (180, "180°"), (-90, "90° clockwise")]
)
def test_a_turned_sheet_is_told_by_its_shadows(combined, unlit, turn_deg, said):
    # A sheet that is turned anticlockwise sees the lamp further clockwise.
    lamp_mm = 3000 * direction(card.ALTITUDE_DEG, card.AZIMUTH_DEG - turn_deg)
    north = findings(combined, unlit, lamp_mm)["north"]
    assert north.ok is False and f"about {said}." in north.message


def test_a_shadow_beside_a_leaning_canopy_is_no_sign_of_a_turned_sheet():
    # A canopy 50 mm up, under a high sun in the south, photographed from the south at 45°.
    def square(north_mm):
        return (np.abs(GRID.along_mm + north_mm) < 30)[:, None] & (np.abs(GRID.along_mm) < 30)

    canopy, shade = square(50), square(50 / np.tan(np.radians(70)))
    stations = rays.Stations(3000 * direction(70, 180), 3000 * direction(45, 180))
    assert rays.light_turn_deg(shade & ~canopy, ~shade & ~canopy, canopy, GRID, stations) == 0


@pytest.mark.parametrize(("radius_mm", "usable"), [(110, False), (205, True)])
def test_ground_outside_the_beam_is_unseen_and_not_shade(combined, unlit, radius_mm, usable):
    pixels = np.stack(np.meshgrid(np.arange(600), np.arange(540)), axis=-1)
    beam = np.linalg.norm(locate(combined).places_mm(pixels), axis=-1, keepdims=True) < radius_mm
    picture = np.where(beam, combined, unlit)
    levels = sun_map(picture, unlit).levels
    assert (
        levels[np.hypot(*np.meshgrid(GRID.along_mm, GRID.along_mm)) > radius_mm] == UNSEEN
    ).all()
    assert shares(levels, card.YARD)[0] == approx(card.true_share(card.YARD), abs=0.03)
    found = findings(picture, unlit)
    assert all(each.ok is (usable or topic != "beam") for topic, each in found.items())
    assert usable or "Widen the beam" in found["beam"].message


def test_a_dark_wall_whose_foot_is_blurred_into_the_paper_still_stands():
    card_mask, lit = np.zeros((600, 600), bool), np.ones((600, 600), bool)
    card_mask[300:380, 100:500], lit[:297, 100:500] = True, False
    paleness = np.full((600, 600), 0.9)
    paleness[297:350, 100:500] = 0.05
    upright, _ = cover.standing(card_mask, paleness, lit, np.array([0, -1]), GRID)
    assert upright[305:375, 105:495].all()


def test_frames_from_a_moving_camera_of_changing_brightness_leave_no_seams(tmp_path):
    chance, first = np.random.default_rng(3), framing.read_rgb(card.FRAMES[0])
    paths = [card.FRAMES[0], *(tmp_path / f"{n}.png" for n in range(3))]
    for path, gain in zip(paths[1:], (0.85, 0.92, 0.8), strict=True):
        move = cv2.getRotationMatrix2D((300, 270), chance.uniform(-4, 4), chance.uniform(0.95, 1))
        moved = cv2.warpAffine(first, move, first.shape[1::-1], flags=cv2.INTER_CUBIC)
        cv2.imwrite(str(path), np.rot90(moved[..., ::-1] * gain).round().astype(np.uint8))
    result = combining.combine(paths, card.AIMS_MM, LAYOUT.band_mm, locate)
    plans = [locate(first).plan(each, LAYOUT.ground_mm, 60)[0] for each in (result, first)]
    assert np.percentile(np.abs(np.subtract(*plans, dtype=float)), 95) < 3


def test_sheet_is_found_with_markers_hidden_and_through_a_barrel_lens(combined):
    places_mm = np.array([(0, 0), (150, 150), (-150, 100), (100, -150)])
    wanted = locate(combined).pixels(places_mm)
    # Each pixel of the bent picture looks further out, by 1 / (1 - 0.1 r²).
    middle, unit = np.array([299.5, 269.5]), np.hypot(300, 270)

    def straight(pixels):
        out = (pixels - middle) / unit
        return middle + unit * out / (1 - 0.1 * (out**2).sum(axis=-1, keepdims=True))

    pixels = np.stack(np.meshgrid(np.arange(600), np.arange(540)), axis=-1)
    bent = cv2.remap(combined, straight(pixels).astype(np.float32), None, cv2.INTER_CUBIC)
    bent[:200, :300] = 90
    found = locate(bent)
    assert found.markers < 20
    assert straight(found.pixels(places_mm)) == approx(wanted, abs=1)


@pytest.mark.parametrize("ground_mm", [160, 180, 230, 290])
def test_a_sheet_of_another_size_is_refused(combined, ground_mm):
    with pytest.raises(framing.UnreadableError, match="out of place"):
        framing.find_framing(combined, Layout(ground_mm))


def test_camera_is_placed_from_the_markers(combined):
    camera_mm, measured = locate(combined).camera_mm()
    assert measured
    assert camera_mm == approx(card.CAMERA_MM, abs=40)


def test_test_shot_names_each_fault(combined, unlit):
    def faults(picture=combined, room=unlit, sun=(30, 150)):
        found = setup_check.check_setup(picture, room, LAYOUT, {"noon": direction(*sun)}, LAMP_MM)
        return {each.topic for each in found if each.ok is False}

    assert faults() == set()
    assert faults(sun=(66, 10)) == faults(sun=(20, 10)) == {"camera"}
    assert faults(room=(combined * 0.9).astype(np.uint8)) == {"room_light"}
    assert "exposure" in faults(cv2.convertScaleAbs(combined, alpha=1.8))
    assert "exposure" in faults(combined // 4, None)
    assert faults(np.full_like(combined, 128)) == {"markers"}


@pytest.mark.parametrize("count", [2, 4, 16, 100])
def test_tiles_shrink_as_the_root_of_their_number(count):
    aims_mm = tiles.tile_aims_mm(count, 150, 123, 0)
    assert 150 / count**0.5 < tiles.furthest_mm(aims_mm, 150) < 1.7 * 150 / count**0.5


def test_spells_match_a_finely_sampled_day():
    chance = np.random.default_rng(1)
    for _ in range(30):
        times_h, found = np.sort(chance.uniform(6, 18, 9)), chance.uniform(0, 1, 9)
        fine_h = np.linspace(times_h[0], times_h[-1], 20_000)
        sunny = np.interp(fine_h, times_h, found) >= 0.5
        spells = hours.spells_h(times_h, found, 0.5)
        assert sum(b - a for a, b in spells) == approx(sunny.mean() * np.ptp(times_h), abs=0.01)
        assert len(spells) == np.diff(np.r_[0, sunny]).clip(0).sum()
