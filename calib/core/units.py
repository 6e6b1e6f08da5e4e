"""A unit that has been parsed, so that any layer can show values as the user wrote them."""

from dataclasses import dataclass
from typing import Any, Literal

# The SI unit of each dimension that a table column or a config value may have.
SI_LABELS = {
    "temperature": "K",
    "pressure": "Pa",
    "density": "kg/m3",
    "molar_mass": "kg/mol",
    "energy_density": "Pa",  # group parameters; never gauge
    "composition": "-",  # mole or mass fraction or per cent; see Unit.basis
    "share": "-",  # a fraction or per cent of a whole
    "number": "-",  # Z, relative volume, gravity, weight, mole ratios
    "gas_oil_ratio": "Sm3/Sm3",
    "volume_factor": "m3/Sm3",
}


@dataclass(frozen=True)
class Unit:
    """SI value = value * scale + offset."""

    label: str
    dimension: str
    scale: float = 1.0
    offset: float = 0.0
    basis: Literal["mole", "mass"] = "mole"
    qualifier: str = ""  # what the label says beyond the unit: "Vsat" in "% of Vsat"
    molar: bool = False  # a density whose SI value is in mol/m3, still to be multiplied by M

    @classmethod
    def si(cls, dimension: str) -> "Unit":
        return cls(SI_LABELS[dimension], dimension)

    def to_si(self, value: Any) -> Any:
        return value * self.scale + self.offset

    def from_si(self, value: Any) -> Any:
        return (value - self.offset) / self.scale
