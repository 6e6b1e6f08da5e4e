"""Follows a two-phase curve, through critical points (after Michelsen 1980, FPE 4, 1).

A point is ln K_i and then, at these offsets, ln T, ln P, ln u_x, ln(u_y/u_x) and a tilt that
multiplies the first component's amount by exp(tilt). With volumes among the unknowns no root is
ever chosen, so pure fluids and azeotropes need no special case.
"""

import math

from calib.core.arrays import Array
from calib.eos.compile import inner, kernel
from calib.eos.kernels.mixing import attach, load, normalise, set_pressure, set_temperature, store
from calib.eos.kernels.phases import differentiate, evaluate_at, heat, liquid_like, on_stable_root
from calib.eos.kernels.stability import search
from calib.eos.kernels.workspace import Phase, Work

LN_T, LN_P, LN_U, LN_RATIO, TILT = range(5)
# Why a curve ends.
LOW_PRESSURE, OPEN, PURE, CRITICAL, THIRD_PHASE, STALLED = range(6)

CRITICAL_GAP = 0.04  # half the largest ln K from which a critical point is jumped
UNRESOLVABLE = 0.006  # below this ln K, rounding may keep a jump from converging
LARGEST_LN_K = 500.0
PURE_TILT = 12.0  # both phases are this pure, as a logit, at a binary's end


@inner
def _phase_rows(s: Work, p: Phase, side: int, beta: float) -> None:
    """Add the terms of x (side 0) or y (side 1) to the residuals g and their Jacobian H."""
    n, X, sign = s.n, s.point, 2.0 * side - 1.0
    own = n + 1 + side
    for i in range(n):
        ln_K = min(max(X[i], -600.0), 600.0)
        share = beta * math.exp(ln_K)
        s.scale[i] = side - share / (1.0 - beta + share)  # d ln x_i/d ln K_i
        p.ln_x[i] = s.feed.ln_x[i] + side * ln_K - math.log(1.0 - beta + share)
    p.ln_x[0] += X[n + TILT]
    s.g[n] += sign * normalise(s, p)
    evaluate_at(s, p, math.exp(X[n + LN_U] + side * X[n + LN_RATIO]))
    differentiate(s, p)
    heat(s, p)
    by_u, Z = -p.u / (1.0 + p.u), s.load * p.b * (1.0 + p.u)
    for i in range(n + 2):
        row = s.H[i if i <= n else own]
        for j in range(n):
            if i < n:
                second = (p.edge[i] - p.slope[i]) * s.b[j] + p.edge[j] * s.b[i]
                by_x = sign * (1.0 + (second - 2.0 * p.L * s.A[i][j]) / p.b)
            else:
                by_x = sign if i == n else p.slope[j] - p.stiffness * s.b[j] / p.b
            row[j] += by_x * p.x[j] * s.scale[j]
            if j == 0:
                row[n + TILT] += by_x * p.x[j]
        if i != n:
            by_volume = by_u * (sign * p.slope[i] if i < n else p.stiffness)
            row[n + LN_U] += by_volume
            row[n + LN_RATIO] += side * by_volume
            row[n + LN_T] += sign * p.by_s[i] if i < n else p.heat + Z
        if i < n:
            s.g[i] += sign * p.psi[i]
    s.H[own][n + LN_P] = -Z
    s.g[own] = p.Z - Z


@inner
def _eliminate(s: Work, size: int) -> None:
    """Solve H for g and for `tangent`, in place."""
    H, g, t = s.H, s.g, s.tangent
    for i in range(size):
        top = i
        for j in range(i + 1, size):
            if abs(H[j][i]) > abs(H[top][i]):
                top = j
        for k in range(i, size):
            H[i][k], H[top][k] = H[top][k], H[i][k]
        g[i], g[top], t[i], t[top] = g[top], g[i], t[top], t[i]
        for j in range(i + 1, size):
            ratio = H[j][i] / H[i][i]
            for k in range(i + 1, size):
                H[j][k] -= ratio * H[i][k]
            g[j] -= ratio * g[i]
            t[j] -= ratio * t[i]
    for back in range(size):
        i = size - 1 - back
        for k in range(i + 1, size):
            g[i] -= H[i][k] * g[k]
            t[i] -= H[i][k] * t[k]
        g[i] /= H[i][i]
        t[i] /= H[i][i]


@inner
def _correct(s: Work, beta: float, held: int, given: int, reach: float) -> bool:
    """Newton's method with two unknowns kept. No step may be longer than `reach`."""
    n, X = s.n, s.point
    for iteration in range(10):
        set_temperature(s, math.exp(X[n + LN_T]))
        set_pressure(s, math.exp(X[n + LN_P]))
        for i in range(n + 5):
            for j in range(n + 5):
                s.H[i][j] = i == j < n
            s.g[i], s.tangent[i] = X[i] if i < n else 0.0, i == n + 4
        s.H[n + 3][held] = s.H[n + 4][given] = 1.0
        for side in range(2):
            _phase_rows(s, s.y if side else s.x, side, beta)
        error = length = 0.0
        for i in range(n + 3):
            error += abs(s.g[i])
        _eliminate(s, n + 5)
        for i in range(n + 5):
            length = max(length, abs(s.g[i]))
        # Near a critical point, rounding alone moves the answer by more than the tolerance.
        if error < 1e-9 and (length < 1e-7 or (iteration > 2 and length < 0.02 * reach)):
            return True
        if not (length < reach and error == error):
            break
        for i in range(n + 5):
            X[i] -= s.g[i]
    return False


