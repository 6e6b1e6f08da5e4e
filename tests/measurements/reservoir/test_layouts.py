"""Separator layouts, dropout headers, and stages that `where` leaves out."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import calib
from calib.core.figures import Series
from calib.measurements.reservoir.figures import _around_bars
from tests.measurements.reservoir.made_up import (
    CONDENSATE,
    OIL,
    T,
    config,
    entry,
    model_of,
    saturation,
    values,
)

NONE = np.nan
STAGES = {"P": [1e6, 101325.0], "T": [300, 290], "GOR": [110, 15]}


def predict(*data):
    return calib.predict(config(OIL, *data))


def details(result, quantity):
    return result.points.query("quantity == @quantity")["detail"].tolist()


@pytest.mark.parametrize("P", [[5e5, 1e6, 2e6], [2e6, 1e6, 5e5]])
def test_the_gor_of_a_whole_test_is_its_total(P):
    rows = {"P": P, "T": 300, "Bo": [1.41, 1.4, 1.42]}
    total = predict(entry("separator", **rows, GOR_total=[126, 125, 127]))
    data = entry("separator", **rows, GOR=[126, 125, 127])
    assert values(predict(data), "GOR") == approx(values(total, "GOR"))
    data["file"] = data["file"].rename(columns={"GOR [Sm3/Sm3]": "Separator GOR [Sm3/Sm3]"})
    assert details(predict(data), "GOR") == ["stage"] * 3


@pytest.mark.parametrize(
    ("Bo", "meant"),
    [
        ([1.42, 1], ["saturated oil"]),
        ([1.06, 1], ["stage"]),
        ([1.06, NONE], ["stage"]),
        ([NONE, 1.42], ["saturated oil"]),
        ([1.42, 1.005], ["stage", "saturated oil"]),
    ],
)
def test_whose_volume_factor_it_is(Bo, meant):
    assert details(predict(entry("separator", **STAGES, Bo=Bo)), "Bo") == meant


@pytest.mark.parametrize("measured", [[], [saturation(1.8e7)]])
@pytest.mark.parametrize("stage", [{}, {"stage": ["0", "1", "2"]}])
def test_a_feed_above_its_saturation_pressure(measured, stage):
    rows = {
        key: [first, *STAGES[key]] for key, first in (("P", 3.5e7), ("T", T), ("GOR", 125))
    } | stage
    result = predict(
        *measured, entry("separator", **rows, Bo=[1.4, NONE, NONE], Bofb=[1.45, NONE, NONE])
    )
    model = model_of(OIL)
    z, P = model.fluids["f"], model.saturation_pressure(T).P
    shrunk = model.volume(T, 3.5e7, z) / model.volume(T, P, z)
    assert details(result, "GOR") == ["stage", "stage", "total"]
    assert values(result, "Bo", "feed") == approx(shrunk * values(result, "Bo", "saturated oil"))


def test_a_stage_at_the_reservoirs_temperature_is_no_feed():
    data = entry("separator", P=[8e6, 1e6, 101325.0], T=[T, 300, 290], GOR=[70, 45, 10])
    assert details(predict(data), "GOR") == ["stage"] * 3


@pytest.mark.parametrize("where", [{"P": {"min": 5e6}}, {"P": {"max": 1e7}}])
@pytest.mark.parametrize("position", [2, 3])
def test_where_takes_points_away_and_leaves_the_stages(oil_report, position, where):
    if position == 3:
        where = {"P": dict.fromkeys(where["P"], 1000000.0)}
    result = predict(oil_report[position] | {"where": where})
    assert 0 < len(result.points) < len(predict(oil_report[position]).points)
    assert result.points["calculated"].to_numpy() == approx(result.points["measured"].to_numpy())
    assert not result.warnings


def test_where_on_another_column_picks_a_run(oil_report):
    table = oil_report[2]["file"]
    both = pd.concat([table.assign(run="a"), table.assign(run="b")])
    result = predict(oil_report[0], oil_report[2] | {"file": both, "where": {"run": "b"}})
    assert result.points["calculated"].to_numpy() == approx(result.points["measured"].to_numpy())
    assert not result.warnings
    for marks in ("bbaaa", "aabaa"):
        data = oil_report[2] | {"file": table.assign(run=list(marks)), "where": {"run": "a"}}
        assert "`weight`" in " ".join(predict(oil_report[0], data).warnings)


@pytest.fixture
def dropout(tmp_path):
    def dropout(header, note="", kind="cce", **keys):
        (file := tmp_path / "lab.csv").write_text(f"P [bar],{header}\n120,9\n\n{note}")
        data = {"type": kind, "file": file, "temperature": f"{T} K"} | keys
        return calib.predict(config(CONDENSATE, data)).points["calculated"][0]

    return dropout


@pytest.mark.parametrize(
    ("header", "note", "basis"),
    [
        ("Liquid (% of volume at indicated pressure)", "", "total"),
        ("Vl/Vt [%]", "", "total"),
        ("Liquid volume (%) (1)", "(1) Per cent of total volume", "total"),
        ("Liquid (% of total volume at dew point)", "", "saturation"),
        ("Liquid saturation [%]", "", "saturation"),
    ],
)
def test_the_whole_that_a_header_names(dropout, header, note, basis):
    assert dropout(header, note) == approx(dropout("liquid [%]", dropout_basis=basis))


def test_an_unclear_whole_must_be_stated(dropout):
    with pytest.raises(calib.InputError, match="Add dropout_basis"):
        dropout("Liquid [% of cell volume]")
    assert dropout("Liquid [% of cell volume]", dropout_basis="total") > 0


@pytest.mark.parametrize("kind", ["cce", "cvd"])
def test_liquid_by_moles_is_refused(dropout, kind):
    with pytest.raises(calib.InputError, match="share by volume"):
        dropout("Liquid (mol %)", kind=kind)


def test_a_header_that_is_no_compound(dropout):
    with pytest.raises(calib.InputError, match=r"columns = \{ cumulative_produced"):
        dropout("Offtake (mol %)", kind="cvd")
    assert dropout("Offtake (mol %)", kind="cvd", columns={"cumulative_produced": 2}) > 0


def test_a_panel_holds_its_bars():
    x, y = np.arange(2.0), np.array([820.0, 822.0])
    low, high = _around_bars([Series(x, y, "measured"), Series(x, y, "after", band=(y - 9, y + 9))])
    assert 805 < low < 811 and 831 < high < 837
