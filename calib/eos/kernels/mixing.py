"""Loads a row's components, and gives them a temperature and a pressure."""

import math

from calib.core.arrays import Array
from calib.core.constants import R
from calib.eos.compile import inner
from calib.eos.kernels.lanes import at_least, exp_four, four, put_four
from calib.eos.kernels.workspace import Phase, Work, floats_at, work_at

GROUP_TEMPERATURE = 298.15
TINY = 1e-300  # the smallest mole fraction

# A line of search runs from the vapour toward the liquid: s = ln P, or s = -ln T.
PRESSURE, TEMPERATURE = 0, 1


@inner
def attach(address: int, packed: Array) -> Work:
    """Start on a new model, given as Cubic.packed, and forget the last call."""
    s = work_at(address)
    s.table = packed.ctypes.data
    s.width, s.terms = int(packed[0]), int(packed[1])
    s.d1, s.d2 = packed[2], packed[3]
    s.q1, s.q0 = 2.0 + s.d1 + s.d2, (1.0 + s.d1) * (1.0 + s.d2)
    first = (s.q0 * (1.0 + s.d1)) ** (1.0 / 3.0)
    u = first + s.q0 / first
    s.u_critical = u
    s.theta_critical = (u * (u + s.q1) + s.q0) ** 2 / (u * u * (2.0 * u + s.q1))
    s.n, s.T, s.axis = 0, 0.0, PRESSURE
    return s


@inner
def load(s: Work, z: Array, row: int) -> None:
    """Make row `row` of z, or its only row, the feed."""
    table, n, same, total = floats_at(s.table), 0, True, 0.0
    row = min(row, len(z) - 1)
    for k in range(s.width):
        if z[row, k] > 0.0:
            if n >= s.n or s.index[n] != k:
                same, at = False, 4 + s.terms + 6 * k
                s.index[n] = k
                s.Tc[n], s.Pc[n], s.omega[n] = table[at], table[at + 1], table[at + 2]
                s.root_ac[n], s.m[n], s.b[n] = table[at + 3], table[at + 4], table[at + 5]
            s.feed.x[n] = max(z[row, k], TINY)
            total += z[row, k]
            n += 1
    if not (same and n == s.n):
        s.n, s.T = n, 0.0
    for i in range(n):
        s.feed.x[i] /= total
        s.feed.ln_x[i] = math.log(s.feed.x[i])


@inner
def set_temperature(s: Work, T: float) -> None:
    """A = a_ij/RT, A_by_T = dA/d ln T, Wilson's ln(K P), and the largest -k_ij as `kinship`."""
    if T == s.T:
        return
    table, over_RT, over_T = floats_at(s.table), 1.0 / (R * T), 1.0 / T
    s.T, s.load = T, s.P * over_RT
    for i in range(s.n):
        root = math.sqrt(T / s.Tc[i])
        root_alpha = 1.0 + s.m[i] * (1.0 - root)
        size = math.copysign(s.root_ac[i], root_alpha)
        s.root_a[i], s.root_a_by_T[i] = size * root_alpha, -0.5 * size * s.m[i] * root
        s.wilson[i] = math.log(s.Pc[i]) + 5.373 * (1.0 + s.omega[i]) * (1.0 - s.Tc[i] * over_T)
    ln_ratio = math.log(GROUP_TEMPERATURE * over_T) if s.terms else 0.0
    for g in range(s.terms):
        s.powers[0][g] = math.exp(table[4 + g] * ln_ratio)
    start = 4 + s.terms + 6 * s.width
    kinship = 0.0
    for i in range(s.n):
        r_i, dr_i, b_i = s.root_a[i], s.root_a_by_T[i], s.b[i]
        for j in range(i + 1):
            at = start + (s.index[i] * s.width + s.index[j]) * (4 + s.terms)
            r_j, dr_j, b_j = s.root_a[j], s.root_a_by_T[j], s.b[j]
            if table[at + 3]:
                energy = energy_by_T = 0.0
                for g in range(s.terms):
                    term = table[at + 4 + g] * s.powers[0][g]
                    energy += term
                    energy_by_T -= term * table[4 + g]
                ratio = b_j / b_i
                a = 0.5 * (r_i * r_i * ratio + r_j * r_j / ratio - b_i * b_j * energy)
                da = r_i * dr_i * ratio + r_j * dr_j / ratio - 0.5 * b_i * b_j * energy_by_T
            else:
                rising, falling = table[at + 1] * T, table[at + 2] * over_T
                rest = 1.0 - table[at] - rising - falling
                a = r_i * r_j * rest
                da = (dr_i * r_j + r_i * dr_j) * rest - r_i * r_j * (rising - falling)
            s.A[i][j] = s.A[j][i] = a * over_RT
            s.A_by_T[i][j] = s.A_by_T[j][i] = (da - a) * over_RT
            if a > (1.0 + kinship) * r_i * r_j:
                kinship = a / (r_i * r_j) - 1.0
    s.kinship = kinship


@inner
def set_pressure(s: Work, P: float) -> None:
    s.P, s.load = P, P / (R * s.T)


@inner
def move(s: Work, position: float) -> None:
    """Go to a position on the line of search."""
    if s.axis == PRESSURE:
        set_pressure(s, math.exp(position))
    else:
        set_temperature(s, math.exp(-position))


@inner
def normalise(s: Work, p: Phase) -> float:
    """Scale the amounts exp(ln_x) to mole fractions. Returns the logarithm of their sum."""
    top, total = p.ln_x[0], 0.0
    for i in range(s.n):
        top = max(top, p.ln_x[i])
    if s.n < 4:
        for i in range(s.n):
            p.x[i] = math.exp(max(p.ln_x[i] - top, -690.0))
    else:
        for i in range(0, s.n, 4):
            put_four(p.x, i, exp_four(at_least(four(p.ln_x, i) - top, -690.0)))
    for i in range(s.n):
        total += p.x[i]
    top, total = top + math.log(total), 1.0 / total
    for i in range(s.n):
        p.x[i] *= total
        p.ln_x[i] -= top
    return top


@inner
def copy(s: Work, source: Phase, target: Phase) -> None:
    """All but the derivatives."""
    target.b, target.u, target.theta = source.b, source.u, source.theta
    target.L, target.Z, target.distance = source.L, source.Z, source.distance
    for i in range(s.n):
        target.x[i], target.ln_x[i] = source.x[i], source.ln_x[i]
        target.psi[i], target.alpha[i] = source.psi[i], source.alpha[i]


@inner
def store(s: Work, p: Phase, out: Array, row: int, column: int) -> None:
    """Write v and then the mole fractions, with zeros for the absent components."""
    out[row, column] = p.b * (1.0 + p.u)
    for k in range(s.width):
        out[row, column + 1 + k] = 0.0
    for i in range(s.n):
        out[row, column + 1 + s.index[i]] = p.x[i]
