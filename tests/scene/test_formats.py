"""Model files with the quirks that programs give them."""

import base64
import json
import struct
import zipfile
from pathlib import Path

import numpy as np
import pytest
import shapely
from pytest import approx

from heliodon.errors import InputError
from heliodon.inputs import remarks
from heliodon.scene.bundled import BUNDLED_MODELS, box
from heliodon.scene.formats.polygons import triangulate
from heliodon.scene.model import lies_on_its_side
from heliodon.scene.model_files import read_model, stl_bytes
from heliodon.solar.angles import direction
from heliodon.workflows.model_skyline import ModelSource


def read(name, contents):
    Path(name).write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    return read_model(Path(name))


def area(triangles):
    a, b, c = triangles.transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def test_concave_faces_keep_their_area_in_any_plane():
    chance = np.random.default_rng(1)
    for count in [4, 4, 4, 4, *range(4, 30)]:
        turns = (np.arange(count) + chance.uniform(0, 0.9, count)) * 2 * np.pi / count
        flat = np.c_[np.cos(turns), np.sin(turns)] * chance.uniform(0.1, 5, (count, 1))
        ring = flat @ np.linalg.qr(chance.normal(size=(3, 3)))[0][:2] + 1000
        assert area(triangulate(ring, [count], range(count))[0]) == approx(
            shapely.Polygon(flat).area
        )


def test_obj_with_a_slit_to_a_hole_negative_indices_and_groups():
    corners = [(0, 0), (4, 0), (4, 4), (0, 4), (1, 1), (1, 3), (3, 3), (3, 1)]
    text = "# File units = inches\n" + "".join(f"v {x} {y} 0\n" for x, y in corners)
    text += "g Mesh1 Roof\nf 1 2 3 4 1 5 6 7 8 5\no Tower\nv 0 0 9\nf -1//1 -9//1 -8//1\nv 7 7 7\n"
    model = read("m.obj", text)
    assert area(model.triangles[model.objects["Roof"]]) == approx(12)
    assert model.triangles[model.objects["Tower"]].tolist() == [[[0, 0, 9], [0, 0, 0], [4, 0, 0]]]
    assert model.unit_mm == 25.4


@pytest.mark.parametrize("order", "<>")
def test_binary_ply_with_mixed_faces(order):
    head = (
        f"ply\nformat binary_{'little' if order == '<' else 'big'}_endian 1.0\nelement vertex 5\n"
        "property float x\nproperty float y\nproperty float z\nelement face 2\n"
        "property list uchar int vertex_indices\nproperty uchar red\nend_header\n"
    )
    body = struct.pack(f"{order}15f", 0, 0, 0, 2, 0, 0, 2, 2, 0, 0, 2, 0, 0, 0, 3)
    body += struct.pack(f"{order}B3iBB4iB", 3, 0, 1, 4, 9, 4, 0, 1, 2, 3, 9)
    assert area(read("m.ply", head.encode() + body).triangles) == approx(7)


def test_text_ply_with_columns_that_its_header_leaves_out():
    head = "ply\nformat ascii 1.0\nelement vertex 3\n" + "".join(
        f"property float {a}\n" for a in "xyz"
    )
    head += "element face 2\nproperty list uchar int vertex_index\nend_header\n"
    model = read("m.ply", head + "0 0 0 1\n2 0 0 1\n0 3 0 1\n3 0 1 2 1 1\n3 2 1 0 1 1\n")
    assert area(model.triangles) == approx(6)


def gltf(**changes):
    data = struct.pack("<15f", 0, 0, 0, 1, 0, 0, 0, 1, 0, 10, 0, 0, 20, 0, 0)
    accessor = {"bufferView": 0, "componentType": 5126, "type": "VEC3"}
    instancing = {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 1}}}
    contents = {
        "asset": {"version": "2.0"},
        "extensionsRequired": list(instancing),
        "buffers": [{"uri": "data:;base64," + base64.b64encode(data).decode()}],
        "bufferViews": [{"buffer": 0}],
        "accessors": [accessor | {"count": 3}, accessor | {"count": 2, "byteOffset": 36}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]}],
        "materials": [{"extensions": {"KHR_materials_transmission": {"transmissionFactor": 1}}}],
        "nodes": [
            {"name": "Row", "rotation": [0, 0.5**0.5, 0, 0.5**0.5], "children": [1]},
            {"mesh": 0, "extensions": instancing},
        ],
    }
    return json.dumps(contents | changes)


