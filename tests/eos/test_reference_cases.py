"""solver_cases.json holds the answers of a slow, separate PR78, in SI units."""

import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import sweep

import calib

CASES = json.loads(Path(__file__).with_name("solver_cases.json").read_text("utf-8"))


def model_of(case):
    constants = zip(case["components"], case["Tc"], case["Pc"], case["omega"], strict=True)
    return calib.Model([calib.Component(*own) for own in constants], kij=case["kij"])


@pytest.mark.parametrize("case", CASES[:4], ids=lambda case: case["name"])
def test_saturation_pressures(case):
    model = model_of(case)
    found = getattr(model, case["call"])(case["T"], case["z"])
    np.testing.assert_allclose(found.P, case["expected_P"], rtol=1e-6)
    highest = model.saturation_pressure(case["T"], case["z"])
    np.testing.assert_allclose(highest.P, case["expected_P"], rtol=1e-6)
    assert set(highest.kind) == {case["call"].removesuffix("_pressure")}


def test_flashes():
    case = CASES[4]
    expected = np.array(case["expected_vapor_fraction"], dtype=float)
    found = model_of(case).flash(case["T"], case["P"], case["z"])
    two = ~np.isnan(expected)
    np.testing.assert_array_equal(found.two_phase, two)
    np.testing.assert_allclose(found.vapor_fraction[two], expected[two], atol=1e-5, rtol=0)
    assert set(found.vapor_fraction[~two]) == {0.0, 1.0}


def test_a_share_of_the_random_sweep():
    outcomes = Counter(sweep.verdict(seed)[1] for seed in range(800))
    right = {"one phase", "two phases", "third phase flagged", "saturation point", "no solution"}
    assert set(outcomes) == right, outcomes


def test_the_sweep_notices_a_wrong_answer(monkeypatch):
    flash = sweep.eos.flash
    monkeypatch.setattr(sweep.eos, "flash", lambda cubic, T, P, z: flash(cubic, T, 1.001 * P, z))
    assert any(sweep.verdict(seed)[1].startswith("WRONG") for seed in range(60))
