"""Each experiment, read from a table, against a separate simulation on thermopack's flash."""

import numpy as np
import pytest
from pytest import approx

import calib
from tests.measurements.reservoir.made_up import (
    CONDENSATE,
    GAS,
    OIL,
    T,
    config,
    entry,
    model_of,
    saturation,
    values,
)  # fmt: skip
from tests.measurements.reservoir.peer import Peer

CLOSE = {"rel": 1e-4, "abs": 1e-7}
ATM = 101325.0


def cell(fluid, **keys):
    """The peer, the feed, its saturation pressure and the saturated phase."""
    model = model_of(fluid)
    peer, z = Peer(model, **keys), model.fluids["f"]
    P = peer.saturation(T, z)
    return peer, z, P, peer.phase(T, P, z)


@pytest.mark.parametrize(("fluid", "kind"), [(OIL, "bubble"), (CONDENSATE, "dew")])
def test_saturation_pressure(fluid, kind):
    result = calib.predict(config(fluid, saturation(2e7, kind)))
    assert values(result, "saturation_pressure") == approx([cell(fluid)[2]], **CLOSE)


@pytest.mark.parametrize("basis", ["saturation", "total"])
@pytest.mark.parametrize("fluid", [OIL, CONDENSATE])
def test_expansion(fluid, basis):
    peer, z, Psat, first = cell(fluid)
    # The laboratory's saturation pressure is 3 % off, and that row moves to the model's.
    P = Psat * np.array([1.3, 0.97, 0.8, 0.4])
    dense, split = [1, 1, np.nan, np.nan], [np.nan, np.nan, 0.1, 0.1]
    table = {"relative_volume": [0.9, 1, 1.1, 2], "density": dense, "Z": dense}
    data = entry("cce", {"dropout_basis": basis}, P=P, liquid_dropout=split, **table)
    result = calib.predict(config(fluid, data))
    top, flashes = peer.phase(T, P[0], z), [peer.flash(T, p, z) for p in P[2:]]
    V = np.array([top.V, first.V, *(oil.V + gas.V for oil, gas in flashes)])
    liquid = np.array([oil.V for oil, _ in flashes]) / (V[2:] if basis == "total" else first.V)
    assert values(result, "relative_volume") == approx(V / first.V, **CLOSE)
    assert values(result, "liquid_dropout") == approx(liquid, **CLOSE)
    assert values(result, "density") == approx(z @ peer.M / V[:2], **CLOSE)
    assert values(result, "Z") == approx([peer.Z(T, P[0], top), peer.Z(T, Psat, first)], **CLOSE)


@pytest.mark.parametrize("last_stage", ["flash", "bleed"])
def test_liberation(last_stage):
    standard = {"standard_temperature": "20 degC", "standard_pressure": "1 bar"}
    peer, z, Psat, first = cell(OIL, standard=(293.15, 1e5))
    P, gassy = np.array([1.02 * Psat, 120e5, 50e5, 12e5, ATM]), [np.nan, 1, 1, 1, np.nan]
    table = {"Rs": [4, 3, 2, 1, 0], "Bo": 1.2, "oil_density": 700, "gas_Z": gassy}
    table |= {"gas_gravity": [np.nan, 1, 1, 1, 1], "y_C1": gassy}
    result = calib.predict(
        config(OIL | standard, entry("dl", {"last_stage": last_stage}, P=P, **table))
    )
    tail = np.geomspace(P[3], ATM, 12)[1:] if last_stage == "bleed" else [ATM]
    oils, gases, residual = peer.stages(z, T, [*P[1:4], *tail])
    oils = [first, *oils[:3], oils[-1]]
    removed = np.array([*(gas.n for gas in gases[:3]), sum(gas.n for gas in gases[3:])])
    Rs = np.cumsum(removed.sum(axis=1)[::-1])[::-1] * peer.gas_volume / residual.V
    assert values(result, "Rs") == approx(Rs, **CLOSE)
    assert values(result, "Bo") == approx([oil.V / residual.V for oil in oils], **CLOSE)
    assert values(result, "oil_density") == approx([*map(peer.density, oils)], **CLOSE)
    assert values(result, "gas_gravity") == approx([*map(peer.gravity, removed)], **CLOSE)
    Z = [peer.Z(T, p, gas) for p, gas in zip(P[1:4], gases, strict=False)]
    assert values(result, "gas_Z") == approx(Z, **CLOSE)
    y = removed[:3, 1] / removed[:3].sum(axis=1)
    assert values(result, "gas_composition") == approx(y, **CLOSE)


