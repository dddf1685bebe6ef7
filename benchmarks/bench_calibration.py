"""Calibration of 50 simulated rigs of each kind, whose errors are hidden from the fit."""

import concurrent.futures
import itertools
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
from measure import HELIODON, Figure, medians_s
from support.crooked import CONTINUOUS, CrookedRig, rms
from support.home_made import FAULTS, HomeMadeTarget
from support.surveys import (
    calibrated,
    choices,
    crooked_rigs,
    fitted_and_proved,
    photographed,
    rig_named,
    usual_plan,
)

from heliodon.calibration.fitting import fit_errors
from heliodon.calibration.planning import fair_sample
from heliodon.calibration.proof import prove
from heliodon.calibration.readings import save_readings

RIGS = 50


def figures() -> Iterator[Figure]:
    yield from _fit_time()
    yield _sag()
    yield from home_made_targets()
    with concurrent.futures.ProcessPoolExecutor(
        initializer=cv2.setNumThreads, initargs=(1,)
    ) as pool:
        for name in CONTINUOUS:
            rigs, before_deg = zip(*crooked_rigs(name, RIGS), strict=True)
            typed_deg, photo_deg, read, taken = np.array(
                list(pool.map(_trial, rigs, range(RIGS)))
            ).T
            yield Figure(
                f"{name}, before",
                rms(before_deg),
                "° RMS",
                detail=f"best rig {min(before_deg):.2f}",
            )
            yield _after(f"{name}, typed with 0.5 mm of noise", typed_deg, 0.25)
            yield _after(f"{name}, photographed", photo_deg, 0.1)
            yield Figure(f"{name}, photographs rejected", 100 * (1 - read.sum() / taken.sum()), "%")


def _trial(crooked: CrookedRig, seed: int) -> tuple[float, ...]:
    name = crooked.name
    typed, (seen, taken) = crooked.readings(usual_plan(name)), photographed(crooked, seed)
    errors = (rms(crooked.pointing_errors_deg(calibrated(name, each))) for each in (typed, seen))
    return *errors, len(seen), taken


def _after(what: str, errors_deg: np.ndarray, target_deg: float) -> Figure:
    detail = f"worst rig {errors_deg.max():.3f}; {(errors_deg > target_deg).sum()} of {RIGS} over"
    return Figure(what, rms(errors_deg), "° RMS", at_most=target_deg, detail=detail)


def home_made_targets(rigs_each: int = 8) -> Iterator[Figure]:
    """How often the stated figure is above the truth. A quarter of the rigs are read by eye."""
    held = []
    for number, (what, faults) in enumerate([*FAULTS.items(), ("sag", {})]):
        rows = []
        for name, count in itertools.product(CONTINUOUS, range(rigs_each)):
            seed = 10_000 + 1000 * number + 100 * CONTINUOUS.index(name) + count
            crooked = CrookedRig(name, seed, sag_deg=0.6 * (what == "sag"))
            target = HomeMadeTarget(seed, photographed=count % 4 < 3, **faults)
            proof, errors_deg = fitted_and_proved(crooked, target)
            stated = proof.measured_rms_deg, proof.rms_deg, proof.target_suspect
            rows.append((rms(errors_deg), *stated))
            held.append((proof.rms_deg >= rms(errors_deg), proof.worst_deg >= errors_deg.max()))
        true_deg, seen_deg, stated_deg, suspect = np.array(rows).T
        detail = (
            f"medians: truly {np.median(true_deg):.2f}°, seen {np.median(seen_deg):.2f}°, stated "
            f"{np.median(stated_deg):.2f}°; suspect in {suspect.sum():.0f} of {len(rows)}"
        )
        share = 100 * np.mean(stated_deg >= true_deg)
        yield Figure(f"The bound holds, {what}", share, "%", at_least=95, detail=detail)
    for what, share in zip(("RMS", "worst"), 100 * np.mean(held, axis=0), strict=True):
        yield Figure(f"The bound on the {what} error holds", share, "%", at_least=95)


def _sag() -> Figure:
    true_deg, reported_deg = [], []
    for name in CONTINUOUS:
        for crooked, _ in crooked_rigs(name, 10, sag_deg=0.6):
            rig = calibrated(name, crooked.readings(usual_plan(name), 0.1))
            fresh = fair_sample(rig, choices(name, 1), [], 12)
            reported_deg.append(prove(rig, crooked.readings(fresh, 0.1)).table.measured_rms_deg)
            true_deg.append(rms(crooked.pointing_errors_deg(rig)))
    detail = f"truly {rms(true_deg):.3f} over all daylight"
    return Figure("What verify measures of 0.6° of sag", rms(reported_deg), "° RMS", detail=detail)


def _fit_time() -> Iterator[Figure]:
    for name in ("solarscope-arm", "solarscope-39"):
        rig, readings = rig_named(name), CrookedRig(name, 0).readings(usual_plan(name))
        with tempfile.TemporaryDirectory() as folder:
            save_readings(Path(folder, "r.csv"), rig, readings)
            command = [HELIODON, "calibrate", "fit", "r.csv", "--machine", name, "--out", "m.toml"]
            cold_s, alone_s, idle_s = medians_s(
                lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True),  # noqa: B023
                lambda: fit_errors(rig, readings),  # noqa: B023
                lambda: subprocess.run(
                    [HELIODON, "machine", "list"], check=True, capture_output=True
                ),
            )
        detail = f"the fit alone {alone_s:.2f} s; `machine list` {idle_s:.2f} s"
        yield Figure(f"`calibrate fit` from cold, {name}", cold_s, "s", at_most=2, detail=detail)
