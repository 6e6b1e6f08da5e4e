"""Everything that a calibrated model consists of."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from calib.core.constants import ATMOSPHERE, STANDARD_TEMPERATURE
from calib.model.mixture import Mixture


@dataclass(frozen=True)
class Fluid:
    """A sample: mole fractions by component name, and its report's standard conditions."""

    composition: Mapping[str, float]
    standard_temperature: float = STANDARD_TEMPERATURE
    standard_pressure: float = ATMOSPHERE
    temperature: float | None = None  # of the reservoir, or of the fluid's data


@dataclass(frozen=True)
class State:
    """One equation of state for all components, and the fluids made of them."""

    mixture: Mixture
    fluids: Mapping[str, Fluid] = field(default_factory=dict)
    # The pseudo-components that stand for each plus fraction, lightest first.
    fractions: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # Where the data lies, and so where an export fixes a k_ij(T) by default.
    temperature: float | None = None
    # What the user should know about how the model's file was read.
    notes: tuple[str, ...] = field(default=(), compare=False)
    # During a fit: a plus fraction's varied inputs, by (input, fluid). They are not saved.
    inputs: Mapping[tuple[str, str], float] = field(default_factory=dict, compare=False)
