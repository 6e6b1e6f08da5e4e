"""Tc, Pc, omega or the volume shift of one component."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from calib.core.arrays import Array
from calib.core.units import Unit
from calib.fitting.parameters.base import Block, Parameter
from calib.fitting.parameters.request import Context, Request
from calib.model.state import State
from calib.sensitivity.trial import Key

KEYS = ("of",)


@dataclass(frozen=True)
class Property:
    dimension: str
    bounds: Callable[[float], tuple[float, float]]  # the defaults, for a start
    scale: Callable[[float], float]
    physical: tuple[float, float]
    unit: Unit | None = None


PROPERTIES = {
    "Tc": Property(
        "temperature",
        lambda start: (0.8 * start, 1.2 * start),
        lambda start: 0.03 * start,
        (0.0, np.inf),
        Unit.si("temperature"),
    ),
    "Pc": Property(
        "pressure",
        lambda start: (0.6 * start, 1.4 * start),
        lambda start: 0.1 * start,
        (0.0, np.inf),
        Unit("bar", "pressure", 1e5),
    ),
    "omega": Property(
        "number", lambda start: (max(start - 0.3, -0.6), start + 0.3), lambda _: 0.05, (-1.0, 5.0)
    ),
    # At a shift of 1 the volume of a dense liquid would vanish.
    "shift": Property(
        "number",
        lambda start: (min(-0.6, start - 0.1), max(0.6, (1 + start) / 2)),
        lambda _: 0.1,
        (-np.inf, 1.0),
    ),
}


@dataclass(frozen=True)
class ConstantBlock(Block):
    constant: str
    component: str
    parameters: tuple[Parameter, ...]
    place: str

    def apply(self, state: State, values: Array) -> State:
        mixture = state.mixture
        change: dict[str, Any] = {self.constant: float(values[0])}
        changed = replace(mixture.components[mixture.names.index(self.component)], **change)
        return replace(state, mixture=mixture.with_components([changed]))

    def slopes(self, state: State, values: Array) -> Iterable[tuple[int, Key, float]]:
        return [(0, (self.constant, self.component), 1.0)]


def build(request: Request, context: Context) -> ConstantBlock:
    mixture = context.problem.base.mixture
    name = mixture.find(request.require("of", '"n-heptane"'))
    present = getattr(mixture.components[mixture.names.index(name)], request.kind)
    rules = PROPERTIES[request.kind]
    parameter = request.parameter(
        f"{request.kind}({name})",
        present,
        bounds=rules.bounds,
        scale=rules.scale(present),
        dimension=rules.dimension,
        physical=rules.physical,
        unit=rules.unit,
    )
    return ConstantBlock(request.kind, name, (parameter,), request.place)
