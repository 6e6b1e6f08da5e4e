"""Small dense linear algebra, and the steps of a bracketed root search."""

import math

from calib.eos.compile import inner
from calib.eos.kernels.workspace import Vector, Work

_SMALLEST_PIVOT = 1e-14


@inner
def factor(s: Work, shift: float) -> bool:
    """L D L' of H + shift I. False, and unfinished, unless that is positive definite."""
    F = s.factors
    for i in range(s.n):
        pivot = s.H[i][i] + shift
        for j in range(i):
            total = s.H[i][j]
            for k in range(j):
                total -= F[k][i] * F[j][k]
            F[j][i] = total  # the upper triangle holds D L', and the diagonal 1/D
            F[i][j] = total * F[j][j]
            pivot -= total * F[i][j]
        if not pivot > _SMALLEST_PIVOT:
            return False
        F[i][i] = 1.0 / pivot
    return True


@inner
def factor_definite(s: Work, least: float) -> float:
    """Factor H with no shift, or with `least` doubled until a step leads downhill. Returns it."""
    shift = 0.0
    while not factor(s, shift) and shift < 1e9:
        shift = max(2.0 * shift, least, 1e-12)
    return shift


@inner
def solve(s: Work, vector: Vector) -> None:
    """In place, with the last factors."""
    F = s.factors
    for i in range(s.n):
        total = vector[i]
        for k in range(i):
            total -= F[i][k] * vector[k]
        vector[i] = total
    for back in range(s.n):
        i = s.n - 1 - back
        total = vector[i] * F[i][i]
        for k in range(i + 1, s.n):
            total -= F[k][i] * vector[k]
        vector[i] = total


@inner
def lowest_mode(s: Work, tolerance: float) -> float:
    """H's lowest eigenvalue, with its unit vector in `mode`, by inverse iteration."""
    shift = factor_definite(s, 0.02)
    for i in range(s.n):
        s.mode[i] = s.scale[i] * s.b[i] / s.b[0] * (1.0 + 0.37 * math.sin(2.0 + i))
    value = 0.0
    for _ in range(40):
        for i in range(s.n):
            s.step[i] = s.mode[i]
        solve(s, s.mode)
        length = overlap = change = 0.0
        for i in range(s.n):
            length += s.mode[i] * s.mode[i]
            overlap += s.mode[i] * s.step[i]
        value, length = overlap / length - shift, 1.0 / math.sqrt(length)
        for i in range(s.n):
            s.mode[i] *= length
            change = max(change, abs(s.mode[i] - s.step[i]))
        if not change > tolerance:
            break
    return value


@inner
def narrow(
    a: float, f_a: float, b: float, f_b: float, c: float, f_c: float
) -> tuple[float, float, float, float]:
    """The bracket that follows (a, b) once f(c) is known (Anderson & Bjorck 1973)."""
    if (f_c > 0.0) != (f_b > 0.0):
        return b, f_b, c, f_c
    weight = 1.0 - f_c / f_b
    return a, f_a * (weight if weight > 0.1 else 0.5), c, f_c


@inner
def chord(a: float, f_a: float, b: float, f_b: float) -> float:
    share = f_b / (f_b - f_a)
    return b + (a - b) * (share if 0.0 <= share <= 1.0 else 0.5)
