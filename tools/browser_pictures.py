"""Remakes the manual's pictures of the browser, in Chromium."""

import io
from pathlib import Path

from PIL import Image
from support import web, web_pages

PICTURES = Path(__file__).resolve().parents[1] / "docs" / "pictures"
BOTH_DRAWN = "() => document.querySelectorAll('#stage [aria-busy=false]').length === 2"


def twin(path: Path = PICTURES / "twin.png") -> None:
    with web.serve() as site, web_pages.chromium() as browser:
        site.hurry()
        site.post("/api/goto", {"place": "Chicago", "date": "2027-04-21", "hour": 13})
        site.settle()
        page = web_pages.open_page(browser.new_context(viewport=web_pages.DESKTOP), site)
        page.wait_for_function(BOTH_DRAWN)
        save_small(page.screenshot(), path)


def save_small(screenshot: bytes, path: Path) -> None:
    """Under 300 kB. It is made smaller, since fewer colours would show as bands in the sky."""
    picture = Image.open(io.BytesIO(screenshot)).convert("RGB")
    small = picture.resize((1280, 720), Image.Resampling.HAMMING)
    small.point(lambda level: level | 1).save(path, optimize=True)  # the last bit is only noise
