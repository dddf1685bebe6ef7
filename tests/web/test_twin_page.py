"""The twin in real Chromium. The tests share one small page, since software WebGL starts slowly."""

import base64
import contextlib
import io
import math

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from PIL import Image, ImageFilter
from pytest import approx
from support import web, web_pages

import heliodon
from heliodon.scene.bundled import BUNDLED_MODELS, box
from heliodon.scene.model_files import stl_bytes
from heliodon.scene.placing import Placement
from heliodon.scene.studio import Studio
from heliodon.scene.views import Eye, View
from heliodon.solar.angles import direction

TABLE_MM, DOME_MM = 180, 234
PLAN_MM = {"machine": 1.2 * TABLE_MM, "sky": 1.27 * DOME_MM}
"""Half of what the view from above spans."""
COUNT_FRAMES = """window.frames_ = 0;
const ask = requestAnimationFrame;
requestAnimationFrame = (draw) => (frames_++, ask(draw));"""


@pytest.fixture(scope="module")
def shared(browser, tmp_path_factory):
    with contextlib.ExitStack() as stack:
        patch = stack.enter_context(pytest.MonkeyPatch.context())
        patch.setenv("HELIODON_HOME", str(tmp_path_factory.mktemp("home")))
        site = stack.enter_context(web.serve())
        context = stack.enter_context(browser.new_context(viewport={"width": 1240, "height": 640}))
        site.hurry()
        context.add_init_script(COUNT_FRAMES)
        page = web_pages.open_page(context, site)
        for name in PLAN_MM:
            page.click(f"#twin-{name} button[value=above]")
        yield site, page
        assert page.errors == []


@pytest.fixture
def site(shared):
    return shared[0]


@pytest.fixture
def page(shared):
    return shared[1]


def call(page, method, *arguments):
    script = 'async ([name, given]) => (await import("/static/page.js")).page[name](...given)'
    return page.evaluate(script, [method, list(arguments)])


def go(site, page, lat, hour):
    page.wait_for_selector("body:not(.stale)")
    assert call(page, "send", "/ui/sun", {"lat": lat, "date": "2027-03-01", "solar_hour": hour})
    drawn(site, page)


def drawn(site, page):
    """Waits until both pictures show the machine at rest."""
    site.settle()
    state = """async ([axes, lit, moment]) => {
      const { twin, sun } = (await import("/static/page.js")).page.state;
      return twin.machine.readings.every((text, n) => Math.abs(parseFloat(text) - axes[n]) < 0.06)
        && twin.machine.lit.length === lit && sun.words.moment === moment
        && document.querySelectorAll("[aria-busy=false]").length === 2;
    }"""
    now = list(site.status.axes.values()), len(site.status.lit_lamps), str(site.state.selection.sun)
    web.wait_for(lambda: page.evaluate(state, list(now)))


class Plan:
    """A pane's view from above."""

    def __init__(self, page, name):
        self.canvas = page.locator(f"#twin-{name} canvas")
        self.box = self.canvas.bounding_box()
        top, bottom = 70, 100  # under the heading and the controls
        self.side = int(min(self.box["width"], self.box["height"] - top - bottom))
        self.middle = self.box["width"] / 2, (self.box["height"] + top - bottom) / 2
        self.px_per_mm = self.side / 2 / PLAN_MM[name]

    def at(self, east_mm, north_mm):
        return (
            self.box["x"] + self.middle[0] + east_mm * self.px_per_mm,
            self.box["y"] + self.middle[1] - north_mm * self.px_per_mm,
        )

    def shaded(self):
        text = self.canvas.evaluate("canvas => canvas.toDataURL()")
        picture = Image.open(io.BytesIO(base64.b64decode(text.partition(",")[2])))
        left, top = (middle - self.side / 2 for middle in self.middle)
        square = (
            picture.convert("RGB")
            .getchannel("R")
            .transform((self.side,) * 2, Image.AFFINE, (1, 0, left, 0, 1, top), Image.BILINEAR)
        )
        return np.array(square) < 160

    def shadow_overlap(self, model_mm, light):
        """Of the shadows on the ground: what both shade, as a share of what either does."""
        studio = Studio(model_mm, View.plan((self.side,) * 2, self.side / self.px_per_mm))
        model = Image.fromarray(np.uint8(studio.heights_mm > 0.5)).filter(ImageFilter.MaxFilter(3))
        radii_px = np.hypot(*np.indices((self.side,) * 2) - self.side / 2)
        ground = (np.array(model) == 0) & (radii_px < 0.85 * TABLE_MM * self.px_per_mm)
        ours, theirs = self.shaded() & ground, (studio.sunlit(light) < 0.5) & ground
        assert theirs.sum() > 500
        return (ours & theirs).sum() / (ours | theirs).sum()


