"""`heliodon serve` on loopback: STOP, the first load, memory, and an idle page."""

import contextlib
import json
import random
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from measure import HELIODON, Figure
from support import web, web_pages

VIEWERS, STOPS = 30, 300
# Run before the page's own scripts.
_COUNT_DRAWING = """
window.drawn = 0;
for (const name of ["drawArrays", "drawElements", "clear"]) {
  const original = WebGL2RenderingContext.prototype[name];
  WebGL2RenderingContext.prototype[name] = function (...given) {
    window.drawn++;
    return original.apply(this, given);
  };
}"""


def figures() -> Iterator[Figure]:
    alone_ms = _stop_ms(0)
    detail = f"{alone_ms:.1f} ms with none; {STOPS} stops of a playing day"
    title = f"STOP to the driver with {VIEWERS} viewers, 99th percentile"
    yield Figure(title, _stop_ms(VIEWERS), "ms", at_most=100, detail=detail)
    yield from _first_load()
    early_mb, late_mb = _looping_mb(60, 300)
    yield Figure("Memory after 5 minutes of a looped day", late_mb, "MB", at_most=250)
    yield Figure("Against that after 1 minute", late_mb / early_mb, "×", at_most=1.05)


@contextlib.contextmanager
def _viewers(origin: str, key: str, count: int) -> Iterator[None]:
    """In a process of their own, as on other devices."""
    program = (
        f"import sys, types; sys.path.append({str(Path(web.__file__).parents[1])!r})\n"
        "from support.web_pages import BarePage\n"
        f"site = types.SimpleNamespace(origin={origin!r}, keys=types.SimpleNamespace(a=input()))\n"
        f"pages = [BarePage(site, 'a') for _ in range({count})]; print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as process:
        print(key, file=process.stdin, flush=True)
        process.stdout.readline()
        yield
        process.kill()


def _stop_ms(viewers: int) -> float:
    """From opening the connection to the driver's `halt`, while the machine moves."""
    with web.serve() as site, _viewers(site.origin, site.keys.viewer, viewers):
        teacher, simulator = web_pages.BarePage(site), site.state.runner.session.simulator
        halt, halted_s, taken_s = simulator.halt, [], []
        simulator.halt = lambda: (halted_s.append(time.perf_counter()), halt())
        chance = random.Random(1)
        for _ in range(STOPS):
            teacher.post("/ui/play", {"kind": "day"})
            web.wait_for(lambda: site.status.state == "moving")
            time.sleep(chance.uniform(0.02, 0.12))
            headers = {"X-Page": teacher.you["secret"]}
            halted_s.clear()
            pressed_s = time.perf_counter()
            site.post("/api/stop", headers=headers)
            taken_s.append(halted_s[0] - pressed_s)
        teacher.close()
    return 1000 * float(np.percentile(taken_s, 99))


def _first_load() -> Iterator[Figure]:
    with web.serve() as site, web_pages.chromium() as browser:
        context = browser.new_context(viewport=web_pages.DESKTOP)
        context.add_init_script(_COUNT_DRAWING)
        page = web_pages.open_page(context, site)
        page.wait_for_timeout(15_000)
        sizes = page.evaluate("performance.getEntries().map(entry => entry.transferSize ?? 0)")
        yield Figure("A first load", sum(sizes) / 1e6, "MB", at_most=2)
        drawn = page.evaluate("window.drawn")
        yield Figure("Drawing calls while it loads", drawn, at_least=1)
        page.wait_for_timeout(20_000)
        yield Figure(
            "Drawing calls in 20 idle seconds", page.evaluate("window.drawn") - drawn, at_most=0
        )


def _looping_mb(*after_s: float) -> list[float]:
    """The real command, with a driver and the viewers, playing a day over and over."""
    command = [HELIODON, "serve", "--listen", "127.0.0.1:0", "--no-open"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen(command, **pipes) as server:
        origin, key = server.stdout.readline().strip().split("/?key=")
        site = web.Caller(origin, SimpleNamespace(driver=key))
        with _viewers(origin, key, VIEWERS):
            teacher, began_s, held_mb = web_pages.BarePage(site), time.monotonic(), []
            teacher.post("/ui/play", {"kind": "day", "loop": True})
            for seconds in after_s:
                time.sleep(began_s + seconds - time.monotonic())
                assert teacher.state["demo"], json.dumps(teacher.state["notice"])
                status = Path(f"/proc/{server.pid}/status").read_text()
                held_mb.append(int(status.split("VmRSS:")[1].split()[0]) * 1024 / 1e6)
        server.terminate()
    return held_mb
