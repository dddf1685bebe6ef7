"""A build's parts list: counted from its CAD, and described and priced from catalogue.csv."""

import csv
import io
from collections import Counter

from assembly import HARDWARE, Assembly

_NOT_SUPPLIED = ("model", "camera", "bench")
_ELECTRICAL = ("Power supply", "Fuse", "Emergency stop", "Terminal block", "Optocoupler", "Wire")
_CONTROLLERS = ("Arduino Uno with CNC Shield V3", "Raspberry Pi 4 or 5 with its own supply")


def parts_csv(assembly: Assembly) -> str:
    with (HARDWARE / "catalogue.csv").open() as file:
        catalogue = {row["item"]: row for row in csv.DictReader(file)}
    counts = (
        Counter(item.name for item in assembly.items if item.name not in _NOT_SUPPLIED)
        + assembly.needs
    )
    counts.update(
        [
            *_ELECTRICAL,
            *_CONTROLLERS,
            "Lamp board" if assembly.rig.mechanism.lamps else "MOSFET switch module",
        ]
    )
    counts["DRV8825 step driver"] = len(assembly.rig.axes)
    grams = {item.name: item.grams for item in assembly.items}
    rows = []
    for key, count in sorted(
        counts.items(), key=lambda pair: (pair[0].startswith(("cut:", "printed:")), pair[0])
    ):
        name, *details = key.split(":")
        entry = catalogue[{"cut": "polycarbonate" if "guard" in key else "plywood"}.get(name, name)]
        specification, amount = entry["specification"], 1.0
        if name == "printed":
            name, amount = f"{details[0]}.stl", grams[key]
        elif name == "cut":
            specification = f"{specification} {entry['item']}, {details[1]} mm"
            name, amount = f"{details[0]}.dxf", grams[key]
        elif details:
            name, amount = f"{name}, {details[0]} mm", float(details[0]) / 1000
        price = float(entry["estimated_usd"]) * amount * count
        rows.append(
            [
                name,
                specification,
                count,
                f"{price:.0f}" if price >= 10 else f"{price:.1f}" if price else "",
            ]
        )
    total = round(sum(float(row[3] or 0) for row in rows), -1)
    text = io.StringIO()
    heading = ["part", "specification", "quantity", "estimated_usd_for_all"]
    footing = [
        "Total",
        "Rough estimates, not quotations, with an Uno and without a camera",
        "",
        f"{total:.0f}",
    ]
    csv.writer(text, lineterminator="\n").writerows([heading, *rows, footing])
    return text.getvalue()
