"""The scratch record that the kernels share, so that each call passes one pointer.

It holds one row of a table at a time, and only the components that are present in that row.
"""

import threading
from typing import Any

import numpy as np

CAPACITY = 200  # components
_SIDE = CAPACITY + 5  # a traced curve has five more unknowns

# Records, for which Python has no static type.
Work = Any
Phase = Any


def _record(scalars: str, vectors: str, *others: Any) -> np.dtype:
    fields = [(name, "f8") for name in scalars.split()]
    return np.dtype([*fields, *((v, "f8", (_SIDE,)) for v in vectors.split()), *others], align=True)


# u = (v - b)/b, theta = a/(bRT), L = ln[(v + d1 b)/(v + d2 b)]/(d1 - d2), psi_i = ln(f_i/(x_i RT))
# and alpha_i = sum_j x_j a_ij/(bRT). `slope` is d(P/RT)/d rho_i and `stiffness` its mean. `by_s`
# and `growth` are the rates of psi and of ln rho along the line, and `rate` that of `distance`,
# the tangent-plane distance.
PHASE = _record(
    "b u theta L Z stiffness growth distance rate heat", "x ln_x psi alpha slope edge by_s"
)

WORK = _record(
    "d1 d2 q1 q0 u_critical theta_critical T P load V L gibbs lowest",
    "Tc Pc omega root_ac m b root_a root_a_by_T wilson level pure g step base mode ln_K scale "
    "point last tangent last_tangent",
    *((name, "i8") for name in ("n", "width", "terms", "table", "axis", "warm", "soft")),
    ("index", "i8", (CAPACITY,)),
    *((name, PHASE) for name in ("feed", "x", "y", "trial", "best", "held", "kept", "spare")),
    ("powers", "f8", (4096,)),
    *((name, "f8", (_SIDE, _SIDE)) for name in ("A", "A_by_T", "H", "factors")),
)
MAX_TERMS = WORK["powers"].shape[0]

_local = threading.local()


def workspace() -> np.ndarray:
    """This thread's record."""
    try:
        return _local.work
    except AttributeError:
        _local.work = np.zeros(1, WORK)
        return _local.work
