"""Against peer libraries and thermodynamic identities."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import OIL, binary, constants, fractions, in_thermopack, twelve
from scipy.integrate import quad

import calib
from calib.core.constants import R


@pytest.mark.parametrize(
    ("eos", "peer"), [("PR78", "PR78MIX"), ("PR76", "PRMIX"), ("SRK", "SRKMIX")]
)
@pytest.mark.parametrize(("T", "P"), [(300.0, 2e5), (450.0, 1e6), (600.0, 4e7)])
def test_one_phase_against_thermo(eos, peer, T, P):
    thermo, z = pytest.importorskip("thermo"), [0.2, 0.5, 0.3]
    model = calib.Model(["CO2", "nC6", "nC16"], eos, {("CO2", "nC6"): 0.12, ("CO2", "nC16"): 0.09})
    own = {f"{key}s": constants(model, key) for key in ("Tc", "Pc", "omega")}
    theirs = getattr(thermo, peer)(T=T, P=P, zs=z, kijs=model.kij(T).tolist(), **own)
    for side in theirs.phase.split("/"):
        phase = {"l": "liquid", "g": "vapor"}[side]
        for ours, key in (
            (model.volume(T, P, z, phase), "V"),
            (model.fugacity_coefficients(T, P, z, phase), "phis"),
            (model.departure_enthalpy(T, P, z, phase), "H_dep"),
        ):
            np.testing.assert_allclose(ours, getattr(theirs, f"{key}_{side}"), rtol=1e-7)


def test_equilibria_against_thermopack():
    pytest.importorskip("thermopack")
    model = twelve()
    peer = in_thermopack(model)
    assert (
        pytest.approx(peer.bubble_temperature(5e6, OIL)[0]) == model.bubble_temperature(5e6, OIL).T
    )
    assert pytest.approx(peer.dew_temperature(1e6, OIL)[0]) == model.dew_temperature(1e6, OIL).T
    found, (T, v, P) = model.critical_point(OIL), peer.critical(OIL)
    assert (found.T, found.v, found.P) == pytest.approx((T, v, P), rel=1e-5)
    ours, theirs = model.flash(400.0, 8e6, OIL), peer.two_phase_tpflash(400.0, 8e6, OIL)
    np.testing.assert_allclose(ours.K, theirs.y / theirs.x, rtol=1e-5)
    (v,) = peer.specific_volume(400.0, 8e6, theirs.y, peer.VAPPH)
    assert ours.vapor_Z == pytest.approx(8e6 * v / (R * 400.0), rel=1e-5)


def test_enthalpy_obeys_gibbs_helmholtz_with_a_kij_that_moves_and_a_shift():
    heavy = calib.Component("cut", 620.0, 2.1e6, 0.5, 0.14, 0.08, {"CH3": 2, "CH2": 8})
    model, z = calib.Model(["CO2", "N2", heavy], "PPR78"), np.array([0.4, 0.05, 0.55])
    low, high = np.log(model.fugacity_coefficients([349.999, 350.001], 3e7, z)) @ z
    expected = -R * 350.0**2 * (high - low) / 0.002
    assert model.departure_enthalpy(350.0, 3e7, z) == pytest.approx(expected, rel=1e-7)
    frozen = calib.Model(model.components, kij=model.kij(350.0))
    assert frozen.departure_enthalpy(350.0, 3e7, z) != pytest.approx(expected, rel=1e-3)


def test_the_tie_line_of_a_pure_fluid_cuts_off_equal_areas():
    model = calib.Model(["propane"])
    P = model.vapor_pressure(320.0).P
    liquid, middle, vapor = model.roots(320.0, P) * R * 320.0 / P
    np.testing.assert_allclose(model.pressure(320.0, [liquid, middle, vapor]), P, rtol=1e-9)
    area, _ = quad(lambda v: model.pressure(320.0, v), liquid, vapor, epsrel=1e-11)
    assert area == pytest.approx(P * (vapor - liquid), rel=1e-9)
    assert pytest.approx(P, rel=1e-10) == model.dew_pressure(320.0).P
    assert pytest.approx(320.0, rel=1e-10) == model.bubble_temperature(P).T


@settings(max_examples=40)
@given(T=st.floats(150, 750), ln_P=st.floats(0, 18), x=st.floats(0, 1))
def test_any_one_of_P_v_and_T_follows_from_the_others(T, ln_P, x):
    model, P, z = binary(), np.exp(ln_P), [x, 1 - x]
    v = model.volume(T, P, z, "single")
    assert model.temperature(P, v, z) == pytest.approx(T, rel=1e-9)
    assert model.pressure(T, v, z) == pytest.approx(P, rel=1e-8, abs=1e-4)


@settings(max_examples=40)
@given(T=st.floats(250, 600), P=st.floats(1e4, 2e7))
def test_a_flash_balances_and_its_liquid_is_at_its_bubble_point(T, P):
    model = twelve()
    found = model.flash(T, P, OIL)
    np.testing.assert_allclose(
        found.x + found.vapor_fraction * (found.y - found.x), OIL, atol=1e-12
    )
    assert model.stability(T, P, OIL).stable != found.two_phase
    if found.two_phase:
        assert pytest.approx(P, rel=1e-7) == model.bubble_pressure(T, found.x).P


def test_one_phase_is_labelled_by_the_side_of_the_critical_point():
    model = twelve()
    critical = model.critical_point(OIL)
    T = critical.T + np.array([-200, -3, 3, 200])
    assert model.flash(T, 3e7, OIL).phase.tolist() == ["liquid", "liquid", "vapor", "vapor"]
    assert model.saturation_pressure(T[1:3], OIL).kind.tolist() == ["bubble", "dew"]
    assert model.flash(620.0, 1e3, OIL).vapor_fraction == 1


def test_a_pure_critical_point_is_the_components_own():
    model = binary()
    found = model.critical_point(fractions(np.array([1.0, 0.0])))
    np.testing.assert_allclose(found.T, constants(model, "Tc"), rtol=1e-8)
    np.testing.assert_allclose(found.P, constants(model, "Pc"), rtol=1e-7)
