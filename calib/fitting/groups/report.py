"""What a refit changed, and for which families, systems and sources it helped."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from calib.core.figures import Figure, HeatMap
from calib.core.sections import Listing, Section
from calib.fitting.calibration import Calibration
from calib.fitting.folds import group_labels
from calib.fitting.groups.coverage import coverage
from calib.fitting.groups.isotherms import kij_figure
from calib.fitting.parameters.group import MEGAPASCAL, GroupBlock
from calib.fitting.uncertainty.advice import listed
from calib.fitting.validation import MEASURE, point_errors
from calib.measurements.base import Comparison
from calib.model.families import family
from calib.sensitivity.trial import Trial

SHOWN_SYSTEMS = 3  # of the most improved, and of the worst
APART = 5.0  # %: the least distance of a source from all the others that is reported
LEAST_POINTS = 3
OVERLAP = (10.0, 0.05)  # the margins in T and x


def group_sections(calibration: Calibration) -> Iterator[Section]:
    problem = calibration.problem
    points = calibration.points.assign(
        error_initial=point_errors(problem, calibration.before.evaluation.calculated),
        error=point_errors(problem, calibration.after.evaluation.calculated),
        source=group_labels(problem.points, "source"),
    )
    mixture, members = problem.base.mixture, {}
    for dataset, span in problem.spans():
        for label in points["system"][span].unique():
            members[label] = dataset.components(label, problem.base)
    families = {
        k: " + ".join(sorted({family(mixture.component(n)) for n in v})) for k, v in members.items()
    }
    points["family"] = points["system"].map(families)
    tables = {key: _errors_by(points, key) for key in ("family", "system", "source")}
    fitted = problem.weights > 0
    before, after = (
        np.average(points[key], weights=problem.weights) for key in ("error_initial", "error")
    )
    text = f"On the {fitted.sum():,} fitted points the error goes from {before:.3g} % to {after:.3g} %."
    odd = _odd_sources(points)
    listings = [
        Listing(k, f"Error in % by {k}", frame, k == "family") for k, frame in tables.items()
    ]
    listings += [Listing("odd_sources", "Sources that disagree with all the others", odd)] * bool(
        len(odd)
    )
    figures = partial(_system_figures, calibration, tables["system"], members)
    yield _table_section(calibration)
    yield Section(
        "breakdown", "Where the refit helps", (text, MEASURE), tuple(listings), figures=figures
    )


def _errors_by(points: pd.DataFrame, key: str) -> pd.DataFrame:
    frame = (
        points.assign(unsolved=points["status"] != "ok")
        .groupby(key, sort=False)
        .agg(
            n=("error", "size"),
            error_initial=("error_initial", "mean"),
            error=("error", "mean"),
            unsolved=("unsolved", "sum"),
        )
    )
    return frame.sort_values("error", ascending=False).reset_index()


def _odd_sources(points: pd.DataFrame) -> pd.DataFrame:
    """Those whose bias is far from that of each other source, where they overlap in T and x."""
    points = points[points["relative"] & (points["status"] == "ok")]
    points = points.assign(bias=100 * (points["calculated"] / points["measured"] - 1))
    rows = []
    for (system, _), own in points.groupby(["system", "quantity"], sort=False):
        sources = {key: f[["T", "x", "bias"]].to_numpy() for key, f in own.groupby("source")}
        for name, one in sources.items():
            gaps = []
            for other in (values for key, values in sources.items() if key != name):
                near = _biases_within(one, other), _biases_within(other, one)
                if min(map(len, near)) >= LEAST_POINTS:
                    gaps.append(np.median(near[1]) - np.median(near[0]))
            if len(gaps) > 1 and min(map(abs, gaps)) > max(APART, np.ptp(gaps)):
                rows.append((name, system, len(one), len(gaps), float(np.median(gaps))))
    return pd.DataFrame(rows, columns=["source", "system", "n", "other_sources", "above_them [%]"])


def _biases_within(points: np.ndarray, other: np.ndarray) -> np.ndarray:
    low, high = other[:, :2].min(axis=0) - OVERLAP, other[:, :2].max(axis=0) + OVERLAP
    return points[((low <= points[:, :2]) & (points[:, :2] <= high)).all(axis=1), 2]


def _table_section(calibration: Calibration) -> Section:
    problem, found = calibration.problem, coverage(calibration.problem)
    old, new = (run.trial.state.mixture.table for run in (calibration.before, calibration.after))
    assert old is not None and new is not None
    fitted = {frozenset(p) for b in problem.blocks if isinstance(b, GroupBlock) for p in b.pairs}
    rows = []
    for pair in new.pairs:
        values = MEGAPASCAL.from_si(np.array([old.get(*pair), new.get(*pair)])).T.ravel()
        systems, count = found.backing(pair)
        state = "fitted" if frozenset(pair) in fitted else "kept" if systems else "no data"
        rows.append((*pair, state, systems, count, *values))
    frame = pd.DataFrame(rows, columns=[
        "group_k", "group_l", "status", "systems", "points",
        "A_initial [MPa]", "A [MPa]", "B_initial [MPa]", "B [MPa]",
    ])  # fmt: skip
    names = frame["group_k"] + "/" + frame["group_l"]
    text = [
        f"{len(fitted)} of the table's {len(frame)} pairs were fitted; groups.csv holds them all."
    ]
    if (kept := frame["status"] == "kept").any():
        text.append(
            f"These keep their values, because they were not chosen or because the data cannot "
            f"tell them from the fitted ones: {', '.join(names[kept])}."
        )
    if (unseen := frame["status"] == "no data").any():
        text.append(
            f"No data depends on these, which keep their values: {', '.join(names[unseen])}."
        )
    if filled := [f"{k}/{l}" for k, l in new.pairs if problem.base.mixture.table.get(k, l) is None]:  # type: ignore[union-attr]
        text.append(f"The starting table lacked {listed(filled)}.")
    listing = Listing("pairs", "Pairs that the data involves", frame[~unseen])
    return Section(
        "group_table",
        "The group table",
        tuple(text),
        (listing,),
        figures=partial(_heat_maps, frame[~unseen]),
    )


def _heat_maps(frame: pd.DataFrame) -> list[Figure]:
    groups = tuple(dict.fromkeys(frame[["group_k", "group_l"]].to_numpy().ravel()))
    k, l = (frame[key].map(groups.index).to_numpy(dtype=int) for key in ("group_k", "group_l"))

    def matrix(values: pd.Series) -> np.ndarray:
        cells = np.full((len(groups), len(groups)), np.nan)
        cells[np.maximum(k, l), np.minimum(k, l)] = values
        return cells[1:, :-1]

    panels = [
        HeatMap(
            f"Change of {key}",
            groups[1:],
            groups[:-1],
            matrix(frame[f"{key} [MPa]"] - frame[f"{key}_initial [MPa]"]),
            "MPa",
            True,
        )
        for key in "AB"
    ]
    panels += [
        HeatMap(
            f"{key.capitalize()} behind each pair", groups[1:], groups[:-1], matrix(frame[key]), key
        )
        for key in ("systems", "points")
    ]
    return [
        Figure("group_changes", "Changes to the table, and the data behind them", tuple(panels))
    ]


def _system_figures(
    calibration: Calibration, systems: pd.DataFrame, members: dict[str, tuple[str, ...]]
) -> list[Figure]:
    ranked = systems.set_index("system")
    gain = (ranked["error_initial"] - ranked["error"]).sort_values(ascending=False)
    chosen = dict.fromkeys(ranked.index[:SHOWN_SYSTEMS], "Among the worst")
    chosen = dict.fromkeys(gain.index[:SHOWN_SYSTEMS], "Among the most improved") | chosen
    before, after = (Trial(run.trial.state) for run in (calibration.before, calibration.after))
    models = Comparison(before, after, lambda values, columns: None)
    largest = ranked.sort_values("n", ascending=False).index[: 2 * SHOWN_SYSTEMS]
    binaries = {label: members[label] for label in (*chosen, *largest) if len(members[label]) == 2}
    figures = [kij_figure(calibration, binaries)] if binaries else []
    for label, why in chosen.items():
        errors = (
            f"{why}: from {ranked['error_initial'][label]:.3g} % to {ranked['error'][label]:.3g} %."
        )
        for dataset in calibration.problem.datasets:
            for figure in dataset.system_figures(label, models)[:1]:
                figures.append(
                    Figure(
                        f"refit {figure.name}",
                        figure.title,
                        figure.panels,
                        f"{errors} {figure.caption}",
                    )
                )
    return figures
