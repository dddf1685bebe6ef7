"""The page in real Chromium. What counts is what the machine does."""

import contextlib
import socket
import threading

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from support.benches import quick_rig
from support.board import TracedBoard
from support.web import wait_for
from support.web_pages import PHONE

from heliodon.web.addresses import Listener

expect.set_options(timeout=20_000)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def enter(page, label, text):
    box = page.get_by_role("textbox", name=label, exact=True)
    box.fill(text)
    box.press("Enter")


def reaches(site, axis, value):
    return wait_for(lambda: site.status.axes[axis] == pytest.approx(value, abs=0.1))


def test_a_pupils_stop_halts_the_emulated_board_and_holds(serve, visit, stack):
    rig = quick_rig()
    board = stack.enter_context(TracedBoard(rig))
    at_power_up, site = board.order().steps, serve(rig, "serial", board.port)
    teacher, pupil = visit(site, twin=False), visit(site, "viewer", size=PHONE, twin=False)
    assert board.order().steps == at_power_up, "a real machine waits to be asked"
    enter(teacher, "Latitude", "85")
    press(teacher, "june solstice")
    wait_for(lambda: board.order().lamps, 120)
    press(teacher, "Play a year")
    wait_for(lambda: site.status.state == "moving")
    expect(pupil.get_by_text("You are watching")).to_be_visible()
    press(pupil, "STOP")
    expect(teacher.get_by_text("Viewer 2 stopped the machine")).to_be_visible()
    site.settle()
    pins = board.order()
    assert not pins.lamps
    expect(teacher.get_by_role("button", name="Play a year")).to_be_disabled()
    press(teacher, "All is clear: release the stop")
    expect(teacher.get_by_role("button", name="Play a year")).to_be_enabled()
    assert (board.order().steps, board.order().lamps) == (pins.steps, pins.lamps)


def test_two_browsers_hand_over_and_names_stay_text(site, visit):
    site.hurry()
    teacher = visit(site, view="class", twin=False)
    pupil = visit(site, "viewer", view="class", twin=False)
    assert "key" not in teacher.url
    enter(pupil, "Your name", "<img src=x onerror=x()>")
    press(teacher, "Hand over to <img src=x onerror=x()> (viewer 2)")
    pupil.get_by_role("link", name="Twin").click()
    enter(pupil, "Time", "3 pm")
    assert reaches(site, "rotation_deg", 45)
    expect(teacher.get_by_text("<img src=x onerror=x()> (viewer 2) is driving")).to_be_visible()


class Cable:
    """Carries a browser's bytes to the server. While it is cut it holds them, as a network does."""

    def __init__(self, site):
        self.whole, self._site = threading.Event(), site
        self.whole.set()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.origin = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        self.keys, self.close, self.carried = site.keys, self._listener.close, []
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                near = self._listener.accept()[0]
                far = socket.create_connection(self._site.hub.listener.socket.getsockname())
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, sink):
        with contextlib.suppress(OSError), source:
            while data := source.recv(65536):
                self.whole.wait()
                sink.sendall(data)
                self.carried.append(data)
            sink.shutdown(socket.SHUT_WR)


def test_a_dropped_connection_stops_play_greys_the_page_and_loses_its_clicks(site, visit, stack):
    cable = stack.enter_context(contextlib.closing(Cable(site)))
    page = visit(cable, twin=False)
    press(page, "Play a day")
    expect(page.get_by_role("button", name="Pause")).to_be_visible()
    wait_for(lambda: site.status.state == "moving")
    park = page.get_by_role("button", name="Park").element_handle()
    cable.whole.clear()
    park.dispatch_event("click")  # before the page can know
    expect(page.locator("#link-lost")).to_contain_text("lost touch")
    assert page.evaluate("document.querySelector('main').inert")
    wait_for(lambda: site.status.state == "stopped")
    park.dispatch_event("click")
    stopped = site.settle()
    cable.whole.set()
    page.wait_for_selector("body:not(.stale)")
    expect(page.get_by_text("no longer answering").or_(page.locator(".warning"))).to_be_visible()
    assert b"".join(cable.carried).count(b"POST /ui/park") == 1
    assert site.settle() == stopped and not stopped.lamp_on


