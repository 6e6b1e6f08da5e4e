import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from problems import binary
from typer.testing import CliRunner

import calib
from calib.cli.main import app


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)


def written():
    return sorted(path.name for path in Path("out").iterdir())


def test_kij_prints_the_matrix_and_what_each_name_became(run):
    output = run('kij C1 nC4 -T "250 degF"').output
    k = calib.Model(["methane", "n-butane"], "PPR78").kij((250 + 459.67) / 1.8)[0, 1]
    assert output.count(f"{k:.5f}") == 2 and "methane" in output


def test_flash_from_names_and_from_a_file(run):
    binary().save("model.toml")
    expected = binary().flash(350.0, [3e6, 3e7], [0.5, 0.5])
    for subject in ("CO2 nC10 --kij 0.11", "model.toml"):
        outcome = run(f'flash {subject} -z 0.5,0.5 -T "350 K" -P "30 bar" -P "30 MPa" -o out')
        assert "vapor-liquid" in outcome.output
        table = pd.read_csv("out/flash.csv")
        np.testing.assert_allclose(table["vapor_fraction"], expected.vapor_fraction)
    assert written() == ["K_against_P.png", "K_against_T.png", "earlier", "flash.csv"]


def test_envelope_lists_its_landmarks_and_quality_lines(run):
    output = run("envelope CO2 nC10 --kij 0.11 -z 0.7,0.3 --quality 0.5 -o out").output
    assert f"{binary().critical_point([0.7, 0.3]).T:.1f}"[:5] in output
    assert set(pd.read_csv("out/envelope.csv")["vapor_fraction"]) == {0, 0.5, 1}
    assert written() == ["envelope.csv", "envelope.png"]


@pytest.mark.parametrize(
    ("line", "plot", "text"),
    [
        ('CO2 ethane --kij 0.13 -T "250 K"', "pxy.png", "x1 = 0.6"),
        ('nC5 nC10 -P "1 atm"', "txy.png", "pure"),
        ('CO2 -T "280 K" -T "320 K"', "isotherm.png", "above Tc"),
    ],
)
def test_diagrams(run, line, plot, text):
    assert text in run(f"envelope {line} -o out").output and plot in written()


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("kij CO2 C7", "-T"),
        ("kij CO2 C7 -T 300", "unit"),
        ('kij CO2 heptanee3 -T "300 K"', "heptanee3"),
        ('flash CO2 C7 -T "300 K" -P "1 bar"', "-z"),
        ('flash CO2 C7 -T "300 K" -P "1 bar" -z 0.5,0.6', "add up"),
        ('flash CO2 C7 -T "300 bar" -P "1 bar" -z 0.5,0.5', "-T"),
        ('flash CO2 C7 C1 --kij 0.1 -T "300 K" -P "1 bar"', "should look like"),
        ("envelope absent.toml", "absent.toml"),
        ('envelope C1 C2 C3 -T "250 K"', "two components"),
    ],
)
def test_bad_input(run, line, expected):
    outcome = run(line)
    assert outcome.exit_code == 2 and expected in outcome.output
    assert not list(Path().iterdir())
