"""The default recipe on real PVT reports: python reservoir.py FOLDER [CASE...].

FOLDER holds a subfolder for each report, named as in `cases`. The reports may not be shipped with
the project.
"""

import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import calib

# The temperature, the standard pressure, and how the liberation ends.
REPORTS = {
    "good_oil_4": ("220 degF", "14.65 psia", "bleed"),
    "north_sea_oil_1": ("285 degF", "14.73 psia", "flash"),
    "duvernay_wahigan_04_12": ("229.7 degF", None, "flash"),
    "duvernay_saxon_16_05": ("240.8 degF", None, None),
    "duvernay_wahigan_08_05": ("240.8 degF", None, None),
}
KINDS = ("saturation", "cce", "dl", "cvd", "separator")
COLUMNS = {
    "Saturation pressure": (("saturation", "swelling"), "saturation_pressure"),
    "Relative volume": (("cce",), "relative_volume"),
    "Density": (("cce",), "density"),
    "DL density": (("dl",), "oil_density"),
    "Bo": (("dl",), "Bo"),
    "Rs": (("dl",), "Rs"),
    "Separator GOR": (("separator",), "GOR"),
    "Separator density": (("separator",), "oil_density"),
    "Gas Z": (("dl", "cvd"), "gas_Z"),
    "CCE dropout": (("cce",), "liquid_dropout"),
    "CVD dropout": (("cvd",), "liquid_dropout"),
    "Swelling": (("swelling",), "swelling_factor"),
}
Config = dict[str, Any]


def report(
    folder: Path, name: str, detailed: bool = False, fitted: tuple[str, ...] = KINDS
) -> Config:
    temperature, pressure, last_stage = REPORTS[name]
    fluid = {"composition": folder / name / f"composition{'_detailed' * detailed}.csv"}
    data = []
    for kind in KINDS:
        if (file := folder / name / f"{kind}.csv").exists():
            entry = {"name": f"{kind} {name}", "type": kind, "file": file, "fluid": name}
            entry |= {"temperature": temperature} if kind != "saturation" else {}
            entry |= {"last_stage": last_stage} if kind == "dl" else {}
            data.append(entry | {"role": "fit" if kind in fitted else "validate"})
    return {
        "fluids": {name: fluid | ({"standard_pressure": pressure} if pressure else {})},
        "data": data,
    }


def cases(folder: Path) -> dict[str, Config]:
    found = {name: report(folder, name) for name in REPORTS}
    for name in list(REPORTS)[1:]:
        found[f"{name}, detailed analysis"] = report(folder, name, detailed=True)
    for name in list(REPORTS)[2:]:
        config = report(folder, name)
        for file in sorted((folder / name).glob("*_*.csv")):
            if file.stem.endswith(("gas_composition", "multi_temperature")):
                entry = {
                    "name": file.stem.replace("_", " "),
                    "type": file.stem.split("_")[0],
                    "file": file,
                }
                config["data"].append(
                    entry | ({"temperature": REPORTS[name][0]} if "gas" in file.stem else {})
                )
        found[f"{name}, with gas analyses and further expansions"] = config
    three = [report(folder, name) for name in REPORTS if name.startswith("duvernay")]
    found["three Duvernay fluids, one EOS"] = {
        "fluids": {key: fluid for config in three for key, fluid in config["fluids"].items()},
        "data": [entry for config in three for entry in config["data"]],
    }
    kuwait = folder / "kuwait_f1_co2_swelling"
    found[kuwait.name] = {
        "fluids": {
            "oil": {"composition": kuwait / "composition.csv"},
            "gas": {"composition": kuwait / "injection_gas.csv"},
        },
        "data": [{"type": "swelling", "file": kuwait / "swelling.csv", "gas": "gas"}],
    }
    table = folder / "coats_smart_saturation.csv"
    names = pd.read_csv(table)["fluid"]
    for name in names:
        data = [
            {"name": "saturation", "type": "saturation", "file": table, "where": {"fluid": name}}
        ]
        found[name] = {"fluids": {name: {"composition": table}}, "data": data}
    found["eight Coats & Smart fluids, one EOS"] = {
        "fluids": {name: {"composition": table} for name in names},
        "data": [{"name": "saturation", "type": "saturation", "file": table}],
    }
    for name in REPORTS:
        found[f"{name}, DL, CVD and separator predicted"] = report(folder, name, fitted=KINDS[:2])
    return found


def deviations(points: pd.DataFrame) -> dict[str, float]:
    """The worst saturation pressure and the mean of the others, in per cent; dropout in points."""
    kind, found = points["dataset"].str.split().str[0], {}
    for label, (kinds, quantity) in COLUMNS.items():
        own = points[kind.isin(kinds) & (points["quantity"] == quantity)]
        size = 1.0 if quantity == "liquid_dropout" else own["measured"]
        errors = 100 * ((own["calculated"] - own["measured"]) / size).abs()
        found[label] = errors.max() if quantity == "saturation_pressure" else errors.mean()
    return found


def main(folder: str, *wanted: str) -> None:
    every = cases(Path(folder))
    calib.fit(every["good_oil_4"])  # compiles and imports
    print(f"| Case | {' | '.join(COLUMNS)} | Unsolved | Time [s] |\n|{'---|' * (len(COLUMNS) + 3)}")
    for name, config in every.items():
        if not wanted or any(word in name for word in wanted):
            start = time.perf_counter()
            result = calib.fit(config)
            points, seconds = result.points, time.perf_counter() - start
            cells = [
                "" if np.isnan(value) else f"{value:.2f}" for value in deviations(points).values()
            ]
            unsolved = (
                f"{(points['status'] != 'ok').sum()}{', not converged' * (not result.converged)}"
            )
            print(f"| {name} | {' | '.join(cells)} | {unsolved} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
