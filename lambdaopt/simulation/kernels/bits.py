"""Operations on the bits of an integer, each of which is one instruction on most processors."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from lambdaopt.simulation.kernels.jit import inline


def _lowest_bit(typing: Any, mask: Any) -> Any:
    """The index of the lowest set bit of a mask that is not 0."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(1))

    return types.int64(types.int64), emit


def _count_bits(typing: Any, mask: Any) -> Any:
    """The number of set bits."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(types.int64), emit


lowest_bit = intrinsic(_lowest_bit)
count_bits = intrinsic(_count_bits)


@inline
def deposit_by_loop(bits: int, mask: int) -> int:
    """Move the lowest of `bits`, in their order, to the places of the set bits of `mask`."""
    deposited = 0
    while mask:
        lowest = mask & -mask
        deposited |= lowest & -(bits & 1)
        mask ^= lowest
        bits >>= 1
    return deposited


def _deposit_by_instruction(typing: Any, bits: Any, mask: Any) -> Any:
    """What `deposit_by_loop` gives, from the instruction PDEP of x86."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word = ir.IntType(64)
        kind = ir.FunctionType(word, [word, word])
        pdep = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.bmi.pdep.64")
        return builder.call(pdep, args)

    return types.int64(types.int64, types.int64), emit


def _has_deposit_instruction() -> bool:
    """Only a private part of numba says what it compiles for. Without that, the loop is used."""
    try:
        from numba.core.registry import cpu_target

        _, _, features = cpu_target.target_context.codegen().magic_tuple()
    except Exception:
        return False
    return "+bmi2" in features.split(",")


deposit = intrinsic(_deposit_by_instruction) if _has_deposit_instruction() else deposit_by_loop
