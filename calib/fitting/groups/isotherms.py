"""The table's k_ij(T) beside the constant that suits each isotherm best."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from calib.core.arrays import Array, Mask
from calib.core.figures import Axis, Figure, Panel, Series
from calib.core.units import Unit
from calib.fitting.calibration import Calibration
from calib.fitting.folds import group_numbers
from calib.fitting.objective import evaluate
from calib.model.kij import KijLaw
from calib.sensitivity.trial import Trial

GRID = np.linspace(-0.1, 0.1, 21)  # around the table's mean k_ij
LEAST_POINTS = 2


def kij_figure(calibration: Calibration, binaries: Mapping[str, tuple[str, ...]]) -> Figure:
    problem = calibration.problem
    before, after = (run.trial.state for run in (calibration.before, calibration.after))
    systems, T = problem.points["system"].to_numpy(), problem.points["T"].to_numpy()
    rows = {label: (systems == label) & np.isfinite(T) for label in binaries}
    binaries = {label: names for label, names in binaries.items() if rows[label].any()}
    centres = {
        label: float(after.mixture.subset(names).kij(T[rows[label]])[:, 0, 1].mean())
        for label, names in binaries.items()
    }
    costs = []
    for offset in GRID:
        pairs = {
            (a, b): KijLaw(centres[label] + offset) for label, (a, b) in _distinct(binaries).items()
        }
        trial = Trial(replace(after, mixture=after.mixture.with_pairs(pairs)))
        costs.append(problem.loss.soften(evaluate(problem, trial).residuals)[0] ** 2)
    isotherms, panels = group_numbers(problem.points, "isotherm"), []
    for label, names in binaries.items():
        own = rows[label]
        grid = np.linspace(T[own].min() - 10, T[own].max() + 10, 50)
        best = [
            _best(np.array(costs), own & (isotherms == k), T) for k in np.unique(isotherms[own])
        ]
        at, offsets = np.array(best).T
        series = (
            Series(grid, before.mixture.subset(names).kij(grid)[:, 0, 1], "before"),
            Series(grid, after.mixture.subset(names).kij(grid)[:, 0, 1], "after"),
            Series(at, centres[label] + offsets, "measured", label="Best for one isotherm"),
        )
        low, high = (pick(np.concatenate([s.y for s in series])) for pick in (np.nanmin, np.nanmax))
        panels.append(
            Panel(
                Axis("Temperature", Unit.si("temperature")),
                Axis("k_ij", limits=(low - 0.01, high + 0.01)),
                series,
                label,
            )
        )
    caption = (
        "The most improved, the worst and the largest systems. An isotherm is not shown if it has "
        f"one point, or if its best k_ij is over {GRID[-1]:g} from the table's mean."
    )
    return Figure(
        "kij_against_T", "k_ij from the table and from each isotherm", tuple(panels), caption
    )


def _distinct(binaries: Mapping[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    """Two tables may name one binary in both orders."""
    return dict({frozenset(names): (label, names) for label, names in binaries.items()}.values())


def _best(costs: Array, chosen: Mask, T: Array) -> tuple[float, float]:
    """The vertex of the parabola through the lowest cost of the grid and its neighbours."""
    total = costs[:, chosen].sum(axis=1)
    k = int(np.argmin(total))
    if chosen.sum() < LEAST_POINTS or k in (0, len(GRID) - 1):
        return T[chosen].mean(), np.nan
    low, middle, high = total[k - 1 : k + 2]
    return T[chosen].mean(), GRID[k] + 0.5 * (GRID[1] - GRID[0]) * (low - high) / (
        low - 2 * middle + high
    )
