"""Where a group table's steep terms make k_ij meaningless."""

from typing import NamedTuple

import numpy as np

from calib.core.arrays import Array
from calib.model.mixture import Mixture

GRID = np.arange(50.0, 1001.0, 10.0)
LIGHT = 160.0  # K: far above the Tc of a gas like nitrogen, a large k_ij is no fault
WILD = 1.0


class Steepness(NamedTuple):
    """The largest k_ij from the table at each temperature of GRID, and its pair."""

    names: tuple[str, ...]
    largest: Array
    pairs: Array
    any_wild: bool

    @classmethod
    def of(cls, mixture: Mixture) -> "Steepness":
        Tc = mixture.constants("Tc")
        counted = mixture.grouped & (np.minimum.outer(Tc, Tc) > LIGHT)
        with np.errstate(over="ignore", invalid="ignore"):
            k = np.where(counted, mixture.kij(GRID), 0.0)
        # Nor is it one above the Tc of both, where their attraction fades.
        k = np.where(GRID[:, None, None] < np.maximum.outer(Tc, Tc), k, 0.0).reshape(len(GRID), -1)
        pairs = np.abs(k).argmax(axis=1)
        largest = k[np.arange(len(GRID)), pairs]
        return cls(mixture.names, largest, pairs, bool((np.abs(largest) > WILD).any()))

    def wild(self, T: Array) -> np.ndarray:
        return np.interp(T, GRID, np.abs(self.largest)) > WILD

    def case(self, T: Array) -> str | None:
        """Words for the worst of these temperatures, if any is wild."""
        if not self.any_wild or not (wild := self.wild(T)).any():
            return None
        near = np.abs(GRID[:, None] - [T[wild].min(), T[wild].max()]).argmin(axis=0)
        at = near[np.abs(self.largest[near]).argmax()]
        i, j = divmod(int(self.pairs[at]), len(self.names))
        pair = f"{self.names[i]} + {self.names[j]}"
        return f"k_ij = {self.largest[at]:.3g} for {pair} at {GRID[at]:g} K"


SEEN = "The group table gives a k_ij that no real mixture has"
CURE = "It does not hold at this temperature. Give that pair's k_ij, or use another table."
