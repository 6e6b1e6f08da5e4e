"""The scratch record that the kernels share, so that each call passes one pointer.

It holds one row of a table at a time, and only the components that are present in that row.
Nothing checks an index: calib.eos.threads holds the sizes to the limits here.
"""

import threading
from typing import Any

import numpy as np
from numba import types

from calib.eos.kernels.records import (
    ALIGNMENT,
    INTEGERS,
    LENGTH,
    MATRIX,
    VECTOR,
    Record,
    pointer_to,
)

MAX_COMPONENTS = LENGTH - 8  # a traced curve has five more unknowns
MAX_TERMS = LENGTH * LENGTH

# Python has no static type for these.
Work = Any
Phase = Any
Vector = Any
Matrix = Any

# u = (v - b)/b, theta = a/(bRT), L = ln[(v + d1 b)/(v + d2 b)]/(d1 - d2), psi_i = ln(f_i/(x_i RT))
# and alpha_i = sum_j x_j a_ij/(bRT). `slope` is d(P/RT)/d rho_i and `stiffness` its mean. `by_s`
# and `growth` are the rates of psi and of ln rho along the line, and `rate` that of `distance`,
# the tangent-plane distance.
PHASE = Record(
    "phase",
    ("b u theta L Z stiffness growth distance rate heat", types.float64),
    ("x ln_x psi alpha slope edge by_s", VECTOR),
)

WORK = Record(
    "work",
    ("n width terms table axis warm", types.int64),
    ("d1 d2 q1 q0 u_critical theta_critical T P load V L gibbs kinship bowl", types.float64),
    ("index", INTEGERS),
    ("Tc Pc omega root_ac m b root_a root_a_by_T wilson", VECTOR),
    ("level pure g step base mode ln_K scale pivots point last tangent last_tangent", VECTOR),
    ("feed x y trial best held kept spare", PHASE),
    ("A A_by_T H factors powers", MATRIX),
)

work_at = pointer_to(WORK)
floats_at = pointer_to(VECTOR)

_local = threading.local()


def workspace() -> int:
    """The address of this thread's record."""
    try:
        return _local.address
    except AttributeError:
        _local.words = np.zeros(WORK.size + ALIGNMENT)
        start = _local.words.ctypes.data
        _local.address = start + -start % (8 * ALIGNMENT)
        return _local.address
