"""Combining 16 frames of 12 megapixels, against only decoding them. Times are CPU times."""

import functools
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import cv2
import numpy as np
from measure import Figure, peak_memory_mb
from PIL import Image

from heliodon.measuring import combining, framing, printing, tiles
from heliodon.measuring.layout import Layout

FRAMES, SIZE_PX, SHEET_PX = 16, (4000, 3000), 2800
LAYOUT = Layout.around(150)


def figures() -> Iterator[Figure]:
    cv2.setNumThreads(1)
    with tempfile.TemporaryDirectory() as folder:
        frames = _write_frames(Path(folder))
        cases = {"a camera on the table": frames[:1] * FRAMES}
        cases["a camera that moves"] = frames[:1] + frames[1:] * (FRAMES - 1)
        for what, paths in cases.items():
            runs_s = [[_cpu_s(action, paths) for action in (_decode, combine)] for _ in range(3)]
            decoding_s, ours_s = np.median(runs_s, axis=0).tolist()
            detail = f"{ours_s:.2f} s against {decoding_s:.2f} s"
            yield Figure(
                f"Combining, {what}", ours_s / decoding_s, "× decoding", at_most=3, detail=detail
            )
        program = (
            f"import sys; sys.path.append({str(Path(__file__).parent)!r})\n"
            "from bench_combining import Path, combine\n"
            f"for shot in range(SHOTS): combine(list(map(Path, {list(map(str, paths))!r})))"
        )
        for shots in (1, 3):
            peak_mb = peak_memory_mb(program.replace("SHOTS", str(shots)))
            yield Figure(f"Memory for {shots} of those shots", peak_mb, "MB", at_most=1000)


def combine(paths: list[Path]) -> None:
    locate = functools.partial(framing.find_framing, layout=LAYOUT)
    combining.combine(paths, tiles.tile_aims_mm(FRAMES, 150, 135, 80), LAYOUT.band_mm, locate)


def _decode(paths: list[Path]) -> None:
    for path in paths:
        with Image.open(path) as picture:
            picture.load()


def _cpu_s(action: Callable[[list[Path]], None], paths: list[Path]) -> float:
    began_s = time.process_time()
    action(paths)
    return time.process_time() - began_s


def _write_frames(folder: Path) -> list[Path]:
    """The sheet with a sensor's noise, from two places."""
    sheet, paths = printing.plain_picture(LAYOUT, SHEET_PX), [folder / "0.jpg", folder / "1.jpg"]
    noise = np.random.default_rng(1).integers(0, 8, (*SIZE_PX[::-1], 3), np.uint8)
    for path, corner in zip(paths, [(600, 100), (640, 70)], strict=True):
        picture = Image.new("RGB", SIZE_PX, "white")
        picture.paste(sheet, corner)
        picture = picture.point(lambda level: level * 0.9)
        Image.fromarray(np.asarray(picture) + noise).save(path, quality=92)
    return paths
