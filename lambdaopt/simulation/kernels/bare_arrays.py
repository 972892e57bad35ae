"""How kernels see a one-dimensional array: as an address and a length.

numba's own array has seven fields and tests every index for being negative, which slows both the
compiler and the code. A bare array has `len`, and reads and writes at an index from 0 up. It reads
every integer as a signed 64-bit one, since numba turns a mix of signed and unsigned into a float.

As in all extensions of numba, each operation comes in two steps. One gives the type of the result
from those of the arguments, and the other emits the LLVM code. numba's objects have no type hints.
"""

import operator
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable


class _BareArray(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.read_as = types.int64 if isinstance(dtype, types.Integer) else dtype
        super().__init__(f"bare({dtype})")


@register_model(_BareArray)
class _BareArrayModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, array: _BareArray) -> None:
        fields = [("data", types.CPointer(array.dtype)), ("size", types.intp)]
        super().__init__(manager, array, fields)


def _bare_type(kind: Any) -> Any:
    if isinstance(kind, types.Array) and kind.ndim == 1 and kind.layout == "C":
        return _BareArray(kind.dtype)
    if isinstance(kind, types.BaseTuple):
        fields = [_bare_type(field) for field in kind]
        return types.BaseTuple.from_types(fields, getattr(kind, "instance_class", None))
    return kind


def _bare_value(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    target = _bare_type(kind)
    if target == kind:
        return value
    if isinstance(target, _BareArray):
        return _address_and_length(context, builder, kind, value)
    fields = cgutils.unpack_tuple(builder, value, len(kind))
    bare_fields = [
        _bare_value(context, builder, field_kind, field)
        for field_kind, field in zip(kind, fields, strict=True)
    ]
    return context.make_tuple(builder, target, bare_fields)


def _address_and_length(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    array = context.make_array(kind)(context, builder, value)
    return cgutils.pack_struct(builder, [array.data, array.nitems])


def _bare(typing: Any, kind: Any) -> Any:
    """The value, with a bare array for each one-dimensional array in it or in its tuples."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value = _bare_value(context, builder, kind, args[0])
        # Where numba counts references, it takes the arrays that stay as they are for new ones.
        return impl_ret_borrowed(context, builder, signature.return_type, value)

    return _bare_type(kind)(kind), emit


bare = intrinsic(_bare)


def element(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """The address that a bare array, or a constant array, and an index point to."""
    array_kind, index_kind = signature.args[:2]
    array = args[0]
    if not isinstance(array_kind, _BareArray):
        array = _address_and_length(context, builder, array_kind, array)
    offset = context.cast(builder, args[1], index_kind, types.intp)
    return builder.gep(builder.extract_value(array, 0), [offset], inbounds=True)


def _can_index(array: Any, index: Any) -> bool:
    return isinstance(array, _BareArray) and isinstance(index, types.Integer)


def _type_of_read(array: Any, index: Any) -> Any:
    return array.read_as if _can_index(array, index) else None


def _read(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = signature.args[0]
    value = builder.load(element(context, builder, signature, args))
    return context.cast(builder, value, array.dtype, array.read_as)


def _type_of_write(array: Any, index: Any, value: Any) -> Any:
    return types.none if _can_index(array, index) else None


def _write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array, _, value_kind = signature.args
    value = context.cast(builder, args[2], value_kind, array.dtype)
    builder.store(value, element(context, builder, signature, args))
    return context.get_dummy_value()


def _type_of_length(array: Any) -> Any:
    return types.intp if isinstance(array, _BareArray) else None


def _length(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.extract_value(args[0], 1)


def define(
    operation: Callable[..., Any],
    argument_kinds: tuple[Any, ...],
    result_type: Callable[..., Any],
    emit: Callable[..., Any],
) -> None:
    """Teach numba a built-in operation. `result_type` gives None where it does not apply."""
    type_callable(operation)(lambda context: result_type)
    lower_builtin(operation, *argument_kinds)(emit)


define(operator.getitem, (_BareArray, types.Integer), _type_of_read, _read)
define(operator.setitem, (_BareArray, types.Integer, types.Any), _type_of_write, _write)
define(len, (_BareArray,), _type_of_length, _length)
