"""The default for fluids with a plus fraction. docs/tune-reservoir-fluid.md gives the reasons."""

from dataclasses import replace
from typing import Any

import numpy as np

from calib.fitting.loss import Loss
from calib.fitting.parameters.request import Amount, Context, Request
from calib.fitting.recipes.base import Plan, seen_blocks
from calib.fluids.defaults import METHANE, compound_key

PLACE = "the default recipe"
POINTS_OF_A_QUANTITY = 6  # a longer series weighs no more than this many points
LOSS = "soft_l1"


def _share(bound: float, prior: float) -> dict[str, Any]:
    return {"min": Amount(-bound, True), "max": Amount(bound, True), "prior": Amount(prior, True)}


def _requests(context: Context) -> list[Request]:
    assert context.characterisation is not None
    name, state = context.characterisation.name, context.problem.base
    slope = (
        {"slope": {"min": -0.1, "max": 0.1, "prior": 0.05}}
        if len(state.fractions[name]) > 1
        else {}
    )
    keys: list[tuple[str, dict[str, Any]]] = [
        ("molar_mass", {"of": name, "prior": Amount(0.05, True)}),
        ("Tc", {"of": name, **_share(0.1, 0.05), **slope}),
        ("Pc", {"of": name, **_share(0.25, 0.12)}),
        ("omega", {"of": name, **_share(0.25, 0.12)}),
        ("shift", {"of": name, "prior": 0.03}),
    ]
    if not context.characterisation.portions:
        del keys[0]
    for component in state.mixture.components:
        if compound_key(component) == METHANE:
            keys.append(("kij", {"between": (component.name, name), "prior": 0.04}))
        elif component.name in _injected(context) and compound_key(component) in INJECTANTS:
            keys.append(("kij", {"between": (component.name, name), "prior": 0.04}))
    return [Request(kind, PLACE, own) for kind, own in keys]


INJECTANTS = ("124-38-9", "7727-37-9", "7783-06-4")  # CO2, N2 and H2S
MAJOR = 0.1  # the mole fraction from which one of them gets a k_ij of its own


def _injected(context: Context) -> set[str]:
    fluids = context.problem.base.fluids.values()
    return {name for fluid in fluids for name, z in fluid.composition.items() if z > MAJOR}


def plan(context: Context) -> Plan:
    problem = context.problem
    points = problem.points
    series = points.groupby(["dataset", "system", "quantity"], sort=False)["row"]
    weight = points["weight"] * np.minimum(1.0, POINTS_OF_A_QUANTITY / series.transform("size"))
    loss = (
        problem.loss
        if "loss" in context.solver
        else Loss.named(LOSS, context.solver.get("loss_scale"))
    )
    problem = replace(problem, points=points.assign(weight=weight), loss=loss)
    problem = replace(
        problem, blocks=seen_blocks(_requests(context), replace(context, problem=problem))
    )
    note = (
        "There is no [[fit]], so the default recipe for a reservoir fluid is used: the parameters "
        f"below, each pulled lightly toward its start, a {problem.loss.name} loss, and no quantity "
        f"of a table weighing more than {POINTS_OF_A_QUANTITY} points."
    )
    return Plan(problem, notes=(note,))
