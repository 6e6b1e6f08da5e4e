"""Runs the continuation kernel, and reads its points."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calib.core.arrays import Array
from calib.eos.cubic import Cubic
from calib.eos.kernels import continuation
from calib.eos.kernels.continuation import CRITICAL, THIRD_PHASE
from calib.eos.kernels.curve_point import LN_P, LN_RATIO, LN_T, TILT
from calib.eos.kernels.mixing import TINY
from calib.eos.kernels.saturation import COLDEST, HOTTEST
from calib.eos.kernels.workspace import workspace
from calib.eos.threads import check_size

MOST_POINTS = 3000
SAME_AS_CRITICAL = 1e-4  # ln(u_y/u_x)
HIGHEST_PRESSURE = 3e8  # a curve that gets this far is open


@dataclass(frozen=True)
class Path:
    """The kernel's points for the components that are present, with a critical point in between."""

    points: Array
    tangents: Array
    end: int
    third: tuple[float, Array] | None  # the volume and composition of a phase that ended it

    def __len__(self) -> int:
        return len(self.points)

    def between(self, k: int, column: int, share: float) -> Array:
        """The cubic through points k and k + 1, with `column` as its variable."""
        p, q = self.points[k : k + 2]
        span = q[column] - p[column]
        t, u = self.tangents[k : k + 2] * span / self.tangents[k : k + 2, [column]]
        bend = (1 - share) * (t - q + p) - share * (u - q + p)
        return p + share * (q - p) + share * (1 - share) * bend

    @cached_property
    def criticals(self) -> dict[int, Array]:
        """Each critical point, under the number of the point before it."""
        apart = self.points[:, [*range(self.points.shape[1] - 5), LN_RATIO - 5]]
        found = {}
        for k in np.flatnonzero((apart[:-1] * apart[1:]).sum(axis=1) < 0).tolist():
            column = int(np.argmax(np.abs(apart[k])))
            column = LN_RATIO - 5 if column == apart.shape[1] - 1 else column
            first, second = self.points[k : k + 2, column]
            point = found[k] = self.between(k, column, first / (first - second))
            point[:-5] = point[LN_RATIO - 5] = 0.0
        return found

    @cached_property
    def turns(self) -> dict[float, Array]:
        """Each maximum of T or P that is not itself a critical point."""
        found = {}
        for column in (LN_T - 5, LN_P - 5):
            rising = self.tangents[:, column] > 0
            for k in np.flatnonzero(rising[:-1] & ~rising[1:]).tolist():
                steady = np.abs(self.tangents[k : k + 2]).min(axis=0)
                along = int(np.argmax(steady * (self.tangents[k] * self.tangents[k + 1] > 0)))
                span = self.points[k + 1] - self.points[k]
                t, u = self.tangents[k : k + 2, column] / self.tangents[k : k + 2, along]
                t, u, rise = t * span[along], u * span[along], span[column]
                half, square = 3 * rise - 2 * t - u, 3 * (t + u - 2 * rise)
                share = t / (math.sqrt(max(half * half - square * t, 0.0)) - half)
                point = self.between(k, along, share)
                if 0 < share < 1 and abs(point[LN_RATIO - 5]) > SAME_AS_CRITICAL:
                    found[k + share] = point
        return found

    def filled(self, turns: bool = False) -> Array:
        """The points with the landmarks among them. A critical end is the last."""
        extra: dict[float, Array] = {k + 0.5: point for k, point in self.criticals.items()}
        extra |= self.turns if turns else {}
        order = np.array([*range(len(self)), *extra])
        points = np.vstack([self.points, *extra.values()])[np.argsort(order)]
        if self.end == CRITICAL:
            return points[: np.flatnonzero(~points[:, :-5].any(axis=1))[-1] + 1]
        return points


@dataclass(frozen=True)
class Tracer:
    """Curves of one feed on which the vapour fraction and the unknown `held` are constant."""

    cubic: Cubic
    z: Array
    held: int
    lowest_pressure: float
    beta: float = 0.0

    def seed(self, T: float, P: float, x: Array, v_x: float, y: Array, v_y: float) -> Array:
        u_x, u_y = v_x / (x @ self.cubic.b) - 1, v_y / (y @ self.cubic.b) - 1
        ln_x, ln_y = np.log(np.maximum([x, y], TINY)[:, self.z > 0])
        tilt = 0.0 if self.held == TILT else ln_x[0] - ln_x[1]
        return np.concatenate([ln_y - ln_x, np.log(np.array([T, P, u_x, u_y / u_x])), [tilt]])

    def trace(self, seed: Array, direction: float, through: bool = False, lead: int = LN_P) -> Path:
        """The seed keeps its unknown `lead`, which then rises if `direction` is 1."""
        check_size(self.cubic)
        Tc, size, n = self.cubic.Tc[self.z > 0], len(seed), len(self.z)
        ranges = COLDEST * Tc.min(), HOTTEST * Tc.max(), self.lowest_pressure, HIGHEST_PRESSURE
        limits = np.array([self.beta, *map(math.log, ranges)])
        out = np.empty((MOST_POINTS, max(2 * size, n + 1)))
        out[0, :size] = seed
        count, end = continuation.trace(
            workspace(), self.cubic.packed, np.array([self.z]), limits, self.held, lead,
            direction, through, out,
        )  # fmt: skip
        third = (out[count, 0], out[count, 1 : n + 1].copy()) if end == THIRD_PHASE else None
        return Path(out[:count, :size].copy(), out[:count, size : 2 * size].copy(), end, third)

    def states(self, points: Array) -> tuple[Array, Array, Array, Array, Array, Array]:
        """T, P, x, v_x, y and v_y."""
        T, P, u_x, ratio = np.exp(points[:, -5:-1]).T
        present = self.z > 0
        K = np.ones((len(points), len(self.z)))
        K[:, present] = np.exp(points[:, :-5])
        x = self.z / (1 - self.beta + self.beta * K)
        x[:, 0] *= np.exp(points[:, -1])
        y = K * x
        x, y = x / x.sum(axis=1, keepdims=True), y / y.sum(axis=1, keepdims=True)
        return T, P, x, x @ self.cubic.b * (1 + u_x), y, y @ self.cubic.b * (1 + u_x * ratio)
