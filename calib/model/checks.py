"""The check that every constant of a model goes through."""

import math
from numbers import Real

from calib.core.errors import InputError


def checked(value: object, what: str, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a float, if it is a finite number strictly between `low` and `high`."""
    if not isinstance(value, float | Real) or isinstance(value, bool):
        raise InputError(f"{what} must be a number, not {value!r:.60}.")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"{what} must be a finite number, not {number}.")
    if not low < number < high:
        span = f"above {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise InputError(f"{what} must be {span}, not {number:g}.")
    return number
