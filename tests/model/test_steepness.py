import warnings

import pandas as pd
import pytest

import calib

PAIR = ["toluene", "methylcyclohexane"]


def test_a_wild_kij_from_the_table_is_announced():
    model = calib.Model(PAIR, "PPR78")
    for call in (model.kij, lambda T: model.bubble_pressure(T, [0.5, 0.5])):
        with pytest.warns(UserWarning, match=r"k_ij = -17.6 for toluene \+ meth.* at 220 K"):
            call([220.0, 330.0])
    table = pd.DataFrame({"T [K]": [220, 330], "P [kPa]": [0.05, 20], "x1": 0.5})
    data = [{"type": "vle", "file": table, "components": PAIR}]
    found = calib.predict({"model": {"eos": "PPR78"}, "data": data}).tables["model_checks.findings"]
    assert found.set_index("check")["rows"]["wild k_ij"] == [0]


def test_usual_values_and_the_users_own_pass():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        calib.Model(PAIR, "PPR78").kij(330.0)
        calib.Model(PAIR, "PPR78", kij=0.01).kij(220.0)
        calib.Model(["H2", "N2", "CO2", "C1", "nC16"], "PPR78", table="e-ppr78").kij([200, 700])
