"""Short vectors for kernels, as plain LLVM vector operations.

LLVM maps them to AVX-512, AVX2 or NEON, whichever the machine has. Its loop vectoriser cannot
find them alone, because the masks here are integers with one bit for each lane.

Vectors support ``+ - * & | ^`` and an unsigned ``>>``. A scalar as the second operand goes to every
lane. Nothing is bounds-checked, so arrays end in padding.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from lambdaopt.model.cost import COPY_LANES, LANES
from lambdaopt.simulation.kernels.spans import element


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype, self.lanes = dtype, lanes
        self.is_float = isinstance(dtype, types.Float)
        super().__init__(f"vector({dtype} x {lanes})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def _address(context: Any, builder: Any, signature: Any, args: Any, vector: _Vector) -> Any:
    first = element(context, builder, signature, args)
    return builder.bitcast(first, context.get_value_type(vector).as_pointer())


def _spread(context: Any, builder: Any, value: Any, given: Any, vector: _Vector) -> Any:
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
load_short = _loader(COPY_LANES)


def _store(typing: Any, array: Any, start: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args, vector), align=1)

    return (types.void(array, types.int64, vector), emit) if vector.dtype == array.dtype else None


def _where(typing: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """`chosen` in the lanes whose bit is set, and the vector `other` in the rest."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.trunc(args[0], ir.IntType(other.lanes))
        lanes = builder.bitcast(bits, ir.VectorType(ir.IntType(1), other.lanes))
        return builder.select(lanes, _spread(context, builder, args[1], chosen, other), args[2])

    return other(types.int64, chosen, other), emit


def _resizer(dtype: Any, instruction: str) -> Any:
    def resize(typing: Any, vector: Any) -> Any:
        resized = _Vector(dtype, vector.lanes)

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(args[0], context.get_value_type(resized))

        return resized(vector), emit

    return intrinsic(resize)


narrowed, widened = _resizer(types.uint32, "trunc"), _resizer(types.int64, "zext")
# Reads the lanes as signed integers.
to_float = _resizer(types.float32, "sitofp")


def _lowest_lane(typing: Any, mask: Any) -> Any:
    """The index of the lowest set bit of a mask that is not 0."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(1))

    return types.int64(types.int64), emit


def _count_bits(typing: Any, mask: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, _, args: builder.ctpop(args[0])


store, where = intrinsic(_store), intrinsic(_where)
count_bits, lowest_lane = intrinsic(_count_bits), intrinsic(_lowest_lane)


def _comparison(sign: str) -> Any:
    def compare(typing: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            test = builder.fcmp_ordered if left.is_float else builder.icmp_unsigned
            lanes = test(sign, args[0], _spread(context, builder, args[1], right, left))
            return builder.zext(builder.bitcast(lanes, ir.IntType(left.lanes)), ir.IntType(64))

        return types.int64(left, right), emit

    return intrinsic(compare)


equal, above, at_least = _comparison("=="), _comparison(">"), _comparison(">=")


def _define(operation: Callable[..., Any], instruction: str) -> None:
    def result_type(left: Any, right: Any) -> Any:
        return left if isinstance(left, _Vector) else None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        left, right = signature.args
        apply = getattr(builder, "f" * left.is_float + instruction)
        return apply(args[0], _spread(context, builder, args[1], right, left))

    type_callable(operation)(lambda context: result_type)
    lower_builtin(operation, _Vector, types.Any)(emit)


_define(operator.add, "add")
_define(operator.sub, "sub")
_define(operator.mul, "mul")
_define(operator.and_, "and_")
_define(operator.or_, "or_")
_define(operator.xor, "xor")
_define(operator.rshift, "lshr")
