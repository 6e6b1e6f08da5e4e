from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared_data():
    """The folder of reference data that may not be shipped with the project."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the reference data folder is not beside this checkout")
    return folder


@pytest.fixture
def bubble_points():
    """Makes a table of exact bubble points for CO2 + n-decane with a known k_ij."""
    import calib

    def make(kij=0.11, T=344.3, x=(0.1, 0.25, 0.4, 0.55, 0.7, 0.8)):
        T, x = (a.ravel() for a in np.meshgrid(T, x, indexing="ij"))
        k = np.broadcast_to(kij(T) if callable(kij) else kij, T.shape)
        points = [
            calib.Model(["CO2", "n-decane"], kij=[[0, k], [k, 0]]).bubble_pressure(t, [a, 1 - a])
            for k, t, a in zip(k, T, x, strict=True)
        ]
        return pd.DataFrame({"T [K]": T, "P [Pa]": [float(p.P) for p in points], "x1": x})

    return make


@pytest.fixture
def kij_config(bubble_points):
    """Makes a config that fits that k_ij; `data` and `fit` add to their entries."""

    def make(table=None, data=(), fit=(), **tables):
        file = bubble_points() if table is None else table
        entry = {"type": "vle", "file": file, "components": ["CO2", "n-decane"]}
        parameter = {"parameter": "kij", "between": ["CO2", "n-decane"]}
        return {"data": [entry | dict(data)], "fit": [parameter | dict(fit)], **tables}

    return make
