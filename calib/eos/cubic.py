"""The constants of a cubic equation of state, as the kernels take them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calib.core.arrays import Array, Mask


@dataclass(frozen=True, eq=False)
class Cubic:
    """P = RT/(v - b) - a/((v + delta1 b)(v + delta2 b)), with a_i = a_c (1 + m (1 - sqrt Tr))^2.

    k_ij = kij[0] + kij[1] T + kij[2]/T, except where `grouped`. There it follows from
    E_ij = sum_g energy[g] (298.15/T)^exponent[g]. Tc, Pc and omega serve first guesses only.
    """

    delta1: float
    delta2: float
    Tc: Array
    Pc: Array
    omega: Array
    a_c: Array
    m: Array
    b: Array
    kij: Array
    grouped: Mask
    energy: Array
    exponent: Array

    @cached_property
    def packed(self) -> Array:
        """One vector, since each argument of a kernel adds to the time of a scalar call."""
        head = (len(self.b), len(self.exponent), self.delta1, self.delta2)
        own = np.column_stack([self.Tc, self.Pc, self.omega, np.sqrt(self.a_c), self.m, self.b])
        pairs = np.concatenate([self.kij, self.grouped[None], self.energy]).transpose(1, 2, 0)
        return np.concatenate([head, self.exponent, own.ravel(), pairs.ravel()])
