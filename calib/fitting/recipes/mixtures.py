"""The default for named components: each k_ij and each volume shift that the data depends on."""

from dataclasses import replace
from itertools import combinations

from calib.fitting.objective import Objective, evaluate
from calib.fitting.parameters.registry import build_blocks
from calib.fitting.parameters.request import Context, Request
from calib.fitting.recipes.base import Plan
from calib.sensitivity.trial import Trial

PLACE = "the default parameters"


def plan(context: Context) -> Plan:
    problem = context.problem
    trial = Trial(problem.base)
    evaluate(problem, trial, problem.weights > 0)
    pairs = {frozenset(p): p for names in trial.systems for p in combinations(names, 2)}
    components = dict.fromkeys(name for names in trial.systems for name in names)
    requests = [Request("kij", PLACE, {"between": pair}) for pair in pairs.values()]
    requests += [Request("shift", PLACE, {"of": name}) for name in components]
    everything = replace(problem, blocks=build_blocks(requests, context))
    seen = Objective(everything).evaluation(everything.start).jacobian[problem.weights > 0]
    blocks = tuple(block for block, span in everything.block_spans() if seen[:, span].any())
    chosen = replace(problem, blocks=blocks)
    listed = "; ".join(f"{p.name} from {p.min:g} to {p.max:g}" for p in chosen.parameters)
    return Plan(chosen, notes=(f"There is no [[fit]], so these were chosen: {listed}.",))
