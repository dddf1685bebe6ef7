"""Reading photographs, which are never changed."""

import contextlib
import datetime as dt
import functools
import io
import re
import struct
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PIL import ExifTags, Image, ImageOps

from heliodon.cameras.raw_tags import raw_tags

HEIF = (".heic", ".heif", ".hif")
VIEWABLE = (".jpg", ".jpeg", ".png", ".tif", ".tiff", ".webp", ".bmp", ".ppm", *HEIF)
RAW = (".nef", ".nrw", ".cr2", ".cr3", ".arw", ".dng", ".raf", ".orf", ".rw2", ".pef", ".srw")
SIDECARS = (".json", ".xmp")
AUTOMATIC_EXPOSURE = (
    "The camera is on automatic exposure, which brightens dim suns and hides the difference "
    "between shots. Set its shutter, aperture and ISO by hand."
)
_UNREADABLE = (
    OSError,
    SyntaxError,
    ValueError,
    TypeError,
    OverflowError,
    EOFError,  # this and the next are libheif's
    RuntimeError,
    struct.error,
    Image.DecompressionBombError,
)


@dataclass(frozen=True)
class Stamp:
    """When a photograph was taken, by the camera's own clock, which may be set to anything."""

    local_s: float
    """What the clock showed, counted as if it were UTC."""
    utc_offset_s: float | None


def open_picture(path: Path, longest_px: int) -> Image.Image | None:
    """Upright and no larger than that, or None if it is RAW or damaged."""
    if path.suffix.lower() not in RAW:
        with contextlib.suppress(*_UNREADABLE), warnings.catch_warnings(action="ignore"):  # noqa: SIM117
            with _open(path) as file:
                file.draft("RGB", (longest_px, longest_px))
                picture = ImageOps.exif_transpose(file).convert("RGB")
                picture.thumbnail((longest_px, longest_px), Image.Resampling.LANCZOS)
                return picture
    return None


def small_jpeg(path: Path, longest_px: int, quality: int = 85) -> bytes | None:
    """What `open_picture` gives, as a file to send to a browser."""
    if not (picture := open_picture(path, longest_px)):
        return None
    picture.save(file := io.BytesIO(), "JPEG", quality=quality)
    return file.getvalue()


def is_photograph(path: Path) -> bool:
    return path.suffix.lower() in VIEWABLE + RAW


def is_whole(path: Path) -> bool:
    """Of a RAW file, this can only tell that it is not empty."""
    if path.suffix.lower() in VIEWABLE:
        return open_picture(path, 64) is not None
    return path.stat().st_size > 0


def best_first(paths: list[Path]) -> list[Path]:
    """The one to show comes first."""

    def rank(path: Path) -> tuple[bool, bool, bool, str]:
        ending = path.suffix.lower()
        return ending not in VIEWABLE, ending in HEIF, ending in SIDECARS, path.name

    return sorted(paths, key=rank)


def was_automatic(path: Path) -> bool:
    tags = _exif(path)
    auto_mode = tags.get(ExifTags.Base.ExposureMode) in (0, 2)
    return auto_mode or tags.get(ExifTags.Base.ExposureProgram) in range(2, 9)


def stamp_of(path: Path) -> Stamp | None:
    tags = _exif(path)

    def text(tag: int) -> str:
        value = tags.get(tag, "")
        return (value.decode("latin-1") if isinstance(value, bytes) else str(value)).strip("\0 ")

    numbers = re.findall(r"[0-9]+", text(ExifTags.Base.DateTimeOriginal)[:19])
    try:
        moment = dt.datetime.strptime(" ".join(numbers), "%Y %m %d %H %M %S")
    except ValueError:
        return None
    digits = re.fullmatch(r"[0-9]+", text(ExifTags.Base.SubsecTimeOriginal))
    zone = re.fullmatch(r"([+-])([0-9]{2}):([0-9]{2})", text(ExifTags.Base.OffsetTimeOriginal))
    return Stamp(
        moment.replace(tzinfo=dt.UTC).timestamp() + (float(f"0.{digits[0]}") if digits else 0),
        int(f"{zone[1]}1") * (3600 * int(zone[2]) + 60 * int(zone[3])) if zone else None,
    )


def _exif(path: Path) -> dict[int, Any]:
    try:
        with warnings.catch_warnings(action="ignore"):
            if path.suffix.lower() in RAW:
                with path.open("rb") as raw:
                    return raw_tags(raw)
            with _open(path) as file:
                exif = file.getexif()
                return {**exif, **exif.get_ifd(ExifTags.IFD.Exif)}
    except _UNREADABLE:
        return {}


def _open(path: Path) -> Image.Image:
    with path.open("rb") as file:  # by content, since phones also save HEIC under ".jpg"
        if file.read(8)[4:] == b"ftyp":
            _teach_pillow_heif()
    return Image.open(path)


@functools.cache
def _teach_pillow_heif() -> None:
    import pi_heif  # type: ignore[import-untyped, unused-ignore]

    pi_heif.register_heif_opener()
