"""A name is never taken for a formula, markup, mathematics, a path or a keyword."""

import csv
import json
import re
from contextlib import chdir
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import tomli_w
from typer.testing import CliRunner

import calib
from calib.cli.main import app

NAMES = ["=1+1", "<blink>", r"$\x$", "[bar]", "../x", "a/b", "[/red]", "BIC", "it's -- 2*3"]
EVERYTHING = "=<blink>[/red]$\\x$/../../up\x1b[2J"


def run(*words):
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def cells(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return {cell for row in csv.reader(stream) for cell in row}


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    """A fit in which the title, the data set, a component and the source are awkward."""
    folder = tmp_path_factory.mktemp("names")
    table = {"T [K]": 344.3, "P [bar]": [24, 51, 82], "x1": [0.2, 0.4, 0.6], "source": EVERYTHING}
    pd.DataFrame(table | {EVERYTHING: 1}).to_csv(folder / "table.csv", index=False)
    entry = {"type": "vle", "file": "table.csv", "components": ["CO2", EVERYTHING]}
    config = {
        "title": EVERYTHING,
        "components": {EVERYTHING: {"Tc": "617.7 K", "Pc": "21 bar", "omega": 0.488}},
        "data": [entry | {"name": EVERYTHING}],
    }
    (folder / "fit.toml").write_text(tomli_w.dumps(config), encoding="utf-8")
    with chdir(folder):
        return folder, run("fit", "fit.toml", "-o", "out") + run("check", "fit.toml")


def test_terminal(fitted):
    assert "=<blink>[/red]$\\x$/../../up" in fitted[1]
    assert "\x1b" not in fitted[1]


def test_page(fitted):
    page = (fitted[0] / "out" / "report.html").read_text("utf-8")
    assert "<blink>" not in page and "&lt;blink&gt;" in page


def test_plots_are_drawn_under_harmless_names(fitted):
    # Taken for mathematics, \x would stop the drawing.
    assert list((fitted[0] / "out" / "plots").iterdir())
    for path in fitted[0].rglob("*"):
        assert re.fullmatch(r"\w[\w-]*(\.\w+)?", path.name, re.ASCII)


def test_result_files_guard_the_name_and_give_it_back(fitted):
    out = fitted[0] / "out"
    assert not any(cell.startswith("=") for cell in cells(out / "points.csv"))
    assert json.loads((out / "result.json").read_text("utf-8"))["title"] == EVERYTHING
    result = calib.Result.load(out)
    assert set(result.points["dataset"]) == {EVERYTHING}
    assert result.model.names[1] == EVERYTHING
    assert "<blink>" not in result._repr_html_() + result.model._repr_html_()


@pytest.fixture
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    components = [calib.Component(n, 500 + i, 3e6, 0.3, 0.1) for i, n in enumerate(NAMES)]
    calib.Model(components).save("model.toml")
    return calib.Model.load("model.toml")


def test_csv(model):
    run("export", "model.toml", "--to", "csv")
    found = cells(Path("model.csv"))
    assert {"'=1+1", *NAMES[1:]} <= found and "=1+1" not in found


def test_xlsx(model):
    run("export", "model.toml", "--to", "xlsx")
    book = openpyxl.load_workbook("model.xlsx")
    assert [cell.value for cell in book["kij"][1]][1:] == NAMES
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


def test_deck(model):
    run("export", "model.toml", "--to", "e300")
    again = calib.Model.load("model.e300")
    assert [each.Tc for each in again.components] == [each.Tc for each in model.components]
    assert all(re.fullmatch(r"[A-Za-z][\w+-]{0,7}", name) for name in again.names)
    assert '"=1+1"' in Path("model.e300").read_text()
