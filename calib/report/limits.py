"""Axis limits that show every measurement, and as much of the model as leaves them readable."""

from collections.abc import Sequence

import numpy as np

from calib.core.arrays import Array
from calib.core.figures import Axis, Panel, Series

# In spans of the measured values. A curve that ends within REACH of them is shown whole;
# one that runs further is cut at GLIMPSE.
REACH = 1.5
GLIMPSE = 0.3
MARGIN = 0.04
# Values that barely differ are given this span, as a share of their size, to judge reach by.
LEAST_SPAN = 0.2

Limits = tuple[float, float]


def shown(values: Array, axis: Axis) -> Array:
    """SI values in the axis's unit; NaN where the axis cannot show them."""
    values = np.asarray(values, dtype=float)
    if axis.unit is not None:
        values = axis.unit.from_si(values)
    return np.where(np.isfinite(values) & ((values > 0) | (not axis.log)), values, np.nan)


def panel_limits(panel: Panel) -> tuple[Limits, Limits]:
    """The limits of both axes, in their units. Only what lies within x's decides y's."""
    xs = [shown(series.x, panel.x) for series in panel.series]
    ys = [shown(series.y, panel.y) for series in panel.series]
    xs = [np.where(np.isnan(y), np.nan, x) for x, y in zip(xs, ys, strict=True)]
    x_limits = _limits(panel.x, panel.series, xs)
    ys = [y[(x >= min(x_limits)) & (x <= max(x_limits))] for x, y in zip(xs, ys, strict=True)]
    return x_limits, _limits(panel.y, panel.series, ys)


def _limits(axis: Axis, series: Sequence[Series], values: Sequence[Array]) -> Limits:
    if axis.limits is not None:
        first, last = shown(np.array(axis.limits), axis)
        if np.isfinite(first + last) and first != last:
            return float(first), float(last)
    anchors: list[Limits] = []
    curves: list[Limits] = []
    for one, value in zip(series, values, strict=True):
        value = value[np.isfinite(value)]
        if len(value):
            value = np.log10(value) if axis.log else value
            (anchors if one.style == "measured" else curves).append((value.min(), value.max()))
    if not anchors:
        anchors, curves = curves or [(0.0, 1.0)], []
    low, high = _with_curves(np.array(anchors), curves, axis.log)
    margin = MARGIN * (high - low) if high - low > 1e-9 * abs(high) else MARGIN * abs(high) or 1.0
    if axis.log:
        return 10 ** max(low - margin, -300), 10 ** min(high + margin, 300)
    return (max(low - margin, 0.0) if 0 <= low < high else low - margin), high + margin


def _with_curves(anchors: Array, curves: Sequence[Limits], log: bool) -> Limits:
    bottom, top = float(anchors.min()), float(anchors.max())
    span = max(top - bottom, LEAST_SPAN * (1.0 if log else max(abs(bottom), abs(top))))
    low, high = bottom, top
    for first, last in curves:
        if first > top + REACH * span or last < bottom - REACH * span:
            continue
        low = min(low, first if first >= bottom - REACH * span else bottom - GLIMPSE * span)
        high = max(high, last if last <= top + REACH * span else top + GLIMPSE * span)
    return float(low), float(high)