@inner
def _longest_step(s: Work, binary: bool) -> float:
    """Along `last_tangent`, so that the curve looks smooth when it is drawn."""
    n, X, t = s.n, s.last, s.last_tangent
    by_P = 0.06 + 0.12 * max(math.log(3e6) - X[n + LN_P], 0.0)
    rate = max(abs(t[n + LN_T]) / 0.02, abs(t[n + LN_P]) / min(by_P, 0.4), 0.4)
    if binary:
        for side in range(2):
            logit = X[n + TILT] + side * (X[0] - X[1])
            change = abs(t[n + TILT] + side * (t[0] - t[1]))
            rate = max(rate, change * 25.0 / (1.0 + math.cosh(min(abs(logit), 50.0))))
    return 1.0 / rate


@kernel
def trace(
    work: int,
    packed: Array,
    z: Array,
    limits: Array,
    held: int,
    direction: float,
    through: bool,
    out: Array,
) -> tuple[int, int]:
    """Fill `out` with points and their tangents, from the seed in its first row.

    `limits` is the vapour fraction, and the ranges of ln T and ln P. `held` is the offset of the
    unknown that stays constant. Returns the count and why the curve ends; a third phase is stored
    in the row after the last. A critical end lies between the last two points.
    """
    s = attach(work, packed)
    load(s, z, 0)
    n, X, size, beta = s.n, s.point, s.n + 5, limits[0]
    binary = held != TILT
    given, reach = n + (TILT if binary else LN_P), 1.0
    for i in range(size):
        X[i] = s.last[i] = out[0, i]
        s.last_tangent[i] = direction * (i == given)
    count, share, jump, peak = 0, 0.5, False, -math.inf
    while count < len(out) - 1:
        solved = _correct(s, beta, n + held, given, reach)
        stable = solved
        if solved and count:  # a seed may lie just where a third phase appears
            dense, light = (s.x, s.y) if s.x.u < s.y.u else (s.y, s.x)
            search(s, dense, light, -1e-8)
            stable = s.best.distance > -1e-8 and on_stable_root(s, s.x) and on_stable_root(s, s.y)
        if stable:
            largest = 0.0
            for i in range(size):
                largest = max(largest, abs(s.tangent[i]))
            largest = math.copysign(largest, s.last_tangent[given])
            for i in range(size):
                out[count, i] = s.last[i] = X[i]
                out[count, size + i] = s.last_tangent[i] = s.tangent[i] / largest
            if count and out[count - 1, size + n + LN_P] > 0.0 > s.last_tangent[n + LN_P]:
                peak = max(peak, out[count - 1, n + LN_P])
            # A boundary between two liquids may climb without end, and would dwarf the envelope.
            if (
                not binary
                and X[n + LN_P] > peak > -math.inf
                and s.last_tangent[n + LN_P] > 0.0
                and liquid_like(s, s.x)
                and liquid_like(s, s.y)
            ):
                return count, OPEN
            count, share = count + 1, min(1.5 * share, 1.0)
            if jump and not through:
                return count, CRITICAL
            t = s.last_tangent
            if X[n + LN_P] < limits[3] and t[n + LN_P] < 0.0:
                return count, LOW_PRESSURE
            if not (limits[1] < X[n + LN_T] < limits[2] and X[n + LN_P] < limits[4]):
                return count, OPEN
            for i in range(n):
                if abs(X[i]) > LARGEST_LN_K:
                    return count, OPEN
            if binary:
                in_x, in_y = X[n + TILT], X[n + TILT] + X[0] - X[1]
                if (
                    min(in_x * math.copysign(1, t[n + TILT]), in_y * math.copysign(1, in_x))
                    > PURE_TILT
                ):
                    return count, PURE
        elif jump and not through and abs(s.last[given]) < UNRESOLVABLE:
            for i in range(size):  # the last of the way is as good as straight
                t = s.last_tangent
                out[count, i] = s.last[i] - 2.0 * s.last[given] / t[given] * t[i]
                out[count, size + i] = t[i]
            return count + 1, CRITICAL
        else:
            share *= 0.4
            if share < 1e-5 or not count:
                if not (solved and s.best.distance < 0.0):
                    return count, STALLED
                store(s, s.best, out, count, 0)
                return count, THIRD_PHASE

        t, step = s.last_tangent, share * _longest_step(s, binary)
        given, vanishing = 0, n + LN_RATIO
        for i in range(size):
            if abs(t[i]) > abs(t[given]):
                given = i
            if i < n and abs(s.last[i]) > abs(s.last[vanishing]):
                vanishing = i
        left, jump = abs(s.last[vanishing]), False
        # Near a critical point, only a variable that vanishes there excludes the trivial solution.
        if left < 0.5 and abs(t[vanishing]) > 0.7 * left:
            given, pace = vanishing, abs(t[vanishing])
            step = min(step, 0.5 * left / pace) if left > 2.0 * CRITICAL_GAP else step
            if s.last[given] * t[given] < 0.0 and left < 2.0 * CRITICAL_GAP:
                jump = left < 2.0 * CRITICAL_GAP * share and left < 3.0 * step * pace
                jump = jump or left < 0.5 * UNRESOLVABLE
                step = 2.0 * left / pace if jump else min(step, 0.5 * left / pace)
        else:
            step = min(step, 0.35 * left)
        reach = (1.0 if jump else 0.5) * step + 1e-4
        for i in range(size):
            X[i] = s.last[i] + step * t[i]
    return count, STALLED
