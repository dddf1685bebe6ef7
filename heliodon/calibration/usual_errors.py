"""How large each error of a home-made rig tends to be, and which to blame first."""

import re

from heliodon.kinematics.mechanism import Mechanism

# In the order of blame: of two errors that cast the same shadows, the earlier is fitted.
# A size marked True is a share of the lamp's distance.
_KINDS = (
    (r".*_zero_deg", 2.0, False),
    (r".*_zero_mm", 0.012, True),
    (r"north_mark_deg", 2.0, False),
    (r"(lamp_[a-z]+|radius)_mm", 0.015, True),
    (r"(?!top).*_lean_.*", 0.9, False),
    (r".*_scale_percent", 1.2, False),
    (r"top_lean_.*", 0.6, False),
    (r"top_up_mm", 10.0, False),
    (r"top_.*", 6.0, False),
    (r".*_offset_.*", 4.0, False),
    (r"lamp_\d+_.*", 1.2, False),
)


def is_of_one_lamp(name: str) -> bool:
    return bool(re.fullmatch(_KINDS[-1][0], name))


def usual_errors(mechanism: Mechanism) -> dict[str, float]:
    """Standard deviations, by name."""
    distance_mm = (
        sum(part**2 for part in mechanism.lamp_mm({j.name: 0.0 for j in mechanism.joints}, 0, {}))
        ** 0.5
    )
    sizes: dict[str, float] = {}
    names = mechanism.error_names()
    for pattern, size, is_share in _KINDS:
        for name in filter(re.compile(pattern).fullmatch, names):
            sizes.setdefault(name, float(size * distance_mm) if is_share else size)
    return sizes
