"""Driving the text UI through Textual's pilot."""

import asyncio

from heliodon.clock import VirtualClock
from heliodon.machine.loading import load_rig
from heliodon.tui.app import HeliodonApp
from heliodon.workflows.connection import Endpoint


class User:
    def __init__(self, app, pilot):
        self.app, self.pilot, self.state = app, pilot, app.state

    @property
    def machine(self):
        return self.state.runner.session.simulator

    @property
    def status(self):
        return self.state.runner.status

    async def until(self, condition):
        async with asyncio.timeout(60):
            while not condition():
                await asyncio.sleep(0.005)

    async def press(self, *keys):
        await self.pilot.press(*keys)

    async def do(self, *keys):
        """Presses them, and waits for the machine and the pictures."""
        await self.press(*keys)
        await self.until(lambda: self.state.runner.idle or self.state.runner.instructions)
        await self.look()

    async def look(self):
        """The text on the screen."""
        for _ in range(2):  # the first may change the layout
            self.app.redraw()
            await self.until(lambda: self.app.console_screen.painter.idle)
            await self.pilot.pause(0.01)
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())


def drive(script, machine="heliodon", size=(80, 24), driver=None, port=None, **options):
    """In virtual time, unless `sim_clock` says otherwise. Returns the user, after quitting."""

    async def run():
        app = HeliodonApp(
            Endpoint.of(load_rig(machine), driver, port), **{"sim_clock": VirtualClock()} | options
        )
        async with app.run_test(size=size) as pilot:
            user = User(app, pilot)
            await user.do()
            await script(user)
        return user

    return asyncio.run(run())
