"""Find the isotherms, isobars and isopleths in a list of points."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from calib.core.arrays import Array, Indices

SAME_T = 0.5  # K
SAME_LN_P = 0.01
SAME_FRACTION = 1e-3
LEAST_POINTS = 3  # on a curve
MOST_CURVES = 18  # in one figure


class Arrangement(NamedTuple):
    """Each point is on one curve, or else scattered."""

    isotherms: list[Indices]
    isobars: list[Indices]
    isopleths: list[Indices]
    scattered: Indices


def clusters(values: Array, width: float) -> Indices:
    """Number the values in rising order, alike within `width`; wider runs break at their gaps."""
    distinct, inverse = np.unique(values, return_inverse=True)
    gaps = np.diff(distinct)
    breaks = gaps > width
    edges = [0, *(np.flatnonzero(breaks) + 1), len(distinct)]
    runs = list(pairwise(edges)) if len(distinct) else []
    while runs:
        first, end = runs.pop()
        if distinct[end - 1] - distinct[first] > width:
            # Of equal gaps the middle one is taken, which keeps an even ramp from taking N^2.
            centred = 1 - 0.5 * np.linspace(-1, 1, end - first - 1) ** 2
            cut = first + int(np.argmax(gaps[first : end - 1] * centred))
            breaks[cut] = True
            runs += [(first, cut + 1), (cut + 1, end)]
    return np.append(0, np.cumsum(breaks))[inverse]


def composition_clusters(z: Array) -> Indices:
    """The square root narrows the tolerance for dilute components."""
    codes = [clusters(np.sqrt(column), SAME_FRACTION) for column in z.T]
    return np.unique(np.column_stack(codes), axis=0, return_inverse=True)[1].ravel()


def members(codes: Indices, rows: Indices) -> list[Indices]:
    """The `rows` under each code, in the codes' order."""
    rows = rows[np.argsort(codes[rows], kind="stable")]
    return np.split(rows, np.flatnonzero(np.diff(codes[rows])) + 1) if len(rows) else []


def arrange(T: Array, P: Array, z: Array) -> Arrangement:
    """Isotherms come first, unless isobars or isopleths describe the same points far better."""
    codes = [clusters(T, SAME_T), clusters(np.log(P), SAME_LN_P), composition_clusters(z)]
    on_T, on_P, on_z = (np.bincount(code)[code] for code in codes)
    binary = z.shape[1] == 2
    isobaric = binary & (on_P > LEAST_POINTS) & (on_P > 2 * on_T) & (on_P > on_z)
    # Round pressures that recur from one isotherm to the next make no isobar.
    isobaric &= (on_T < LEAST_POINTS) | (np.bincount(codes[1], isobaric)[codes[1]] > on_P / 2)
    isothermal = binary & ~isobaric & (on_T >= LEAST_POINTS)
    if len(np.unique(codes[0][isothermal])) > MOST_CURVES:
        isothermal &= on_T >= on_z
    else:
        isothermal &= (on_T > LEAST_POINTS) | (2 * on_T >= on_z)
    rest = ~isobaric & ~isothermal
    fixed = rest & (np.bincount(codes[2], rest)[codes[2]] >= LEAST_POINTS)
    rest &= ~fixed
    # A stray point joins an isobar or an isotherm that it lies on, or has one to itself.
    isobaric |= rest & np.isin(codes[1], codes[1][isobaric])
    rest &= ~isobaric
    few = binary and len(np.unique(codes[0][isothermal | rest])) <= MOST_CURVES
    isothermal |= rest & (few | np.isin(codes[0], codes[0][isothermal]))
    masks = (isothermal, isobaric, fixed)
    curves = [members(code, np.flatnonzero(mask)) for code, mask in zip(codes, masks, strict=True)]
    return Arrangement(curves[0], curves[1], curves[2], np.flatnonzero(rest & ~isothermal))


def fullest(groups: Sequence[Indices], most: int) -> list[Indices]:
    """At most so many groups, in their order: the fullest of each stretch of the list."""
    stretches = np.array_split(np.arange(len(groups)), min(most, len(groups)) or 1)
    return [max((groups[i] for i in stretch), key=len) for stretch in stretches if len(stretch)]
