"""Which pairs of groups the fitted data involves, and which of those it can tell apart."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from calib.core.arrays import Array
from calib.fitting.problem import Problem
from calib.model.groups import Pair

INDEPENDENT = 1e-6  # of the largest pivot
LEAST_WEIGHT = 1e-4  # at this weight, 100 MPa moves k_ij by less than 1e-4


@dataclass(frozen=True)
class Coverage:
    """A row for each pair of molecules in each system."""

    pairs: tuple[Pair, ...]
    weights: Array  # of each pair of groups in the row's E_ij
    points: Array
    systems: tuple[str, ...]

    def determinable(self, candidates: Sequence[Pair]) -> list[Pair]:
        """The largest set whose weights are independent, preferring pairs with more data."""
        from scipy.linalg import qr

        if not candidates:
            return []
        columns = self.weights[:, [self.pairs.index(pair) for pair in candidates]]
        triangle, order = qr(columns * np.sqrt(self.points)[:, None], mode="r", pivoting=True)
        pivots = np.abs(np.diag(triangle))
        kept = order[: np.count_nonzero(pivots > max(INDEPENDENT * pivots[0], LEAST_WEIGHT))]
        return [candidates[k] for k in sorted(kept)]

    def backing(self, pair: Pair) -> tuple[int, int]:
        """The numbers of systems and of points that depend on a pair."""
        own = [k for k, other in enumerate(self.pairs) if {*other} == {*pair}]
        rows = np.flatnonzero(self.weights[:, own].any(axis=1))
        counts = {self.systems[row]: self.points[row] for row in rows}
        return len(counts), int(sum(counts.values()))


def coverage(problem: Problem) -> Coverage:
    pairs: dict[frozenset[str], Pair] = {}
    rows = []
    for label, names, count in _systems(problem):
        terms = problem.base.mixture.subset(names).group_terms
        own = [pairs.setdefault(frozenset(pair), pair) for pair in terms.pairs]
        for i, j in zip(*np.triu_indices(len(names), 1), strict=True):
            rows.append((dict(zip(own, terms.weights[:, i, j], strict=True)), count, label))
    order = tuple(pairs.values())
    weights = np.array([[row[0].get(pair, 0.0) for pair in order] for row in rows])
    counts, labels = np.array([row[1] for row in rows]), tuple(row[2] for row in rows)
    return Coverage(order, weights.reshape(len(rows), len(order)), counts, labels)


def _systems(problem: Problem) -> Iterator[tuple[str, tuple[str, ...], int]]:
    for dataset, span in problem.spans():
        labels = problem.points["system"][span][problem.weights[span] > 0]
        for label, count in labels.value_counts(sort=False).items():
            yield str(label), dataset.components(str(label), problem.base), int(count)
