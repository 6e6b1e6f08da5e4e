"""Group refits on the bundled binaries: python groups.py [PART...]."""

import resource
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import calib
from calib.fitting.objective import Objective
from calib.fitting.validation import CAP
from calib.io.config import load_config
from calib.io.group_file import write_group_table
from calib.io.job import prepare
from calib.model.database import resolve
from calib.model.groups import GroupTable
from calib.model.splits import split

SIX = ("CH3", "CH2", "CH", "C", "CH4", "CO2")
Config = dict[str, Any]


def config(data: Any, table: Any = "ppr78", fit: Any = ({},), **more: Any) -> Config:
    model = {"eos": "PPR78", "table": table, "skip_unsupported": True}
    entries = [{"parameter": "group", **entry} for entry in fit]
    return {"model": model, "data": [{"type": "vle", "file": data}], "fit": entries, **more}


def errors(points: pd.DataFrame, column: str = "calculated") -> pd.Series:
    """The deviation in pressure, with the cap for an outlier or an unsolved point."""
    points = points[points["unit"] == "Pa"]
    return np.fmin(100 * (points[column] / points["measured"] - 1).abs(), CAP)


def of_groups(frame: pd.DataFrame, groups: tuple[str, ...]) -> pd.DataFrame:
    def covered(name: str) -> bool:
        try:
            return set(split(resolve(name))) <= set(groups)
        except calib.InputError:
            return False

    return frame[frame[["component_1", "component_2"]].map(covered).all(axis=1)]


def recovery(frame: pd.DataFrame, folder: Path) -> None:
    frame, truth = of_groups(frame, SIX), GroupTable.builtin("ppr78")
    points = calib.predict(config(frame)).points.query("quantity == 'bubble_pressure'")
    simulated = frame.iloc[points["row"]][["component_1", "component_2", "T [K]", "x1", "source"]]
    simulated = simulated.assign(**{"P [Pa]": points["calculated"].to_numpy()}).dropna()
    pairs = prepare(load_config(config(simulated))).plan().problem.blocks[0].pairs
    signs = np.random.default_rng(0).choice([0.8, 1.2], (len(pairs), 2))
    away = {pair: tuple(truth.get(*pair) * sign) for pair, sign in zip(pairs, signs, strict=True)}
    write_group_table(truth.with_pairs(away), folder / "away.csv")
    found = calib.fit(config(simulated, folder / "away.csv", validation={"by": "none"})).parameters
    worst = np.abs(found["value"] / np.ravel([truth.get(*pair) for pair in pairs]) - 1).max()
    print(f"| Recovery of {len(found)} parameters from 20 % away | worst {100 * worst:.1g} % |")


def paper(frame: pd.DataFrame, folder: Path) -> None:
    frame = of_groups(frame, SIX)
    frame = frame[(frame[["component_1", "component_2"]] == "carbon dioxide").any(axis=1)]
    reset = {"A": {"start": "150 MPa"}, "B": {"start": "225 MPa"}}
    result = calib.fit(config(frame, fit=[{"between": ["CO2", g], **reset} for g in SIX[:5]]))
    published, A = errors(calib.predict(config(frame)).points).mean(), result.parameters["value"][0]
    print(
        f"| Five CO2 pairs, {len(frame):,} rows | published {published:.2f} %, refitted "
        f"{errors(result.points).mean():.2f} %; A(CO2, CH3) = {A / 1e6:.0f} MPa |"
    )


def speed(frame: pd.DataFrame, folder: Path) -> None:
    for data, table in ((of_groups(frame, SIX), "ppr78"), (frame, "e-ppr78")):
        objective = Objective(prepare(load_config(config(data, table))).plan().problem)
        seconds: dict[bool, float] = {}
        for derivatives in (False, True) * 6:
            start = time.perf_counter()
            objective(objective.problem.start, derivatives)
            seconds[derivatives] = min(seconds.get(derivatives, 1e9), time.perf_counter() - start)
        count, ratio = len(objective.problem.start), seconds[True] / seconds[False]
        print(f"| With the Jacobian of {count} parameters | {ratio:.2f} times the residuals |")
    double = pd.concat([frame, frame.assign(**{"T [K]": frame["T [K]"] + 0.01})])
    for label, own in (
        ("One fit", config(double, fit=[{"prior": "5 MPa"}], validation={"by": "none"})),
        ("The default with its cross-validation", config(double)),
    ):
        start = time.perf_counter()
        count = len(calib.fit(own).points)
        peaks = (
            resource.getrusage(who).ru_maxrss
            for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
        )
        memory = " + ".join(f"{peak / 1024:.0f}" for peak in peaks)
        print(f"| {label}, {count:,} points | {time.perf_counter() - start:.1f} s, {memory} MB |")


def usable(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.iloc[calib.predict(config(frame)).points["row"].unique()].reset_index(drop=True)


def default(frame: pd.DataFrame, folder: Path) -> None:
    frame = usable(frame)
    for table in ("ppr78", "e-ppr78"):
        row = calib.fit(config(frame, table)).tables["cross_validation.quantities"].iloc[0]
        print(
            f"| {table}, {row['n']:,} points | published {row['error_initial']:.2f} %, fitted "
            f"{row['error_fitted']:.2f} %, sources left out {row['error_left_out']:.2f} % |"
        )


def variants(frame: pd.DataFrame, folder: Path) -> None:
    """Other ways to fit, each judged by the pressures of the same sources left out."""
    frame = usable(frame)
    sources = pd.factorize(frame["source"])[0]
    fold = np.random.default_rng(0).permutation(sources.max() + 1)[sources] % 4
    size = frame.groupby(["source", "component_1", "component_2"])["x1"].transform("size")
    start = calib.predict(config(frame))
    checks = start.tables["data_checks.findings"]
    split = [row for rows in checks["rows"][checks["check"] == "liquid-liquid"] for row in rows]
    print(f"| Published ppr78 | {errors(start.points).mean():.2f} % |")
    for label, weight, objective in (
        ("The default", 1.0, "pressure"),
        ("A random effect for each source, as weights", 1 / (1 + 0.1 * (size - 1)), "pressure"),
        ("Liquid-liquid points given no weight", 1.0 - frame.index.isin(split), "pressure"),
        ("The composition objective", 1.0, "composition"),
    ):
        found = []
        for k in range(4):
            own = config(frame.assign(weight=weight * (fold != k)), validation={"by": "none"})
            own["data"][0]["objective"] = objective
            model = calib.fit(own).model
            found.append(errors(calib.predict(config(frame[fold == k]), model).points))
        print(f"| {label} | {pd.concat(found).mean():.2f} % on sources left out |", flush=True)


def main(*parts: str) -> None:
    frame = pd.read_csv(Path(__file__).parents[1] / "data" / "binaries_vle.csv")
    print("| Case | Result |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for part in (speed, recovery, paper, default, variants):
            if not parts or part.__name__ in parts:
                part(frame, Path(folder))


if __name__ == "__main__":
    main(*sys.argv[1:])
