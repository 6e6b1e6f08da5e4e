"""How a plus fraction's pseudo-components follow from its molar mass, gravity and shape."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from calib.core.arrays import Array
from calib.fluids.correlations import CORRELATIONS
from calib.fluids.defaults import gravities_of, shifts_for
from calib.fluids.splitting import CARBON, gravities_with_mean, shares_with_mean
from calib.model.component import Component
from calib.model.mixture import Mixture
from calib.model.state import State


@dataclass(frozen=True)
class Portion:
    """One fluid's plus fraction."""

    weights: Array  # of the parts, before the molar mass is met
    molar_mass: float
    gravity: float
    shape: float = 1.0  # weights are multiplied by (M - eta)^(shape - 1)


@dataclass(frozen=True)
class Characterisation:
    """The parts keep their molar masses, so that every fluid can share them.

    A fluid's molar mass and shape move its moles between the parts, and its gravity moves the
    parts' gravities. Only a single part has to follow the molar mass itself.
    """

    name: str  # such as "C7+"
    parts: tuple[str, ...]
    M: Array
    S: Array
    eta: float
    portions: Mapping[str, Portion]  # by fluid
    correlation: str | None = None  # None: Tc, Pc and omega stay as the model has them
    stated: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # the user's constants

    @classmethod
    def of_model(cls, state: State, name: str) -> "Characterisation":
        """The fraction as a finished model holds it."""
        parts = state.fractions[name]
        mixture = state.mixture.subset(parts)
        M, S = mixture.molar_masses, gravities_of(mixture)
        portions = {}
        for fluid_name, fluid in state.fluids.items():
            z = np.array([fluid.composition.get(part, 0.0) for part in parts])
            if z.any():
                portions[fluid_name] = Portion(z, z @ M / z.sum(), z @ M / (z @ (M / S)))
        return cls(name, parts, M, S, float(M.min()) - CARBON / 2, portions)

    def molar_mass_range(self, fluid: str) -> tuple[float, float]:
        """The means that the parts can make."""
        M = self.M[self.portions[fluid].weights > 0]
        return (float(M.min()), float(M.max())) if len(M) > 1 else (self.eta, np.inf)

    def distribute(self, inputs: Mapping[tuple[str, str], float]) -> tuple[Array, Array, Array]:
        """The parts' molar masses and gravities, and each fluid's mole shares of them.

        `inputs` replace a portion's "molar_mass", "gravity" or "shape", by (that name, fluid).
        """
        means, gravities, shapes = (
            np.array([inputs.get((key, f), getattr(own, key)) for f, own in self.portions.items()])
            for key in ("molar_mass", "gravity", "shape")
        )
        M = self.M if len(self.M) > 1 else means.mean(keepdims=True)
        shares = np.array(
            [
                shares_with_mean(own.weights * (self.M - self.eta) ** (shape - 1), M, mean)
                for own, mean, shape in zip(self.portions.values(), means, shapes, strict=True)
            ]
        )
        masses = (shares * M / (shares @ M)[:, None]).mean(axis=0)
        return M, gravities_with_mean(self.S, masses, 1 / np.mean(1 / gravities)), shares

    def rebuild(self, state: State, inputs: Mapping[tuple[str, str], float]) -> State:
        """The state for these inputs. Each fluid keeps the mass of its plus fraction."""
        inputs = {**state.inputs, **inputs}
        M, S, shares = self.distribute(inputs)
        old = [state.mixture.component(part) for part in self.parts]
        old_M = np.array([part.molar_mass for part in old], dtype=float)
        fluids = dict(state.fluids)
        for name, own in zip(self.portions, shares, strict=True):
            z = fluids[name].composition
            mass = np.array([z.get(part, 0.0) for part in self.parts]) @ old_M
            moles = (own * mass / (own @ M)).tolist()
            z = {**z, **{part: n for part, n in zip(self.parts, moles, strict=True) if n}}
            total = sum(z.values())
            fluids[name] = replace(fluids[name], composition={k: n / total for k, n in z.items()})
        mixture = state.mixture.with_components(self.components(old, M, S, state.mixture.eos))
        return replace(state, mixture=mixture, fluids=fluids, inputs=inputs)

    def components(self, old: list[Component], M: Array, S: Array, eos: str) -> list[Component]:
        """`old` with the constants for these molar masses and gravities, except the user's own."""
        changes: list[dict[str, Any]] = [{"molar_mass": value} for value in M.tolist()]
        if self.correlation is not None:
            constants = CORRELATIONS[self.correlation].constants(M, S, eos)
            for change, *values in zip(changes, *constants, strict=True):
                change.update(zip(constants._fields, map(float, values), strict=True))
        parts = [
            replace(part, **{**change, **self.stated.get(part.name, {})})
            for part, change in zip(old, changes, strict=True)
        ]
        return self.with_gravities(parts, S, eos)

    def with_gravities(self, parts: list[Component], S: Array, eos: str) -> list[Component]:
        """The parts with the shifts that give them these gravities, unless the user set one."""
        shifts = shifts_for(Mixture(tuple(parts), "PR78" if eos == "PPR78" else eos), S)
        return [
            part if "shift" in self.stated.get(part.name, {}) else replace(part, shift=shift)
            for part, shift in zip(parts, shifts.tolist(), strict=True)
        ]
