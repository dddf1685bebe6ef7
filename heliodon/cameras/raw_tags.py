"""The EXIF tags of RAW files, which Pillow cannot open as pictures."""

import io
import struct
from typing import Any, BinaryIO

from PIL import ExifTags, Image

_HEAD_BYTES = 2**20
_CANON_UUID = bytes.fromhex("85c0b687820f11e08111f4ce462b6a48")
_TIFF_MARKS = {b"II": b"II*\0", b"MM": b"MM\0*"}
_RAF_PREVIEW_AT = 84


def raw_tags(file: BinaryIO) -> dict[int, Any]:
    """Raises `ValueError`, or one of Pillow's errors, if the file is damaged."""
    head = file.read(_HEAD_BYTES)
    if head[4:12] == b"ftypcrx ":
        canon = _box(_box(head, b"moov"), b"uuid", _CANON_UUID)
        return _tiff_tags(io.BytesIO(_box(canon, b"CMT2")))
    if head.startswith(b"FUJIFILMCCD-RAW"):
        file.seek(struct.unpack_from(">I", head, _RAF_PREVIEW_AT)[0])
        preview = file.read(_HEAD_BYTES)
        return _tiff_tags(io.BytesIO(preview.partition(b"Exif\0\0")[2]))
    if head[:4] in _TIFF_MARKS.values():  # NEF, CR2, ARW, DNG, PEF and SRW
        file.seek(0)
        return _tiff_tags(file)
    if mark := _TIFF_MARKS.get(head[:2]):  # ORF and RW2 are TIFF under another magic number
        return _tiff_tags(io.BytesIO(mark + head[4:]))
    return {}


def _tiff_tags(file: BinaryIO) -> dict[int, Any]:
    exif = Image.Exif()
    exif.load_from_fp(file)
    return {**exif, **exif.get_ifd(ExifTags.IFD.Exif)}


def _box(data: bytes, kind: bytes, uuid: bytes = b"") -> bytes:
    """The contents of one box of an ISO base media file (ISO/IEC 14496-12)."""
    at = 0
    while at + 8 <= len(data):
        size, found = struct.unpack_from(">I4s", data, at)
        start = at + 8
        if size == 1:
            size, start = struct.unpack_from(">Q", data, start)[0], start + 8
        if size < start - at:
            break
        if found == kind and data.startswith(uuid, start):
            return data[start + len(uuid) : at + size]
        at += size
    raise ValueError(kind)
