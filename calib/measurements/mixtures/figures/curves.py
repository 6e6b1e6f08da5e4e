"""The models' phase boundaries, as series for a figure."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from calib import eos
from calib.core.arrays import Array, Mask
from calib.core.figures import Series
from calib.eos import Branch
from calib.measurements.mixtures.figures.scene import Scene, Shown, around
from calib.sensitivity.system import System

ISOPLETH_POINTS = 60
BEYOND_DATA = 0.06  # of the measured range of temperature
CRITICAL_REACH = 0.3  # an isopleth runs on to a critical point within this share of that range
ON_CURVE = 1e-3  # the relative difference within which two solvers found the same point
T_STEP = 0.01  # K
COLDEST = 0.85  # of the lowest measured or boiling temperature, where an isobar is cut
HALVINGS = 12  # of the step in which a branch ends

_DEW = (Branch.DEW_LOWER, Branch.DEW_UPPER)


def isotherm(scene: Scene, T: float, group: str, dew: bool) -> Iterator[Series]:
    """Bubble and dew curves. The dew curve has a band only where `dew` points were measured."""
    for model in scene.models:
        segments = eos.binary_curve(model.system.cubic, T=T)
        yield from _boundary(scene, model, segments, "P", group, dew)


def isobar(scene: Scene, P: float, group: str, dew: bool) -> Iterator[Series]:
    for model in scene.models:
        segments = eos.binary_curve(model.system.cubic, P=P)
        # Liquid-liquid branches run on toward 0 K, where the mixture has long been frozen.
        boiling = [s.T[k] for s in segments for k in (0, -1) if s.ends[k] == "pure"]
        coldest = COLDEST * min(float(np.nanmin(scene.rows.T)), *boiling, np.inf)
        for curve in _boundary(scene, model, segments, "T", group, dew):
            cut = curve.y < coldest
            band = curve.band and (np.where(cut, np.nan, curve.band[0]), curve.band[1])
            yield replace(curve, y=np.where(cut, np.nan, curve.y), band=band)


def isopleth(scene: Scene, z: Array, T: Array, dew: Mask, group: str) -> Iterator[Series]:
    """The branches that were measured, over the measured temperatures."""
    span = max(float(np.ptp(T)), 1.0)
    branches = [Branch.BUBBLE] * bool((~dew).any()) + [*_DEW] * bool(dew.any())
    for model in scene.models:
        grid = T.min() + span * np.linspace(-BEYOND_DATA, 1 + BEYOND_DATA, ISOPLETH_POINTS)
        critical = model.system.critical(z)
        Tc, Pc = critical.T.value, critical.P.value
        near = grid[0] < Tc[0] < T.max() + CRITICAL_REACH * span
        if near:
            steps = np.linspace(-CRITICAL_REACH, CRITICAL_REACH * dew.any(), 31)
            grid = np.union1d(grid, np.append(Tc + span * steps[np.abs(steps) > 1e-9], Tc))
        grid = grid[grid > 0]
        if dew.any():
            grid = np.union1d(grid, _toward_cricondentherm(model.system, z, grid))
        for branch in branches:
            curve = scene.curve(model, grid, model.system.saturation(grid, z, branch).P, group)
            if near and branch != Branch.DEW_LOWER:
                curve = replace(curve, y=np.where(grid == Tc, Pc, curve.y))
            yield curve
        if near and model.style == "after":
            yield Series(Tc, Pc, "landmark", group)


def _toward_cricondentherm(system: System, z: Array, grid: Array) -> list[float]:
    """Ever closer temperatures below the one at which the two dew branches meet."""

    def has_dew(T: Array) -> Mask:
        return np.isfinite(system.saturation(T, z, Branch.DEW_LOWER).P.value)

    found = np.flatnonzero(has_dew(grid))
    if not len(found):
        return []
    inside = [float(grid[found[-1]])]
    outside = grid[found[-1] + 1] if found[-1] + 1 < len(grid) else inside[0]
    for _ in range(HALVINGS * bool(outside > inside[0])):
        middle = (inside[-1] + outside) / 2
        if has_dew(np.array([middle]))[0]:
            inside.append(middle)
        else:
            outside = middle
    return [*inside[0] + (inside[-1] - inside[0]) * np.sin(np.linspace(0, np.pi / 2, 8))]


def nearest_pressures(system: System, T: Array, z: Array, P: Array, dew: Mask) -> Array:
    """The bubble pressure, or for `dew` rows the dew pressure nearer to P."""
    found = np.full(len(T), np.nan)
    if not dew.all():
        found[~dew] = system.saturation(T[~dew], z[~dew]).P.value
    if dew.any():
        lower, upper = (system.saturation(T[dew], z[dew], branch).P.value for branch in _DEW)
        found[dew] = np.where(P[dew] ** 2 > lower * upper, upper, lower)
    return found


def _boundary(
    scene: Scene, model: Shown, segments: Sequence[eos.Segment], varied: str, group: str, dew: bool
) -> Iterator[Series]:
    banded = model.style == "after" and model.system.p > 0
    liquid, vapor = (Branch.BUBBLE,) if banded else (), _DEW if banded and dew else ()
    for segment in segments:
        values = getattr(segment, varied)
        for z, branches in ((segment.x, liquid), (segment.y, vapor)):
            found = [_half_width(scene, model, segment, z, branch, varied) for branch in branches]
            halves = [half for half in found if half is not None]
            half = np.fmax.reduce(halves) if halves else None
            yield Series(
                z[:, 0], values, model.style, group, model.label, band=around(values, half)
            )
        for k, end in zip((0, -1), segment.ends, strict=True):
            if end == "critical" and model.style == "after":
                yield Series(segment.x[[k], 0], values[[k]], "landmark", group)


def _half_width(
    scene: Scene, model: Shown, segment: eos.Segment, z: Array, branch: Branch, varied: str
) -> Array | None:
    """At a fixed composition. On an isobar it is the pressure's, over the slope dP/dT."""
    P = model.system.saturation(segment.T, z, branch).P
    half = scene.half_width(model, P)
    if half is None:
        return None
    if varied == "T":
        warmer = model.system.saturation(segment.T + T_STEP, z, branch).P.value
        slope = np.abs(warmer - P.value) / T_STEP
        half = half / np.where(slope * segment.T > P.value, slope, np.nan)
    return np.where(np.abs(P.value / segment.P - 1) < ON_CURVE, half, np.nan)
