"""Levenberg–Marquardt, for aiming a crooked machine and for fitting its errors.

SciPy has one, but importing it would take longer than all the rest of a calibrated `pose`.
"""

from collections.abc import Callable

import numpy as np

from heliodon.solar.angles import Floats

_NUDGE = 1e-6
_LEAST_DAMPING, _MOST_DAMPING = 1e-12, 1e9
_LEAST_GAIN = 1e-6
_SOLVED = 1e-15


def minimise(
    residuals: Callable[[Floats], Floats],
    start: Floats,
    *,
    longest_step: float = 1,
    most_steps: int = 40,
    jacobian: Callable[[Floats], Floats] | None = None,
) -> Floats:
    """The values near `start` with the least sum of squared residuals.

    Scale the values so that they are alike in size. `jacobian` has a row for each residual, and
    defaults to forward differences.
    """
    values, now, damping, identity = start, residuals(start), _LEAST_DAMPING, np.eye(len(start))
    for _ in range(most_steps):
        if now @ now < _SOLVED:
            break
        if jacobian:
            slopes = jacobian(values)
        else:
            slopes = (
                np.array([residuals(values + _NUDGE * way) - now for way in identity]).T / _NUDGE
            )
        while damping < _MOST_DAMPING:
            step = np.linalg.solve(slopes.T @ slopes + damping * identity, -slopes.T @ now)
            step /= max(np.abs(step).max() / longest_step, 1)
            if (trial := residuals(values + step)) @ trial < now @ now * (1 - _LEAST_GAIN):
                break
            damping = max(10 * damping, 1e-6)
        else:
            break
        values, now, damping = values + step, trial, damping / 100 + _LEAST_DAMPING
    return values
