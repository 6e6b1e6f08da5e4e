"""A calibrated model beside new data: the intervals of its values, and where it extrapolates."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from calib.core.arrays import Array
from calib.core.sections import Listing, Section
from calib.fitting.calibration import Calibration
from calib.fitting.problem import Problem
from calib.fitting.uncertainty.pedigree import OUTSIDE, Pedigree
from calib.fitting.uncertainty.reach import beyond, list_reaches
from calib.sensitivity.trial import Trial

MOST_MIXTURES_NAMED = 3


def with_intervals(
    comparison: Calibration, pedigree: Pedigree
) -> tuple[Calibration, Array, Section]:
    """The comparison with the slopes that bands need, each point's half-width, and the words."""
    trial = Trial(comparison.after.trial.state, pedigree.slopes)
    half = np.full(len(comparison.problem.points), np.nan)
    for dataset, span in comparison.problem.spans():
        for part in dataset.predict(trial):
            half[span.start + part.points] = pedigree.half_width(part.value, part.columns)
    half[~comparison.after.evaluation.solved] = np.nan
    sloped = replace(comparison, after=replace(comparison.after, trial=trial))
    return sloped, half, _section(comparison, pedigree, half)


def _section(comparison: Calibration, pedigree: Pedigree, half: Array) -> Section:
    points = comparison.points
    frame = (
        points[["dataset", "quantity"]]
        .assign(percent=100 * half / points["calculated"].abs().replace(0.0, np.nan))
        .groupby(["dataset", "quantity"], sort=False)["percent"]
        .agg(points_with_interval="count", median="median", widest="max")
        .reset_index()
    )
    text = (
        "The intervals show how well the calibration fixed the model's values. They leave out the "
        "scatter of a new measurement and the error of the equation itself, which grows outside "
        "the range of the data. points.csv has each as `low` and `high`."
    )
    listing = Listing(
        "intervals", "Half-width of the 95 % intervals, in % of the value", frame, True
    )
    warnings = tuple(_extrapolations(comparison.problem, pedigree))
    return Section("prediction", "Intervals of the predictions", (text,), (listing,), warnings)


def _extrapolations(problem: Problem, pedigree: Pedigree) -> Iterator[str]:
    uses = list_reaches(problem, np.ones(len(problem.points), dtype=bool))
    found = [(use, clause) for use in uses if (clause := beyond(pedigree.reaches, use))]
    for use, clause in found[:MOST_MIXTURES_NAMED]:
        yield f"{OUTSIDE}{f' for {use.label}' if len(uses) > 1 else ''}: {clause}."
    if len(found) > MOST_MIXTURES_NAMED:
        yield f"{OUTSIDE} for {len(found) - MOST_MIXTURES_NAMED} more mixtures too."
