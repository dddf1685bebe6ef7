"""A sun-path diagram with some suns marked on it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from heliodon.solar.angles import altitude_azimuth_deg, sun_vector


def draw_marked(latitude_deg: float, suns_deg: Sequence[tuple[float, float]], path: Path) -> None:
    """`suns_deg` holds altitudes and azimuths."""
    figure = Figure(figsize=(6, 6), dpi=170)
    axes = figure.add_axes((0.07, 0.07, 0.86, 0.86), projection="polar")
    axes.set(theta_zero_location="N", theta_direction=-1, ylim=(0, 1))
    altitudes_deg = np.arange(15, 90, 15)
    axes.set_yticks(np.tan(np.radians(90 - altitudes_deg) / 2), [f"{a}°" for a in altitudes_deg])

    def plot(altitude_deg: object, azimuth_deg: object, *style: str, **more: object) -> None:
        radius = np.tan(np.radians(90 - np.asarray(altitude_deg)) / 2)
        axes.plot(np.radians(np.asarray(azimuth_deg)), radius, *style, **more)  # type: ignore[arg-type]

    for sun_deg in (-23.44, 0, 23.44):
        day = sun_vector(latitude_deg, sun_deg, np.linspace(-180, 180, 361))
        plot(*altitude_azimuth_deg(day), color="#b4530a")
    plot([sun[0] for sun in suns_deg], [sun[1] for sun in suns_deg], "o", color="#f5b301", mec="k")
    figure.savefig(path)