def test_with_no_key_a_wrong_one_or_from_another_site_nothing_works(site, serve, browser, stack):
    before = site.status
    page = stack.enter_context(browser.new_context(bypass_csp=True)).new_page()
    for query, words in (("", "Open the whole address"), ("?key=abc", "has expired")):
        page.goto(f"{site.origin}/{query}")
        expect(page.locator("#link-lost")).to_contain_text(words)
        press(page, "STOP")
        expect(page.locator("#link-lost")).to_contain_text("may not have arrived")
    # Chromium takes every name under localhost for this computer.
    foreign = site.origin.replace("127.0.0.1", "elsewhere.localhost")
    assert page.goto(f"{foreign}/?key={site.keys.driver}").status == 403
    attempts = """async ([origin, key]) => [
        await fetch(origin + "/api/park",
            {method: "POST", headers: {Authorization: "Bearer " + key}})
            .then(() => "sent", () => "refused"),
        await new Promise((done) => Object.assign(
            new WebSocket(origin.replace("http", "ws") + "/ui/feed", ["heliodon", "key." + key]),
            {onopen: () => done("open"), onerror: () => done("refused")}))]"""
    assert page.evaluate(attempts, [site.origin, site.keys.driver]) == ["refused", "refused"]
    assert site.settle() == before


def test_a_link_is_a_preview_until_the_driver_says_go(site, visit):
    site.hurry()
    before = site.status
    page = visit(site, query="place=Oslo&date=2027-06-21&clock=15:00", twin=False)
    expect(page.get_by_text("The machine has not moved to this sun")).to_be_visible()
    press(page, "march equinox")
    expect(page.get_by_role("textbox", name="Date")).to_have_value("20 March 2027")
    link = page.get_by_role("link", name="Link to this moment").get_attribute("href")
    assert "key" not in link
    page.goto(link)
    expect(page.get_by_role("textbox", name="Time")).to_have_value("15:00 clock time")
    assert site.settle() == before
    press(page, "Move the machine there")
    # Oslo is at 59.91°N 10.75°E, and the equation of time is -7.5 min: 14:35.5 solar time.
    assert reaches(site, "tilt_deg", 30.09) and reaches(site, "rotation_deg", 38.87)


def test_the_keyboard_alone_finds_a_town_sets_the_hour_plays_and_stops(site, visit):
    site.hurry()
    page = visit(site, twin=False)

    def tab_to(target):
        for _ in range(60):
            page.keyboard.press("Tab")
            if target.evaluate("element => element === document.activeElement"):
                return
        pytest.fail(f"Tab never reaches {target}")

    tab_to(page.get_by_role("textbox", name="Place"))
    page.keyboard.type("Cairo")
    page.get_by_role("button", name="Cairo").first.wait_for()
    tab_to(page.get_by_role("button", name="Cairo").first)
    page.keyboard.press("Enter")
    assert reaches(site, "tilt_deg", 59.94)
    tab_to(page.get_by_role("slider", name="Time slider"))
    for _ in range(4):
        page.keyboard.press("ArrowRight")
    assert reaches(site, "rotation_deg", 15)
    site.settle()
    site.hurry(False)
    tab_to(page.get_by_role("button", name="Play a year"))
    page.keyboard.press("Space")
    wait_for(lambda: site.state.demo)
    page.keyboard.press("Escape")
    wait_for(lambda: site.status.state == "stopped" and not site.status.lamp_on)


def test_a_phone_shows_what_to_crank_and_takes_the_confirmation(serve, visit):
    site = serve("heliodon", "manual")
    page = visit(site, size=PHONE, twin=False)
    enter(page, "Latitude", "30")
    expect(page.locator(".dials .figure").first).to_have_text("60°")
    expect(page.get_by_role("button", name="That is done")).to_be_in_viewport()
    assert not site.status.lamp_on
    press(page, "That is done")
    assert reaches(site, "tilt_deg", 60)


@pytest.mark.parametrize("dark", [False, True], ids=["light desktop", "dark phone"])
def test_every_view_passes_axe_and_keeps_the_stop_in_sight(serve, visit, dark, monkeypatch):
    site = serve("solarscope-39")
    site.hurry()
    monkeypatch.setattr(Listener, "network_origins", lambda listener: [site.origin])
    page = visit(site, dark=dark, twin=False, **{"size": PHONE} if dark else {})
    page.get_by_text("Lessons", exact=True).click()
    page.locator("details .list button").first.click()
    page.locator(".arc button").nth(20).click()
    wait_for(lambda: site.status.lit_lamps == (20,))
    signs = {"Twin": "#lesson h2", "Projector": ".joining img", "Class": ".people li", "API": "h3"}
    for view, sign in signs.items():
        page.get_by_role("link", name=view, exact=True).click()
        page.wait_for_selector(f"{sign} >> visible=true")
        assert page.evaluate("scrollY") == 0
        page.mouse.wheel(0, 400)
        expect(page.locator("#stop")).to_be_in_viewport(ratio=1)
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        results = Axe().run(page)
        assert not results.violations_count, results.generate_report()
