"""One phase: its volume, its fugacities and their derivatives.

Volumes are solved as u = (v - b)/b. Every positive u is physical, and a liquid keeps its digits at
any pressure. With B = Pb/RT and q(u) = (1 + u + d1)(1 + u + d2), the cubic is

    (B u - 1) q(u) + theta u = 0
"""

import math

from calib.eos.compile import inner
from calib.eos.kernels.lanes import four, put_four
from calib.eos.kernels.mixing import PRESSURE
from calib.eos.kernels.workspace import Matrix, Phase, Vector, Work

STABLE, LIQUID, VAPOR = 0, 1, 2


@inner
def _weigh(s: Work, matrix: Matrix, x: Vector, factor: float, out: Vector) -> None:
    """out = factor * matrix x, for a symmetric matrix."""
    n = s.n
    for i in range(0, n, 4):
        total = four(matrix[0], i) * x[0]
        for j in range(1, n):
            total += four(matrix[j], i) * x[j]
        put_four(out, i, total * factor)


@inner
def mix(s: Work, p: Phase) -> None:
    """b, alpha and theta."""
    b = theta = 0.0
    for i in range(s.n):
        b += p.x[i] * s.b[i]
    _weigh(s, s.A, p.x, 1.0 / b, p.alpha)
    for i in range(s.n):
        theta += p.x[i] * p.alpha[i]
    p.b, p.theta = b, theta


@inner
def logarithm(s: Work, u: float) -> float:
    """L at this u."""
    return math.log((1.0 + u + s.d1) / (1.0 + u + s.d2)) / (s.d1 - s.d2)


@inner
def _halley(s: Work, B: float, theta: float, low: float, high: float, u: float) -> float:
    """The one root between low and high."""
    c2, c1 = B * s.q1 - 1.0, B * s.q0 - s.q1 + theta
    for _ in range(200):
        value = ((B * u + c2) * u + c1) * u - s.q0
        slope = (3.0 * B * u + 2.0 * c2) * u + c1
        if value < 0.0:
            low = u
        else:
            high = u
        step = value * slope / (slope * slope - value * (3.0 * B * u + c2))
        if abs(step) < 2e-7 * u and abs(value) <= 4e-7 * u * slope:
            return u - step
        u -= step
        if not low < u < high:
            u = 0.5 * (low + high)
            if high - low < 1e-15 * high:
                break
    return u


@inner
def free_volume(s: Work, B: float, theta: float, root: int) -> float:
    c2, c1 = B * s.q1 - 1.0, B * s.q0 - s.q1 + theta
    top = (1.0 + 1e-9 + max(-theta, 0.0)) / B
    spread = c2 * c2 - 3.0 * B * c1
    if c2 < 0.0 < c1 and spread > 0.0:
        far = math.sqrt(spread) - c2
        crest, trough = c1 / far, far / (3.0 * B)
        has_liquid = ((B * crest + c2) * crest + c1) * crest > s.q0
        has_vapor = ((B * trough + c2) * trough + c1) * trough < s.q0 or not has_liquid
        liquid = vapor = 0.0
        if has_liquid and (root != VAPOR or not has_vapor):
            liquid = _halley(s, B, theta, 0.0, crest, s.q0 / c1)
            if root == LIQUID or not has_vapor:
                return liquid
        vapor = _halley(s, B, theta, trough, top, max(top - theta, 0.5 * (trough + top)))
        if liquid:
            gain = B * (liquid - vapor) + math.log(vapor / liquid)
            if gain < theta * (logarithm(s, liquid) - logarithm(s, vapor)):
                return liquid
        return vapor
    bend = -c2 / (3.0 * B)
    dense = c1 > 0.0 and (bend < 0.0 or ((B * bend + c2) * bend + c1) * bend > s.q0)
    return _halley(s, B, theta, 0.0, top, min(s.q0 / c1, top) if dense else top)


@inner
def fugacities(s: Work, p: Phase) -> None:
    """psi, once `mix` has run and u and Z are set."""
    p.L = logarithm(s, p.u)
    common, by_b = -math.log(p.b * p.u), (p.Z - 1.0 + p.L * p.theta) / p.b
    for i in range(s.n):
        p.psi[i] = common + by_b * s.b[i] - 2.0 * p.L * p.alpha[i]


@inner
def evaluate(s: Work, p: Phase, root: int) -> None:
    """Everything but derivatives, at the present T and P."""
    mix(s, p)
    B = s.load * p.b
    p.u = free_volume(s, B, p.theta, root)
    p.Z = B * (1.0 + p.u)
    fugacities(s, p)


