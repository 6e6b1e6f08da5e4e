"""The default way to solve a problem: one run, or several from different starts."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from calib.core.arrays import Array
from calib.core.sections import Section
from calib.fitting.driver import Interrupted, Solution, minimise
from calib.fitting.objective import Objective
from calib.fitting.problem import Problem

START_SPREAD = 2.0  # further starts lie within this many scales of the first


@dataclass(frozen=True)
class Outcome:
    problem: Problem  # with any prior that the procedure chose
    solution: Solution
    sections: tuple[Section, ...] = ()


Procedure = Callable[[Problem], Outcome]


def starting_points(problem: Problem, count: int) -> Array:
    """The problem's own start, then a seeded Latin hypercube around it."""
    low, high = problem.bounds
    low = np.maximum(low, problem.start - START_SPREAD * problem.scales)
    high = np.minimum(high, problem.start + START_SPREAD * problem.scales)
    random = np.random.default_rng(problem.settings.seed)
    cells = random.permuted(np.tile(np.arange(count - 1), (len(low), 1)), axis=1).T
    return np.vstack([problem.start, low + (cells + 0.5) / max(count - 1, 1) * (high - low)])


def search(problem: Problem) -> Outcome:
    """The best of `settings.starts` runs."""
    objective = Objective(problem)
    solutions: list[Solution] = []
    try:
        for start in starting_points(problem, problem.settings.starts):
            solutions.append(minimise(objective, start))
    except Interrupted as interruption:
        best = min([*solutions, interruption.solution], key=lambda solution: solution.cost)
        interruption.solution = replace(interruption.solution, values=best.values, cost=best.cost)
        raise
    return Outcome(problem, min(solutions, key=lambda solution: solution.cost))
