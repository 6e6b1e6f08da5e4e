"""Records of floats that compiled code reaches through one pointer.

numba's own records and arrays would serve, but take three times as long to compile: each access
builds an array descriptor that the optimiser must then take apart.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr as typed_attributes
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
)

LENGTH = 208  # of a vector, and of each side of a matrix; a multiple of four, for `lanes`
ALIGNMENT = 8  # words: a cache line

VECTOR = types.CPointer(types.float64)
INTEGERS = types.CPointer(types.int64)
_WORD = ir.IntType(64)


class Block(types.Type):
    """A pointer to `size` words."""

    def __init__(self, name: str, size: int) -> None:
        super().__init__(name)
        self.size = size


class Matrix(Block):
    pass


class Record(Block):
    """Fields are given as (names, type). Scalars can be assigned; the rest are pointers."""

    def __init__(self, name: str, *fields: tuple[str, Any]) -> None:
        self.fields, size = {}, 0
        for names, kind in fields:
            for field in names.split():
                size += 0 if isinstance(kind, types.Number) else -size % ALIGNMENT
                self.fields[field] = size, kind
                size += LENGTH if kind in (VECTOR, INTEGERS) else getattr(kind, "size", 1)
        super().__init__(name, size)


MATRIX = Matrix("matrix", LENGTH * LENGTH)


@register_model(Matrix)
@register_model(Record)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.DoubleType().as_pointer())


@typed_attributes
class _Fields(AttributeTemplate):
    key = Record

    def generic_resolve(self, record: Record, name: str) -> Any:
        return record.fields[name][1] if name in record.fields else None


def _field(context: Any, builder: Any, record: Record, pointer: Any, name: str) -> tuple[Any, Any]:
    offset, kind = record.fields[name]
    own = context.get_value_type(kind)
    wanted = own.as_pointer() if isinstance(kind, types.Number) else own
    return builder.bitcast(builder.gep(pointer, [_WORD(offset)], inbounds=True), wanted), kind


@lower_getattr_generic(Record)
def _get(context: Any, builder: Any, record: Record, pointer: Any, name: str) -> Any:
    address, kind = _field(context, builder, record, pointer, name)
    return builder.load(address) if isinstance(kind, types.Number) else address


@lower_setattr_generic(Record)
def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    address, kind = _field(context, builder, signature.args[0], arguments[0], name)
    builder.store(context.cast(builder, arguments[1], signature.args[1], kind), address)


@type_callable(operator.getitem)
def _row_type(context: Any) -> Any:
    return lambda matrix, row: VECTOR if matrix == MATRIX else None


@lower_builtin(operator.getitem, Matrix, types.Integer)
def _row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    row = context.cast(builder, arguments[1], signature.args[1], types.int64)
    return builder.gep(arguments[0], [builder.mul(row, _WORD(LENGTH))], inbounds=True)


def pointer_to(kind: Any) -> Any:
    """A compiled function from an address to a `kind`."""

    @intrinsic
    def convert(typing: Any, address: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], context.get_value_type(kind))

        return kind(types.int64), lower

    return convert
