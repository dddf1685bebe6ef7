"""Writing a calibration into a machine file, whose comments and other tables stay as they are."""

import datetime as dt
from pathlib import Path
from typing import Any

import tomlkit

from heliodon.calibration.fitting import Fit
from heliodon.inputs.files import keep_copy, write_whole
from heliodon.machine.calibration_table import VerifiedTable
from heliodon.machine.loading import BUNDLED, editable, parse_rig
from heliodon.machine.machine import Rig


def record_fit(rig: Rig, fit: Fit, path: Path) -> Path | None:
    """Returns the copy that was kept of any file that stood there."""
    document = editable(rig.path or BUNDLED / f"{rig.name}.toml")
    document.pop("calibration", None)
    document["name"] = rig.name[:100]
    table = tomlkit.table()
    table.add(tomlkit.comment("From `heliodon calibrate`. Delete all its tables to undo it."))
    digests = tomlkit.array()
    seen = sorted({each.digest for each in [*fit.used, *(reading for reading, _ in fit.outliers)]})
    for first in range(0, len(seen), 8):
        digests.add_line(*seen[first : first + 8])
    digests.add_line(indent="")
    table.update(version=1, date=dt.date.today(), machine_digest=rig.digest, pose_digests=digests)
    if fit.point_source:
        table["point_source"] = True
    if ruler_mm := fit.used[-1].ruler_mm:
        table["ruler_mm"] = ruler_mm
    table["expected_rms_deg"] = fit.uncertainty.rms_deg
    table["expected_worst_deg"] = fit.uncertainty.worst_deg
    if fit.target_suspect:
        table["target_suspect"] = True
    table["errors"] = dict(fit.mechanism.errors)
    document["calibration"] = table
    return _write(document, path)


def record_proof(path: Path, proof: VerifiedTable) -> Path | None:
    document = editable(path)
    document["calibration"]["verified"] = proof.model_dump(exclude_defaults=True)
    return _write(document, path)


def _write(document: Any, path: Path) -> Path | None:
    parse_rig(text := tomlkit.dumps(document), path)
    backup = keep_copy(path) if path.is_file() else None
    write_whole(path, text)
    return backup
