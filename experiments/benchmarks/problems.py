"""The mixtures of the speed benchmarks, for this project and for its peers."""

from typing import Any

import numpy as np

import calib

TWELVE = ["N2", "CO2", "C1", "C2", "C3", "iC4", "nC4", "iC5", "nC5", "nC6", "nC10", "nC16"]
OIL = np.array([0.005, 0.02, 0.4, 0.08, 0.06, 0.015, 0.03, 0.015, 0.02, 0.035, 0.17, 0.15])


def binary(names: tuple[str, str] = ("CO2", "n-decane"), kij: float = 0.11) -> calib.Model:
    return calib.Model(names, kij=kij)


def twelve() -> calib.Model:
    kij = {(gas, name): k for gas, k in (("N2", 0.09), ("CO2", 0.115)) for name in TWELVE[2:]}
    kij |= {("N2", "C1"): 0.03, ("C1", "nC6"): 0.02, ("C1", "nC10"): 0.04, ("C1", "nC16"): 0.05}
    return calib.Model(TWELVE, kij=kij)


def fractions(x: np.ndarray) -> np.ndarray:
    return np.column_stack([x, 1 - x])


def constants(model: calib.Model, key: str) -> list[float]:
    return [getattr(component, key) for component in model.components]


def in_thermopack(model: calib.Model, T: float = 300.0) -> Any:
    """The same PR78, with the k_ij at T."""
    from thermopack.cubic import cubic

    n, kij = len(model.names), model.kij(T)
    peer = cubic(",".join(["PSEUDO"] * n), "PR", "vdW", "PR78")
    own = (constants(model, key) for key in ("Tc", "Pc", "omega", "molar_mass"))
    peer.init_pseudo(",".join(f"c{i}" for i in range(n)), *own, alpha="PR78")
    for i, j in zip(*np.tril_indices(n, -1), strict=True):
        peer.set_kij(int(i) + 1, int(j) + 1, kij[i, j])
    return peer


def in_vle_thermo(model: calib.Model) -> Any:
    """Its pressures are in kPa, and its m(omega) is that of 1976."""
    import vle

    return vle.System.from_arrays(
        tcs=constants(model, "Tc"),
        pcs=[Pc / 1e3 for Pc in constants(model, "Pc")],
        omegas=constants(model, "omega"),
        kij=model.kij(300.0).tolist(),
    )
