"""The P-T envelope of a feed, and the quality lines inside it."""

from typing import NamedTuple

import numpy as np

from calib.core.arrays import Array, Mask
from calib.eos import solvers
from calib.eos.codes import Branch, Root, Status
from calib.eos.cubic import Cubic
from calib.eos.kernels.continuation import CRITICAL, LOW_PRESSURE
from calib.eos.kernels.curve_point import LN_RATIO, TILT
from calib.eos.tracing import HIGHEST_PRESSURE, Path, Tracer

LOWEST_PRESSURE = 1e4
MOST_PIECES = 8

ENDINGS = (
    "",
    "the two-phase region stays open toward high pressure or low temperature",
    "",
    "",
    "the curve ends where a further phase appears",
    "unresolved: the curve could not be followed further",
)
NO_CURVE = "no such curve was found"

Point = tuple[float, float]


class Envelope(NamedTuple):
    """From the dew point at low pressure onward. Landmarks are (T, P), and among the points."""

    T: Array
    P: Array
    x: Array  # the denser phase
    v_x: Array
    y: Array
    v_y: Array
    bubble: Mask
    critical: Point | None
    cricondenbar: Point | None
    cricondentherm: Point | None
    note: str  # empty if the curve is complete


def envelope(cubic: Cubic, z: Array, vapor_fraction: float | None = None) -> Envelope:
    """With a vapour fraction between 0 and 1, the quality line; with 0 or 1, that side alone."""
    tracer = Tracer(cubic, z, TILT, LOWEST_PRESSURE)
    paths = _boundary(tracer)
    points = _joined(tracer, paths)
    whole = _described(tracer, points, paths[-1].end if paths else None)
    if vapor_fraction is None or np.count_nonzero(z) == 1 or not paths:
        return whole
    if vapor_fraction in (0.0, 1.0):
        side = (whole.bubble == (vapor_fraction == 0.0)) | (points[:, LN_RATIO - 5] == 0)
        return _described(tracer, points[side], paths[-1].end)
    tracer = Tracer(cubic, z, TILT, LOWEST_PRESSURE, vapor_fraction)
    if (seed := _quality_seed(tracer, whole)) is not None:
        down, up = (tracer.trace(seed, direction) for direction in (-1.0, 1.0))
        if len(up):
            points = np.vstack([down.filled(turns=True)[:0:-1], up.filled(turns=True)])
            return _described(tracer, points, max(down.end, up.end, key=lambda e: ENDINGS[e]))
    return _described(tracer, points[:0], None)


def _boundary(tracer: Tracer) -> list[Path]:
    """Where another phase overtakes the incipient one, the boundary has a corner and goes on."""
    cubic, z = tracer.cubic, tracer.z
    first = solvers.saturation_temperature(
        cubic, np.array([LOWEST_PRESSURE]), z[None], Branch.DEW_UPPER
    )
    if first.status[0] != Status.OK:
        return []
    seed = tracer.seed(first.T[0], first.P[0], z, first.v_feed[0], first.w[0], first.v_incipient[0])
    through = bool(np.count_nonzero(z) > 1)
    paths = [tracer.trace(seed, 1.0, through)]
    while len(paths[-1]) and paths[-1].third and len(paths) < MOST_PIECES:
        (T,), (P,), _, (v,), _, _ = tracer.states(paths[-1].points[-1:])
        v_w, w = paths[-1].third
        conditions = np.full(2, T), np.full(2, P), np.array([z, w])
        pair = solvers.phase(cubic, *conditions, Root.LIQUID)
        if pair.liquid_like.all() and np.allclose(pair.v, (v, v_w), rtol=1e-2, atol=0):
            break  # what lies beyond is a boundary between liquids
        seed = tracer.seed(T, P, z, v, w, v_w)
        onward = max((tracer.trace(seed, sign, True) for sign in (1.0, -1.0)), key=_extent)
        if _extent(onward) < 1e-4:
            break
        paths.append(onward)
    return [path for path in paths if len(path)]


def _extent(path: Path) -> float:
    return float(np.abs(np.diff(path.points, axis=0)).sum())


def _joined(tracer: Tracer, paths: list[Path]) -> Array:
    if not paths:
        return np.empty((0, np.count_nonzero(tracer.z) + 5))
    if np.count_nonzero(tracer.z) == 1 and paths[0].end == CRITICAL:
        return np.vstack([paths[0].points[:-1], *paths[0].criticals.values()])
    return np.vstack([path.filled(turns=True) for path in paths])


def _quality_seed(tracer: Tracer, whole: Envelope) -> Array | None:
    """A state with the vapour fraction: the hottest on an isobar, or the lowest on an isotherm."""
    hot, top = whole.T.max(), whole.P[np.argmax(whole.T)]
    below = whole.critical[0] if whole.critical else hot
    lines = [[(hot, k * top), (0.15 * hot, k * top)] for k in (0.2, 0.02, 0.7, 1.5, 3.0)]
    lines += [
        [(k * below, LOWEST_PRESSURE), (k * below, HIGHEST_PRESSURE)] for k in (0.9, 0.7, 0.5)
    ]
    seeds = (_seed_between(tracer, *np.array(line)) for line in lines)
    return next((seed for seed in seeds if seed is not None), None)


def _seed_between(tracer: Tracer, light: Array, dense: Array) -> Array | None:
    """The first state with the vapour fraction, on the way between these (T, P)."""
    z, beta = tracer.z, tracer.beta
    for _ in range(6):
        states = np.geomspace(light, dense, 33)
        found = solvers.flash(
            tracer.cubic, states[:, 0], states[:, 1], np.broadcast_to(z, (33, len(z)))
        )
        k = int(np.argmax(found.beta < beta))
        light, dense = states[k - 1], states[k]
        if not k or (found.two_phase[k] and abs(found.beta[k] - beta) < 1e-3):
            break
    if not (k and found.two_phase[k]) or found.third_phase[k] or found.liquid_liquid[k]:
        return None
    return tracer.seed(dense[0], dense[1], found.x[k], found.v_x[k], found.y[k], found.v_y[k])


def _described(tracer: Tracer, points: Array, end: int | None) -> Envelope:
    T, P, x, v_x, y, v_y = tracer.states(points)
    ratio = points[:, LN_RATIO - 5]
    bubble = ratio > 0
    kept = bubble[:, None]

    def at(k: np.integer) -> Point:
        return float(T[k]), float(P[k])

    def top(values: Array) -> Point | None:
        """A curve that is still rising at its end has no maximum."""
        if not len(values):
            return None
        k = np.argmax(values)
        ends = k in (0, len(values) - 1) and ratio[k] != 0
        return None if ends and end != LOW_PRESSURE else at(k)

    return Envelope(
        T,
        P,
        np.where(kept, x, y),
        np.where(bubble, v_x, v_y),
        np.where(kept, y, x),
        np.where(bubble, v_y, v_x),
        bubble,
        next(map(at, np.flatnonzero(ratio == 0)), None),
        top(P),
        top(T),
        NO_CURVE if end is None or not len(T) else ENDINGS[end],
    )
