import itertools
import math
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
import shapely.affinity
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image
from pytest import approx
from support.machines import EVERY_MACHINE
from support.printing import pdf_pages
from support.weather import write_epw

from heliodon.charts import projections
from heliodon.charts import sheet as sheets
from heliodon.charts.projections import directions_at
from heliodon.solar.angles import sun_vector

KINDS = ["stereographic", "equidistant", "orthographic", "cylindrical", "waldram", "gnomonic"]
KINDS += ["gnomonic --facing 150", "dial", "dial --matchbox"]
PROJECTIONS = [projections.Round(name, 60) for name in projections.ROUND]
PROJECTIONS += [projections.Panorama(name, 180) for name in projections.HEIGHTS]
PROJECTIONS += [
    projections.Round("gnomonic", 80, 20, True),
    projections.Wall(150, 30),
    projections.Matchbox(),
]


def circle_through(points):
    (x, y, c), *_ = np.linalg.lstsq(
        np.c_[2 * points, np.ones(len(points))], (points**2).sum(axis=1), rcond=None
    )
    radius = math.sqrt(c + x * x + y * y)
    return np.array([x, y]), radius, np.abs(np.hypot(*(points - (x, y)).T) - radius).max()


def has_ruler(lines):
    return any(
        len(line) == 2 and np.diff(line, axis=0)[0] == approx([100, 0], abs=0.01) for line in lines
    )


@pytest.mark.parametrize(("paper", "size"), [("A4", [210, 297]), ("Letter", [215.9, 279.4])])
def test_pdf_matches_szokolays_construction_at_true_size(cli, paper, size):
    cli(
        f"chart stereographic --lat 36 --diameter 120 --facing 0 --vsa 50 --paper {paper} --out "
        "c.pdf"
    )
    [(page, lines)] = pdf_pages()
    circles = [circle_through(line) for line in lines if len(line) > 100]
    radii = [radius for _, radius, misfit in circles if misfit < 0.01]
    hour_arc = 60 / (math.cos(math.radians(36)) * math.sin(math.radians(60)))
    for expected in (60, 55.84, 60 / math.cos(math.radians(50)), hour_arc):
        assert min(abs(radius - expected) for radius in radii) < 0.02, expected
    assert page == approx(size, abs=0.01) and has_ruler(lines)


def test_dial_puts_the_equinox_line_where_the_gnomon_does(cli):
    cli("chart dial --lat 48 --out c.pdf")
    [(_, lines)] = pdf_pages()
    centre = next(
        c
        for c, r, _ in map(circle_through, (n for n in lines if len(n) == 361))
        if abs(r - 80) < 0.01
    )
    [level] = [line for line in lines if len(line) > 200 and np.ptp(line[:, 1]) < 0.01]
    assert level[0, 1] - centre[1] == approx(20 * math.tan(math.radians(48)), abs=0.01)
    assert any(len(line) == 4 and np.ptp(line[:, 1]) == approx(20, abs=0.01) for line in lines)


def test_date_scale_is_tiled_at_true_size(cli):
    cli("chart scales --machine heliodon --year 2027 --out c.pdf")
    pages = list(pdf_pages())
    assert len(pages) == 2 + 5 and all(has_ruler(lines) for _, lines in pages)
    # The last strip starts at 1290 mm, and the June solstice's is its one long mark.
    lines = pages[-1][1]
    strip = [
        line for line in lines if len(line) == 5 and np.ptp(line[:, 0]) == approx(56, abs=0.01)
    ][-1]
    [mark] = [n for n in lines if len(n) == 2 and np.ptp(n[:, 0]) == approx(8, abs=0.01)]
    assert 1290 + mark[0, 1] - strip[0, 1] == approx(3000 * math.tan(math.radians(23.437)), abs=0.3)


@pytest.mark.parametrize("projection", PROJECTIONS, ids=lambda each: each.name)
def test_projections_and_their_inverses_agree(projection):
    rng = np.random.default_rng(1)
    directions = directions_at(rng.uniform(1, 88, 300), rng.uniform(0, 360, 300))
    shown = directions[:, projection.margin(directions) > 0]
    points = projection.place(shown)
    assert (
        shapely.contains_xy(shapely.Polygon(projection.outline), *points.T).all()
        and len(points) > 50
    )
    assert projection.unplace(*points.T) == approx(shown, abs=1e-4)


def test_wall_chart_is_the_level_chart_of_another_latitude():
    # Szokolay's Fig. 27: a north wall at 38°S lies parallel to the ground at 52°N.
    for declination, hour_angle in [(20, -30), (0, 45), (10, 0)]:
        on_wall = projections.Wall(0, 20).place(sun_vector(-38, declination, hour_angle))
        level = projections.Round("", 80, 20).place(sun_vector(52, declination, hour_angle))
        assert on_wall == approx(level * (1, -1))


