"""How kernels see a one-dimensional array: as an address and a length.

numba's own array has seven fields and tests every index for being negative, which slows both the
compiler and the code. A span has `len`, and reads and writes at an index from 0 up. It reads every
integer as a signed 64-bit one, since numba turns a mix of signed and unsigned into a float.
"""

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable


class _Span(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.read_as = types.int64 if isinstance(dtype, types.Integer) else dtype
        super().__init__(f"span({dtype})")


@register_model(_Span)
class _SpanModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, span: _Span) -> None:
        super().__init__(
            manager, span, [("data", types.CPointer(span.dtype)), ("size", types.intp)]
        )


def _bare_type(kind: Any) -> Any:
    if isinstance(kind, types.Array) and (kind.ndim, kind.layout) == (1, "C"):
        return _Span(kind.dtype)
    if isinstance(kind, types.BaseTuple):
        fields = [*map(_bare_type, kind)]
        return types.BaseTuple.from_types(fields, getattr(kind, "instance_class", None))
    return kind


def _bare_value(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if (target := _bare_type(kind)) == kind:
        return value
    if isinstance(target, _Span):
        return _span(context, builder, kind, value)
    fields = zip(kind, cgutils.unpack_tuple(builder, value, len(kind)), strict=True)
    return context.make_tuple(builder, target, [_bare_value(context, builder, *f) for f in fields])


def _span(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    array = context.make_array(kind)(context, builder, value)
    return cgutils.pack_struct(builder, [array.data, array.nitems])


def _bare(typing: Any, kind: Any) -> Any:
    """The value, with a span for each one-dimensional array in it or in its tuples."""
    return _bare_type(kind)(kind), lambda c, b, _, args: _bare_value(c, b, kind, args[0])


def _flat(typing: Any, array: Any) -> Any:
    """A contiguous array of any shape as one span."""
    if array.layout != "C":
        return None
    return _Span(array.dtype)(array), lambda c, b, _, args: _span(c, b, array, args[0])


bare, flat = intrinsic(_bare), intrinsic(_flat)


def element(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """The address that a span, or a constant array, and an index point to."""
    kind, index = signature.args[:2]
    span = args[0] if isinstance(kind, _Span) else _span(context, builder, kind, args[0])
    offset = context.cast(builder, args[1], index, types.intp)
    return builder.gep(builder.extract_value(span, 0), [offset], inbounds=True)


def _fits(span: Any, index: Any) -> bool:
    return isinstance(span, _Span) and isinstance(index, types.Integer)


def _read(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    span, value = signature.args[0], builder.load(element(context, builder, signature, args))
    return context.cast(builder, value, span.dtype, span.read_as)


def _write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    value = context.cast(builder, args[2], signature.args[2], signature.args[0].dtype)
    builder.store(value, element(context, builder, signature, args))
    return context.get_dummy_value()


type_callable(operator.getitem)(lambda _: lambda span, i: span.read_as if _fits(span, i) else None)
type_callable(operator.setitem)(lambda _: lambda span, i, v: types.none if _fits(span, i) else None)
type_callable(len)(lambda _: lambda span: types.intp if isinstance(span, _Span) else None)
lower_builtin(operator.getitem, _Span, types.Integer)(_read)
lower_builtin(operator.setitem, _Span, types.Integer, types.Any)(_write)
lower_builtin(len, _Span)(lambda context, builder, _, args: builder.extract_value(args[0], 1))
