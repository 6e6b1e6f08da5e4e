"""Jumps in the run of an analysis's cuts, which in a real fluid falls smoothly."""

from collections.abc import Iterator, Sequence

import numpy as np

from calib.core.arrays import Array
from calib.core.findings import Finding
from calib.fluids.cut_names import Label

JUMP = 2.5  # the factor between neighbouring cuts that needs explaining
FIRST_SMOOTH = 11  # below it, the named rings that labs list apart make the cuts uneven
ROUNDING = 1e-4  # of a printed mole fraction


def odd_jumps(names: Sequence[str], kinds: Sequence[Label], z: Array) -> Iterator[Finding]:
    """Cuts that stand far above or below both neighbours. The last has only one to compare with."""
    cuts = {}
    for name, kind, amount in zip(names, kinds, z, strict=True):
        if kind.is_single_cut:
            cuts[kind.carbons] = name, amount
    odd = None
    for n, (name, amount) in sorted(cuts.items()):
        if n < FIRST_SMOOTH or n - 1 not in cuts or n - 1 == odd:
            continue
        around = np.array([cuts[k][1] for k in (n - 1, n + 1) if k in cuts])
        above = amount > JUMP * (around.max() + ROUNDING)
        if above or JUMP * (amount + ROUNDING) < around.min():
            odd, (before, other) = n, cuts[n - 1]
            message = (
                f'"{name}" is {amount / other:.2g} times "{before}", an odd jump in the '
                "composition. It is used as given; check it for a misprint or for contamination."
            )
            yield Finding("composition", message)
