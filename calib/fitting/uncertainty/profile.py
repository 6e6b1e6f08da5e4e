"""Profile intervals: hold one parameter, refit the rest, and see how far the objective rises.

A limit lies where the rise is t^2 V/(A^-1)_jj, with V the parameter's variance. For least squares
on one quantity that is t^2 s^2, the F test of Bates & Watts; the ratio keeps it right under
weights, robust losses and quantities of unequal scatter.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from calib.core.arrays import Array
from calib.core.figures import Axis, Figure, Panel, Series
from calib.core.sections import Listing, Section
from calib.fitting.driver import minimise
from calib.fitting.jobs.executor import run_jobs
from calib.fitting.objective import Objective
from calib.fitting.problem import Problem
from calib.fitting.uncertainty.advice import listed
from calib.fitting.uncertainty.covariance import EXACT
from calib.fitting.uncertainty.display import MOST_PANELS, parameter_axis, parameter_frame
from calib.fitting.uncertainty.linear import Uncertainty

FIRST_STEPS = (0.3, 0.6, 0.9)  # of the linear half-width; they also draw the curve
GROWTH = 1.5
TOLERANCE = 1e-3  # of a limit's distance from the best value
BETTER = 0.05  # a fall by this share of the limiting rise shows that the fit was not the best


class _Side(NamedTuple):
    column: int
    step: float  # to the linear interval's limit
    rise: float  # of the objective at the limit


def profile(
    problem: Problem, values: Array, uncertainty: Uncertainty, chosen: Sequence[int]
) -> Section:
    half = uncertainty.covariance.half_width(np.eye(len(values)))
    intervals = np.column_stack([values - half, values + half])
    walked = [index for index in chosen if half[index] > EXACT * problem.scales[index]]
    sides = [
        _Side(index, sign * half[index], half[index] ** 2 / uncertainty.inverse[index, index])
        for index in walked
        for sign in (-1, 1)
    ]
    results = run_jobs("Profiles", _walk, problem, sides, values)
    curves = {}
    for index, below, above in zip(walked, results[::2], results[1::2], strict=True):
        intervals[index] = below[0, 0], above[0, 0]
        curves[index] = np.unique(np.vstack([below[1:], above[1:]]), axis=0)
    columns = {"value": values, "interval": intervals, "linear_interval": uncertainty.intervals}
    text = (
        "Each parameter was moved away from its best value, with the others refitted, until the "
        "fit was worse than chance explains. These 95 % intervals follow the model's curvature "
        "and need not be symmetric; they still take the points' errors as independent."
    )
    return Section(
        "profile",
        "Profile intervals",
        (text,),
        (
            Listing(
                "parameters", "Profile intervals", parameter_frame(problem, columns, chosen), True
            ),
        ),
        tuple(_warnings(problem, chosen, intervals, curves)),
        figures=partial(_figures, problem, curves),
    )


def _walk(problem: Problem, side: _Side, best: Array) -> Array:
    """The limit (NaN if a bound comes first), then each (value, rise/limiting rise) on the way."""
    from scipy.optimize import brentq

    objective, column = Objective(problem), side.column
    lowest, free = objective.cost(best), np.arange(len(best)) != column
    bound = problem.bounds[int(side.step > 0)][column]
    farthest = (bound - best[column]) / side.step
    seen = {0.0: (best, 0.0)}

    def excess(distance: float) -> float:
        if distance not in seen:
            start = seen[min(seen, key=lambda known: abs(known - distance))][0].copy()
            start[column] = best[column] + distance * side.step
            solution = minimise(objective, np.clip(start, *problem.bounds), free)
            seen[distance] = solution.values, (solution.cost - lowest) / side.rise
        # The root of the rise is nearly straight, so few refits find the limit.
        return float(np.sqrt(max(seen[distance][1], 0.0)) - 1)

    inside, limit, steps = 0.0, np.nan, iter(FIRST_STEPS)
    while inside < farthest:
        outside = min(next(steps, GROWTH * inside), farthest)
        if excess(outside) >= 0:
            limit = best[column] + side.step * brentq(excess, inside, outside, rtol=TOLERANCE)
            break
        inside = outside
    return np.array([(limit, 1.0), *((at[column], rise) for at, rise in seen.values())])


def _warnings(
    problem: Problem, chosen: Sequence[int], intervals: Array, curves: dict[int, Array]
) -> Iterator[str]:
    names = [parameter.name for parameter in problem.parameters]
    if none := [names[i] for i in chosen if i not in curves and np.isnan(intervals[i]).all()]:
        yield f"There is no profile interval for {listed(none)}, which the data does not determine."
    open_ends = [
        f"{names[index]} from {side}"
        for index in curves
        for side, limit in zip(("below", "above"), intervals[index], strict=True)
        if np.isnan(limit)
    ]
    if open_ends:
        yield (
            f"Within the bounds, the data does not limit {listed(open_ends)}. "
            "Widen `min` or `max` to find that end of the profile interval."
        )
    if better := [index for index, curve in curves.items() if curve[:, 1].min() < -BETTER]:
        value = curves[better[0]][np.argmin(curves[better[0]][:, 1]), 0]
        yield (
            f"The profile found a better fit, at {names[better[0]]} = {value:.5g} in SI units. "
            "Fit again from there, or with `starts = 10` in [solver]."
        )


def _smoothed(curve: Array) -> tuple[Array, Array]:
    """Between the refits it is the rise's signed root that runs straight."""
    values, rise = curve.T
    least = rise.min()
    roots = np.copysign(np.sqrt(rise - least), values - values[rise.argmin()])
    grid = np.union1d(values, np.linspace(values[0], values[-1], 60))
    return grid, least + np.interp(grid, values, roots) ** 2


def _figures(problem: Problem, curves: dict[int, Array]) -> list[Figure]:
    panels = tuple(
        Panel(
            parameter_axis(problem, index),
            Axis("Rise of the objective / its 95 % limit"),
            (
                Series(*_smoothed(curve), "after", label="Profile"),
                Series(curve[[0, -1], 0], np.ones(2), "reference", label="95 % limit"),
            ),
        )
        for index, curve in list(curves.items())[:MOST_PANELS]
    )
    caption = f"The first {MOST_PANELS} parameters." if len(curves) > MOST_PANELS else ""
    return [Figure("profiles", "Profiles of the objective", panels, caption)] if panels else []
