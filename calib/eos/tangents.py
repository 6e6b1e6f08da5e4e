"""Derivatives of converged equilibria with respect to the model's constants.

Each row is linearised once about its phases, and the implicit function theorem gives the response
to all p parameters from one elimination. The phases are described by the residual Helmholtz energy
per volume and RT, in the concentrations rho_i = x_i/v (Michelsen & Mollerup 2007, chapter 3):

    F = -rho ln(1 - B) - D h(B),   B = sum rho_i b_i,   D = sum rho_i rho_j a_ij / RT,
    h = ln[(1 + d1 B)/(1 + d2 B)] / [(d1 - d2) B]
"""

import math

from calib.core.arrays import Array, Indices
from calib.core.constants import R
from calib.eos.compile import inner, kernel

# What a row is, and so which unknown responds beside the K-values.
UNSOLVED = 0
ONE_PHASE = 1  # only the volume of x
SATURATION = 2  # ln P; x is the feed and y the incipient phase
SPLIT = 3  # the amount of y
STATIONARY = 4  # the tangent-plane distance of the trial phase y from the feed x

_LARGEST_LN_K = 300.0


@inner
def _linearise_phase(
    d1: float,
    d2: float,
    RT: float,
    a: Array,
    da: Array,
    b: Array,
    db: Array,
    x: Array,
    v: float,
    out: Array,
) -> None:
    """Fill `out` (n + 1, n + p + 2) with the derivatives of ln(f_i/x_i), and in row n of ln v.

    The columns are for each x_j, each parameter and ln(P/RT) over P/RT; the last holds the values.
    """
    n, p = db.shape
    rho = 1.0 / v
    a_rho, slope = out[:, n + p + 1], out[:, n + p]
    B = 0.0
    D = 0.0
    for i in range(n):
        total = 0.0
        for j in range(n):
            total += a[i, j] * x[j]
        a_rho[i] = total * rho / RT
        B += x[i] * b[i] * rho
        D += x[i] * a_rho[i] * rho
    g1 = 1.0 / (1.0 - B)
    g2 = rho * g1 * g1
    over_q = 1.0 / ((1.0 + d1 * B) * (1.0 + d2 * B))
    bend = (d1 + d2 + 2.0 * d1 * d2 * B) * over_q * over_q
    h = math.log1p((d1 - d2) * B / (1.0 + d2 * B)) / ((d1 - d2) * B)
    h1 = (over_q - h) / B
    by_bb = g2 + D * (bend + 2.0 * h1) / B
    by_b = rho * g1 - D * h1

    stiffness = 0.0  # d(P/RT)/d rho
    for i in range(n):
        slope[i] = g1 + (g2 + D * bend) * b[i] - 2.0 * a_rho[i] * over_q
        stiffness += x[i] * slope[i]
    for i in range(n):
        for j in range(n):
            second = (
                g1 * (b[i] + b[j])
                + by_bb * b[i] * b[j]
                - 2.0 * (h * a[i, j] / RT + h1 * (a_rho[i] * b[j] + a_rho[j] * b[i]))
            )
            out[i, j] = 1.0 + rho * second - slope[i] * slope[j] / stiffness
    for i in range(n):
        out[n, i] = slope[i] / stiffness - 1.0
        slope[i] *= v / stiffness
    slope[n] = -v / stiffness

    for k in range(p):
        dB = 0.0
        dD = 0.0
        for i in range(n):
            total = 0.0
            for j in range(n):
                total += da[i, j, k] * x[j]
            total *= rho / RT
            out[i, n + k] = -2.0 * h * total
            dB += x[i] * db[i, k] * rho
            dD += x[i] * total * rho
        dP = (g2 + D * bend) * dB - dD * over_q
        for i in range(n):
            out[i, n + k] += (
                (g1 + by_bb * b[i] - 2.0 * a_rho[i] * h1) * dB
                + by_b * db[i, k]
                - dD * h1 * b[i]
                - slope[i] * dP
            )
        out[n, n + k] = -slope[n] * dP

    common = math.log(rho * g1)
    for i in range(n):
        a_rho[i] = common + by_b * b[i] - 2.0 * a_rho[i] * h


@inner
def _eliminate(system: Array) -> bool:
    """Solve the square part of `system` for its other columns, in place. False if singular."""
    size, width = system.shape
    for i in range(size):
        pivot = i
        for j in range(i + 1, size):
            if abs(system[j, i]) > abs(system[pivot, i]):
                pivot = j
        if not 0.0 < abs(system[pivot, i]) < math.inf:
            return False
        scale = 1.0 / system[pivot, i]
        for k in range(i, width):
            held = system[pivot, k] * scale
            system[pivot, k] = system[i, k]
            system[i, k] = held
        for j in range(size):
            if j != i:
                factor = system[j, i]
                for k in range(i, width):
                    system[j, k] -= factor * system[i, k]
    return True