def house_mm():
    house = BUNDLED_MODELS["house"]()
    return Placement.fitting([house], 150).on_table_mm(house)


def lamp_for(sun):
    """The bundled heliodon's rail is 3 m from the table."""
    distance_mm = 3000 / math.cos(math.radians(sun.declination_deg))
    return Eye(direction(sun.altitude_deg, sun.azimuth_deg), distance_mm)


@pytest.mark.parametrize(("lat", "hour", "turn_deg"), [(45, 14.5, 0), (-34, 8, 180)])
def test_the_shadows_agree_with_the_study_renderers(site, page, lat, hour, turn_deg):
    go(site, page, lat=lat, hour=hour)
    assert site.status.model_turn_deg == turn_deg
    lamp, machine = lamp_for(site.state.selection.sun), Plan(page, "machine")
    overlap = machine.shadow_overlap(house_mm(), lamp)
    assert overlap > 0.96
    assert machine.shadow_overlap(house_mm(), Eye(lamp.direction)) < overlap - 0.02, "it spreads"
    assert Plan(page, "sky").shadow_overlap(house_mm(), Eye(lamp.direction)) > 0.9


def test_the_table_is_dark_with_the_lamp_off_and_an_idle_page_draws_nothing(site, page):
    go(site, page, lat=45, hour=12)
    plan = Plan(page, "machine")
    open_table = int(plan.side * 0.75), plan.side // 2 + 9
    assert not plan.shaded()[open_table]
    page.get_by_role("button", name="Lamp", exact=True).click()
    web.wait_for(lambda: not site.status.lamp_on)
    drawn(site, page)
    assert plan.shaded()[open_table]
    frames = page.evaluate("frames_")
    page.wait_for_timeout(600)  # long enough for two of the server's heartbeats
    assert page.evaluate("frames_") == frames > 0


def test_a_preview_shows_in_both_panes_and_moves_nothing(site, page):
    go(site, page, lat=45, hour=14)
    before = site.status.axes
    assert call(page, "showPreview", {"solar_hour": 9})
    page.wait_for_selector("text=The machine, as it would stand")
    page.wait_for_function("() => !document.querySelector('[aria-busy=true]')")
    lamp = lamp_for(heliodon.sun(lat=45, date="2027-03-01", hour=9))
    assert Plan(page, "machine").shadow_overlap(house_mm(), lamp) > 0.96
    assert Plan(page, "sky").shadow_overlap(house_mm(), Eye(lamp.direction)) > 0.9
    assert site.settle().axes == before
    call(page, "endPreview")


def test_dragging_the_sun_moves_the_machine(site, page):
    go(site, page, lat=45, hour=12)
    plan = Plan(page, "sky")
    page.get_by_role("slider", name="The sun").hover()
    page.mouse.down()
    # At 45°, the June sun at 15:00 is 0.649 west and 0.177 south of the zenith.
    page.mouse.move(*plan.at(-0.649 * DOME_MM, -0.177 * DOME_MM), steps=3)
    page.mouse.up()
    web.wait_for(lambda: site.status.axes["rotation_deg"] == approx(45, abs=1.5))
    web.wait_for(lambda: site.status.axes["slider_mm"] == approx(1301, abs=35))


