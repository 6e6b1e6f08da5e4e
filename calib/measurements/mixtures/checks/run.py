"""The checks in their order. A row that one check explains is not blamed again by a later one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from calib.core.arrays import Mask
from calib.core.findings import Finding
from calib.measurements.base import Entry
from calib.measurements.mixtures.checks import liquids, pure, scatter
from calib.measurements.mixtures.checks.cases import Case, finding
from calib.measurements.mixtures.checks.samples import Sample
from calib.measurements.mixtures.checks.signals import Signal, signals_of
from calib.measurements.mixtures.checks.slips import SWAP, UNIT_SLIP, slips
from calib.measurements.mixtures.checks.tuning import tuned
from calib.model.steepness import CURE, SEEN, Steepness

ANY_KIJ = 0.8  # from the start; gases in water need 0.5

# For each check, in the order of the findings: what was seen, and what to do.
_WORDS = {
    UNIT_SLIP: (
        "A unit may be wrong. These rows are far from the starting model, and near it when read "
        "another way",
        "Check the header and `units` against the source.",
    ),
    SWAP: (
        "Columns may be swapped. These rows contradict the starting model, and follow it when read "
        "another way",
        "Check the order of the components and the headers against the source.",
    ),
    "liquid-liquid": (
        "These points lie above the sum of the pure vapour pressures, so they are probably "
        "liquid-liquid boundaries",
        "As bubble or dew points they can distort a fit; `where` can leave them out.",
    ),
    "end points": (
        "Pure end points disagree with the component's starting Tc, Pc and omega",
        "No k_ij can mend this. Unless those are fitted, check the rows, or correct the constants.",
    ),
    "outliers": (
        "Outliers, far from the trend of the points around them",
        "Check them against the source; a robust `loss` limits their pull.",
    ),
    "sources": (
        "Sources disagree at the same conditions",
        "No model can match both; weigh them, or choose with `where`.",
    ),
    "duplicates": ("Rows repeat one another exactly", "Each copy counts as a measurement."),
    "constants": (
        "Doubtful critical constants. Tc and Pc imply a liquid much lighter than heavy "
        "hydrocarbons are, as extrapolated values often do",
        "A k_ij fitted with them holds only with them. Consider fitting Pc or the shift.",
    ),
}


def check_data(entry: Entry, samples: Sequence[Sample]) -> list[Finding]:
    cases: dict[str, list[Case]] = defaultdict(list)
    examined = []
    for sample in samples:
        cases["duplicates"] += scatter.duplicates(sample)
        signals = signals_of(sample)
        misread = np.zeros(len(sample), dtype=bool)
        for check, case in slips(sample, signals, entry.table):
            cases[check].append(case)
            misread |= np.isin(sample.positions, case.positions)
        sample, signals = _without(sample, signals, misread)
        if not len(sample):
            continue
        examined.append((sample, signals))
        odd, dense = np.zeros(len(sample), dtype=bool), liquids.liquid_liquid_rows(sample)
        found = _outliers(sample, signals)
        odd[list(found)] = True
        # One high point among ordinary ones is an outlier; several are a liquid-liquid boundary.
        dense &= (dense & ~odd).any()
        cases["outliers"] += [case for row, case in found.items() if not dense[row]]
        if dense.any():
            rows = np.flatnonzero(dense)
            cases["liquid-liquid"].append(
                Case(sample.positions[rows], sample.origin(rows), len(rows))
            )
        cases["sources"] += scatter.disagreements(*_without(sample, signals, odd | dense))
    cases["end points"] += pure.end_points(examined)
    cases["constants"] += pure.doubtful_constants(samples)
    return [
        found
        for check, (seen, cure) in _WORDS.items()
        for found in finding(entry, check, seen, cases[check], cure)
    ]


def check_model(entry: Entry, samples: Sequence[Sample]) -> list[Finding]:
    wild = finding(entry, "wild k_ij", SEEN, _wild_rows(samples), CURE)
    return wild + finding(
        entry,
        "second liquid",
        "The model splits into two liquids where the data reports one",
        (case for sample in samples for case in liquids.second_liquid(sample, entry.table)),
        "Unless the mixture is known to split there, k_ij is too large for these conditions: "
        "bound it, or let it vary with temperature.",
    )


def _wild_rows(samples: Sequence[Sample]) -> Iterator[Case]:
    for sample in samples:
        if sample.system.mixture.table is not None:
            steepness = Steepness.of(sample.system.mixture)
            if case := steepness.case(sample.T):
                yield Case(sample.positions[steepness.wild(sample.T)], case)


def _outliers(sample: Sample, signals: list[Signal]) -> dict[int, Case]:
    """By row. A point counts only if it still stands out once k_ij is about right."""

    def against(sample: Sample, signals: list[Signal]) -> dict[int, Case]:
        gross = dict(scatter.gross_errors(sample, signals[0]))
        # Several such rows would set the trend, and have their sound neighbours blamed.
        left = np.isin(np.arange(len(sample)), list(gross))
        rows = np.flatnonzero(~left)
        near = scatter.outliers(*_without(sample, signals, left)) if len(rows) else ()
        return gross | {int(rows[row]): case for row, case in near}

    if not (found := against(sample, signals)):
        return found
    adjusted = tuned(sample, signals, ANY_KIJ)
    again = found if adjusted[0] is sample else against(*adjusted)
    return {row: case for row, case in found.items() if row in again}


def _without(sample: Sample, signals: Sequence[Signal], rows: Mask) -> tuple[Sample, list[Signal]]:
    kept = ~rows
    return sample.take(kept), [
        s._replace(model=s.model[kept], ideal=s.ideal[kept], floor=s.floor[kept]) for s in signals
    ]
