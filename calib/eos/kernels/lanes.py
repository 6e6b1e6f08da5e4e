"""Four floats at a time, for the loops over pairs of components.

LLVM's own vectoriser gains nothing on a dozen elements, and may not reorder a sum. Here each lane
is summed in a fixed order. Lanes past the end of the data hold rubbish that no other lane sees.
"""

import math
import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

from calib.eos.compile import inner
from calib.eos.kernels.records import VECTOR

_FOUR = ir.VectorType(ir.DoubleType(), 4)
_BITS = ir.VectorType(ir.IntType(64), 4)
_ROUNDER = 1.5 * 2.0**52 + 1023  # added to k, it leaves the exponent of 2^k in the lowest bits
_LN_2, _LN_2_REST = 0.6931471803691238, 1.9082149292705877e-10  # the first has 21 trailing zeros
_TAYLOR = tuple(1.0 / math.factorial(k) for k in range(14))


class Lanes(types.Type):
    pass


LANES = Lanes("lanes")


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FOUR)


def _address(builder: Any, vector: Any, start: Any) -> Any:
    return builder.bitcast(builder.gep(vector, [start], inbounds=True), _FOUR.as_pointer())


@intrinsic
def four(typing: Any, vector: Any, start: Any) -> Any:
    """vector[start : start + 4]"""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(builder, *arguments), align=8)

    return LANES(VECTOR, types.int64), lower


@intrinsic
def put_four(typing: Any, vector: Any, start: Any, value: Any) -> Any:
    """vector[start : start + 4] = value"""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(builder, *arguments[:2]), align=8)
        return context.get_dummy_value()

    return types.none(VECTOR, types.int64, LANES), lower


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _FOUR:
        return value
    lanes = ir.Constant(_FOUR, ir.Undefined)
    for lane in range(4):
        lanes = builder.insert_element(lanes, value, ir.IntType(32)(lane))
    return lanes


def _define(operation: Any, instruction: str) -> None:
    pairs = ((LANES, LANES), (LANES, types.float64), (types.float64, LANES))

    @infer_global(operation)
    class Typing(AbstractTemplate):
        def generic(self, arguments: Any, keywords: Any) -> Any:
            return LANES(*arguments) if tuple(arguments) in pairs else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        operands = [_spread(builder, argument) for argument in arguments]
        return getattr(builder, instruction)(*operands, flags=["contract"])

    for pair in pairs:
        lower_builtin(operation, *pair)(lower)


for _name in ("add", "sub", "mul"):
    _define(getattr(operator, _name), f"f{_name}")
    _define(getattr(operator, f"i{_name}"), f"f{_name}")


@intrinsic
def _into_exponent(typing: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], _BITS)
        return builder.bitcast(builder.shl(bits, ir.Constant(_BITS, [52] * 4)), _FOUR)

    return LANES(LANES), lower


@intrinsic
def at_least(typing: Any, value: Any, low: Any) -> Any:
    """NaN stays NaN."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        own, floor = arguments[0], _spread(builder, arguments[1])
        return builder.select(builder.fcmp_ordered("<", own, floor), floor, own)

    return LANES(LANES, types.float64), lower


@inner
def exp_four(x: Any) -> Any:
    """Within two units of the last place for |x| < 700, as 2^k exp(r) with |r| < 0.35."""
    rounded, c = x * (1.0 / math.log(2.0)) + _ROUNDER, _TAYLOR
    k = rounded - _ROUNDER
    r = x - k * _LN_2 - k * _LN_2_REST
    square = r * r
    fourth = square * square
    low = (c[2] + c[3] * r) + square * (c[4] + c[5] * r)
    middle = (c[6] + c[7] * r) + square * (c[8] + c[9] * r)
    high = (c[10] + c[11] * r) + square * (c[12] + c[13] * r)
    return (1.0 + (r + square * (low + fourth * (middle + fourth * high)))) * _into_exponent(
        rounded
    )
