"""How a report's tables are understood, and the material balances of what is simulated."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import calib
from experiments import simulate_reports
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

GAS_VOLUME = 8.314462618 * 288.70556 / 101325


def column(table, name):
    return next(table[key] for key in table if key.startswith(f"{name} [")).to_numpy()


def test_liberation_conserves_mass_and_methane(oil_report):
    table, model = oil_report[2]["file"], model_of(OIL)
    mass = column(table, "oil_density") * column(table, "Bo")
    gas = -np.diff(column(table, "Rs")) / GAS_VOLUME
    assert -np.diff(mass) == approx(gas * column(table, "gas_gravity")[1:] * 0.02897)
    feed = mass[0] / (model.fluids["f"] @ [each.molar_mass for each in model.components])
    assert gas @ column(table, "y_C1")[1:] == approx(0.45 * feed, rel=5e-3)


def test_depletion_leaves_what_fills_the_cell(condensate_report):
    table, model = condensate_report[2]["file"], model_of(CONDENSATE)
    P, Z, produced = (column(table, key) for key in ("P", "gas_Z", "cumulative_produced"))
    flash = model.flash(T, P[1], model.fluids["f"])
    gas = (1 - column(table, "liquid_dropout")[1]) * (P[1] / Z[1]) / (P[0] / Z[0])
    assert gas + produced[1] == approx(flash.vapor_fraction)


def test_field_units_and_gauge_pressures(oil_report):
    table = oil_report[2]["file"]
    field = pd.DataFrame(
        {
            "Pressure [psig]": column(table, "P") / 6894.757293 - 14.2,
            "Rsd [scf/bbl residual]": column(table, "Rs") * 5.6145833,
            "Bod [bbl/bbl residual]": column(table, "Bo"),
        }
    )
    data = {"type": "dl", "file": field, "temperature": f"{1.8 * T - 459.67} degF"}
    points = calib.predict(config(OIL | {"atmosphere": "14.2 psia"}, data)).points
    assert len(points) == 9
    assert points["calculated"].to_numpy() == approx(points["measured"].to_numpy(), rel=1e-6)


def test_a_table_of_gas_analyses_runs_through_every_stage(oil_report):
    table = oil_report[2]["file"]
    volumes = oil_report[2] | {"file": table.iloc[:, :4]}
    gas = oil_report[2] | {"name": "gas", "file": table.loc[[1, 3, 4], ["P [Pa]", "y_C3 [-]"]]}
    found = values(calib.predict(config(OIL, volumes, gas)), "gas_composition")
    assert found == approx(column(table, "y_C3")[[1, 3, 4]])


def test_the_cuts_of_a_gas_add_up_to_the_plus_fraction():
    cuts = {"y_C1": 0.9, "y_C7": 0.01, "y_toluene": 0.002, "y_C8+": 0.004}
    points = calib.predict(config(CONDENSATE, entry("cvd", P=[1e7], **cuts))).points
    assert dict(zip(points["detail"], points["measured"], strict=True)) == approx(
        {"C1": 0.9, "C7+": 0.016}
    )


def test_a_cooled_last_row_is_the_residual_oil():
    table = {"P": [1e7, 101325, 101325], "T": [T, T, 288.7], "Bo": [1.3, 1.05, 1]}
    result = calib.predict(config(OIL, entry("dl", **table, oil_density=[np.nan, 780, 830])))
    hot, cold = values(result, "oil_density")
    assert values(result, "Bo")[1] == approx(cold / hot)


def test_the_header_gives_the_dropout_basis(condensate_report):
    data = condensate_report[1]
    table = data["file"].rename(columns={"liquid_dropout [-]": "liquid [% of Vtotal]"})
    found = values(calib.predict(config(CONDENSATE, data | {"file": table})), "liquid_dropout")
    expected = column(data["file"], "liquid_dropout") / column(table, "relative_volume")
    assert found == approx(expected[2:])
    with pytest.raises(calib.InputError, match="contradicts"):
        calib.predict(config(CONDENSATE, data | {"file": table, "dropout_basis": "saturation"}))


def test_a_separator_takes_the_temperature_of_its_fluid(oil_report):
    data = entry("separator", P=[2e6], T=300, Bofb=1.4)
    stated = calib.predict(config(OIL, data))
    del data["temperature"]
    own = calib.predict(config(OIL | {"temperature": f"{T} K"}, data))
    assert values(own, "Bo") == approx(values(stated, "Bo"))
    with pytest.raises(calib.InputError, match="reservoir's temperature"):
        calib.predict(config(OIL, data))


def test_one_fluid_does_not_borrow_the_saturation_point_of_another():
    point = entry("saturation", saturation_pressure=[1e7], fluid="a")
    expansion = entry("cce", {"fluid": "b"}, P=[1e7], relative_volume=1.5)
    result = calib.predict({"fluids": {"a": OIL, "b": OIL}, "data": [point, expansion]})
    assert values(result, "relative_volume")[0] > 1.2


def test_the_wrong_kind_is_no_value():
    (point,) = calib.predict(config(OIL, saturation(2e7, "dew"))).points.itertuples()
    assert point.status.startswith("wrong kind") and np.isnan(point.calculated)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (saturation(2e7, "cloud"), "no kind of saturation point"),
        (entry("dl", P=[1e7, 1e7], Bo=1.2), "comes twice"),
        (entry("cvd", P=[2e7, 1e7], T=[T, 350], gas_Z=0.9), "temperature changes"),
        (entry("cce", P=[1e7], T=350, Z=0.9), "differs from the entry's"),
        (entry("cvd", P=[1e7], y_H2S=0.1), "has none"),
        (entry("cce", {"fluid": "ff"}, P=[1e7], Z=0.9), 'no fluid "ff"'),
        (entry("separator", test="a", P=[1e5, 1e6], T=300, GOR=9), "pressure rises"),
        (entry("swelling", gas_added=[0.5], swelling_factor=1.1), "needs `gas`"),
        (entry("swelling", {"gas": "g"}, gas_added=[50], swelling_factor=1.1), "cannot be meant"),
        (entry("swelling", {"gas": "f"}, gas_added=[1], swelling_factor=1.1), "both name"),
    ],
)
def test_bad_tables_are_refused(data, words):
    with pytest.raises(calib.InputError, match=words):
        calib.predict({"fluids": {"f": OIL, "g": GAS}, "data": [{"fluid": "f"} | data]})


def test_the_example_reports_are_what_their_script_makes(root, tmp_path):
    simulate_reports.main(tmp_path)
    for file in tmp_path.iterdir():
        assert file.read_text().startswith("# SIMULATED")
        assert file.read_text() == (root / "experiments" / "data" / file.name).read_text()


def test_an_experiment_without_a_temperature_takes_its_fluids():
    bare = saturation(2e7)
    del bare["temperature"]
    found = calib.predict(config(OIL | {"temperature": "350 K"}, bare))
    assert found.points["T"].tolist() == [350.0]
    assert values(found, "saturation_pressure") == found.model.saturation_pressure(350.0).P


def test_gas_added_in_mole_per_cent_is_a_share_of_the_mixture():
    def swollen(header, amount):
        data = entry("swelling", {"gas": "g"}, gas_added=[amount], swelling_factor=1.1)
        data["file"] = data["file"].rename(columns={"gas_added [mol/mol]": header})
        result = calib.predict({"fluids": {"f": OIL, "g": GAS}, "data": [data]})
        return values(result, "swelling_factor")

    assert swollen("gas_added [mol %]", 20) == pytest.approx(swollen("gas_added [mol/mol]", 0.25))
