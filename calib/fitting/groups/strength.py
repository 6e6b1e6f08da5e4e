"""Fit a group table with a prior whose width cross-validation chooses. See docs/refit-groups.md.

Each candidate is tried on the fit's linearisation, which costs no flash. This choice sees only the
points with a weight, so an outer fold that repeats it never sees the points that it leaves out.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from calib.core.arrays import Array, Mask
from calib.core.figures import Axis, Figure, Panel, Series
from calib.core.sections import Listing, Section
from calib.fitting.driver import Solution
from calib.fitting.folds import Grouping, make_folds, widest_grouping
from calib.fitting.groups.chart import minimise_groups
from calib.fitting.objective import Objective
from calib.fitting.parameters.group import MEGAPASCAL, GroupBlock
from calib.fitting.problem import Problem
from calib.fitting.search import Outcome
from calib.fitting.validation import CAP, percent_per_sigma
from calib.model.groups import Pair

WIDTHS = 1e6 * np.array([0.001, 0.1, 0.3, 1, 2, 4, 10, 30, 100, 1e3, 1e5, 1e8])  # of A, in Pa
PILOT = 5  # the width about which the first linearisation is made
B_OVER_A = 2.0
TYPICAL_A, SMALL_A, NEW_PAIR = 1.2e8, 3e7, 3e8  # Pa
INNER_FOLDS = 10
AS_GOOD = 0.002  # a stronger prior wins unless its error is higher by this share
ROUNDS = 3
REWEIGHTINGS = 6
ROUGH = 1e-3  # the tolerance of a fit that only serves to linearise


def with_width(problem: Problem, width: float) -> Problem:
    blocks = []
    for block in problem.blocks:
        if isinstance(block, GroupBlock) and block.automatic:
            own = [
                _own_width(problem, pair, A.start, width)
                for pair, A in zip(block.pairs, block.parameters[::2], strict=True)
            ]
            widths = np.outer(own, [1.0, B_OVER_A]).ravel()
            pulled = (replace(p, prior=w) for p, w in zip(block.parameters, widths, strict=True))
            block = replace(block, parameters=tuple(pulled))
        blocks.append(block)
    return replace(problem, blocks=tuple(blocks))


def _own_width(problem: Problem, pair: Pair, A: float, width: float) -> float:
    """A large A is usually that of a rare group, and known less well. A new pair is not known."""
    table = problem.base.mixture.table
    if table is None or table.get(*pair) is None:
        return max(width, NEW_PAIR)
    return width * (abs(A) + SMALL_A) / (TYPICAL_A + SMALL_A)


def fit_groups(problem: Problem, by: Grouping | None = None) -> Outcome:
    if not any(isinstance(block, GroupBlock) and block.automatic for block in problem.blocks):
        return Outcome(problem, minimise_groups(problem, problem.start))
    by = widest_grouping(problem, by)
    rough = replace(problem, settings=replace(problem.settings, tolerance=ROUGH))
    chosen, errors, evaluations = PILOT, None, 0
    solution = Solution(problem.start, np.inf, True, 0, "")
    for _ in range(ROUNDS if by else 0):
        solution = minimise_groups(with_width(rough, WIDTHS[chosen]), solution.values)
        evaluations += solution.evaluations
        errors = _left_out_errors(
            problem, solution.values, make_folds(problem, by, INNER_FOLDS, problem.settings.seed)
        )
        before, chosen = chosen, int(np.argmax(errors <= errors.min() * (1 + AS_GOOD)))
        if chosen <= before + 1:  # a stronger prior lies between the start and this fit
            break
    problem = with_width(problem, WIDTHS[chosen])
    solution = minimise_groups(problem, solution.values if chosen else problem.start)
    solution = replace(solution, evaluations=solution.evaluations + evaluations)
    return Outcome(problem, solution, (_section(by, chosen, errors),))


def _left_out_errors(problem: Problem, values: Array, folds: list[Mask]) -> Array:
    """The mean error on the points left out, for each width."""
    from scipy.sparse import csr_array

    objective = Objective(problem)
    found, used, scales = objective.evaluation(values), objective.used, problem.scales
    J, weights = found.jacobian[used] * scales, objective.weights[used]
    at_start = found.residuals[used] - J @ ((values - problem.start) / scales)
    percent = percent_per_sigma(problem)[used]
    pulls = [
        ((Objective(with_width(problem, width)).prior_rows * scales) ** 2).sum(axis=0) + 1e-14
        for width in WIDTHS
    ]
    errors = np.zeros(len(WIDTHS))
    for fold in folds:
        out = fold[used]
        seen, r_seen, step = csr_array(J[~out]), at_start[~out], np.zeros(J.shape[1])
        for k, pull in enumerate(pulls):
            for turn in range(REWEIGHTINGS if problem.loss.name != "linear" else 1):
                r = r_seen + seen @ step
                own = weights[~out] * problem.loss.rho((r / problem.loss.scale) ** 2)[1]
                if turn % 3 == 0:  # the weights change too little to pay for this each time
                    curvature = (seen.T @ seen.multiply(own[:, None])).toarray() + np.diag(pull)
                step = step - np.linalg.solve(curvature, seen.T @ (own * r) + pull * step)
            missed = np.abs(at_start[out] + J[out] @ step) * percent[out]
            errors[k] += weights[out] @ np.minimum(missed, CAP)
    return errors / weights.sum()


def _section(by: Grouping | None, chosen: int, errors: Array | None) -> Section:
    widths = MEGAPASCAL.from_si(WIDTHS)
    pull = (
        f"An A of {TYPICAL_A / 1e6:g} MPa is pulled toward its start with a standard deviation of "
        f"{widths[chosen]:g} MPa, a larger A more loosely, and each B with {B_OVER_A:g} times its A's."
    )
    if errors is None:
        warning = (
            "The data is one isotherm of one system, so nothing can be left out, and there is no "
            "sign of how the refitted table predicts. Its prior has a default width."
        )
        return Section("prior", "The prior", (pull,), warnings=(warning,))
    how = (
        f"That width gave the lowest error on each {by} left out, in a linearised fit. The errors "
        "below made the choice, so they flatter it; the cross-validation repeats it in every fold."
    )
    kept = "No refit beat the starting table on data left out, so the table is kept as it was."
    frame = pd.DataFrame({"width [MPa]": widths, "error [%]": errors})
    series = (
        Series(widths, errors, "after", label="Linearised"),
        Series(np.maximum(widths[[chosen]], 0.05), errors[[chosen]], "measured", label="Chosen"),
    )
    top = min(errors.max(), 1.5 * errors[0]) * 1.03
    y = Axis("Error when left out [%]", limits=(0.95 * errors.min(), top))
    figure = Figure(
        "prior",
        "The choice of the prior",
        (
            Panel(
                Axis(
                    "Width of the prior on A [MPa]",
                    log=True,
                    limits=(0.05, max(2e3, 2 * widths[chosen])),
                ),
                y,
                series,
            ),
        ),
    )
    listing = Listing("widths", "Widths tried", frame)
    return Section(
        "prior",
        "The prior",
        (pull, how),
        (listing,),
        () if chosen else (kept,),
        figures=lambda: [figure],
    )
