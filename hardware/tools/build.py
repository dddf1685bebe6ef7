"""Makes each build's STL and DXF files, pictures, wiring diagrams, parts list and sizing."""

import shutil
import sys
from pathlib import Path

import yaml
from assembly import BUILDS, HARDWARE, Assembly, openscad
from parts_list import parts_csv
from sizing import sizing_page
from wireviz.wireviz import parse
from wiring import CONTROLLERS, harness

_PICTURES = {
    "heliodon": {
        "assembly": ("78,0,335", {}),
        "table": ("72,0,250", {"part": "table", "rotation_deg": 0, "tilt_deg": 35}),
    },
    "solarscope-39": {"assembly": ("68,0,125", {})},
}


def generated_text(assembly: Assembly) -> dict[str, str]:
    """By file name. A test holds the committed files to this."""
    return {"parts.csv": parts_csv(assembly), "sizing.md": sizing_page(assembly)} | {
        f"wiring-{name}.yml": yaml.safe_dump(
            harness(assembly.rig, name), sort_keys=False, default_flow_style=None, width=100
        )
        for name in CONTROLLERS
    }


def export_parts(assembly: Assembly, folder: Path) -> list[Path]:
    folder.mkdir(exist_ok=True)
    kinds = {"printed": "stl", "cut": "dxf"}
    paths = [
        folder / f"{name}.{ending}"
        for kind, ending in kinds.items()
        for name in assembly.made_parts(kind)
    ]
    for path in paths:
        openscad(assembly.build, path, part=path.stem)
    return paths


def draw_wiring(source: Path, folder: Path) -> None:
    drawing = parse(source.read_text("utf-8"), return_types="svg")
    (folder / f"{source.stem}.svg").write_text(drawing, "utf-8")


def main() -> None:
    if not all(map(shutil.which, ("openscad", "dot", "xvfb-run"))):
        sys.exit("This needs OpenSCAD, Graphviz and Xvfb: sudo apt install openscad graphviz xvfb")
    for build in BUILDS:
        folder, assembly = HARDWARE / build, Assembly(build)
        for name, text in generated_text(assembly).items():
            (folder / name).write_text(text, "utf-8")
            if name.endswith(".yml"):
                draw_wiring(folder / name, folder)
        for name, (angles, values) in _PICTURES[build].items():
            view = (
                "--imgsize=1400,1100",
                "--viewall",
                "--autocenter",
                f"--camera=0,0,0,{angles},0",
                "--colorscheme=Tomorrow",
            )
            openscad(build, folder / f"{name}.png", *view, **values)
        print(f"{len(export_parts(assembly, folder / 'parts'))} parts are in {folder / 'parts'}.")


if __name__ == "__main__":
    main()
