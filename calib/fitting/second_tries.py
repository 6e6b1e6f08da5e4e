"""A fit that ends with lost points, on a bound or far from its data may be in a false minimum."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from calib.core.arrays import Array
from calib.fitting.driver import Interrupted, Solution, minimise
from calib.fitting.objective import Objective, evaluate_at
from calib.fitting.problem import Problem
from calib.fitting.search import SAME_COST, Outcome, search, starting_points

MOST_PARAMETERS = 4  # with more, a few starts say little
SPREAD_STARTS = 2
ON_BOUND = 0.01  # of a parameter's scale
FAR = 2.5  # the typical residual, in sigmas


def search_twice(problem: Problem) -> Outcome:
    """`search`, and more starts if its answer is in doubt."""
    outcome = search(problem)
    best = outcome.solution
    if not best.converged or problem.settings.starts > 1 or len(best.values) > MOST_PARAMETERS:
        return outcome
    try:
        for start in _starts(problem, best):
            other = minimise(Objective(problem), start)
            if other.converged and best.cost - other.cost > SAME_COST * max(best.cost, 1.0):
                best = other
    except Interrupted as stop:
        raise Interrupted(replace(best, converged=False, message=stop.solution.message)) from None
    return replace(outcome, solution=best)


def _starts(problem: Problem, first: Solution) -> Iterator[Array]:
    solved = evaluate_at(problem, first.values)[1].solved
    lost = problem.weights[~solved].any()
    room = np.abs(np.array(problem.bounds) - first.values) / problem.scales
    if lost and problem.weights[solved].any():
        yield minimise(Objective(problem, problem.weights * solved), first.values).values
    if lost or (room < ON_BOUND).any() or first.cost > FAR**2 * problem.weights.sum():
        yield from starting_points(problem, 1 + SPREAD_STARTS)[1:]
