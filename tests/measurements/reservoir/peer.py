"""A PVT laboratory on thermopack's flash, in moles and cubic metres."""

from typing import NamedTuple

import numpy as np
import pytest

R = 8.314462618


class Phase(NamedTuple):
    n: np.ndarray
    V: float


class Peer:
    def __init__(self, model, standard=(288.70555556, 101325.0)):
        cubic = pytest.importorskip("thermopack.cubic").cubic
        Tc, Pc, omega, self.M, shift = (
            np.array([getattr(each, key) for each in model.components])
            for key in ("Tc", "Pc", "omega", "molar_mass", "shift")
        )
        count, kij = len(Tc), model.kij(300.0)
        self.eos = cubic(",".join(["PSEUDO"] * count), "PR", "vdW", "PR78")
        names = ",".join(f"c{i}" for i in range(count))
        self.eos.init_pseudo(names, Tc, Pc, omega, self.M, alpha="PR78")
        for i, j in zip(*np.tril_indices(count, -1), strict=True):
            self.eos.set_kij(int(i) + 1, int(j) + 1, kij[i, j])
        self.c, self.standard = shift * 0.0777960739 * R * Tc / Pc, standard
        self.gas_volume = R * standard[0] / standard[1]

    def phase(self, T, P, n, liquid=True):
        root = self.eos.LIQPH if liquid else self.eos.VAPPH
        (v,) = self.eos.specific_volume(T, P, n / n.sum(), root)
        return Phase(n, n.sum() * v - n @ self.c)

    def flash(self, T, P, n):
        """The liquid and the gas; one phase and None where the fluid does not split."""
        found = self.eos.two_phase_tpflash(T, P, n / n.sum())
        if found.phase != self.eos.TWOPH:
            return self.phase(T, P, n), None
        sides = [n.sum() * found.betaL * found.x, n.sum() * found.betaV * found.y]
        x, y = sorted(sides, key=lambda side: -side @ self.M / side.sum())
        return self.phase(T, P, x), self.phase(T, P, y, liquid=False)

    def saturation(self, T, n):
        """Where the lesser phase extrapolates to nothing: thermopack aborts on the boundary."""
        low, high = 50e5, 700e5
        for _ in range(10):
            middle = (low + high) / 2
            low, high = (middle, high) if self.flash(T, middle, n)[1] else (low, middle)
        P = low - np.arange(1, 6) * 0.3e5
        lesser = [min(phase.n.sum() for phase in self.flash(T, p, n)) for p in P]
        return float(np.polynomial.Polynomial.fit(lesser, P, 3)(0.0))

    def density(self, phase):
        return phase.n @ self.M / phase.V

    def Z(self, T, P, phase):
        return P * phase.V / (phase.n.sum() * R * T)

    def gravity(self, n):
        return n @ self.M / n.sum() / 0.02897

    def stages(self, n, T, P):
        """Each stage's oil and gas, and the last oil at standard conditions."""
        oils, gases = [], []
        for conditions in zip(*np.broadcast_arrays(T, P), strict=True):
            oil, gas = self.flash(*conditions, oils[-1].n if oils else n)
            oils.append(oil)
            gases.append(gas)
        return oils, gases, self.phase(*self.standard, oils[-1].n)
