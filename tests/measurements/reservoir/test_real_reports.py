"""The default recipe and the checks on real reports, which are read in place where they exist."""

import pytest

import calib
from experiments.benchmarks.reservoir import cases, deviations

OILS = {
    "Saturation pressure": 0.5, "Relative volume": 1.5, "Density": 1.5, "DL density": 1.5,
    "Bo": 2.5, "Rs": 3, "Separator GOR": 3,
}  # fmt: skip
CONDENSATES = {
    "Saturation pressure": 0.5, "Relative volume": 1.5, "Density": 3, "Gas Z": 2,
    "CCE dropout": 1.5, "CVD dropout": 3.5,
}  # fmt: skip
LIMITS = {
    "good_oil_4": OILS | {"Rs": 5},
    "north_sea_oil_1": OILS,
    "duvernay_wahigan_04_12": OILS | {"Saturation pressure": 1},
    "duvernay_saxon_16_05": CONDENSATES,
    "duvernay_wahigan_08_05": CONDENSATES,
    "kuwait_f1_co2_swelling": {"Saturation pressure": 3, "Swelling": 1.5},
    "coats_smart_gas_2_dew": {"Saturation pressure": 0.1},
}
EVERY_TABLE = ", with gas analyses and further expansions"


@pytest.fixture(scope="module")
def configs(shared_data):
    return cases(shared_data / "reservoir")


@pytest.mark.parametrize("name", LIMITS)
def test_the_default_recipe_meets_its_limits(configs, name):
    result = calib.fit(configs[name])
    assert result.converged and (result.points["status"] == "ok").all()
    found = deviations(result.points)
    assert not {key: found[key] for key, limit in LIMITS[name].items() if not found[key] < limit}


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("duvernay_wahigan_04_12", "13 psia, Bg differs"),
        ("duvernay_saxon_16_05" + EVERY_TABLE, "more N2 than the feed allows"),
        ("duvernay_wahigan_08_05, detailed analysis", '"C29" is'),
    ],
)
def test_the_known_oddities_are_flagged(configs, name, words):
    assert words in " ".join(calib.predict(configs[name]).warnings)


@pytest.mark.parametrize("name", ["good_oil_4", "north_sea_oil_1, detailed analysis"])
def test_sound_reports_are_not(configs, name):
    assert not calib.predict(configs[name]).warnings
