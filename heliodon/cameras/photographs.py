"""Reading photographs, which are never changed."""

import contextlib
import datetime as dt
import warnings
from pathlib import Path
from typing import Any

from PIL import ExifTags, Image, ImageOps

VIEWABLE = (".jpg", ".jpeg", ".png", ".tif", ".tiff", ".webp", ".bmp", ".ppm")
RAW = (".nef", ".nrw", ".cr2", ".cr3", ".arw", ".dng", ".raf", ".orf", ".rw2", ".pef", ".heic")
AUTOMATIC_EXPOSURE = (
    "The camera is on automatic exposure, which brightens dim suns and hides the difference "
    "between shots. Set its shutter, aperture and ISO by hand."
)
_UNREADABLE = (OSError, SyntaxError, ValueError, Image.DecompressionBombError)


def open_picture(path: Path, longest_px: int) -> Image.Image | None:
    """Upright and no larger than that, or None if it is RAW or damaged."""
    if path.suffix.lower() not in RAW:
        with contextlib.suppress(*_UNREADABLE), warnings.catch_warnings(action="ignore"):  # noqa: SIM117
            with Image.open(path) as file:
                file.draft("RGB", (longest_px, longest_px))
                picture = ImageOps.exif_transpose(file).convert("RGB")
                picture.thumbnail((longest_px, longest_px), Image.Resampling.LANCZOS)
                return picture
    return None


def best_first(paths: list[Path]) -> list[Path]:
    """The one to show comes first."""
    return sorted(paths, key=lambda path: (path.suffix.lower() not in VIEWABLE, path.name))


def was_automatic(path: Path) -> bool:
    tags = _exif(path)
    auto_mode = tags.get(ExifTags.Base.ExposureMode) in (0, 2)
    return auto_mode or tags.get(ExifTags.Base.ExposureProgram) in range(2, 9)


def taken_s(path: Path) -> float | None:
    """By the camera's own clock, which may be set to anything."""
    tags = _exif(path)
    with contextlib.suppress(KeyError, TypeError, ValueError):
        moment = dt.datetime.strptime(
            tags[ExifTags.Base.DateTimeOriginal][:19], "%Y:%m:%d %H:%M:%S"
        )
        digits = str(tags.get(ExifTags.Base.SubsecTimeOriginal, "")).strip("\0 ")
        return moment.replace(tzinfo=dt.UTC).timestamp() + float(f"0.{digits}0")
    return None


def _exif(path: Path) -> dict[int, Any]:
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path) as file:
            exif = file.getexif()
            return {**exif, **exif.get_ifd(ExifTags.IFD.Exif)}
    except _UNREADABLE:
        return {}
