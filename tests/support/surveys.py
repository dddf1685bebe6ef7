"""Calibrating a hidden rig through the product's own survey, by eye or by photograph."""

import dataclasses
import functools
import itertools
import tempfile
from pathlib import Path

import heliodon
from heliodon.api.controller import session_of
from heliodon.calibration import planning
from heliodon.calibration.fitting import fit_errors
from heliodon.calibration.survey import Survey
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