@inner
def evaluate_at(s: Work, p: Phase, u: float) -> None:
    """The same at a given volume, whatever the pressure."""
    mix(s, p)
    p.u = u
    p.Z = (1.0 + u) * (1.0 / u - p.theta / (u * (u + s.q1) + s.q0))
    fugacities(s, p)


@inner
def on_stable_root(s: Work, p: Phase) -> bool:
    """Whether no other root has a Gibbs energy that is lower by more than rounding."""
    B = s.load * p.b
    u = free_volume(s, B, p.theta, STABLE)
    if abs(u - p.u) < 1e-6 * u:
        return True
    return B * (p.u - u) + math.log(u / p.u) - p.theta * (p.L - logarithm(s, u)) < 1e-11


@inner
def liquid_like(s: Work, p: Phase) -> bool:
    """Denser and colder than the critical point of a pure fluid with the same a and b."""
    return p.u < s.u_critical and p.theta > s.theta_critical


@inner
def differentiate(s: Work, p: Phase) -> None:
    """rho d psi_i/d rho_j = (edge_i b_j + edge_j b_i - 2 L A_ij)/b, and the slopes of P."""
    y, r = 1.0 + p.u, 1.0 / p.u
    over_q, over_b = 1.0 / (p.u * (p.u + s.q1) + s.q0), 1.0 / p.b
    near = y * over_q
    bend = p.theta * near * (y * (s.d1 + s.d2) + 2.0 * s.d1 * s.d2) * over_q
    k = near - p.L
    edge, slope = 0.5 * (r * r + bend + 2.0 * p.theta * k) * over_b, (r + r * r + bend) * over_b
    stiffness = 0.0
    for i in range(s.n):
        p.edge[i] = r + edge * s.b[i] - 2.0 * k * p.alpha[i]
        p.slope[i] = 1.0 + r + slope * s.b[i] - 2.0 * near * p.alpha[i]
        stiffness += p.x[i] * p.slope[i]
    p.stiffness = stiffness


@inner
def heat(s: Work, p: Phase) -> None:
    """`by_s` = d psi/d ln T at constant volume. `heat` is that derivative of Z."""
    _weigh(s, s.A_by_T, p.x, 1.0 / p.b, p.by_s)
    by_T = 0.0
    for i in range(s.n):
        by_T += p.x[i] * p.by_s[i]
    p.heat = -by_T * (1.0 + p.u) / (p.u * (p.u + s.q1) + s.q0)
    for i in range(s.n):
        p.by_s[i] = (p.heat + p.L * by_T) * s.b[i] / p.b - 2.0 * p.L * p.by_s[i]


@inner
def along_line(s: Work, p: Phase) -> None:
    """`by_s` and `growth`, with all that `differentiate` gives."""
    differentiate(s, p)
    if s.axis == PRESSURE:
        p.growth = p.Z / p.stiffness
        for i in range(s.n):
            p.by_s[i] = p.growth * p.slope[i]
    else:
        heat(s, p)
        p.growth = (p.Z + p.heat) / p.stiffness
        for i in range(s.n):
            p.by_s[i] = p.growth * p.slope[i] - p.by_s[i]


@inner
def hessian(s: Work, p: Phase, isobaric: float) -> None:
    """The upper triangle of H = sqrt(x_i x_j) n d psi_i/d n_j, with `scale` = sqrt(x).

    The Hessian is I + H. `isobaric` is 1 at constant pressure and 0 at constant volume.
    """
    over_b, by_A, soft = 1.0 / p.b, 2.0 * p.L / p.b, isobaric / p.stiffness if isobaric else 0.0
    n = s.n
    for i in range(n):
        s.scale[i] = math.sqrt(p.x[i])
    for j in range(0, n, 4):
        edge, b, slope = four(p.edge, j) * over_b, four(s.b, j) * over_b, four(p.slope, j) * soft
        root = four(s.scale, j)
        for i in range(min(j + 4, n)):
            second = isobaric + edge * s.b[i] + p.edge[i] * b - by_A * four(s.A[i], j)
            put_four(s.H[i], j, root * s.scale[i] * (second - slope * p.slope[i]))


@inner
def separation(s: Work, p: Phase, q: Phase) -> float:
    """The squared distance between two phases, in composition and in packing."""
    total = ((p.u - q.u) / (p.u + q.u)) ** 2
    for i in range(s.n):
        total += (p.x[i] - q.x[i]) * (p.ln_x[i] - q.ln_x[i])
    return total
