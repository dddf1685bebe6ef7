"""Models and photographs that come from another device. No upload replaces a file."""

import filecmp
import itertools
import json
import os
import re
import shutil
import struct
from pathlib import Path

from heliodon import wording
from heliodon.cameras import photographs
from heliodon.errors import InputError
from heliodon.inputs.files import move_whole, writing_to
from heliodon.scene.bundled import BUNDLED_MODELS
from heliodon.scene.formats.text import text_of
from heliodon.scene.model_files import check_kind, read_model
from heliodon.workflows.study_folder import plain_name

MOST_FILES = 2000
MOST_BYTES = 5 * 10**9
_SPARE_BYTES = 300 * 10**6  # a run must still have room for its shots
_NO_MATERIALS = (
    "An OBJ's material file is not uploaded with it, so only materials that are named glass are "
    "known to be glass. GLB and COLLADA files carry their own."
)


class Uploads:
    """All that was uploaded for the studies in a folder."""

    def __init__(self, studies_folder: Path) -> None:
        self._studies, self._top = studies_folder, studies_folder / "uploads"

    def begin(self) -> Path:
        """Returns an empty folder to receive one file in. The caller removes it."""
        with writing_to(self._top):
            self._check_room(more_files=1)
            (scratch := self._top / f".arriving-{os.urandom(6).hex()}").mkdir(parents=True)
        return scratch

    # Models.

    def models(self) -> list[str]:
        """Those that may be chosen, as a study file spells them."""
        own = sorted(self._top.glob("models/*/*"), key=lambda path: path.name)
        return [*BUNDLED_MODELS, *(path.relative_to(self._studies).as_posix() for path in own)]

    def keep_model(self, received: Path, given_name: str) -> tuple[str, list[str]]:
        """Returns its entry in `models`, and warnings."""
        stem, ending = _name_parts(given_name)
        with writing_to(self._top):
            self._check_room()
            path = received.rename(received.with_name(f"model{ending}"))
            try:
                warnings = _cut_links(path, check_kind(path))
                read_model(path)
            except InputError as error:
                raise InputError(
                    str(error).replace(str(path), wording.quoted(given_name))
                ) from None
            # Each has a folder to itself, since a reader looks beside a model for its other files.
            homes = (self._top / "models" / str(number) for number in itertools.count(1))
            home = next(each for each in homes if not each.exists())
            move_whole(path, kept := home / f"{stem or 'model'}-{home.name}{ending}")
        return kept.relative_to(self._studies).as_posix(), warnings

    # Photographs.

    def card(self, results: Path) -> Path:
        """The folder that stands in for the camera's card."""
        return self._top / "photographs" / results.name

    def photographs(self, results: Path) -> dict[str, Path]:
        card = self.card(results)
        found = sorted(card.glob("*/upload-*"), key=lambda path: (path.name, path))
        return {path.relative_to(card).as_posix(): path for path in found}

    def keep_photograph(self, received: Path, given_name: str, results: Path) -> None:
        """Its name keeps the camera's number, by which matching finds a RAW's twin and an order."""
        stem, ending = _name_parts(given_name)
        name = f"upload-{stem}{ending}"
        with writing_to(self._top):
            self._check_room()
            path = received.rename(received.with_name(name))
            if not (photographs.is_photograph(path) and photographs.is_whole(path)):
                raise InputError(
                    f"{wording.quoted(given_name)} is not a photograph, or is damaged. Send the "
                    "camera's own JPEG, HEIC or RAW file."
                )
            for number in itertools.count(1):  # some phones give every photograph the same name
                if not (place := self.card(results) / str(number) / name).exists():
                    return move_whole(path, place)
                if filecmp.cmp(path, place, shallow=False):
                    return None
        return None

    def set_aside(self, photograph: Path) -> None:
        places = (self._top / "set-aside" / f"{n}-{photograph.name}" for n in itertools.count(1))
        move_whole(photograph, next(each for each in places if not each.exists()))

    def _check_room(self, more_files: int = 0) -> None:
        sizes = [path.stat().st_size for path in self._top.rglob("*") if path.is_file()]
        if len(sizes) + more_files > MOST_FILES or sum(sizes) > MOST_BYTES:
            raise InputError(
                f"Uploads are limited to {MOST_FILES:,} files and {MOST_BYTES / 1e9:g} GB in all. "
                f"On the host, move old photographs out of the folder {self._top}."
            )
        if shutil.disk_usage(self._studies).free < _SPARE_BYTES:
            raise InputError("The host's disk is nearly full. Free some space on it.")


def _name_parts(given_name: str) -> tuple[str, str]:
    stem, dot, ending = re.split(r"[/\\]", given_name)[-1].rpartition(".")
    ending = plain_name(ending).lower()[:8] if dot else ""
    return plain_name(stem), f".{ending}" * bool(ending)


def _cut_links(path: Path, kind: str) -> list[str]:
    """Leaves a model naming no other file, or refuses it. Returns warnings."""
    try:
        if kind == "obj":
            text = text_of(path.read_bytes()).replace("\\\n", " ")
            if "mtllib" in text:
                path.write_bytes(text.replace("mtllib", "# no material file:").encode())
                return [_NO_MATERIALS]
        elif kind in ("gltf", "glb"):
            if (data := path.read_bytes())[:4] == b"glTF":
                data = data[20 : 20 + struct.unpack_from("<I", data, 12)[0]]
            links = [each.get("uri") for each in json.loads(text_of(data))["buffers"]]
            if not all(link is None or link.startswith("data:") for link in links):
                raise InputError(f"{path} keeps its shapes in another file. Export it as one GLB.")
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, struct.error):
        raise InputError(f"{path} is damaged, or is not a model. Export it again.") from None
    return []
