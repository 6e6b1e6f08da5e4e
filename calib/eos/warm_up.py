"""Compiles the other kernels of a fit on a second core, while the first use compiles its own."""

import atexit
import gc
import subprocess
import sys

import numpy as np

from calib import eos
from calib.eos.compile import CACHE
from calib.eos.kernels.curve_point import LN_T
from calib.eos.tangents import equilibrium_tangents
from calib.eos.threads import THREADS
from calib.eos.tracing import Tracer


def start() -> None:
    """The helper only fills the cache. If it fails or is late, this process compiles as usual."""
    if CACHE is None or THREADS == 1 or any(CACHE.rglob("continuation.*.nbi")):
        return
    null = subprocess.DEVNULL
    try:
        helper = subprocess.Popen(
            [sys.executable, "-m", __name__], stdin=null, stdout=null, stderr=null
        )
    except OSError:
        return
    atexit.register(helper.wait)
    atexit.register(helper.kill)


def _compile() -> None:
    """In the order in which a fit needs them, on a made-up binary."""
    one, square = np.ones(2), np.zeros((2, 2))
    cubic = eos.Cubic(
        1.0,
        0.0,
        300 * one,
        5e6 * one,
        0 * one,
        one,
        one,
        1e-4 * one,
        np.zeros((3, 2, 2)),
        square > 0,
        np.zeros((0, 2, 2)),
        np.zeros(0),
    )
    T, P, z = np.array([300.0]), np.array([1e5]), np.full((1, 2), 0.5)
    eos.attraction(cubic, T)
    cube, none = np.zeros((1, 1, 1)), np.zeros(0, np.int64)
    equilibrium_tangents(
        1.0,
        0.0,
        cube,
        cube[None],
        one,
        square,
        none,
        square,
        cube,
        square,
        square,
        square,
        square,
        one,
        cube,
    )
    eos.phase(cubic, T, P, z)
    eos.stability(cubic, T, P, z)
    Tracer(cubic, z[0], LN_T, 1.0).trace(np.zeros(7), 1.0)
    eos.flash(cubic, T, P, z)


if __name__ == "__main__":
    gc.disable()
    _compile()
