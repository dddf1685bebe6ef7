import datetime as dt
import random
from pathlib import Path

import pytest
from PIL import ExifTags, Image
from support.cards import cr3_bytes, save_photo

from heliodon.cameras.photographs import Stamp, open_picture, stamp_of
from heliodon.errors import InputError
from heliodon.study.matching import exposures_in

HEIC = (Path(__file__).parent / "data/red.heic").read_bytes()
TAKEN, TAKEN_S = "2027:03:04 05:06:07", dt.datetime(2027, 3, 4, 5, 6, 7, tzinfo=dt.UTC).timestamp()


def raw_files():
    exif = Image.Exif()
    exif[ExifTags.IFD.Exif] = {ExifTags.Base.DateTimeOriginal: TAKEN}
    tiff = exif.tobytes().removeprefix(b"Exif\0\0")
    jpeg = save_photo("preview.jpg", DateTimeOriginal=TAKEN)
    return {
        "a.CR3": cr3_bytes(TAKEN),
        "a.NEF": tiff,
        "a.ORF": tiff[:2] + b"OR" + tiff[4:],
        "a.RAF": b"FUJIFILMCCD-RAW".ljust(84) + (88).to_bytes(4) + jpeg,
    }


def order(*sources):
    return [[file.name for file in each.files] for each in exposures_in(map(Path, sources))]


@pytest.mark.parametrize("name", ["a.HEIC", "a.HIF", "a.heif", "misnamed.jpg"])
def test_heif_gives_its_picture_and_time(name):
    Path(name).write_bytes(HEIC)
    assert open_picture(Path(name), 64).getpixel((9, 9)) == pytest.approx((200, 40, 40), abs=6)
    assert stamp_of(Path(name)) == Stamp(TAKEN_S + 0.25, 7200)


def test_raw_files_give_their_time():
    for name, data in raw_files().items():
        Path(name).write_bytes(data)
        assert stamp_of(Path(name)) == Stamp(TAKEN_S, None), name


def test_damaged_files_give_a_time_or_none_and_never_an_error():
    chance = random.Random(1)
    for name, data in (raw_files() | {"a.heic": HEIC}).items():
        for _ in range(60):
            broken = bytearray(data[: chance.choice([len(data), chance.randint(1, len(data))])])
            broken[chance.randrange(len(broken))] = chance.randrange(256)
            Path(name).write_bytes(broken)
            assert isinstance(stamp_of(Path(name)), Stamp | None)


@pytest.mark.parametrize(
    "names",
    [
        ["IMG_9998.JPG", "IMG_9999.JPG", "IMG_0001.JPG"],
        ["DSC09999.JPG", "DSC00001.JPG", "DSC00002.JPG"],
        ["100CANON/IMG_9999.JPG", "101CANON/IMG_0001.JPG"],
        ["IMG_9.JPG", "IMG_10.JPG", "IMG_11.JPG"],
        ["a.jpg", "b.jpg"],
    ],
)
def test_files_with_no_time_go_by_their_numbers(names):
    for name in names:
        save_photo(f"card/{name}")
    assert order("card") == [[Path(name).name] for name in names]


def test_times_outrank_names_and_cross_a_change_of_zone():
    save_photo("card/b.jpg", DateTimeOriginal="2027:10:31 02:59:00", OffsetTimeOriginal="+02:00")
    save_photo("card/a.jpg", DateTimeOriginal="2027:10:31 02:01:00", OffsetTimeOriginal="+01:00")
    assert order("card") == [["b.jpg"], ["a.jpg"]]


def test_one_file_with_no_time_is_placed_by_its_number_or_else_named():
    save_photo("card/IMG_9999.JPG", DateTimeOriginal="2027:03:04 05:06:00")
    save_photo("card/IMG_0001.JPG")
    save_photo("card/IMG_0002.JPG", DateTimeOriginal=TAKEN)
    assert order("card") == [["IMG_9999.JPG"], ["IMG_0001.JPG"], ["IMG_0002.JPG"]]
    save_photo("card/Screenshot.png")
    with pytest.raises(InputError, match=r"Screenshot\.png has no time"):
        order("card")


def test_a_raw_joins_its_own_jpeg_and_copies_count_once():
    save_photo("card/jpeg/IMG_0001.JPG", DateTimeOriginal=TAKEN)
    for folder in ("copy", ".Trashes"):
        save_photo(f"card/{folder}/IMG_0001.JPG", 9 * (folder != "copy"), DateTimeOriginal=TAKEN)
    Path("card/IMG_0001.CR3").write_bytes(cr3_bytes(TAKEN))
    Path("card/jpeg/IMG_0001.CR3").write_bytes(cr3_bytes("2020:01:01 00:00:00"))
    assert order("card", "card/jpeg") == [["IMG_0001.CR3"], ["IMG_0001.JPG", "IMG_0001.CR3"]]
