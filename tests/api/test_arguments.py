"""Arguments of the wrong type, as scripts and notebooks pass them."""

import json

import numpy as np
import pytest

import heliodon


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda rig: rig.goto("noon"), "is not a sun"),
        (lambda rig: rig.play([], seconds="soon"), "not a number"),
        (lambda rig: rig.lamp_on(indices=[1.5]), "whole number"),
        (lambda rig: rig.lamp_on(indices=np.array([True, False])), "not a number"),
    ],
)
def test_a_wrong_argument_is_explained(call, words):
    with heliodon.connect("solarscope-39") as rig, pytest.raises(heliodon.InputError, match=words):
        call(rig)


@pytest.mark.parametrize("indices", [np.array([6]), [np.uint8(6)], np.int64(6), ["6"]])
def test_lamp_indices_become_plain_integers(indices):
    with heliodon.connect("solarscope-39") as rig:
        rig.lamp_on(indices=indices)
        assert json.dumps(rig.status().lit_lamps) == "[6]"
