"""Blocks of rows that make sense only when read another way: a wrong unit, swapped columns."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from calib.core.arrays import Array, Indices
from calib.core.tables import Table
from calib.core.units import Unit
from calib.measurements.mixtures.checks.cases import Case
from calib.measurements.mixtures.checks.samples import Sample
from calib.measurements.mixtures.checks.signals import Signal, lightest, signals_of

UNIT_SLIP, SWAP = "unit slip", "swapped columns"

# Misfits are median logarithmic ratios to the starting model. Beyond GROSS, a poor k_ij is an
# unlikely cause; within PLAUSIBLE, it is a likely one.
GROSS = np.log(2.5)
PLAUSIBLE = np.log(1.7)
RIVAL = 0.15  # a reading that fits this nearly as well as the best is named too
SWAP_FLOORS = 3.0  # the misfit, in floors, from which a reversed trend is looked for
FROZEN = 0.22  # no fluid is liquid below this reduced temperature
LEAST_ROWS = 3
MOST_ROWS_TRIED = 12  # of each source

_PRESSURES = {"Pa": 1.0, "kPa": 1e3, "bar": 1e5, "MPa": 1e6, "psi": 6894.757, "mmHg": 133.3224}
_DENSITIES = {"kg/m3": 1.0, "g/cm3": 1e3, "lb/ft3": 16.01846}
_UNITS = {
    "P": [Unit(label, "pressure", scale) for label, scale in _PRESSURES.items()],
    "density": [Unit(label, "density", scale) for label, scale in _DENSITIES.items()],
    "T": [
        Unit("K", "temperature"),
        Unit("°C", "temperature", 1.0, 273.15),
        Unit("°F", "temperature", 1 / 1.8, 459.67 / 1.8),
        Unit("°R", "temperature", 1 / 1.8),
    ],
}


class _Fit(NamedTuple):
    misfit: float
    spread: float  # of the main quantity about its median: a wrong trend, whatever the level
    solved: float  # the share of the rows that the model has a value for


def slips(sample: Sample, signals: Sequence[Signal], table: Table) -> Iterator[tuple[str, Case]]:
    """Each source that another reading explains, with the name of the check."""
    for rows in sample.by_source(LEAST_ROWS):
        floor = float(np.median(signals[0].floor[rows])) * signals[0].weight
        if _fit(sample, signals, rows).misfit < min(SWAP_FLOORS * floor, GROSS):
            continue
        if len(rows) < min(LEAST_ROWS, len(sample)):
            continue
        tried = rows[np.linspace(0, len(rows) - 1, min(len(rows), MOST_ROWS_TRIED)).astype(int)]
        given, block = _fit(sample, signals, tried), sample.take(tried)
        readings = [(SWAP, *reading) for reading in _swaps(block)]
        if given.misfit > GROSS:
            readings += [(UNIT_SLIP, *reading) for reading in _other_units(block, table)]
        found = []
        for check, words, reread in readings:
            fit = _fit(reread, signals_of(reread), np.arange(len(reread)))
            gross = given.misfit > GROSS and fit.misfit < min(PLAUSIBLE, given.misfit / 3)
            reversed_trend = given.spread > max(floor, 3 * fit.spread) and check == SWAP
            if fit.solved >= 0.5 and (gross or (reversed_trend and fit.misfit < given.misfit / 2)):
                found.append((fit.misfit + fit.spread, check, words))
        if found:
            best, check, _ = min(found)
            told = " or ".join(words for score, _, words in sorted(found) if score < best + RIVAL)
            text = f"{sample.origin(rows)}: as if {told}"
            yield check, Case(sample.positions[rows], text, len(rows))


def _fit(sample: Sample, signals: Sequence[Signal], rows: Indices) -> _Fit:
    weighted = np.array([signal.best[rows] * signal.weight for signal in signals])
    frozen = sample.T[rows] < FROZEN * sample.z[rows] @ sample.system.cubic.Tc
    misfits = np.nan_to_num(np.fmax.reduce(np.abs(weighted))) + 2 * GROSS * frozen
    main = np.nan_to_num(weighted[0])
    spread = np.median(np.abs(main - np.median(main)))
    solved = np.isfinite([signal.model[rows] for signal in signals]).any(axis=0).mean()
    return _Fit(float(np.median(misfits)), float(spread), float(solved))


def _swaps(block: Sample) -> Iterator[tuple[str, Sample]]:
    names = block.system.mixture.names
    if len(names) == 2:
        swapped = replace(block, z=block.z[:, ::-1].copy(), w=block.w[:, ::-1].copy())
        yield f"the fractions of {names[0]} and {names[1]} were swapped", swapped
    if block.kind == "bubble" and not np.isnan(block.w).any():
        yield "x and y were swapped", replace(block, z=block.w, w=block.z)
    elif block.kind == "bubble":
        yield "x were the vapour's composition, y", replace(block, kind="dew")
    elif block.kind == "dew":
        yield "y were the liquid's composition, x", replace(block, kind="bubble")


def _other_units(block: Sample, table: Table) -> Iterator[tuple[str, Sample]]:
    for column, units in _UNITS.items():
        stated, values = table.units.get(column), getattr(block, column)
        if stated is None or stated.molar or np.isnan(values).all():
            continue
        for unit in units:
            meant = unit.to_si(stated.from_si(values))
            if not (meant <= 0).any() and not np.allclose(meant, values, 0.02, equal_nan=True):
                words = f"{column} were in {unit.label}, not {stated.label}"
                yield words, replace(block, **{column: meant})
    if block.z.shape[1] != 2:
        return
    for i in range(2):
        if block.z[:, i].max() <= 0.01:
            yield "the per cents were fractions", _scaled(block, i, 100.0)
    yield "the fractions were per cents", _scaled(block, lightest(block), 0.01)


def _scaled(block: Sample, component: int, factor: float) -> Sample:
    def scale(fractions: Array) -> Array:
        own = np.minimum(fractions[:, component] * factor, 1.0)
        return np.column_stack([1 - own, own] if component else [own, 1 - own])

    return replace(block, z=scale(block.z), w=scale(block.w))
