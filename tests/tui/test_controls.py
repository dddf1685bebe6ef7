import datetime as dt
import math
import threading
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx
from support.console import drive
from support.machines import EVERY_MACHINE

from heliodon.clock import RealClock, SkippingClock
from heliodon.control.session import Session

DIALOGS = {"console": [], "help": ["?"], "play": ["p"], "lessons": ["l"], "machine": ["m"]}
DIALOGS |= {"study": ["y"], "machines": ["m", "c"]}
TYPING = {"values": ["g"], "place": ["/"], "aim": ["i"], "file": ["y", "n"]}


def true_axes(user):
    return list(user.machine.true_values().values())


def test_keys_move_the_machine_and_quitting_darkens_it():
    async def script(user):
        await user.do("2", "right", "shift+right", "shift+right", "n")
        assert true_axes(user) == approx([45, 30, 3000 * math.tan(math.radians(23.44))], abs=0.5)
        assert "14:00 solar time" in await user.look() and user.machine.lit_lamps()
        await user.do("1", "r")
        assert true_axes(user)[1] == approx(-90, abs=0.6) and user.machine.lit_lamps()
        await user.do("left")
        assert not user.machine.lit_lamps() and "Night" in await user.look()
        await user.do("o", "up")
        assert true_axes(user)[1:] == approx([0, 3000 * math.tan(math.radians(2.8))], abs=25)
        await user.press("q")

    assert not drive(script).machine.lit_lamps()


def test_typed_values_place_search_and_clock_time():
    async def script(user):
        await user.do("g", *"25:00", "enter")
        assert "not a time of day" in await user.look()
        await user.do("ctrl+u", *"2 pm", "tab", *"27 30 s", "tab", *"15 Jan 2026", "enter")
        assert true_axes(user)[:2] == approx([62.5, -30], abs=0.01)
        await user.press("/", *"sydn", "enter")
        await user.until(lambda: "Sydney" in str(user.state.selection.site))
        await user.do("c", "g", *"12:00", "enter")
        assert "Altitude 70.9°  Azimuth 52.3°" in await user.look()
        await user.do("w")
        assert abs(user.state.selection.sun.clock - dt.datetime.now(dt.UTC)) < dt.timedelta(
            minutes=2
        )

    async def next_time(user):
        assert "Sydney" in await user.look()

    drive(script)
    drive(next_time)


def test_mouse_drags_a_slider_and_lights_a_lamp():
    async def script(user):
        await user.pilot.mouse_down("#lat", offset=(12, 0))
        await user.pilot.hover("#lat", offset=(70, 0))
        await user.pilot.mouse_up("#lat", offset=(70, 0))
        await user.do()
        assert true_axes(user) == approx([90], abs=0.01)
        lamps = user.app.screen.query_one("#lamps")
        x, y = next(cell for cell, index in lamps.cells.items() if index == 16)
        await user.pilot.click("#lamps", offset=(x + 1, y + 1))
        await user.do()
        assert user.machine.lit_lamps() == {16}
        assert "equinox arc, 09:00" in await user.look()

    drive(script, "solarscope-39")


def test_stop_works_from_every_screen_and_while_typing():
    async def script(user):
        for name, keys in (DIALOGS | TYPING).items():
            user.state.go(user.state.selection.at_latitude(5))  # a long way
            await user.until(lambda: user.status.state == "moving")
            await user.press(*keys)
            await user.do("escape" if name in TYPING else "space")
            assert (user.status.state, user.machine.lit_lamps()) == ("stopped", set()), name
            assert true_axes(user)[0] < 84, name
            while len(user.app.screen_stack) > 1:
                await user.press("escape")
            clock.skipping = True
            user.state.go(user.state.selection.at_latitude(85))
            await user.do()
            clock.skipping = False

    drive(script, sim_clock=(clock := SkippingClock()))


def test_held_key_skips_the_targets_between(monkeypatch):
    hours, goto, released = [], Session.goto, threading.Event()

    def slow_goto(session, sun, **how):
        hours.append(sun.solar_hour)
        released.wait(60)
        return goto(session, sun, **how)

    async def script(user):
        monkeypatch.setattr(Session, "goto", slow_goto)
        user.state.go(user.state.selection.at_latitude(0))
        await user.until(lambda: hours)
        await user.press(*["right"] * 8)
        released.set()
        await user.do()
        assert hours == [12, 14]
        assert true_axes(user)[1] == approx(30, abs=0.01)

    drive(script)


