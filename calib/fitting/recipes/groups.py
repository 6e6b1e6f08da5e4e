"""The defaults of a fit with group parameters: a robust loss, a prior and a cross-validation."""

from dataclasses import replace
from functools import partial

from calib.fitting.folds import widest_grouping
from calib.fitting.groups.report import group_sections
from calib.fitting.groups.strength import fit_groups
from calib.fitting.loss import Loss
from calib.fitting.parameters.request import Context
from calib.fitting.problem import Problem
from calib.fitting.recipes.base import Plan

LOSS, LOSS_SCALE = "cauchy", 2.0
TOLERANCE = 1e-5


def plan(problem: Problem, context: Context) -> Plan:
    solver, notes = context.solver, []
    if "loss" not in solver:
        problem = replace(problem, loss=Loss(LOSS, solver.get("loss_scale", LOSS_SCALE)))
        notes.append(f"A group fit uses a {LOSS} loss unless [solver] names another.")
    if "tolerance" not in solver:
        problem = replace(problem, settings=replace(problem.settings, tolerance=TOLERANCE))
    if problem.settings.starts > 1:
        notes.append("`starts` has no effect on a group fit, which starts from its table.")
    by = widest_grouping(problem, context.grouping)
    return Plan(problem, partial(fit_groups, by=by), tuple(notes), by, group_sections)