def test_the_keyboard_moves_the_sun(site, page):
    go(site, page, lat=45, hour=12)
    page.get_by_role("slider", name="The sun").press("Shift+ArrowLeft")
    web.wait_for(lambda: site.status.axes["rotation_deg"] == approx(-15, abs=0.05))
    drawn(site, page)
    page.keyboard.press("Shift+ArrowUp")
    web.wait_for(lambda: site.status.axes["slider_mm"] > 0)


def test_a_click_aims_the_light_only_when_aim_is_on(site, page):
    go(site, page, lat=-34, hour=12)
    plan, before = Plan(page, "machine"), site.status.axes
    page.mouse.click(*plan.at(-50, -90))
    page.get_by_role("button", name="Aim", exact=True).click()
    assert site.state.aim_mm is None
    page.mouse.click(*plan.at(60, 10))  # the neighbour's roof, 5.9 m high at 1:100
    assert web.wait_for(lambda: site.state.aim_mm) == approx((60, 10, 59), abs=1.5)
    web.wait_for(lambda: site.status.axes != before)
    page.wait_for_function("() => document.querySelector('.twin-aim input').value !== '0'")
    for label, text in (("East", "20"), ("North", "-30"), ("Up", "5")):
        page.get_by_label(f"{label}, mm").fill(text)
    page.keyboard.press("Enter")
    web.wait_for(lambda: site.state.aim_mm == (20, -30, 5))
    page.mouse.move(*plan.at(0, 0))
    page.mouse.down()
    page.mouse.move(*plan.at(40, 0))
    page.mouse.up()
    page.wait_for_selector("#twin-machine button[value=orbit][aria-pressed=true]")
    page.click("#twin-machine button[value=above]")
    assert site.state.aim_mm == (20, -30, 5), "an orbit is no click"
    page.get_by_role("button", name="Back to the centre").click()
    web.wait_for(lambda: site.state.aim_mm is None and site.status.axes == before)


def test_an_upload_casts_its_shadow_and_reaches_every_page(site, page, join):
    go(site, page, lat=45, hour=10)
    viewer, tower_m = join(site, "viewer"), box((-10, 10), (-5, 5), (0, 6))
    house = viewer.state["twin"]["model"]
    file = {"name": "<b>my tower.STL", "mimeType": "model/stl", "buffer": stl_bytes(tower_m)}
    page.set_input_files("#stage input[type=file]", file)
    page.wait_for_selector("text=20 × 10 × 6 m")
    drawn(site, page)
    lamp = lamp_for(site.state.selection.sun)
    assert Plan(page, "machine").shadow_overlap(tower_m * 1000 / 75, lamp) > 0.96
    assert viewer.state["twin"]["model"] != house
    page.get_by_role("button", name="Take it off").click()
    web.wait_for(lambda: viewer.state["twin"]["model"] == house)


def test_it_passes_axe_with_each_panel_open(site, page):
    for scheme, name in (("dark", "Aim"), ("light", "Model")):
        page.emulate_media(color_scheme=scheme)
        toggle = page.get_by_role("button", name=name, exact=True)
        if toggle.get_attribute("aria-pressed") == "false":
            toggle.click()
        found = Axe().run(page, context="#stage")
        assert found.violations_count == 0, found.generate_report()


def test_without_webgl_it_says_so_and_the_remote_works(browser, serve):
    site = serve()
    site.hurry()
    with browser.new_context(viewport=web_pages.PHONE) as context:
        context.add_init_script(
            """const get = HTMLCanvasElement.prototype.getContext;
            HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
              return kind === "2d" ? get.call(this, kind, ...rest) : null;
            };"""
        )
        page = web_pages.open_page(context, site)
        page.wait_for_selector("#twin-machine >> text=no WebGL")
        page.get_by_role("button", name="june solstice").click()
        web.wait_for(lambda: site.status.axes["slider_mm"] > 1290)
        assert page.errors == []
