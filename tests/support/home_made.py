"""Targets with hidden faults, worked out from solid geometry and not from the product's slopes."""

import dataclasses
import itertools

import numpy as np
import shapely

from heliodon.calibration.readings import Reading

_ENDS = np.array([(-28.284, -28.284, 0), (28.284, -28.284, 0)])
_MARKERS = np.array([(east, north) for east in (-114, -70, 70, 114) for north in (-83, 83)], float)
FAULTS = {
    "sound": {},
    "gnomons leaning 1°": {"lean_deg": 1},
    "both leaning the same way": {"lean_deg": 1, "alike": True},
    "gnomons leaning 0.4°": {"lean_deg": 0.4},
    "0.3 mm card": {"card_mm": 0.3},
    "a phone's tone curve": {"tone": 0.6},
    "printed at 96%, gnomon measured": {"scale": 0.96, "measured": True},
    "the same, with the ruler given": {"scale": 0.96, "measured": True, "ruler": True},
    "a 2 mm curl": {"curl_mm": 2},
    "a little of each": {
        "lean_deg": 0.3,
        "alike": True,
        "card_mm": 0.2,
        "tone": 0.8,
        "curl_mm": 0.7,
    },
    "all at once": {"lean_deg": 1, "card_mm": 0.3, "tone": 0.6, "curl_mm": 2, "scale": 0.96},
}


@dataclasses.dataclass
class HomeMadeTarget:
    seed: int
    lean_deg: float = 0
    alike: bool = False
    card_mm: float = 0
    tone: float = 1
    """The power of the light that is taken for the light itself."""
    curl_mm: float = 0
    scale: float = 1
    measured: bool = False
    ruler: bool = False
    photographed: bool = True

    def __post_init__(self):
        self.chance = chance = np.random.default_rng([self.seed, 15])
        self.leans = {height: _level(chance.uniform(0, 360)) for height in (80, 35, 15)}
        self.curl_way = _level(chance.choice([0, 90, 37, 143]))
        altitude = np.radians(chance.uniform(40, 80))
        self.camera = (
            600 * np.r_[np.cos(altitude) * _level(chance.uniform(0, 360)), np.sin(altitude)]
        )
        self.lamp_deg = chance.uniform(0.5, 1.5)
        self.ruler_mm = 100 * self.scale + chance.uniform(-0.25, 0.25) if self.ruler else None

    def readings(self, crooked, stations):
        found = []
        for line, station in enumerate(stations, 2):
            source = crooked.source_mm(station.axes, station.lamp_index)
            tip = self.tip_mm(source, station.gnomon_mm)
            tip += self.chance.normal(0, 0.1 if self.photographed else 0.5, 2)
            if self.measured:
                station = dataclasses.replace(station, gnomon_mm=station.gnomon_mm * self.scale)
            found.append(Reading(station, tuple(tip), line=line, ruler_mm=self.ruler_mm))
        return found

    def tip_mm(self, source, printed_mm):
        """Where the two edges of the shadow meet, in the grid's millimetres."""
        height, lean = printed_mm * self.scale, np.radians(self.lean_deg)
        top = (
            height
            * np.r_[np.sin(lean) * self.leans[80 if self.alike else printed_mm], np.cos(lean)]
        )
        feet = np.r_[_ENDS * self.scale, [(0, 0, 0)]]
        flat_tip = _cast(source, top)
        corners = np.r_[feet[:, :2], [flat_tip]]
        outline = shapely.MultiPoint(corners).convex_hull.exterior.coords  # clockwise
        faces = _ENDS[::-1] / 40 * self.card_mm / 2
        normals, offsets = [], []
        for ends in itertools.pairwise(np.array(outline)):
            foot, last = sorted(np.abs(corners - end).sum(axis=1).argmin() for end in ends)
            if last == 3:
                normal = (ends[1] - ends[0])[::-1] * (-1, 1) / np.hypot(*ends[1] - ends[0])
                own = faces if foot == 2 else faces[[foot]]
                widest = (_cast(source, top + np.r_[own, -own]) @ normal).max()
                normals.append(normal)
                offsets.append(widest + self._toned_mm(source, top, normal))
        tip = np.linalg.solve(normals, offsets) if len(normals) == 2 else flat_tip
        if not self.curl_mm:
            return tip / self.scale
        on_paper = np.r_[tip, 0]
        for _ in range(4):
            on_paper = (
                np.r_[tip, 0] + (source - np.r_[tip, 0]) * self._lift(on_paper[:2]) / source[2]
            )
        return self._seen(on_paper) if self.photographed else on_paper[:2] / self.scale

    def _toned_mm(self, source, top, normal):
        """How far out a soft edge seems to be, judged by the mean brightness across it."""
        if self.tone == 1 or not self.photographed:
            return 0
        across = np.linalg.svd([source - top])[2][1:] * np.linalg.norm(source)
        rim = _cast(source + across * np.radians(self.lamp_deg / 2), top) - _cast(source, top)
        places = np.linspace(-1, 1, 41)
        lit = 0.5 + (np.arcsin(places) + places * np.sqrt(1 - places**2)) / np.pi
        shown = (0.2 + 0.8 * lit) ** self.tone
        return np.hypot(*rim @ normal) * (1 - 2 * np.mean(shown - shown[0]) / np.ptp(shown))

    def _lift(self, places):
        return self.curl_mm * (places @ self.curl_way / (np.abs(self.curl_way) @ (125, 94))) ** 2

    def _seen(self, point):
        """By a camera that takes the markers to lie in one plane."""
        markers = _MARKERS * self.scale
        seen = np.c_[_cast(self.camera, np.c_[markers, self._lift(markers)]), np.ones(8)]
        rows = [
            np.r_[np.kron(np.eye(2)[axis], at), -true[axis] * at[:2]]
            for at, true in zip(seen, _MARKERS, strict=True)
            for axis in (0, 1)
        ]
        matrix = np.r_[np.linalg.lstsq(rows, _MARKERS.ravel(), rcond=None)[0], 1].reshape(3, 3)
        mapped = matrix @ np.r_[_cast(self.camera, point), 1]
        return mapped[:2] / mapped[2]


def _level(bearing_deg):
    return np.array([np.sin(np.radians(bearing_deg)), np.cos(np.radians(bearing_deg))])


def _cast(source, point):
    """Where the line from one through the other meets the table."""
    return (point + (point - source) * point[..., 2:] / (source - point)[..., 2:])[..., :2]
