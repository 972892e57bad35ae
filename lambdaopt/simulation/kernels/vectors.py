"""Short vectors for kernels, as plain LLVM vector operations.

LLVM maps them to AVX-512, AVX2 or NEON, whichever the machine has. Its loop vectoriser cannot
find them alone, because the masks here are integers with one bit for each lane.

Vectors support ``+ - * & | ^ <<`` and an unsigned ``>>``. A scalar as the second operand goes to
every lane. Nothing is bounds-checked, so arrays end in padding.

    load, load_short, load_four   16, 8 or 4 elements of an array, from an index on
    store                         the reverse
    equal, above, at_least        the mask of the lanes in which a comparison holds
    where                         a choice between two values in each lane, by a mask
    narrowed, widened, to_float   the lanes as 32-bit integers, 64-bit ones, or floats
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from lambdaopt.simulation.kernels.bare_arrays import define, element
from lambdaopt.simulation.widths import LANES, SHORT_LANES


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype = dtype
        self.lanes = lanes
        self.is_float = isinstance(dtype, types.Float)
        super().__init__(f"vector({dtype} x {lanes})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _Vector) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.lanes))


def _address(context: Any, builder: Any, signature: Any, args: Any, vector: _Vector) -> Any:
    first = element(context, builder, signature, args)
    return builder.bitcast(first, context.get_value_type(vector).as_pointer())


def _spread(context: Any, builder: Any, value: Any, given: Any, vector: _Vector) -> Any:
    """A vector as it is, or a scalar in every lane."""
    if given == vector:
        return value
    empty = ir.Constant(context.get_value_type(vector), None)
    scalar = context.cast(builder, value, given, vector.dtype)
    first = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    zeros = ir.Constant(ir.VectorType(ir.IntType(32), vector.lanes), None)
    return builder.shuffle_vector(first, empty, zeros)


def _loader(lanes: int) -> Any:
    def load(typing: Any, array: Any, start: Any) -> Any:
        vector = _Vector(array.dtype, lanes)

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.load(_address(context, builder, signature, args, vector), align=1)

        return vector(array, types.int64), emit

    return intrinsic(load)


load = _loader(LANES)
load_short = _loader(SHORT_LANES)
load_four = _loader(4)


def _store(typing: Any, array: Any, start: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args, vector), align=1)

    if vector.dtype != array.dtype:
        return None
    return types.void(array, types.int64, vector), emit


store = intrinsic(_store)


def _where(typing: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """`chosen` in the lanes whose bit is set, and the vector `other` in the rest."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.trunc(args[0], ir.IntType(other.lanes))
        lanes = builder.bitcast(bits, ir.VectorType(ir.IntType(1), other.lanes))
        return builder.select(lanes, _spread(context, builder, args[1], chosen, other), args[2])

    return other(types.int64, chosen, other), emit


where = intrinsic(_where)


def _converter(dtype: Any, instruction: str) -> Any:
    def convert(typing: Any, vector: Any) -> Any:
        converted = _Vector(dtype, vector.lanes)

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(args[0], context.get_value_type(converted))

        return converted(vector), emit

    return intrinsic(convert)


narrowed = _converter(types.uint32, "trunc")
widened = _converter(types.int64, "zext")
# Reads the lanes as signed integers.
to_float = _converter(types.float32, "sitofp")


def _comparison(sign: str) -> Any:
    def compare(typing: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            test = builder.fcmp_ordered if left.is_float else builder.icmp_unsigned
            lanes = test(sign, args[0], _spread(context, builder, args[1], right, left))
            return builder.zext(builder.bitcast(lanes, ir.IntType(left.lanes)), ir.IntType(64))

        return types.int64(left, right), emit

    return intrinsic(compare)


equal = _comparison("==")
above = _comparison(">")
at_least = _comparison(">=")


def _define_by_lanes(operation: Callable[..., Any], instruction: str) -> None:
    def result_type(left: Any, right: Any) -> Any:
        return left if isinstance(left, _Vector) else None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        left, right = signature.args
        apply = getattr(builder, f"f{instruction}" if left.is_float else instruction)
        return apply(args[0], _spread(context, builder, args[1], right, left))

    define(operation, (_Vector, types.Any), result_type, emit)


_define_by_lanes(operator.add, "add")
_define_by_lanes(operator.sub, "sub")
_define_by_lanes(operator.mul, "mul")
_define_by_lanes(operator.and_, "and_")
_define_by_lanes(operator.or_, "or_")
_define_by_lanes(operator.xor, "xor")
_define_by_lanes(operator.lshift, "shl")
_define_by_lanes(operator.rshift, "lshr")
