import asyncio

from pytest import approx

from heliodon.clock import VirtualClock
from heliodon.control.controller import guard_of
from heliodon.machine.loading import load_rig
from heliodon.tui.app import HeliodonApp


def drive(script, **options):
    async def session():
        async with app.run_test() as pilot:
            await script(app, pilot)

    app = HeliodonApp(load_rig("heliodon"), **options)
    asyncio.run(session())
    return guard_of(app.link.controller).driver


async def until(condition):
    async with asyncio.timeout(30):
        while not condition():
            await asyncio.sleep(0.01)


def test_keys_and_typing_move_the_machine_and_quitting_darkens_it():
    async def script(app, pilot):
        await pilot.press("tab", *"27 30 s", "tab", *"21 June", "enter", "right", "right", "n")
        await until(lambda: app.link.idle)
        assert app.link.status.lamp_on
        await pilot.press("q")

    machine = drive(script, sim_clock=VirtualClock())
    assert list(machine.true_values().values()) == approx([67.5, -7.5, -1300.5], abs=0.3)
    assert not machine.lit_lamps()


def test_space_stops_homing():
    async def script(app, pilot):
        await pilot.press("h")
        await until(lambda: app.link.status and app.link.status.state == "moving")
        await pilot.press("space")
        await until(lambda: app.link.idle)
        assert app.link.status.doubt == "homing did not finish"

    assert not drive(script).poll().moving
