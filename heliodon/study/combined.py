"""Making a shot's one picture from its frames."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from heliodon.cameras.protocol import Camera, CameraError
from heliodon.cameras.simulated import SimCamera
from heliodon.inputs.files import replacing
from heliodon.measuring.combining import UnreadableFrameError, combine
from heliodon.measuring.framing import Framing, find_framing
from heliodon.measuring.layout import Layout
from heliodon.study.frames import Frames
from heliodon.study.loading import Study
from heliodon.study.records import Record

Locate = Callable[[Any], Framing]


def locator(study: Study, camera: Camera) -> Locate:
    """Returns a way to find the table in a frame. Only a simulated camera needs no sheet."""
    if isinstance(camera, SimCamera) and not study.table.camera.sheet:
        known = Framing.known((study.view.width_px, study.view.height_px), camera.table_to_pixels)
        return lambda picture: known
    return functools.partial(find_framing, layout=study.layout)


def combine_frames(
    frames: Frames, names: list[str], layout: Layout, locate: Locate, path: Path
) -> Record:
    """Writes the picture to `path`, and returns what its shot's record says of the exposures."""
    lit = [frames.taken[name] for name in names]
    aims_mm = np.array([frame["aim_mm"][:2] for frame in lit])
    try:
        picture = combine(list(map(frames.path, names)), aims_mm, layout.band_mm, locate)
    except UnreadableFrameError as why:
        frames.discard(why.path.stem)
        raise CameraError(f"Frame {why} It is in the set-aside folder.") from None
    with replacing(path) as file:
        comment = f"Combined from {len(lit)} exposures"
        Image.fromarray(picture).save(file, "JPEG", quality=95, subsampling=0, comment=comment)
    last = max(lit, key=lambda frame: frame["ended"])
    return {
        **{key: lit[0][key] for key in ("axes", "steps", "model_turn_deg", "lamp", "began")},
        "ended": last["ended"],
        "count": last["count"],
        "error_deg": max(frame["error_deg"] for frame in lit),
        "combined": len(lit),
        "frames": list(frames.taken.values()),
    }
