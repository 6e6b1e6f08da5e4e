"""From a laboratory's analysis to a starting model. All the analyses here are made up."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import calib
from calib.fluids.cut_names import label

HEADER = "component,z [mol %],MW [g/mol],SG [-]\n"
LIGHTS = "N2,1,,\nCO2,2,,\nC1,47,,\nC3,10,,\n"
SIMPLE = HEADER + LIGHTS + "C7+,40,200,0.84\n"
POINT = pd.DataFrame({"T [K]": [370.0], "Psat [bar]": [200.0]})


@pytest.fixture
def start(tmp_path):
    def predict(text, model=(), **keys):
        (tmp_path / "z.csv").write_text(text)
        fluids = {"oil": {"composition": tmp_path / "z.csv", **keys}}
        data = [{"type": "saturation", "file": POINT}]
        return calib.predict({"model": dict(model), "fluids": fluids, "data": data})

    return predict


def plus(model):
    """The plus fraction's mole fraction, molar mass, and gravity by the model's own densities."""
    parts = [i for i, name in enumerate(model.names) if "+_" in name]
    z, M = model.fluids["oil"][parts], np.array([model.components[i].molar_mass for i in parts])
    rho = model.density(288.7056, 101325.0, np.eye(len(model.names))[parts])
    return z.sum(), 1e3 * z @ M / z.sum(), z @ M / (z @ (M / rho)) / 999.016


def detailed(**changed):
    """Cuts C7 to C29 that fall by 12 % each, and a C30+."""
    cuts = {f"C{n}": 4.5 * 0.88 ** (n - 7) for n in range(7, 30)}
    cuts |= {name: factor * cuts[name] for name, factor in changed.items()}
    rows = "".join(f"{name},{z:.4f},,\n" for name, z in cuts.items())
    return HEADER + LIGHTS + rows + f"C30+,{40 - sum(cuts.values()):.4f},560,0.97\n"


@pytest.mark.parametrize("count", [1, 2, 5, 12])
@pytest.mark.parametrize("correlation", ["twu", "kesler-lee", "pedersen"])
def test_the_parts_keep_the_amount_molar_mass_and_gravity(start, count, correlation):
    model = start(SIMPLE, pseudo_components=count, correlation=correlation).model
    assert len(model.names) == 4 + count
    assert plus(model) == approx((0.4, 200, 0.84), rel=1e-5)


def test_petroleum_defaults(start):
    model = start(SIMPLE).model
    kij = model.kij(370.0)
    assert model.components[2].shift == -0.1595
    assert not kij[3, 4:].any()
    assert (np.diff(kij[2, 4:], prepend=0) > 0).all()
    assert kij[1, 3] == approx(calib.Model(["CO2", "C3"], eos="PPR78").kij(370.0)[0, 1])


def test_ppr78_gives_paraffinic_cuts_the_kij_of_their_alkanes(start):
    text = "component,z [mol %],MW [g/mol],SG [-],paraffin [%]\nCO2,50,,,\nC7+,50,142.3,0.734,100\n"
    model = start(text, {"eos": "PPR78"}, pseudo_components=1).model
    decane, T = calib.Model(["CO2", "n-decane"], eos="PPR78"), [300.0, 450.0]
    assert model.kij(T)[:, 0, 1] == approx(decane.kij(T)[:, 0, 1], abs=0.012)
    assert np.ptp(model.kij(T)[:, 0, 1]) > 1e-3


def test_mass_per_cent_gives_the_same_fluid(start):
    masses = np.array([1, 2, 47, 10, 40]) * [28.0134, 44.0095, 16.0425, 44.0956, 200]
    a, b, c, d, e = 100 * masses / masses.sum()
    rows = f"N2,{a},,\nCO2,{b},,\nC1,{c},,\nC3,{d},,\nC7+,{e},200,0.84\n"
    model = start("Component,Weight %,Mol. weight,SG\n" + rows).model
    assert model.fluids["oil"] == approx(start(SIMPLE).model.fluids["oil"], rel=1e-4)


def test_cuts_with_properties_rings_zeros_and_a_short_sum(start):
    rows = "H2S,0,,\nC7,9.8,96,0.72\nToluene,5,,\nC8,10,107,0.745\nC9+,15,250,0.86\n"
    z, M = np.array([9.8, 5, 10, 15]), np.array([96, 92.14, 107, 250])
    S = z @ M / (z @ (M / [0.72, 0.874, 0.745, 0.86]))
    model = start(HEADER + LIGHTS + rows, pseudo_components=4).model
    assert plus(model) == approx((39.8 / 99.8, z @ M / z.sum(), S), rel=1e-5)
    assert "H2S" not in model.names


def test_bare_cuts_meet_the_stated_whole(start):
    bare = detailed().replace("560,0.97", ",")
    result = start(bare, molar_mass="230 g/mol", specific_gravity=0.86)
    assert plus(result.model) == approx((0.4, 230, 0.86), rel=1e-5)
    assert not result.warnings
    assert "extrapolated" in " ".join(start(bare).warnings)


def test_a_subtotal_row_describes_the_whole_and_is_not_counted(start):
    assert plus(start(detailed() + "C7+,40,225,0.86\n").model) == approx((0.4, 225, 0.86), rel=1e-5)


def test_a_combined_light_peak_counts_as_its_first_compound(start):
    assert start(SIMPLE.replace("N2", "N2+O2")).model == start(SIMPLE).model


def test_a_table_with_a_row_for_each_fluid(start):
    header = (
        "fluid,N2 [mol %],CO2 [mol %],C1 [mol %],C3 [mol %],C7+ [mol %],C7+ MW [g/mol],C7+ SG\n"
    )
    model = start(header + "gas,1,2,87,5,5,140,0.78\noil,1,2,47,10,40,200,0.84\n").model
    assert plus(model) == approx((0.4, 200, 0.84), rel=1e-5)


@pytest.mark.parametrize(("name", "factor"), [("C29", 7), ("C18", 3.5), ("C15", 0.1)])
def test_an_odd_jump_is_flagged_once(start, name, factor):
    (warning,) = start(detailed(**{name: factor})).warnings
    assert warning.startswith(f'oil: "{name}" is') and "odd jump" in warning


def test_a_smooth_analysis_is_not_flagged(start):
    assert not start(detailed(C13=1.3, C20=0.8)).warnings


def test_a_dense_residue_may_have_a_higher_critical_pressure(start):
    result = start(detailed().replace("560,0.97", "680,1.04"), pseudo_components=12)
    assert np.diff([each.Pc for each in result.model.components[4:]]).max() > 0.5e5
    assert not result.warnings


def test_a_part_beyond_the_correlation_is_flagged(start):
    warnings = start(SIMPLE.replace("200,0.84", "320,0.92"), correlation="pedersen").warnings
    assert any("C7+_5 is outside the range of the Pedersen" in text for text in warnings)


@pytest.mark.parametrize(
    ("name", "family", "carbons"),
    [
        ("Heptanes plus", "plus", 7), ("C36+", "plus", 36), ("Dodecanes Plus (C12+)", "plus", 12),
        ("C7+ Heptanes plus", "plus", 7), ("Tridecanes", "cut", 13), ("C7 Heptanes", "cut", 7),
        ("Pseudo C8", "cut", 8), ("C10-C14", "cut", 10), ("nC9", "paraffin", 9),
        ("Me-Cyclo-hexane", "naphthene", 8), ("M-C-Pentane", "naphthene", 7),
        ("ethylbenzene+p/m-xylene", "aromatic", 9), ("Tri-Me-benzene", "aromatic", 10),
        ("1,2,4-TMB", "aromatic", 10), ("benzene+cyclohexane", "cut", 7),
    ],
)  # fmt: skip
def test_names_as_laboratories_print_them(name, family, carbons):
    assert label(name)[:2] == (family, carbons)


@pytest.mark.parametrize("name", ["C6", "Hexanes", "cyclopentane", "CO2", "iC5+nC5", "neo-Pentane"])
def test_light_names_are_no_cuts(name):
    assert label(name) is None


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("C7+,40,,0.84", "row 6.*no molar mass"),
        ("C7+,40,200,", "row 6.*no gravity"),
        ("C7+,40,200,1.9", "row 6.*gravity"),
        ("C7+,40,80,0.84", "row 6.*lightest cut"),
        ("C7+,20,200,0.84", "add up to 80 %"),
        ("C9,10,,\nC7+,30,200,0.84", "overlap"),
        ("C7,5,,\nC7,5,,\nC8+,30,200,0.84", "row 7.*twice"),
    ],
)
def test_bad_analyses_are_refused(start, rows, words):
    with pytest.raises(calib.InputError, match=words):
        start(HEADER + LIGHTS + rows + "\n")