@pytest.mark.parametrize("fluid", [CONDENSATE, OIL])
def test_depletion(fluid):
    peer, n, Psat, first = cell(fluid)
    P = Psat * np.array([0.9, 0.6, 0.35, 0.1])
    table = dict.fromkeys(("liquid_dropout", "cumulative_produced", "gas_Z", "y_C7+"), 0.1)
    result, expected = calib.predict(config(fluid, entry("cvd", P=P, **table))), []
    for pressure in P:
        oil, gas = peer.flash(T, pressure, n)
        n = oil.n + gas.n * (first.V - oil.V) / gas.V
        heavy = gas.n[3:].sum() / gas.n.sum()
        expected.append((oil.V / first.V, 1 - n.sum(), peer.Z(T, pressure, gas), heavy))
    assert result.points["calculated"].to_numpy() == approx(np.transpose(expected).ravel(), **CLOSE)


def test_separator_stages():
    peer, z, Psat, first = cell(OIL)
    temperatures, P, gassy = [T, 330, 310, 300], [0.9 * Psat, 40e5, 6e5, ATM], [np.nan, 1, 1, 1]
    table = {"GOR": 1, "Bo": 1.2, "oil_density": 800, "gas_gravity": gassy}
    data = entry("separator", stage=[0, 1, 2, 3], T=temperatures, P=P, **table)
    result = calib.predict(config(OIL, data))
    oils, gases, tank = peer.stages(z, temperatures[1:], P[1:])
    GOR = np.array([gas.n.sum() for gas in gases]) * peer.gas_volume / tank.V
    assert values(result, "GOR") == approx([*GOR, GOR.sum()], **CLOSE)
    assert values(result, "Bo") == approx([oil.V / tank.V for oil in (*oils, first)], **CLOSE)
    densities = [*map(peer.density, (first, *oils[:2], tank))]
    assert values(result, "oil_density") == approx(densities, **CLOSE)
    assert values(result, "gas_gravity") == approx([peer.gravity(g.n) for g in gases], **CLOSE)


@pytest.mark.parametrize("P", [[5e5, 20e5], [20e5, 5e5]])
def test_a_row_for_each_two_stage_test(P):
    peer, z, _, first = cell(OIL)
    data = entry("separator", P=P, T=300, GOR_total=[100, 101], Bofb=[1.4, 1.41])
    result = calib.predict(config(OIL, data))
    tanks = [peer.stages(z, [300, peer.standard[0]], [p, ATM])[2] for p in P]
    GOR = [(1 - tank.n.sum()) * peer.gas_volume / tank.V for tank in tanks]
    assert values(result, "GOR") == approx(GOR, **CLOSE)
    assert values(result, "Bo") == approx([first.V / tank.V for tank in tanks], **CLOSE)


@pytest.mark.parametrize("basis", ["oil", "mixture"])
def test_swelling(basis):
    peer, z, _, first = cell(OIL)
    added = np.array([0, 0.3, 0.8])
    given = added if basis == "oil" else added / (1 + added)
    keys = {"gas": "g", "gas_basis": basis}
    data = entry("swelling", keys, gas_added=given, saturation_pressure=2e7, swelling_factor=1.1)
    result = calib.predict({"fluids": {"f": OIL, "g": GAS}, "data": [data]})
    mixtures = z + np.outer(added, [0.7, 0.3, 0, 0, 0, 0])
    P = [peer.saturation(T, n) for n in mixtures]
    factors = [peer.phase(T, p, n).V / first.V for p, n in zip(P, mixtures, strict=True)]
    assert values(result, "saturation_pressure") == approx(P, **CLOSE)
    assert values(result, "swelling_factor") == approx(factors, **CLOSE)
