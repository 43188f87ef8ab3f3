"""`Lanes`, a SIMD vector of `LANES` floats that compiled kernels can use like a single float.

Without this type the compiler keeps running sums in memory and does not vectorise powers. A kernel
is written as if for one point and runs on a *block* of `LANES` points. A *run* is `LANES` floats.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from explorer.engine.runtime.jit import LANES, inlined

LOG2_SLACK = 0.03
Lanes: TypeAlias = Any

_FLOATS = ir.VectorType(ir.DoubleType(), LANES)
_BITS = ir.VectorType(ir.IntType(64), LANES)
_TWO_TO_52 = 0x4330000000000000  # adding a small whole number to this float adds it to its bits
_ROOT_HALF = 0x3FE6A09E667F3BCD
_ONE = 0x3FF0000000000000


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


_LANES = _LanesType()


def _bits(value: int) -> ir.Constant:
    return ir.Constant(_BITS, [value] * LANES)


def _widened(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _LANES:
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(ir.Constant(_FLOATS, None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(
        first, first, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)
    )


# Callers omit an intrinsic's first argument, the typing context, which confuses type checkers.
_intrinsic: Callable[[Callable[..., Any]], Any] = intrinsic


def _operation(emit: Callable[..., Any], result: Any = _LANES) -> Any:
    """Build an intrinsic that broadcasts its scalar arguments to vectors and then calls `emit`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments, signature.args, strict=True)
        return emit(builder, *(_widened(context, builder, *pair) for pair in pairs))

    typers = (
        lambda _, a: (result(a), generate),
        lambda _, a, b: (result(a, b), generate),
        lambda _, a, b, c: (result(a, b, c), generate),
    )
    return intrinsic(typers[emit.__code__.co_argcount - 2])


def _llvm(builder: Any, name: str, vector: Any, result: Any = _FLOATS) -> Any:
    kind = ir.FunctionType(result, [_FLOATS])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
    return builder.call(function, [vector])


def _exponent_bits(builder: Any, x: Any) -> Any:
    shifted = builder.add(builder.bitcast(x, _BITS), _bits(_ONE - _ROOT_HALF))
    return builder.lshr(shifted, _bits(52))


def _exponent(builder: Any, x: Any) -> Any:
    biased = builder.bitcast(builder.or_(_exponent_bits(builder, x), _bits(_TWO_TO_52)), _FLOATS)
    return builder.fsub(biased, ir.Constant(_FLOATS, [2.0**52 + 1023] * LANES))


def _mantissa(builder: Any, x: Any) -> Any:
    excess = builder.sub(builder.shl(_exponent_bits(builder, x), _bits(52)), _bits(_ONE))
    return builder.bitcast(builder.sub(builder.bitcast(x, _BITS), excess), _FLOATS)


def _power_of_two(builder: Any, whole: Any) -> Any:
    biased = builder.fadd(whole, ir.Constant(_FLOATS, [2.0**52 + 1023] * LANES))
    return builder.bitcast(builder.shl(builder.bitcast(biased, _BITS), _bits(52)), _FLOATS)


def _any_below(builder: Any, x: Any, y: Any) -> Any:
    mask = builder.bitcast(builder.fcmp_unordered("<", x, y), ir.IntType(LANES))
    return builder.icmp_unsigned("!=", mask, mask.type(0))


broadcast = _operation(lambda builder, x: x)
sqrt = _operation(lambda builder, x: _llvm(builder, "sqrt", x))
absolute = _operation(lambda builder, x: _llvm(builder, "fabs", x))
rounded = _operation(lambda builder, x: _llvm(builder, "rint", x))
minimum = _operation(lambda builder, x, y: builder.select(builder.fcmp_ordered("<", x, y), x, y))
maximum = _operation(lambda builder, x, y: builder.select(builder.fcmp_ordered(">", x, y), x, y))
# if_zero(x, a, b) is a where x is 0, and b elsewhere.
if_zero = _operation(
    lambda builder, x, a, b: builder.select(builder.fcmp_ordered("==", x, x.type(None)), a, b)
)
any_below = _operation(_any_below, types.boolean)  # also true if either holds NaN
max_of_lanes = _operation(
    lambda builder, x: _llvm(builder, "vector.reduce.fmax", x, ir.DoubleType()), types.float64
)
# x is mantissa(x) * 2 ** exponent(x), with the mantissa between sqrt(1/2) and sqrt(2).
exponent = _operation(_exponent)
mantissa = _operation(_mantissa)
two_to_the = _operation(_power_of_two)  # the argument must be a whole number


