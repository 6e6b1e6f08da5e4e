"""Finite, continuous stand-ins for the saturation points that a trial model lacks."""

from typing import TYPE_CHECKING

import numpy as np

from calib import eos
from calib.core.arrays import Array
from calib.eos import Branch, Status
from calib.sensitivity.dual import Dual, where
from calib.sensitivity.results import Reached
from calib.sensitivity.stand_ins.last_resort import last_resort

if TYPE_CHECKING:
    from calib.sensitivity.system import System


def saturation_or_stand_in(
    system: "System", T: Array, z: Dual | Array, branch: Branch | None, measured: Array
) -> Reached:
    found = system.saturation(T, z, Branch.DEW_LOWER if branch is None else branch)
    ok = found.status == Status.OK
    gap = where(ok, 0.0, last_resort(system, T, z))
    P = where(ok, found.P, measured * (1.0 + gap))
    return Reached(P, where(ok[:, None], found.w, z), gap, ok, list(eos.describe(found.status)))
