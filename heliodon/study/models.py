"""A study's models and marked areas, placed on the table."""

import functools
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from heliodon.errors import InputError
from heliodon.inputs.tables import TomlFile
from heliodon.scene import placing
from heliodon.scene.bundled import BUNDLED_MODELS
from heliodon.scene.model_files import check_count, read_triangles
from heliodon.scene.patches import Patch
from heliodon.scene.placing import UNITS_MM, Placement, Up, upright
from heliodon.solar.angles import Floats
from heliodon.study.tables import StudyTable, VariantTable


@dataclass(frozen=True)
class Variant:
    name: str
    """Empty in a study with no variants."""
    slug: str
    triangles_mm: Floats | None


@dataclass(frozen=True)
class Staging:
    variants: tuple[Variant, ...]
    scale: float | None
    areas_mm: dict[str, Floats]

    @property
    def models_mm(self) -> list[Floats]:
        return [each.triangles_mm for each in self.variants if each.triangles_mm is not None]


def stage(toml: TomlFile, table: StudyTable, folder: Path, radius_mm: float) -> Staging:
    """A variant's files add to those of [model], which all variants share."""
    model = table.model
    variants = table.variants or (VariantTable.model_construct(name="", file=()),)
    files = [(*model.file, *variant.file) for variant in variants]
    slugs = [_slug(n, variant.name) for n, variant in enumerate(variants, 1)]
    if not any(files) and table.camera.kind == "sim":
        files = [("house",)] * len(variants)
    if not any(files):
        if table.areas:
            raise toml.error(["areas", 0], "an area needs a 3D model. Give file in [model].")
        bare = (Variant(v.name, slug, None) for v, slug in zip(variants, slugs, strict=True))
        return Staging(tuple(bare), model.scale, {})
    if not all(files):
        raise toml.error(
            ["variants", files.index(())], "this variant needs a file, as the others have."
        )
    unit_mm = UNITS_MM[model.units] * (model.scale if model.at_scale and model.scale else 1)

    @functools.cache
    def load(name: str) -> Floats:
        if name.lower() in BUNDLED_MODELS:
            return BUNDLED_MODELS[name.lower()]() * (1000 / unit_mm)
        return upright(read_triangles(beside(folder, name)), _up(table, name))

    models = [np.concatenate([load(name) for name in names]) for names in files]
    check_count(max(map(len, models)), f"The model of {toml.name}")
    up = _up(table, files[-1][0])
    placement = Placement.fitting(
        models,
        radius_mm,
        unit_mm=unit_mm,
        scale=model.scale,
        bearing_deg=model.bearing_deg,
        centre=model.centre and tuple(_point(model.centre, up, 0)[:2]),
        ground=model.ground,
    )
    placed = [placement.on_table_mm(each) for each in models]
    reach_mm = max(placing.extent(each)[0] for each in placed)
    areas_mm = {}
    for index, area in enumerate(table.areas):
        corners = [_point(corner, up, placement.origin[2]) for corner in area.corners]
        try:
            if area.name in areas_mm:
                raise InputError("another has that name. Rename one.")
            areas_mm[area.name] = corners_mm = placement.on_table_mm(np.array(corners))
            Patch.within(corners_mm)
            if placing.extent(corners_mm)[0] > 20 * reach_mm:
                raise InputError("it lies far from the model. Use the model file's coordinates.")
        except InputError as error:
            raise toml.error(["areas", index], f"this area cannot be used: {error}") from None
    staged = map(Variant, (variant.name for variant in variants), slugs, placed)
    return Staging(tuple(staged), placement.scale, areas_mm)


def beside(folder: Path, name: str) -> Path:
    if "\0" in name:
        raise InputError("A file's name holds a null character. Write its path with / and not \\.")
    return folder / Path(name.replace("\\", "/")).expanduser()


def _up(table: StudyTable, name: str) -> Up:
    if table.model.up == "auto":
        return "y" if name.lower().endswith(".glb") else "z"
    return table.model.up


def _point(numbers: tuple[float, ...], up: Up, ground: float) -> Floats:
    """Two numbers leave out the height."""
    if len(numbers) == 2:
        numbers = (*numbers, ground) if up == "z" else (numbers[0], ground, numbers[1])
    return upright(numbers, up)


def _slug(number: int, name: str) -> str:
    """Safe in a file name anywhere, and unique by its number."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return "-".join([str(number), *re.findall(r"[a-z0-9]+", plain)])[:30] if name else ""
