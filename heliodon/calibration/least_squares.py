"""Errors that explain a set of shadows, each held towards zero by its usual size."""

import math
from dataclasses import dataclass

import numpy as np

from heliodon.calibration.shadows import Shadows, slopes
from heliodon.kinematics.optimiser import minimise
from heliodon.solar.angles import Floats

_LEAST_NOISE_MM = 0.02
_USUAL_NOISE_MM = 0.5
"""About what a person can read off the printed target."""
_MOST_ROUNDS = 40
_SETTLED = 1e-3


@dataclass(frozen=True)
class Solution:
    errors: dict[str, float]
    noise_mm: float
    residuals_mm: Floats
    """Each reading less its prediction."""
    jacobian: Floats
    """The slopes of the predictions, by station, component and error."""
    covariance: Floats
    """The errors' covariance, in their usual sizes."""
    degrees_of_freedom: float
    """How many measurements are left over to judge the noise by."""
    cost: float
    """Minus twice the log of the evidence, for comparing two models of the same readings."""


def solve(
    shadows: Shadows,
    tips_mm: Floats,
    sizes: dict[str, float],
    *,
    weights: Floats | None = None,
    noise_mm: float | None = None,
    start: dict[str, float] | None = None,
    robust: bool = False,
) -> Solution:
    """Iteratively reweighted least squares.

    The noise is estimated unless given, and `robust` fades wild readings out.
    """
    usual = np.array(list(sizes.values()))
    shares = np.array([(start or {}).get(name, 0.0) for name in sizes]) / usual
    weights = np.ones(len(tips_mm)) if weights is None else weights
    noise, degrees_of_freedom = noise_mm or 0.0, 2.0 * len(tips_mm)

    def scaled_residuals(trial: Floats) -> Floats:
        """The readings' in units of the noise, then the prior's in units of the usual sizes."""
        predicted_mm = shadows.tips_mm(dict(zip(sizes, (trial * usual).tolist(), strict=True)))
        return np.concatenate([((predicted_mm - tips_mm) * roots).ravel(), trial])

    def scaled_jacobian(trial: Floats) -> Floats:
        return np.vstack([rows, np.eye(len(sizes))])

    for turn in range(_MOST_ROUNDS):
        errors = dict(zip(sizes, (shares * usual).tolist(), strict=True))
        misses = tips_mm - shadows.tips_mm(errors)
        squares = (misses**2).sum(axis=1)
        if robust:
            # The median of a round Gaussian's squared radius is 1.39 times its variance.
            typical = np.median(squares) / 1.39 * 2 * len(tips_mm) / max(degrees_of_freedom, 4)
            noise = max(math.sqrt(typical), 0.7 * noise, _USUAL_NOISE_MM / 5)
            weights = 1 / (1 + squares / (3 * noise) ** 2) ** 2
        elif not noise_mm:
            # One made-up measurement steadies it where few are left over.
            guess = _USUAL_NOISE_MM**2 / (1 + degrees_of_freedom**2 / 16)
            noise = math.sqrt((weights @ squares + guess) / (degrees_of_freedom + 1))
            noise = max(noise, _LEAST_NOISE_MM)
        jacobian = slopes(shadows.tips_mm, errors, sizes)
        roots = np.sqrt(weights)[:, None] / noise
        rows = (jacobian * roots[:, :, None]).reshape(-1, len(sizes))
        covariance = np.linalg.inv(np.eye(len(sizes)) + rows.T @ rows)
        degrees_of_freedom = max(
            2 * np.count_nonzero(weights) - len(sizes) + float(np.trace(covariance)), 0
        )
        # One step a round, since the noise and the weights change with it.
        better = minimise(
            scaled_residuals, shares, longest_step=3, most_steps=1, jacobian=scaled_jacobian
        )
        if np.abs(better - shares).max() < _SETTLED and turn > 2:
            break
        shares = better
    cost = weights @ squares / noise**2 + shares @ shares + 4 * weights.sum() * math.log(noise)
    cost -= np.linalg.slogdet(covariance)[1]
    return Solution(errors, noise, misses, jacobian, covariance, degrees_of_freedom, float(cost))


def outlier_scores(solution: Solution, kept: Floats) -> Floats:
    """How unlikely each reading is given only the other kept ones, as minus the log of a chance."""
    noise2, misses, jacobian = solution.noise_mm**2, solution.residuals_mm, solution.jacobian
    own = jacobian @ solution.covariance @ jacobian.swapaxes(1, 2) / noise2
    spread = np.eye(2) * (1 + 1e-9) + own * np.where(kept, -1, 1)[:, None, None]
    squares = np.einsum("ni,nij,nj->n", misses, np.linalg.inv(spread), misses)
    degrees_of_freedom = np.maximum(solution.degrees_of_freedom + 1 - 2 * kept, 2)
    rest = np.maximum(
        noise2 * (solution.degrees_of_freedom + 1) - squares * kept,
        _LEAST_NOISE_MM**2 * degrees_of_freedom,
    )
    return np.asarray(
        degrees_of_freedom / 2 * np.log1p(np.maximum(squares, 0) / rest)
    )  # Fisher's F, 2 over ν
