"""The figure and the table of a scan."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from calib.core.arrays import Array, Indices
from calib.core.figures import Axis, Figure, Panel, Series
from calib.core.units import Unit
from calib.fitting.scan import Scan
from calib.measurements.base import Dataset

CURVES = 5  # points shown in a panel
MOST_PANELS = 5
UNMOVED = 1e-9  # a relative change below this is no dependence


def scan_table(scan: Scan) -> pd.DataFrame:
    return pd.DataFrame(
        {
            scan.parameter.name: scan.values,
            "objective": scan.costs,
            "unsolved": np.isnan(scan.calculated).sum(axis=1),
        }
    )


def scan_figure(scan: Scan) -> Figure:
    axis = Axis(scan.parameter.name, scan.parameter.unit)
    best = int(np.argmin(scan.costs))
    lowest = Series(scan.values[[best]], scan.costs[[best]], "landmark", label="Lowest of the scan")
    objective = Panel(
        axis,
        Axis("Objective", log=bool(scan.costs.min() > 0)),
        (Series(scan.values, scan.costs, "after", label="Calculated"), lowest),
        "Objective",
    )
    panels = list(_predictions(scan, axis))[:MOST_PANELS]
    return Figure(
        "scan",
        f"Scan of {scan.parameter.name}",
        (*panels, objective),
        "A few points from across the data. A curve stops where the model has no solution. "
        "The other parameters stay at their starts.",
    )


def _predictions(scan: Scan, axis: Axis) -> Iterator[Panel]:
    points = scan.problem.points
    measured, quantities = points["measured"].to_numpy(), points["quantity"].to_numpy()
    spread = np.fmax.reduce(scan.calculated) - np.fmin.reduce(scan.calculated)
    moved = spread > UNMOVED * np.abs(measured)
    for dataset, span in scan.problem.spans():
        for quantity in dataset.quantities:
            own = span.start + np.flatnonzero(moved[span] & (quantities[span] == quantity.name))
            if len(own):
                shown = _across(own, measured)
                top = 2 * float(measured[shown].max())
                capped = measured[shown].min() > 0 and np.nanmax(scan.calculated[:, shown]) > top
                label = quantity.label[:1].upper() + quantity.label[1:]
                y = Axis(label, dataset.shown_unit(quantity), limits=(0, top) if capped else None)
                series = (one for point in shown for one in _curves(scan, dataset, point))
                yield Panel(axis, y, tuple(series), dataset.entry.name)


def _across(candidates: Indices, measured: Array) -> Indices:
    ranked = candidates[np.argsort(measured[candidates])]
    return ranked[np.unique(((np.arange(CURVES) + 0.5) / CURVES * len(ranked)).astype(int))]


def _curves(scan: Scan, dataset: Dataset, position: int) -> Iterator[Series]:
    point, units = scan.problem.points.iloc[position], dataset.entry.table.units
    conditions = [f"x = {point['x']:.3g}"] if np.isfinite(point["x"]) else []
    for key, dimension in (("T", "temperature"), ("P", "pressure")):
        if np.isfinite(point[key]) and point[key] != point["measured"]:
            unit = units.get(key, Unit.si(dimension))
            conditions.append(f"{unit.from_si(point[key]):.4g} {unit.label}")
    group = ", ".join(conditions) or f"row {point['row']}"
    level = np.full(2, point["measured"])
    yield Series(scan.values, scan.calculated[:, position], "after", group, "Calculated")
    yield Series(scan.values[[0, -1]], level, "reference", group, "Measured")
