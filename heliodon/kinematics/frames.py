"""Rotations for chaining joints. Angles are degrees, anticlockwise looking down the axis."""

import math

import numpy as np

from heliodon.solar.angles import Floats


def sin_cos(angle_deg: float) -> tuple[float, float]:
    return math.sin(math.radians(angle_deg)), math.cos(math.radians(angle_deg))


def about_x(angle_deg: float) -> Floats:
    sin, cos = sin_cos(angle_deg)
    return np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]])


def about_y(angle_deg: float) -> Floats:
    sin, cos = sin_cos(angle_deg)
    return np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]])


def about_z(angle_deg: float) -> Floats:
    sin, cos = sin_cos(angle_deg)
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
