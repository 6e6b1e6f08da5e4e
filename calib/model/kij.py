"""A binary interaction parameter that the user states or fits."""

from dataclasses import dataclass
from typing import Any

from calib.model.checks import checked

_LARGEST = 1e6


@dataclass(frozen=True)
class KijLaw:
    """k(T) = k0 + k1 (T/reference - 1) + k2 (reference/T - 1), so that k(reference) = k0."""

    k0: float
    k1: float = 0.0
    k2: float = 0.0
    reference: float = 298.15

    def __post_init__(self) -> None:
        for key, what in (("k0", "k_ij"), ("k1", "k1"), ("k2", "k2")):
            object.__setattr__(self, key, checked(getattr(self, key), what, -_LARGEST, _LARGEST))
        reference = checked(self.reference, "the reference temperature in K", 1.0, 1e5)
        object.__setattr__(self, "reference", reference)

    @property
    def constant(self) -> bool:
        return self.k1 == 0 and self.k2 == 0

    @property
    def coefficients(self) -> tuple[float, float, float]:
        """c, with k = c[0] + c[1] T + c[2]/T."""
        return self.k0 - self.k1 - self.k2, self.k1 / self.reference, self.k2 * self.reference

    def at(self, T: Any) -> Any:
        return self.k0 + self.k1 * (T / self.reference - 1) + self.k2 * (self.reference / T - 1)
