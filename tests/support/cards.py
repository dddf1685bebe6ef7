"""Made-up runs of a shutter or prompt camera, with the mishaps that real cards have."""

import math
import random
from pathlib import Path

import numpy as np
import shapely
from PIL import ExifTags, Image, ImageDraw

from heliodon.cameras.untethered import uneven_waits_s
from heliodon.measuring.layout import TINT
from heliodon.study.match_times import match_times

MISHAPS = (
    "none",
    "test shot, last missed",
    "test shot on the beat, last missed",
    "rehearsal, one missed",
    "rehearsal, a third missed",
    "card full halfway",
    "among 200 others",
    "only a rehearsal",
)


def save_photo(path, shade=0, picture=None, **tags):
    exif = Image.Exif()
    exif[ExifTags.IFD.Exif] = {ExifTags.Base[name]: value for name, value in tags.items()}
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    (picture or Image.new("RGB", (64, 48), (shade, 99, 99))).save(path, exif=exif)
    return Path(path).read_bytes()


def tower_photo(path, layout, sun):
    """Draws the sheet from above, with a tower 40 mm wide and 70 mm high. Returns its shadow."""
    azimuth, length_mm = (
        math.radians(sun["azimuth_deg"]),
        70 / math.tan(math.radians(sun["altitude_deg"])),
    )
    foot = np.array(shapely.box(-20, -20, 20, 20).exterior.coords)
    top = foot - length_mm * np.array([math.sin(azimuth), math.cos(azimuth)])
    shadow = shapely.MultiPoint([*foot, *top]).convex_hull
    picture = Image.new("RGB", (960, 960), "white")
    for corners_mm, colour in [
        (foot / 20 * layout.ground_mm, TINT),
        *((cell, "black") for cell in layout.black_cells_mm()),
        (np.array(shadow.exterior.coords), (63, 72, 77)),
        (foot, "tan"),
    ]:
        ImageDraw.Draw(picture).polygon((corners_mm * (2, -2) + 480).ravel().tolist(), colour)
    picture.reduce(2).point(lambda level: 0.85 * level).save(path)
    return shadow


def cr3_bytes(taken, payload=b""):
    """The boxes of a Canon RAW file that lead to its time, and no picture."""

    def box(kind, contents):
        return (len(contents) + 8).to_bytes(4) + kind + contents

    exif = Image.Exif()
    exif[ExifTags.Base.DateTimeOriginal] = taken
    tags = box(b"CNCV", b"CanonCR3") + box(b"CMT2", exif.tobytes().removeprefix(b"Exif\0\0"))
    canon = box(b"uuid", bytes.fromhex("85c0b687820f11e08111f4ce462b6a48") + tags)
    return box(b"ftyp", b"crx \0\0\0\1crx isom") + box(b"moov", canon) + box(b"mdat", payload)


def timed_run(chance, moves_s, camera, uneven, start_s):
    """Each shot's window, and when its photograph was taken."""
    waits_s, windows, taken = uneven_waits_s(chance), [], []
    for move_s in moves_s:
        start_s += move_s + chance.uniform(0, 0.05)
        wait_s = next(waits_s) * uneven
        if camera == "shutter":
            photo_s, end_s = start_s + chance.uniform(0.05, 0.4), start_s + 2 + wait_s
        else:
            photo_s = start_s + wait_s + chance.lognormvariate(1.3, 0.4)
            end_s = photo_s + chance.lognormvariate(0.7, 0.5)
        windows.append((start_s, end_s))
        taken.append(photo_s)
        start_s = end_s
    return windows, taken


def trial(seed, mishap, shots, camera, uneven=True, *, only_sure=False):
    """How many shots got the right photograph, how many a wrong one, and how many had one.

    With `only_sure`, a match that comes with a warning counts as none.
    """
    chance = random.Random(f"{seed} {mishap} {shots}")
    usual_s, day = chance.uniform(3, 9), chance.choice([3, 4, 7, 1000])
    moves_s = [usual_s + 3 * (n % day == 0) for n in range(shots)]
    windows, taken = timed_run(chance, moves_s, camera, uneven, 0)
    card = [(time_s, shot) for shot, time_s in enumerate(taken)]
    if "test shot" in mishap:
        early_s = taken[1] - taken[0] if "beat" in mishap else chance.uniform(15, 120)
        card = [(taken[0] - early_s, None), *card[:-1]]
    if "rehearsal" in mishap:
        missed = shots if "only" in mishap else 1 if "one" in mishap else shots // 3
        card = chance.sample(card, shots - missed)
        start_s = -2 * taken[-1] - chance.uniform(60, 900)
        card += [(t, None) for t in timed_run(chance, moves_s, camera, uneven, start_s)[1]]
    if "full" in mishap:
        card = card[: shots // 2]
    if "others" in mishap:
        time_s = -60
        for _ in range(200):
            card.append((time_s := time_s - chance.lognormvariate(3, 1.5), None))
    ahead_s, rate = chance.uniform(-1e6, 1e6), 1 + chance.uniform(-4e-5, 4e-5)
    card.sort(key=lambda each: each[0])
    timing = match_times(windows, [math.floor(t * rate + ahead_s) for t, _ in card], camera)
    pairs = {} if only_sure and timing.slight else timing.pairs
    right = sum(card[photo][1] == shot for shot, photo in pairs.items())
    return right, len(pairs) - right, sum(shot is not None for _, shot in card)