def drawn(cli, monkeypatch, command):
    kept = []
    monkeypatch.setattr(sheets, "save", lambda pages, *_: kept.extend(pages) or ["c.pdf"])
    result = cli(command, "--out", "c.pdf")
    assert result.status == 0, result.err
    return kept


def assert_legible(sheet):
    """By matplotlib's own measure of each text."""
    figure = sheet.lay_out(None)
    assert (
        sorted([sheet.right - sheet.left, sheet.top - sheet.bottom]) <= [190, 255]
        and max(figure.get_size_inches()) < 263.1 / 25.4
    )
    figure.set_dpi(254)
    renderer, boxes = FigureCanvasAgg(figure).get_renderer(), []
    for text in (each for each in figure.artists if hasattr(each, "get_text") and each.get_text()):
        angle, origin = text.get_rotation(), text.get_transform().transform(text.get_position())
        text.set_rotation(0)
        box = shapely.box(*text.get_window_extent(renderer).extents).buffer(-2)
        boxes.append((text.get_text(), shapely.affinity.rotate(box, angle, tuple(origin))))
    assert [t for t, box in boxes if not shapely.box(*figure.bbox.extents).contains(box)] == []
    assert [(a, b) for (a, p), (b, q) in itertools.combinations(boxes, 2) if p.intersects(q)] == []


@pytest.mark.parametrize("kind", KINDS)
def test_no_label_is_clipped_or_collides(cli, monkeypatch, kind):
    for latitude in (0, 13.7, -27.5, 52, 78, -90):
        assert_legible(*drawn(cli, monkeypatch, f"chart {kind} --lat {latitude}"))


@pytest.mark.parametrize(
    "command",
    [
        "chart protractor --projection equidistant",
        "chart incidence",
        "chart insolation --btu",
        "chart analemma",
        "chart waldram --place Oslo --time clock --lines 3",
        "chart stereographic --weather w.epw --facing 200 --protractor --vsa 50 --hsa -40 "
        "--incidence --insolation --overheated 06-01..09-30 --diameter 170",
        "chart dial --lat 23.44 --date 06-21 --hour 12 --gnomon 35",
        "shade comfort --weather w.epw",
        "shade radiation --lat 52 --facing 100",
        "shade angles --lat 40 --facing 165",
        "shade building --lat 40 --height 3 --width 9 --depth 5 --bearing 20",
        "shade window --lat 40 --facing 165 --overhang 0.3 --fins 0.2",
        "shade design --lat 35 --facing 220 --dates 05-01..09-01",
    ],
)
def test_other_drawings_are_legible(cli, monkeypatch, command):
    write_epw()
    assert_legible(*drawn(cli, monkeypatch, command))


@pytest.mark.parametrize("machine", [name for name in EVERY_MACHINE if "fixed" not in name])
def test_every_machine_has_scales(cli, monkeypatch, machine):
    for sheet in drawn(cli, monkeypatch, f"chart scales --machine {machine} --lat -30")[:3]:
        assert_legible(sheet)


def colour_at(altitude_deg, azimuth_deg):
    """In c.png, an equidistant chart of 150 mm, whose centre is 102 mm from the top."""
    picture, radius_mm = Image.open("c.png").convert("RGB"), 75 * (1 - altitude_deg / 90)
    east, north = (radius_mm * part(math.radians(azimuth_deg)) for part in (math.sin, math.cos))
    return picture.getpixel((picture.width / 2 + east * 200 / 25.4, (102 - north) * 200 / 25.4))


def test_fish_eye_photograph_is_mirrored_and_masks_cover_the_right_sky(cli):
    photo = Image.new("RGB", (300, 200), "white")
    photo.paste("red", (50, 0, 140, 200))  # looking up with north at the top, the left is east
    photo.save("sky.png")
    cli("chart equidistant --lat 80 --photo sky.png --out c.png")
    assert colour_at(55, 97)[1] < 120 and colour_at(55, 263) == (255, 255, 255)
    cli("chart equidistant --lat 80 --facing 180 --vsa 60 --hsa 50 --out c.png")
    shaded = [
        colour_at(*sun) != (255, 255, 255) for sun in ((65, 187), (45, 187), (37, 235), (37, 125))
    ]
    assert shaded == [True, False, True, False]


def test_names_stay_text_and_bad_requests_are_named(cli):
    write_epw(city="<b>$x^$ & y")
    assert cli("chart cylindrical --weather w.epw --out c.svg").status == 0
    assert "Sun paths: <b>$x^$ & y" in ElementTree.parse("c.svg").getroot().itertext()
    for words, advice in [
        ("--lat 3 --out c.jpg", ".svg, .pdf or .png"),
        ("--lat 3 --vsa 40 --out c.svg", "--facing"),
        ("--lat 3 --time clock --out c.svg", "needs a longitude"),
        ("--lat 3 --lines 4 --out c.svg", "3, 5 or 7"),
        ("--lat 3", "--out"),
    ]:
        result = cli(f"chart stereographic {words}")
        assert (result.status, advice in result.err) == (2, True), result.err