def test_gltf_extensions_are_obeyed_or_refused_by_name():
    model = read("m.gltf", gltf())
    assert model.triangles[:, 0] == approx(np.array([[0, 0, -10], [0, 0, -20]]))
    assert (len(model.glass), len(model.objects["Row"]), model.up) == (2, 2, "y")
    with pytest.raises(InputError, match="EXT_meshopt_compression"):
        read("m.gltf", gltf(extensionsRequired=["EXT_meshopt_compression"]))
    with pytest.raises(InputError, match=r'"m\.bin", which is not beside it'):
        read("m.gltf", gltf(buffers=[{"uri": "m.bin"}]))


def test_3mf_places_its_components():
    with zipfile.ZipFile("m.3mf", "w") as archive:
        archive.writestr("_rels/.rels", '<R><L Target="/3D/a.model" Type="x/3dmodel"/></R>')
        archive.writestr(
            "3D/a.model",
            """<model unit="foot" xmlns="urn:core"><resources><object id="1" name="Pane"><mesh>
            <vertices><vertex x="0" y="0" z="0"/><vertex x="1" y="0" z="0"/>
            <vertex x="0" y="0" z="2"/></vertices><triangles><triangle v1="0" v2="1" v3="2"/>
            </triangles></mesh></object><object id="2"><components>
            <component objectid="1" transform="0 1 0 -1 0 0 0 0 1 0 0 0"/></components></object>
            </resources><build><item objectid="2" transform="1 0 0 0 1 0 0 0 1 5 0 0"/></build>
            </model>""",
        )
    model = read_model(Path("m.3mf"))
    assert model.triangles.tolist() == [[[5, 0, 0], [5, 1, 0], [5, 0, 2]]]
    assert (model.unit_mm, list(model.objects)) == (304.8, ["Pane"])


def test_collada_with_a_component_a_hole_and_glass():
    model = read(
        "m.dae",
        """<COLLADA xmlns="urn:c"><asset><unit meter="0.0254"/><up_axis>Z_UP</up_axis></asset>
        <effect id="e"><transparent opaque="A_ONE"><color>1 1 1 0.4</color></transparent></effect>
        <material id="m"><instance_effect url="#e"/></material>
        <geometry id="g"><mesh><source id="s"><float_array>0 0 0 4 0 0 4 4 0 0 4 0 1 1 0 1 3 0 3 3 0
        </float_array><accessor stride="3"/></source>
        <vertices><input semantic="POSITION" source="#s"/></vertices><polygons material="a">
        <input semantic="VERTEX" offset="0"/><ph><p>0 1 2 3</p><h>4 5 6</h></ph></polygons>
        </mesh></geometry><node id="n" name="Skylight"><instance_geometry url="#g">
        <instance_material symbol="a" target="#m"/></instance_geometry></node>
        <visual_scene><node><translate>0 0 7</translate><rotate>0 0 1 90</rotate>
        <instance_node url="#n"/></node></visual_scene></COLLADA>""",
    )
    assert area(model.triangles[model.objects["Skylight"]]) == approx(14)
    assert model.triangles.min(axis=(0, 1)) == approx([-4, 0, 7])
    assert (model.up, model.unit_mm, len(model.casting("clear"))) == ("z", approx(25.4), 0)


@pytest.mark.parametrize("name", ["house", "house-site", "crown-hall"])
def test_a_model_on_its_side_is_noticed(name):
    standing = BUNDLED_MODELS[name]()
    lying = standing[..., [0, 2, 1]] * (1, 1, -1)
    assert not lies_on_its_side(standing, "z") and not lies_on_its_side(lying, "y")
    assert lies_on_its_side(lying, "z") and lies_on_its_side(standing, "y")


def hides_the_south(**source):
    heard = []
    with remarks.heard_by(heard.append):
        skyline = ModelSource(**{"at": "0,0,0"} | source).model_skyline()
    return skyline(direction(20, 180)[:, None])[0], " ".join(each.text for each in heard)


def test_a_skyline_says_how_it_took_its_model():
    Path("m.mtl").write_text("newmtl Pane\nd 0.1\n")
    read("m.obj", "mtllib m.mtl\nusemtl Pane\nv -9 -2 0\nv 9 -2 0\nv 0 -2 9\nf 1 2 3\n")
    hidden, said = hides_the_south(model="m.obj")
    assert hidden and "taken as opaque" in said
    assert not hides_the_south(model="m.obj", glass="clear")[0]
    read("m.stl", stl_bytes(box((-5, 5), (0, 20), (-15, -10))))
    assert 'up="y"' in hides_the_south(model="m.stl")[1]
    assert hides_the_south(model="crown-hall", at="0,25,0") == (True, "")
