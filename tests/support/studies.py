"""Small studies, and models to put in them."""

import json
import random
from pathlib import Path

import numpy as np
import tomlkit

from heliodon.scene.bundled import box, loft

SMALL = {
    "version": 1,
    "title": "Courtyard house",
    "site": {"lat": -27.5},
    "when": {"dates": ["2027-06-21", "2027-09-22"], "hours": ["09:00", "12:00", "15:00"]},
    "camera": {"width_px": 64, "height_px": 48},
}
RUN = "study run study.toml --out out --json"
SHOOT = f"{RUN} --no-report"


def write_study(**tables):
    """A table replaces that of the small study, except that [camera] adds to it."""
    camera = SMALL["camera"] | tables.pop("camera", {})
    Path("study.toml").write_text(tomlkit.dumps(SMALL | tables | {"camera": camera}), "utf-8")


def manifest(folder="out"):
    return json.loads(Path(folder, "manifest.json").read_text())


def photo_stamps(folder="out"):
    return {p.name: (p.stat().st_mtime_ns, p.read_bytes()) for p in Path(folder).glob("photos/*")}


def town(triangles, seed=1):
    """Towers and blocks on 900 by 600 m, in about that many triangles."""
    chance, parts = random.Random(seed), []
    sides = max(round((triangles / 40 - 8) / 4), 3)
    turns = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    for n in range(40):
        x, y, height = 112 * (n % 8), 120 * (n // 8), chance.uniform(40, 200)
        ring = np.c_[x + 45 + 22 * np.cos(turns), y + 45 + 22 * np.sin(turns)]
        parts.append(box((x, x + 90), (y, y + 90), (0, chance.uniform(10, 30))))
        parts.append(loft([np.c_[ring, np.full(sides, z)] for z in (0, height)]))
    return np.concatenate(parts)
