"""Critical loci."""

from dataclasses import replace

import numpy as np

from calib.core.figures import Figure, Panel, Series
from calib.measurements.mixtures.figures.scene import Scene

LOCUS_POINTS = 61


def critical_figures(scene: Scene) -> list[Figure]:
    rows = scene.rows
    usable = ~np.isnan(rows.x.sum(axis=1) + np.fmax(rows.T, rows.P))
    if not usable.any():
        return []
    z, T, P = rows.x[usable], rows.T[usable], rows.P[usable]
    binary = len(rows.names) == 2
    # Closer steps toward the pure ends, where a locus bends most.
    share = (1 - np.cos(np.linspace(0, np.pi, LOCUS_POINTS))) / 2
    grid = np.column_stack([share, 1 - share]) if binary else z
    by_T, by_P, locus = [], [], []
    for model in scene.models:
        found = model.system.critical(grid)
        by_T.append(replace(scene.curve(model, grid[:, 0], found.T), markers=not binary))
        by_P.append(replace(scene.curve(model, grid[:, 0], found.P), markers=not binary))
        locus.append(replace(by_P[-1], x=found.T.value, band=None))
    fraction = scene.fraction_axis(limits=(0.0, 1.0))
    panels = [
        Panel(x_axis, scene.axis(column), (*curves, Series(x, y, "measured")))
        for x_axis, column, curves, x, y in (
            (fraction, "T", by_T, z[:, 0], T),
            (fraction, "P", by_P, z[:, 0], P),
            (scene.axis("T"), "P", locus, T, P),
        )
        if not np.isnan(x + y).all()
    ]
    caption = "A model is not drawn where it has no stable vapour-liquid critical point."
    return [scene.figure("critical", "critical points", panels, caption)]
