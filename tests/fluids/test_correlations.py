"""The correlations against published worked numbers, which are in degR, psia and g/mol."""

import numpy as np
import pytest
from pytest import approx

import calib
from calib.fluids import correlations as c
from calib.fluids.cut_groups import cut_groups, family_branches, family_shares
from calib.fluids.defaults import methane_kij, shifts_for

PSI = 6894.757
M, S, TB = np.array(0.135843), np.array(0.787874), np.array(793.87 / 1.8)


def test_soreide():
    assert c.soreide_gravity(M, 0.289262) == approx(0.787874, abs=2e-6)
    assert 1.8 * c.soreide_boiling_point(M, S) == approx(793.87, abs=0.01)


@pytest.mark.parametrize(
    ("Tb", "S", "Tc", "Pc"), [(918, 1.097, 1380.3, 556.8), (793.87, 0.787874, 1135.07, 362.716)]
)
def test_twu(Tb, S, Tc, Pc):
    assert c.twu(np.array(Tb / 1.8), np.array(S)) == approx((Tc / 1.8, Pc * PSI), rel=1e-4)


def test_kesler_lee():
    Tb, gravity = np.array(657.67 / 1.8), np.array(0.7365)
    Tc, Pc = c.kesler_lee(Tb, gravity)
    assert (1.8 * Tc, Pc / PSI) == approx((981, 470), abs=0.6)
    assert c.kesler_lee_omega(Tb, gravity, Tc, Pc) == approx(0.306, abs=1e-3)
    assert c.kesler_lee_omega(TB, S, 1135.07 / 1.8, 362.716 * PSI) == approx(0.38825, abs=2e-5)


def test_omega_has_no_step_where_its_formula_changes():
    Tc = np.linspace(700 / 0.83, 700 / 0.77, 2001)
    steps = np.abs(np.diff(c.kesler_lee_omega(np.array(700.0), np.array(0.9), Tc, 1.1e6)))
    assert steps.max() < 3 * np.median(steps)


@pytest.mark.parametrize("grams", [100.0, 200.0, 450.0])
@pytest.mark.parametrize("eos", ["PR76", "PR78"])
def test_pedersen_omega_gives_his_slope_on_the_branch_in_use(grams, eos):
    rho = 0.85 * 0.999016
    Tc, Pc, w = map(float, c.pedersen(np.array(grams / 1e3), np.array(0.85), eos))
    m = 0.37464 + 1.54226 * w - 0.26992 * w**2
    if eos == "PR78" and w > 0.491:
        m = 0.379642 + 1.48503 * w - 0.164423 * w**2 + 0.016666 * w**3
    assert m == approx(0.373765 + 5.49269e-3 * grams + 0.0117934 * rho - 4.93049e-6 * grams**2)
    assert Tc == approx(c.CORRELATIONS["twu"].constants(grams / 1e3, 0.85, eos).Tc, rel=0.12)
    assert 1e6 < Pc < 4e6


def test_shifts_of_the_five_textbook_parts():
    masses = np.array([98.55, 135.84, 206.65, 319.83, 500]) / 1e3
    gravities = c.soreide_gravity(masses, 0.289262)
    constants = zip(
        *c.CORRELATIONS["twu"].constants(masses, gravities, "PR78"), masses, strict=True
    )
    parts = [
        calib.Component(f"p{i}", *own[:3], molar_mass=own[3]) for i, own in enumerate(constants)
    ]
    expected = [0.0322, 0.0552, 0.1075, 0.1544, 0.1599]
    assert shifts_for(parts, "PR78", gravities, {}) == approx(expected, abs=1e-3)


def test_chueh_prausnitz():
    assert methane_kij(0.135843) == approx(0.0425, abs=1e-4)


def test_family_shares_are_blended_where_the_branches_disagree():
    light, heavy = family_branches(np.array(0.2), np.array(0.832))
    assert light == approx([0.31, 0.30, 0.39], abs=0.015)
    assert heavy == approx([0.69, 0.23, 0.07], abs=0.015)
    masses = np.linspace(0.1, 0.5, 401)
    shares = family_shares(masses, c.soreide_gravity(masses))
    assert shares.sum(axis=1) == approx(1)
    assert np.abs(np.diff(shares, axis=0)).max() < 0.01


def test_a_cut_of_one_family_has_the_groups_of_its_model_molecule():
    assert cut_groups(0.136, np.array([1, 0, 0])) == approx({"CH3": 2, "CH2": 8})
    butylbenzene = {"CH3": 1, "CH2": 3, "CH_aro": 5, "C_aro": 1}
    assert cut_groups(0.136, np.array([0, 0, 1])) == approx(butylbenzene)


@pytest.mark.parametrize(
    ("name", "M", "S", "word"),
    [
        ("pedersen", 0.6, 0.95, "557"),
        ("kesler-lee", 1.5, 1.05, "boils"),
        ("twu", 0.3, 1.15, "1.150"),
    ],
)
def test_each_says_when_it_is_out_of_range(name, M, S, word):
    assert word in c.CORRELATIONS[name].beyond_range(M, S)
    assert c.CORRELATIONS[name].beyond_range(0.2, 0.84) is None
