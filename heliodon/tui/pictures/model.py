"""The model and its shadow, in quarter blocks. A few flat colours read best at this size."""

import functools
from typing import Any

import numpy as np
from textual.strip import Strip

from heliodon.lessons.loading import Scenery
from heliodon.scene.bundled import house_window, lone_house, post, tree
from heliodon.scene.studio import Studio
from heliodon.scene.views import Eye, View
from heliodon.solar.angles import direction
from heliodon.tui.pictures.canvas import strip, style

_QUARTERS = " ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█"
_GROUND, _FRONT, _SIDE, _ROOF, _FAR_ROOF, _LEAVES, _GLASS = range(7)
# Each surface in shadow, then lit. Every shadow is darker than every lit colour.
_COLOURS = np.array(
    [
        ((44, 66, 62), (178, 208, 142)),
        ((104, 108, 128), (255, 248, 226)),
        ((84, 88, 108), (228, 216, 188)),
        ((104, 56, 58), (238, 132, 88)),
        ((88, 46, 50), (208, 108, 72)),
        ((24, 84, 48), (84, 168, 72)),
        ((28, 44, 84), (140, 208, 255)),
    ]
).reshape(-1, 3)
_SPANS_M = {"house": (21, 19), "plan": (22, 22), "post": (4.6, 4.2), "window": (8.5, 7)}


def draw_model(
    size: tuple[int, int], scenery: Scenery, southern: bool, light: Eye | None, brightness: float
) -> list[Strip]:
    columns, rows = size
    studio, surfaces = _stage(size, scenery, southern)
    lit = studio.sunlit(light)[::2] > 0.5 if light else 0
    cells = (
        (2 * surfaces + lit)
        .reshape(rows, 2, columns, 2)
        .transpose(0, 2, 1, 3)
        .reshape(rows, columns, 4)
    )
    # A cell has two colours: its commonest, and whichever of the rest is least like that.
    colours = _COLOURS[cells]
    counts = (cells[..., None] == cells[..., None, :]).sum(axis=3)
    back = np.take_along_axis(cells, counts.argmax(axis=2)[..., None], 2)
    from_back = np.abs(colours - _COLOURS[back]).sum(axis=3)
    fore = np.take_along_axis(cells, from_back.argmax(axis=2)[..., None], 2)
    codes = (np.abs(colours - _COLOURS[fore]).sum(axis=3) < from_back) @ (1, 2, 4, 8)
    names = ["#{:02x}{:02x}{:02x}".format(*rgb) for rgb in (_COLOURS * brightness).astype(int)]
    pairs = np.concatenate([fore, back], axis=2).tolist()
    return [
        strip([_QUARTERS[code] for code in row], [style(names[a], names[b]) for a, b in pair_row])
        for row, pair_row in zip(codes.tolist(), pairs, strict=True)
    ]


def north_arrow(scenery: Scenery, southern: bool) -> str:
    return "↑↗→↘↓↙←↖"[round(_view((8, 8), scenery, southern).north_deg / 45) % 8]


@functools.lru_cache(maxsize=2)
def _stage(size: tuple[int, int], scenery: Scenery, southern: bool) -> tuple[Studio, Any]:
    """The studio works in metres here, and each pixel's surface goes with it."""
    side = 1 if southern else -1
    parts = [(post() * (2, 2, 1), _ROOF)] if scenery == "post" else [(lone_house(), _FRONT)]
    if scenery != "post":
        panes = [house_window(n)[[0, 1, 2, 0, 2, 3]] - (0, 0.1 * n, 0) for n in (-1, 1)]
        parts.append((np.reshape(panes, (-1, 3, 3)), _GLASS))
    if scenery in ("house", "plan"):
        parts.append((tree(4, 2 * side), _LEAVES))
    # A view is centred on the ground, so the model moves towards the camera to be centred too.
    shift_m = {"post": (0, 0, 0), "window": (3, 5 * side, 0)}.get(scenery, (1.2, 2 * side, 0))
    model_m = np.concatenate([triangles for triangles, _ in parts]) + shift_m
    kinds = np.concatenate([np.full(len(triangles), kind) for triangles, kind in parts])
    standing = model_m[:, :, 2].max(axis=1) > 0
    model_m, kinds = model_m[standing], kinds[standing]
    normals = np.cross(model_m[:, 1] - model_m[:, 0], model_m[:, 2] - model_m[:, 0])
    east, north, up = (normals / np.linalg.norm(normals, axis=1, keepdims=True)).T
    walls = np.select(
        [abs(east) > 0.9, abs(up) < 0.1, north * side >= 0], [_SIDE, _FRONT, _ROOF], _FAR_ROOF
    )
    studio = Studio(model_m, _view(size, scenery, southern), samples=1, shadow_cells=256)
    return studio, np.append(np.where(kinds == _FRONT, walls, kinds), _GROUND)[studio.faces[::2]]


def _view(size: tuple[int, int], scenery: Scenery, southern: bool) -> View:
    size_px, (wide_m, high_m) = (2 * size[0], 4 * size[1]), _SPANS_M[scenery]
    altitude_deg, from_deg = {"plan": (90, 180), "window": (16, 180), "post": (50, 225)}.get(
        scenery, (48, 205)
    )
    if southern and scenery != "plan":
        from_deg = 180 - from_deg
    eye = Eye(direction(altitude_deg, from_deg))
    return View(eye, *size_px, max(wide_m / size_px[0], high_m / size_px[1]))