def test_play_pauses_lit_changes_speed_loops_and_stops():
    async def script(user):
        await user.press("p", "enter", "x", "plus")
        clock.skipping = True
        await user.until(lambda: user.state.demo.index > 3)
        clock.skipping = False
        await user.until(lambda: user.status.lamp_on and user.state.demo.index > 3)
        await user.do("p")
        paused = user.state.demo.showing
        assert true_axes(user)[1] == approx(paused.hour_angle_deg, abs=0.02)
        assert user.machine.lit_lamps() and "speed ×2 (+ -)  loop on" in await user.look()
        await user.press("p")
        await user.until(lambda: user.state.demo.showing is not paused)
        await user.do("space")
        assert (user.state.demo, user.machine.lit_lamps()) == (None, set())

    drive(script, sim_clock=(clock := SkippingClock()))


@pytest.mark.parametrize("machine", EVERY_MACHINE)
def test_every_machine_shows_its_readings_and_plays(machine):
    async def script(user):
        screen = await user.look()
        assert all(word in screen for word in ("SIMULATED", "READY", "STOP", "Quit", "Pointing"))
        assert all(axis.label.capitalize() in screen for axis in user.state.rig.axes)
        await user.do("p", *["down"] * (EVERY_MACHINE.index(machine) % 3), "enter")
        await user.until(lambda: not user.state.demo)
        await user.do()
        assert user.machine.lit_lamps() and "went wrong" not in await user.look()

    drive(script, machine, size=(80, 24) if len(machine) % 2 else (200, 55))


def test_clicker_steps_through_a_lesson():
    async def script(user):
        await user.do("pagedown", "enter")
        assert "half a year later?" in " ".join((await user.look()).split())
        assert true_axes(user)[2] == approx(1301, abs=1)
        await user.do("pagedown")
        assert true_axes(user)[2] == approx(-1301, abs=1) and "only 25° high" in await user.look()
        await user.do("pageup", "pageup")
        assert true_axes(user)[2] == approx(1301, abs=1)

    drive(script)


def test_teachers_text_stays_text():
    Path("mine.toml").write_text(
        'title = "[b]T[/x]"\n[[steps]]\nlat = 9\ntext = "[red]a[/b] {latitude}"'
    )

    async def script(user):
        await user.do("l", "end", "enter")
        screen = await user.look()
        assert "[b]T[/x]" in screen and "[red]a[/b] 9°N" in screen

    drive(script)


def test_manual_settings_are_large_and_wait_for_enter():
    async def script(user):
        await user.do("2", "shift+right")
        await user.until(lambda: "15°" in " ".join(map(str, user.state.runner.instructions)))
        screen = await user.look()
        assert "ROTATION, degrees" in screen and screen.count("█") > 150
        await user.press("enter")
        await user.until(lambda: user.state.runner.idle)
        assert user.status.axes["rotation_deg"] == approx(15)

    drive(script, driver="manual", sim_clock=RealClock())


def test_an_instruction_to_turn_the_model_stands_until_it_is_confirmed():
    async def script(user):
        user.state.go(user.state.selection.at_latitude(-30))
        await user.until(lambda: user.state.runner.instructions)
        await user.press("right")
        await user.until(lambda: "-3.75°" in " ".join(map(str, user.state.runner.instructions)))
        screen = await user.look()
        assert "Turn the model half round" in screen and "Model turned" not in screen
        await user.press("enter")
        await user.until(lambda: user.state.runner.idle)
        assert "Model turned" in await user.look()

    drive(script, driver="manual")


def test_a_lamp_far_from_the_sun_is_a_warning_on_the_screen():
    async def script(user):
        midnight = replace(user.state.selection.at_latitude(70), date=dt.date(2027, 6, 21), hours=0)
        user.state.go(midnight)
        await user.do()
        assert "Warning: The nearest lamp is 81°" in await user.look()

    drive(script, "solarscope-39")
