import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from calib.cli.main import app

CONFIG = """
title = "<b>[red]$x$ ../up"
[[data]]
name = "=1+1"
type = "vle"
file = "table.csv"
[[fit]]
parameter = "kij"
between = ["CO2", "C10"]
min = 0.0
max = 0.2
"""


@pytest.fixture
def run(tmp_path, monkeypatch, bubble_points):
    monkeypatch.chdir(tmp_path)
    table = bubble_points().assign(component_1="CO2", component_2="n-decane")
    table.to_csv("table.csv", index=False)
    Path("fit.toml").write_text(CONFIG, encoding="utf-8")
    return lambda line: CliRunner().invoke(app, line.split(), catch_exceptions=False)


def stored(folder):
    return json.loads(Path(folder, "result.json").read_text("utf-8"))


def test_fit_writes_the_folder_and_keeps_an_earlier_result(run):
    first = run("fit fit.toml -o out")
    assert first.exit_code == 0 and "<b>[red]$x$" in first.output and "before" in first.output
    result = stored("out")
    assert result["format"] == 1 and result["converged"]
    assert result["parameters"][0]["value"] == pytest.approx(0.11)
    assert [entry["file"] for entry in result["inputs"]] == ["fit.toml", "table.csv"]
    page = Path("out/report.html").read_text("utf-8")
    assert "&lt;b&gt;[red]" in page and list(Path("out/plots").iterdir())
    refused = run("predict fit.toml --model out/model.toml -o out")
    assert refused.exit_code == 2 and "is an input" in refused.output
    assert run("predict fit.toml -o out").exit_code == 0
    assert stored("out/earlier/1") == result and stored("out")["parameters"] == []


def test_a_table_needs_no_config_and_the_saved_one_runs(run):
    assert "kij(CO2, n-decane)" in run("fit table.csv").output
    assert run("check results/table/config.toml").exit_code == 0


def test_a_fit_that_does_not_converge_exits_1_with_its_best_point(run):
    Path("fit.toml").write_text(CONFIG + "[solver]\nmax_evaluations = 2\n", encoding="utf-8")
    assert run("fit fit.toml -o out").exit_code == 1
    result = stored("out")
    assert not result["converged"] and result["parameters"][0]["value"] > 0


def test_bad_input_exits_2_and_writes_nothing(run):
    pd.read_csv("table.csv").replace({0.4: 1.4}).to_csv("table.csv", index=False)
    outcome = run("fit fit.toml -o out")
    assert outcome.exit_code == 2 and 'table.csv, row 4, column "x1"' in outcome.output
    assert not Path("out").exists()


def test_scan_finds_the_valley(run):
    assert run("scan fit.toml --steps 21 -o out").exit_code == 0
    scan = pd.read_csv("out/scan.csv")
    assert scan.iloc[scan["objective"].idxmin(), 0] == pytest.approx(0.11)
    assert Path("out/scan.png").read_bytes().startswith(b"\x89PNG")
    assert run("scan fit.toml --parameter 2").exit_code == 2


def test_an_example_is_copied_but_never_over_changed_files(run):
    assert "co2_heptane" in run("example").output
    assert run("example co2_heptane").exit_code == 0
    assert "154" in run("check co2_heptane.toml").output
    Path("co2_heptane.toml").write_text("mine", encoding="utf-8")
    assert run("example co2_heptane").exit_code == 2
    assert Path("co2_heptane.toml").read_text("utf-8") == "mine"


def test_help_imports_nothing_heavy(root):
    heavy = "{'numpy', 'numba', 'pandas', 'lmfit', 'pydantic'}"
    code = f"import sys, calib.cli.main; print({heavy} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=root)
    assert done.stdout.strip() == "set()"