@kernel
def equilibrium_tangents(
    d1: float,
    d2: float,
    a: Array,
    da: Array,
    b: Array,
    db: Array,
    kind: Indices,
    rows: Array,
    dz: Array,
    dlnP: Array,
    first: Array,
    second: Array,
    system: Array,
    K: Array,
    out: Array,
) -> None:
    """Fill the zeroed `out` (N, 2n + 3, p) with dx, dy, dv_x, dv_y and the kind's own unknown.

    `rows` (N, 2n + 5) holds x, y, v_x, v_y, beta, T and P. a (N, n, n), da (N, n, n, p),
    dz (N, n, p) and dlnP (N, p) may each have one row for all. The scratch arrays are `first`
    and `second` (n + 1, n + p + 2), `system` (n + 1, n + p + 1) and K (n,).
    """
    n, p = db.shape
    for row in range(len(kind)):
        own = kind[row]
        if own == UNSOLVED:
            continue
        u, uz, uP = min(row, len(a) - 1), min(row, len(dz) - 1), min(row, len(dlnP) - 1)
        x, y = rows[row, :n], rows[row, n : 2 * n]
        beta, RT = rows[row, 2 * n + 2], R * rows[row, 2 * n + 3]
        load = rows[row, 2 * n + 4] / RT
        _linearise_phase(d1, d2, RT, a[u], da[u], b, db, x, rows[row, 2 * n], first)
        if own == ONE_PHASE:
            for k in range(p):
                total = first[n, n + k] + first[n, n + p] * load * dlnP[uP, k]
                for i in range(n):
                    total += first[n, i] * dz[uz, i, k]
                    out[row, i, k] = out[row, n + i, k] = dz[uz, i, k]
                out[row, 2 * n, k] = total * rows[row, 2 * n]
                out[row, 2 * n + 1, k] = out[row, 2 * n, k]
            continue
        _linearise_phase(d1, d2, RT, a[u], da[u], b, db, y, rows[row, 2 * n + 1], second)

        distance = 0.0
        for i in range(n):
            if x[i] > 0.0 and y[i] > 0.0:
                K[i] = y[i] / x[i]
                distance += y[i] * (math.log(K[i]) + second[i, n + p + 1] - first[i, n + p + 1])
        for i in range(n):
            if not (x[i] > 0.0 and y[i] > 0.0):  # an absent component still has a K-value
                ln_K = distance + first[i, n + p + 1] - second[i, n + p + 1]
                K[i] = math.exp(min(max(ln_K, -_LARGEST_LN_K), _LARGEST_LN_K))

        # Equal fugacities and, in row n, sum(y - x) = 0, with x = z/(1 + beta (K - 1)), y = K x.
        for i in range(n + 1):
            by_P = (second[i, n + p] - first[i, n + p]) * load if i < n else 0.0
            for k in range(p):
                direct = second[i, n + k] - first[i, n + k] if i < n else 0.0
                system[i, n + 1 + k] = -direct - by_P * dlnP[uP, k]
            by_beta = 0.0
            for j in range(n):
                by_y = second[i, j] if i < n else 1.0
                by_x = (by_y * K[j] - (first[i, j] if i < n else 1.0)) / (1.0 + beta * (K[j] - 1.0))
                system[i, j] = (by_y - by_x * beta) * y[j] + (i == j and i < n)
                by_beta -= by_x * (y[j] - x[j])
                for k in range(p):
                    system[i, n + 1 + k] -= by_x * dz[uz, j, k]
            if own == STATIONARY:
                system[i, n] = -1.0 if i < n else 0.0
            else:
                system[i, n] = by_P if own == SATURATION else by_beta
        if not _eliminate(system):
            continue

        for k in range(p):
            unknown = system[n, n + 1 + k]
            d_beta = unknown if own == SPLIT else 0.0
            d_load = load * (dlnP[uP, k] + (unknown if own == SATURATION else 0.0))
            dv_x = first[n, n + k] + first[n, n + p] * d_load
            dv_y = second[n, n + k] + second[n, n + p] * d_load
            for i in range(n):
                dy = y[i] * system[i, n + 1 + k]
                dx = dz[uz, i, k] - beta * dy - (y[i] - x[i]) * d_beta
                dx /= 1.0 + beta * (K[i] - 1.0)
                dy += K[i] * dx
                out[row, i, k] = dx
                out[row, n + i, k] = dy
                dv_x += first[n, i] * dx
                dv_y += second[n, i] * dy
            out[row, 2 * n, k] = dv_x * rows[row, 2 * n]
            out[row, 2 * n + 1, k] = dv_y * rows[row, 2 * n + 1]
            out[row, 2 * n + 2, k] = unknown
