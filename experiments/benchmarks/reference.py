"""A plain, slow PR78 that shares no code with the product, to verify its answers.

It works in Z, with successive substitution from many starts.
"""

import numpy as np
from numba import njit

R = 8.314462618
ROOT2 = np.sqrt(2.0)
Array = np.ndarray


def constants(Tc: Array, Pc: Array, omega: Array, kij: Array, T: float) -> tuple[Array, Array]:
    """A_ij/P and B_i/P."""
    light = 0.37464 + 1.54226 * omega - 0.26992 * omega**2
    heavy = 0.379642 + 1.48503 * omega - 0.164423 * omega**2 + 0.016666 * omega**3
    alpha = (1 + np.where(omega > 0.491, heavy, light) * (1 - np.sqrt(T / Tc))) ** 2
    a = 0.4572355289213822 * (Tc / T) ** 2 / Pc * alpha
    return np.sqrt(np.outer(a, a)) * (1 - kij), 0.07779607390388846 * Tc / T / Pc


@njit(cache=True)
def outer_roots(A: float, B: float) -> tuple[float, float]:
    c2, c1, c0 = B - 1, A - 2 * B - 3 * B * B, B * (B + B * B - A)
    p, q = c1 - c2 * c2 / 3, 2 * c2**3 / 27 - c2 * c1 / 3 + c0
    spread = q * q / 4 + p**3 / 27
    if spread > 0:
        top = np.cbrt(-q / 2 + np.sqrt(spread)) + np.cbrt(-q / 2 - np.sqrt(spread)) - c2 / 3
    else:
        angle = np.arccos(min(1.0, max(-1.0, 1.5 * q / p * np.sqrt(-3 / p))))
        top = 2 * np.sqrt(-p / 3) * np.cos(angle / 3) - c2 / 3
    for _ in range(2):
        top -= (((top + c2) * top + c1) * top + c0) / ((3 * top + 2 * c2) * top + c1)
    product = -c0 / top
    total = (c1 - product) / top
    if total > 0 and total * total > 4 * product:
        low = 2 * product / (total + np.sqrt(total * total - 4 * product))
        if low > B:
            return low, top
    return top, top


@njit(cache=True)
def ln_phi(a: Array, b: Array, P: float, x: Array, root: int, out: Array) -> float:
    """Root 0 is the stable one, 1 the liquid and 2 the vapour. Returns Z/B."""
    A = B = 0.0
    for i in range(len(x)):
        out[i] = 0.0
        for j in range(len(x)):
            out[i] += a[i, j] * x[j] * P
        A, B = A + x[i] * out[i], B + x[i] * b[i] * P
    low, Z = outer_roots(A, B)
    size = A / (2 * ROOT2 * B)
    term = np.log((Z + (1 + ROOT2) * B) / (Z + (1 - ROOT2) * B))
    if low < Z and root != 2:
        other = np.log((low + (1 + ROOT2) * B) / (low + (1 - ROOT2) * B))
        if root == 1 or low - np.log(low - B) - size * other < Z - np.log(Z - B) - size * term:
            Z, term = low, other
    common = np.log(Z - B)
    for i in range(len(x)):
        ratio = b[i] * P / B
        out[i] = ratio * (Z - 1) - common - size * (2 * out[i] / A - ratio) * term
    return Z / B


@njit(cache=True)
def lowest_distance(
    a: Array, b: Array, P: float, z: Array, starts: Array, enough: float
) -> tuple[float, Array]:
    """The lowest tangent-plane distance met on the way from each start, and its composition."""
    n = len(z)
    own, w, ln_w, best = np.empty(n), np.empty(n), np.empty(n), z.copy()
    ln_phi(a, b, P, z, 0, own)
    level, lowest = np.log(z) + own, 0.0
    for k in range(2 * len(starts)):
        start = starts[k // 2]
        pure_vapor = k % 2 and start.max() > 1
        if pure_vapor and ln_phi(a, b, P, start, 1, own) == ln_phi(a, b, P, start, 2, own):
            continue
        damping, last = 1.0, np.inf
        for i in range(n):
            ln_w[i] = np.log(start[i])
        for iteration in range(150):
            top, total = ln_w.max(), 0.0
            for i in range(n):
                w[i] = np.exp(ln_w[i] - top)
                total += w[i]
            for i in range(n):
                w[i] /= total
                ln_w[i] -= top + np.log(total)
            ln_phi(a, b, P, w, 1 + k % 2, own)
            distance = change = 0.0
            for i in range(n):
                own[i] += ln_w[i] - level[i]
                distance += w[i] * own[i]
            if distance < lowest:
                lowest, best = distance, w.copy()
            if distance > last + 1e-12:
                damping *= 0.5
            last = distance
            for i in range(n):
                change += w[i] * (own[i] - distance) ** 2
                ln_w[i] -= damping * own[i]
            if change < 1e-15 + 1e-6 * abs(distance) and iteration > 2:
                break
            if 0 < distance < 1e-5 and change > 0.2 * distance and np.abs(w - z).max() < 3e-3:
                break
        if lowest < enough:
            break
    return lowest, best


@njit(cache=True)
def many_phases(a: Array, b: Array, P: float, z: Array, phases: Array) -> tuple[Array, Array]:
    """The amounts and compositions that these phases settle to (Michelsen 1994)."""
    count, n = phases.shape
    x, amounts, share = phases.copy(), np.full(count, 1.0 / count), np.empty((count, n))
    for _ in range(150):
        for k in range(count):
            ln_phi(a, b, P, x[k], 0, share[k])
        for i in range(n):
            share[:, i] = np.exp(share[:, i].min() - share[:, i])
        for _ in range(20):
            for i in range(n):
                total = 1e-300
                for k in range(count):
                    total += amounts[k] * share[k, i]
                for k in range(count):
                    x[k, i] = z[i] * share[k, i] / total + 1e-300
            for k in range(count):
                total = x[k].sum()
                amounts[k] *= total
                x[k] /= total
    return amounts, x
