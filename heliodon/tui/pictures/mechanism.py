"""A sketch of each mechanism in its room. The table's radius is 1, and nothing is to scale."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from heliodon.kinematics.frames import about_x, about_y, about_z
from heliodon.kinematics.mechanism import Axes
from heliodon.machine.machine import Rig
from heliodon.scene.views import Eye, project
from heliodon.solar.angles import Floats, direction
from heliodon.tui.pictures.canvas import Canvas, Pen

Strokes = Iterator[tuple[Any, Pen]]
_FLOOR = -1.5
_RAIL = 3.2
_ARC = 2.3
_TURNS = np.linspace(0, 2 * np.pi, 33)
_RING = np.c_[np.cos(_TURNS), np.sin(_TURNS), 0 * _TURNS]
_SQUARE = 0.3 * np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0), (-1, -1, 0)])
_UP = np.array([0, 0, 0.4])
_BLOCK = [_SQUARE, _SQUARE + _UP, *(np.array([corner, corner + _UP]) for corner in _SQUARE)]


def table_in_room(rig: Rig, axes: Axes) -> Floats:
    """From the table's (east, north, up) to the room."""
    match rig.file.mechanism:
        case "heliodon":
            return about_z(axes["rotation_deg"] + 90) @ about_x(axes["tilt_deg"])
        case "tilt-turn":
            return about_z(-90) @ about_x(-axes["tilt_deg"]) @ about_z(axes["turn_deg"])
        case "alt-az":
            return about_z(axes["turntable_deg"] - 90)
    return np.eye(3)


def draw_mechanism(canvas: Canvas, rig: Rig, axes: Axes, lit: tuple[int, ...]) -> None:
    lamp_on = bool(lit)
    table = table_in_room(rig, axes)
    towards = table @ rig.mechanism.forward(axes, *lit[:1]).direction
    on_rail = rig.file.mechanism in ("heliodon", "tilt-turn")
    lamp = towards * (_RAIL / max(towards[0], 0.3) if on_rail else _ARC)
    if on_rail:
        low, high, view_from_deg = (-1.3, -1.9), (3.5, 2.1), 170
    elif rig.file.mechanism == "alt-az":
        low, high, view_from_deg = (-1.3, -2.6), (2.6, 1.9), 170
    else:
        low, high, view_from_deg = (-2.6, -2.6), (2.6, 2.1), 115
    scale = min(np.array([canvas.width - 2, canvas.height - 2]) / np.subtract(high, low))
    origin = np.array([canvas.width, canvas.height]) / 2 - scale * np.add(low, high) / 2
    matrix = Eye(direction(20, view_from_deg)).matrix()

    def flat(points: Any) -> Any:
        return origin + scale * project(matrix, points)[..., :2]

    canvas.line(flat(0.7 * _RING + (0, 0, _FLOOR)), Pen.FAINT)
    canvas.line(flat([(0, 0, _FLOOR), (0, 0, 0)]), Pen.FAINT)
    for points, pen in _FRAMES.get(rig.file.mechanism, _no_frame)(rig, axes, lamp):
        canvas.line(flat(points), pen)
    canvas.line(flat(_RING @ table.T), Pen.STRONG)
    for edge in _BLOCK if scale > 12 else ():
        canvas.line(flat(edge @ table.T), Pen.PLAIN)
    if lamp_on:
        canvas.dots(flat(np.linspace(0, lamp, int(scale) + 3)), Pen.LIGHT)
    canvas.label(flat(table @ (0, 1.15, 0)), "N", Pen.STRONG)
    if lamp_on and scale > 12:
        canvas.disc(flat(lamp), 3, Pen.LIGHT)
    else:
        canvas.label(flat(lamp), "●" if lamp_on else "○", Pen.LIGHT if lamp_on else Pen.PLAIN)


def _no_frame(rig: Rig, axes: Axes, lamp: Floats) -> Strokes:
    yield [(lamp[0], lamp[1], _FLOOR), lamp], Pen.PLAIN


def _rail(rig: Rig, axes: Axes, lamp: Floats) -> Strokes:
    yield [(0, 0, _FLOOR), (_RAIL, 0, _FLOOR)], Pen.FAINT
    yield [(_RAIL, 0, _FLOOR), (_RAIL, 0, -_FLOOR)], Pen.PLAIN


def _rising_arm(rig: Rig, axes: Axes, lamp: Floats) -> Strokes:
    side = np.array([0, 1.25, 0])
    yield np.array([about_y(-a) @ (_ARC, 0, 0) for a in range(0, 91, 5)]), Pen.FAINT
    yield [(0, 1.25, _FLOOR), side, side + lamp, lamp], Pen.PLAIN


def _arc_rail(rig: Rig, axes: Axes, lamp: Floats) -> Strokes:
    tilt = about_x(axes["tilt_deg"])
    _, along, _ = local = tilt.T @ lamp
    radius = np.hypot(local[0], local[2])
    hours = np.linspace(*rig.travel["carriage_deg"], 40)
    yield np.array([tilt @ about_y(-a) @ (0, along, radius) for a in hours]), Pen.PLAIN
    for side in (-radius, radius):
        yield [tilt @ (side, -1.1, 0), tilt @ (side, 1.1, 0)], Pen.PLAIN
        yield [(side, 0, 0), (side, 0, _FLOOR), (0, 0, _FLOOR)], Pen.FAINT


def _swinging_arm(rig: Rig, axes: Axes, lamp: Floats) -> Strokes:
    fulcrum = about_x(rig.mechanism.latitude_shown_deg(axes) or 0) @ (0, -1.6, 0)
    yield [(0, fulcrum[1], _FLOOR), fulcrum, (0, 0, 0)], Pen.FAINT
    yield [fulcrum, lamp], Pen.PLAIN


def _arcs(rig: Rig, axes: Axes, lamp: Floats) -> Strokes:
    for _, lamps in itertools.groupby(rig.mechanism.lamps, lambda each: each.arc):
        places = [_ARC * rig.mechanism.forward(axes, each.index).direction for each in lamps]
        yield [places[0], *places], Pen.PLAIN


_FRAMES: dict[str, Callable[[Rig, Axes, Floats], Strokes]] = {
    "heliodon": _rail,
    "alt-az": _rising_arm,
    "solarscope": _arc_rail,
    "solarscope-arm": _swinging_arm,
    "lamp-bank": _arcs,
    "lamp-bank-fixed": _arcs,
}
