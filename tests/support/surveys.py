"""Calibrating a hidden rig through the product's own survey, by eye or by photograph."""

import dataclasses
import datetime as dt
import functools
import itertools
import tempfile
from pathlib import Path

import heliodon
from heliodon.api.controller import session_of
from heliodon.calibration import planning
from heliodon.calibration.fitting import fit_errors
from heliodon.calibration.proof import prove
from heliodon.calibration.survey import Survey
from heliodon.machine.calibration_table import CalibrationTable
from heliodon.machine.loading import load_rig
from support.crooked import CrookedRig, ordinary_shoot, rms

rig_named = functools.cache(load_rig)


@functools.cache
def choices(name, seed=0):
    gnomons_mm = (80, 35, 15) if "39" in name else (80, 35)
    return planning.readable_stations(rig_named(name), gnomons_mm, seed)


@functools.cache
def usual_plan(name):
    rig = rig_named(name)
    return planning.most_informative(
        rig, choices(name), [], planning.usual_count(rig, choices(name))
    )


def crooked_rigs(name, count, **faults):
    """Seeded rigs that start at least 1° off, each with that error."""
    every = (CrookedRig(name, seed, **faults) for seed in itertools.count())
    judged = ((each, rms(each.pointing_errors_deg(rig_named(name), 20))) for each in every)
    return itertools.islice((pair for pair in judged if pair[1] >= 1), count)


def calibrated(name, readings):
    return dataclasses.replace(
        rig_named(name), mechanism=fit_errors(rig_named(name), readings).mechanism
    )


@functools.cache
def fresh_plan(name):
    return planning.fair_sample(rig_named(name), choices(name, 1), [], 12)


def fitted_and_proved(crooked, target):
    """Returns what `verify` would keep, and the true errors in degrees."""
    name, rig = crooked.name, rig_named(crooked.name)
    fit = fit_errors(rig, target.readings(crooked, usual_plan(name)))
    table = CalibrationTable(
        date=dt.date(2026, 1, 1),
        machine_digest=rig.digest,
        expected_rms_deg=fit.uncertainty.rms_deg,
        expected_worst_deg=fit.uncertainty.worst_deg,
        target_suspect=fit.target_suspect,
    )
    rig = dataclasses.replace(rig, mechanism=fit.mechanism, calibration=table)
    proof = prove(rig, target.readings(crooked, fresh_plan(name)))
    return proof.table, crooked.pointing_errors_deg(rig)


class HiddenRigCamera:
    def __init__(self, crooked, seed, folder):
        self.crooked, self.shoot, self.path = crooked, ordinary_shoot(seed), Path(folder, "a.jpg")
        self.taken = 0

    def read(self, command, station, caption):
        from heliodon.calibration.vision import read_tip_mm

        self.taken += 1
        source_mm = self.crooked.source_mm(station.axes, station.lamp_index)
        self.shoot.photograph(self.path, source_mm, station.gnomon_mm, self.taken)
        return read_tip_mm(self.path, station.gnomon_mm), "photograph"


def photographed(crooked, seed):
    """Returns the readings, and how many photographs they took."""
    with (
        tempfile.TemporaryDirectory() as folder,
        heliodon.connect(crooked.name, on_notice=lambda notice: None) as controller,
        session_of(controller).command("calibrate") as command,
    ):
        camera = HiddenRigCamera(crooked, seed, folder)
        survey = Survey(command, camera, Path(folder, "readings.csv"), [], "fit")
        survey.run(choices(crooked.name), len(usual_plan(crooked.name)))
    return survey.readings, camera.taken
