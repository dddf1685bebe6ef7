import random
import struct
from pathlib import Path

import numpy as np
import pytest
import trimesh
from pytest import approx
from support.studies import write_study

from heliodon.errors import InputError
from heliodon.scene.model_files import read_triangles
from heliodon.study.loading import load_study

OBJ = "mtllib absent.mtl\no Größe\nv 0 0 0\nv 2 0 0\nv 2 1 0\nv 0 1 3\nvt 0 0\nf 1/1 2/1 3/1 4/1\n"


def placed(file, **model):
    write_study(model={"file": file, **model})
    return load_study(Path("study.toml"), radius_mm=150).staging.models_mm[0].reshape(-1, 3)


@pytest.mark.parametrize("kind", ["stl", "stl_ascii", "obj", "ply", "glb"])
def test_every_format_far_off_the_origin_lands_in_the_middle(kind):
    mesh = trimesh.creation.box((20, 10, 6))
    mesh.apply_translation((4000, -9000, 80))
    if kind == "glb":
        mesh.apply_transform(trimesh.transformations.rotation_matrix(-np.pi / 2, (1, 0, 0)))
    mesh.export(name := f"m.{kind[:3]}", kind)
    points = placed(name, scale="1:200")
    assert [*points.min(axis=0), *points.max(axis=0)] == approx([-50, -25, 0, 50, 25, 30], abs=0.01)


def test_units_up_axis_and_bearing():
    Path("m.obj").write_text("v -1 0 1\nv 1 0 1\nv 0 5 -1\nf 1 2 3\n")
    points = placed("m.obj", units="ft", up="y", scale=10, bearing_deg=90)
    assert points[points[:, 2].argmax()] == approx([30.48, 0, 152.4])  # its north now points east


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_obj_as_programs_save_it(encoding):
    Path("m.obj").write_bytes(OBJ.replace("\n", "\r\n").replace("v 2 ", " v\t2 ").encode(encoding))
    triangles = read_triangles(Path("m.obj"))
    assert (len(triangles), triangles.max(axis=(0, 1)).tolist()) == (2, [2, 1, 3])


def test_binary_stl_that_begins_with_solid():
    Path("m.stl").write_bytes(
        b"solid x".ljust(80) + trimesh.creation.box().export(None, "stl")[80:]
    )
    assert len(read_triangles(Path("m.stl"))) == 12


def test_too_many_triangles_are_refused_unparsed():
    Path("m.obj").write_bytes(b"\nf " * 2_000_001)
    Path("m.ply").write_bytes(b"ply\nformat ascii 1.0\nelement face 3000000\nend_header\n")
    with Path("m.stl").open("wb") as file:
        file.write(bytes(80) + struct.pack("<I", 2_000_001))
        file.truncate(84 + 50 * 2_000_001)
    for name in ("m.obj", "m.ply", "m.stl"):
        with pytest.raises(InputError, match="the limit is 2,000,000"):
            read_triangles(Path(name))


@pytest.mark.parametrize("kind", ["stl", "obj", "ply", "glb"])
def test_damaged_files_are_read_or_refused_cleanly(kind):
    chance, path = random.Random(1), Path(f"m.{kind}")
    trimesh.creation.box().export(path)
    good = path.read_bytes()
    for junk in (b"", b"<html>Not found</html>", chance.randbytes(999), good[:90]):
        path.write_bytes(junk)
        with pytest.raises(InputError, match="Export the model"):
            read_triangles(path)
    for _ in range(30):
        place = chance.randrange(len(good))
        path.write_bytes(good[:place] + chance.randbytes(2) + good[place + 2 :])
        try:
            assert np.isfinite(read_triangles(path)).all()
        except InputError as error:
            assert str(path) in str(error)