def _define(symbols: tuple[Any, ...], instruction: str) -> None:
    apply = _operation(
        lambda builder, x, y: getattr(builder, instruction)(x, y, flags=["contract"])
    )
    for symbol in symbols:
        overload(symbol, jit_options={"forceinline": True})(
            lambda a, b: (lambda a, b: apply(a, b)) if _LANES in (a, b) else None
        )


_define((operator.add, operator.iadd), "fadd")
_define((operator.sub, operator.isub), "fsub")
_define((operator.mul, operator.imul), "fmul")
_define((operator.truediv, operator.itruediv), "fdiv")


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(array.data, _FLOATS.as_pointer()), [row])


def _holds_lanes(array: Any) -> bool:
    return array.dtype == types.float64 and array.layout == "C"


@_intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    """Return the run at index `row` of a C-ordered array of any shape."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return (_LANES(array, row), generate) if _holds_lanes(array) else None


@_intrinsic
def store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    """Write `value` to the run at index `row` of a C-ordered array of any shape."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = _widened(context, builder, arguments[2], signature.args[2])
        builder.store(vector, _address(context, builder, signature, arguments), align=8)

    return (types.none(array, row, value), generate) if _holds_lanes(array) else None


@_intrinsic
def gather(typing: Any, table: Any, rows: Any, column: Any) -> Any:
    """Return `table[rows[:LANES], column]`. If `table` is 1-D, `column` must be 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source, indices = (
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(signature.args[:2], arguments, strict=False)
        )
        first = builder.gep(source.data, [context.cast(builder, arguments[2], column, types.intp)])
        width = builder.extract_value(source.shape, 1) if table.ndim == 2 else cgutils.intp_t(1)
        vector = ir.Constant(_FLOATS, None)
        for lane in map(ir.IntType(32), range(LANES)):
            row = builder.load(builder.gep(indices.data, [lane]))
            offset = builder.mul(context.cast(builder, row, rows.dtype, types.intp), width)
            vector = builder.insert_element(
                vector, builder.load(builder.gep(first, [offset])), lane
            )
        return vector

    return (_LANES(table, rows, column), generate) if _holds_lanes(table) else None


_LOG_SERIES = tuple(2 / math.log(2) / k for k in range(17, 0, -2))
# The Taylor coefficients of 2 ** x about 0, highest power first.
EXP_SERIES = tuple(math.log(2) ** k / math.factorial(k) for k in range(12, -1, -1))


@inlined
def log2_near_one(x: Lanes) -> Lanes:
    """Return log2(x) for x between sqrt(1/2) and sqrt(2), the range of `mantissa`."""
    ratio = (x - 1.0) / (x + 1.0)
    square = ratio * ratio
    total = broadcast(_LOG_SERIES[0])
    for k in range(1, len(_LOG_SERIES)):
        total = total * square + _LOG_SERIES[k]
    return total * ratio


@inlined
def log2_from_below(x: Lanes) -> Lanes:
    """Return a fast lower bound of log2(x), which is too low by at most `LOG2_SLACK`."""
    rest = mantissa(x) - 1.0
    return exponent(x) + minimum(rest * 1.7072, rest * 1.2071)


@inlined
def exp2(x: Lanes) -> Lanes:
    """Return 2 ** x for x below 1000. The result is at least 2 ** -700, as subnormals are slow."""
    x = maximum(x, -700.0)
    whole = rounded(x)
    rest = x - whole
    total = broadcast(EXP_SERIES[0])
    for k in range(1, len(EXP_SERIES)):
        total = total * rest + EXP_SERIES[k]
    return total * two_to_the(whole)
