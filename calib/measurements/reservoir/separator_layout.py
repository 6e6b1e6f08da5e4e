"""Tell what the rows of a separator table are: whole tests, stages, or the feed."""

import re

import numpy as np

from calib.core.arrays import Indices, Mask
from calib.core.constants import ATMOSPHERE, STANDARD_TEMPERATURE
from calib.core.tables import Table
from calib.measurements.reservoir.lab_report import SAME_TEMPERATURE, SaturationPoint

TANK_PRESSURE = 2 * ATMOSPHERE  # a last stage above it is still a separator
SATURATED_NAMES = ("saturation", "sat", "psat", "pb", "bubble point")
FEED_NAMES = ("0", "0.0", "feed", "reservoir", *SATURATED_NAMES)
ROUNDED = 0.01  # of a pressure or a sum that a report prints twice
HOTTER = 20.0  # K: than the next row, for a feed whose temperature nothing else gives
MOST_GAS = 2e-5  # Sm3/Sm3 per Pa: what a volatile oil holds in a separator


def groups(table: Table) -> list[Indices]:
    """The rows of each test. Without a `test` column, a rise in pressure begins a new one."""
    positions, P = np.arange(len(table)), table.numbers("P")
    if table.has("P_tank") or table.has("T_tank"):
        return list(positions[:, None])
    if table.has("test"):
        names = np.array(table.texts("test"), dtype=object)
        return [positions[names == name] for name in dict.fromkeys(names)]
    if _are_whole_tests(table):
        return list(positions[:, None])
    return np.split(positions, np.flatnonzero(np.diff(P) > 0) + 1)


def _are_whole_tests(table: Table) -> bool:
    """Whether every row has a result of a whole test."""
    P, Bo = table.numbers("P"), table.numbers("Bo")
    totals = [table.numbers(key) for key in ("GOR_total", "Bofb", "tank_density")]
    steps = [np.diff(own) != 0 for own in totals if (own > 0).all()]
    if table.has("stage") or (P <= TANK_PRESSURE).any():
        return any(step.all() for step in steps)
    # From stage to stage, an oil can only shrink.
    return any(step.any() for step in steps) or bool(((np.diff(P) < 0) & (np.diff(Bo) >= 0)).any())


def has_feed(
    table: Table, rows: Indices, reservoir: float | None, point: SaturationPoint | None
) -> bool:
    """Whether a test's first row is the reservoir fluid. `point` is the one at its temperature."""
    T, P, GOR = (table.numbers(key)[rows] for key in ("T", "P", "GOR"))
    if _stage_name(table, rows[0]) in FEED_NAMES:
        return True
    if point is not None and P[0] > (1 - ROUNDED) * point.P:
        return True
    if len(rows) == 1:
        return False
    is_total = bool(abs(GOR[1:].sum() - GOR[0]) < ROUNDED * GOR[0])
    if reservoir is None:
        return is_total and bool(T[0] > T[1] + HOTTER)
    gasless = not (GOR[0] > 0 or table.numbers("gas_gravity")[rows[0]] > 0)
    same = abs(T[0] - reservoir) < 2 * SAME_TEMPERATURE
    return bool(same and (is_total or (gasless and point is None)))


def may_be_compressed(table: Table, row: int, point: SaturationPoint | None) -> bool:
    """Whether a feed's row is not known to be at the saturation pressure."""
    if point is None:
        return _stage_name(table, row) not in SATURATED_NAMES
    return bool(table.numbers("P")[row] > (1 + ROUNDED) * point.P)


def _stage_name(table: Table, row: int) -> str:
    return table.texts("stage")[row].strip().casefold()


def is_stage_gas(table: Table) -> Mask:
    """The rows whose header or other cells show that their GOR leaves out the tank's gas."""
    named = re.search(r"(?i)stage|sep", table.headers["GOR"]) is not None or table.has("stage")
    return (table.numbers("GOR_total") > 0) | (table.numbers("Rs") > 0) | named


def saturated_Bo(table: Table, rows: Indices, reservoir: float) -> Mask:
    """Which rows of a test with no feed row print the saturated oil's Bo in place of their own."""
    Bo, T, P, GOR = (table.numbers(key)[rows] for key in ("Bo", "T", "P", "GOR"))
    given = (Bo > 0) & (Bo != 1)
    if not given.any() or (table.numbers("Bofb")[rows] > 0).any():
        return np.zeros(len(rows), dtype=bool)
    largest = Bo == Bo[given].max()
    if len(rows) == 1:
        return largest
    i = int(np.flatnonzero(largest)[-1])
    if P[-1] <= TANK_PRESSURE and not np.isnan(GOR).any():
        own, feed = _typical_Bo(GOR[i + 1 :].sum(), T[i]), _typical_Bo(GOR.sum(), reservoir)
        return largest & (Bo > (own + feed) / 2)
    # A lone value is the test's result. Beside others, it must be too large for its stage.
    alone = not ((Bo > 0) & ~largest).any()
    return largest & (alone or Bo[i] > _typical_Bo(MOST_GAS * (P[i] + TANK_PRESSURE), T[i]) + 0.05)


def _typical_Bo(Rs: float, T: float) -> float:
    """Rough, but a separator's oil and the reservoir's lie far apart."""
    return float(1 + 0.0028 * Rs + 0.0008 * (T - STANDARD_TEMPERATURE))
