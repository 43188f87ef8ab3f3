"""A vector of floats for compiled kernels, with the arithmetic of a single float.

Left to itself the compiler keeps running sums in memory and vectorises no power. With this type a
kernel is written as if for one point and runs on a block of `LANES` at once.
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


# A call leaves out the first argument of its definition, which type checkers cannot follow.
_intrinsic: Callable[[Callable[..., Any]], Any] = intrinsic


def _operation(emit: Callable[..., Any], result: Any = _LANES) -> Any:
    """A function whose arguments, single numbers included, reach `emit` as vectors."""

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
# x is mantissa(x) * 2 ** exponent(x), with the mantissa between the roots of 1/2 and of 2.
exponent = _operation(_exponent)
mantissa = _operation(_mantissa)
two_to_the = _operation(_power_of_two)  # of a whole number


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
    """load(array, k): the k-th run of `LANES` numbers in a C-ordered array of any shape."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return (_LANES(array, row), generate) if _holds_lanes(array) else None


@_intrinsic
def store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    """store(array, k, value): the reverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = _widened(context, builder, arguments[2], signature.args[2])
        builder.store(vector, _address(context, builder, signature, arguments), align=8)

    return (types.none(array, row, value), generate) if _holds_lanes(array) else None


@_intrinsic
def gather(typing: Any, table: Any, rows: Any, column: Any) -> Any:
    """gather(table, rows, k): `table[rows[:LANES], k]`; `table` may be a vector, with k = 0."""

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
# Of 2 ** x about 0, the highest power first.
EXP_SERIES = tuple(math.log(2) ** k / math.factorial(k) for k in range(12, -1, -1))


@inlined
def log2_near_one(x: Lanes) -> Lanes:
    """The logarithm of a mantissa."""
    ratio = (x - 1.0) / (x + 1.0)
    square = ratio * ratio
    total = broadcast(_LOG_SERIES[0])
    for k in range(1, len(_LOG_SERIES)):
        total = total * square + _LOG_SERIES[k]
    return total * ratio


@inlined
def log2_from_below(x: Lanes) -> Lanes:
    """Low by at most `LOG2_SLACK`."""
    rest = mantissa(x) - 1.0
    return exponent(x) + minimum(rest * 1.7072, rest * 1.2071)


@inlined
def exp2(x: Lanes) -> Lanes:
    """2 ** x for x below 1000. It stops falling at 2 ** -700, short of the slow subnormals."""
    x = maximum(x, -700.0)
    whole = rounded(x)
    rest = x - whole
    total = broadcast(EXP_SERIES[0])
    for k in range(1, len(EXP_SERIES)):
        total = total * rest + EXP_SERIES[k]
    return total * two_to_the(whole)
