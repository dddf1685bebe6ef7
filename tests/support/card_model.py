"""A card model on the placement sheet, as POV-Ray photographed it.

The sheet is the printed PDF. The lamp is 50 mm wide and stands where the bundled heliodon puts it,
with light bouncing between surfaces. Room light, a phone's tone curve, noise, JPEG and a lamp that
varies by 7% were added. The four frames are aimed at AIMS_MM.
"""

from pathlib import Path

import numpy as np
import shapely

FOLDER = Path(__file__).parents[1] / "measuring" / "photographs"
FRAMES = [FOLDER / f"{number}.jpg" for number in range(1, 5)]
LAMP_OFF = FOLDER / "lamp-off.jpg"
AIMS_MM = np.array([(-60.0, -30), (60, -30), (60, 80), (-60, 80)])
CAMERA_MM = (60, 330, 760)
ALTITUDE_DEG, AZIMUTH_DEG = 22.338, 149.452
"""At 41.8°N on 21 January 2027, at 10:00 solar time."""
BLOCKS_MM = [(40, 90, -60, -20, 60), (-70, -20, -80, -40, 45), (90, 130, 40, 90, 30)]
"""West, east, south, north and height."""
YARD = shapely.box(-20, -15, 60, 45)
ON_DARK_CARD = shapely.box(-85, -5, -35, 30)


def relit(picture, gain):
    """The photograph with that many times the light."""
    return np.rint(picture * gain ** (1 / 2.2)).clip(0, 255).astype(np.uint8)


def true_shadow():
    azimuth = np.radians(AZIMUTH_DEG)
    away = -np.array([np.sin(azimuth), np.cos(azimuth)]) / np.tan(np.radians(ALTITUDE_DEG))
    corners = [
        [away * z + (x, y) for x in (west, east) for y in (south, north) for z in (0, height)]
        for west, east, south, north, height in BLOCKS_MM
    ]
    return shapely.union_all([shapely.MultiPoint(each).convex_hull for each in corners])


def true_share(area):
    return 1 - area.intersection(true_shadow()).area / area.area
