"""A numba type for 32 numbers at once, one per class.

Values are generic LLVM vectors, which LLVM lowers to whatever the processor has (SSE, AVX, NEON). Kernels use
them with the ordinary operators; a scalar operand stands for 32 copies of itself.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 32
_ROWS, _COLUMNS = 4, 8
# The order in which `running_total` adds the lanes up: down the columns of a 4 x 8 grid.
SUMMING_ORDER = [row * _COLUMNS + column for column in range(_COLUMNS) for row in range(_ROWS)]
_INT = ir.IntType(32)


def padded(classes: int) -> int:
    """The length of whole blocks of lanes that holds this many classes."""
    return -(-classes // LANES) * LANES


class LanesType(types.Type):
    def __init__(self, dtype: Any, element: Any) -> None:
        self.dtype = dtype
        self.vector = ir.VectorType(element, LANES)
        super().__init__(f"lanes({dtype})")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        super().__init__(manager, lanes, lanes.vector)


FLOATS = LanesType(types.float32, ir.FloatType())
INTS = LanesType(types.int32, _INT)
_BY_DTYPE = {types.float32: FLOATS, types.int32: INTS}


def _shuffle(builder: Any, first: Any, second: Any, picks: Any) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INT, len(picks)), list(picks)))


def _spread(context: Any, builder: Any, value: Any, kind: Any, lanes: LanesType) -> Any:
    if isinstance(kind, LanesType):
        return value
    blank = ir.Constant(lanes.vector, ir.Undefined)
    first = builder.insert_element(blank, context.cast(builder, value, kind, lanes.dtype), _INT(0))
    return _shuffle(builder, first, blank, [0] * LANES)


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)


def _address(context: Any, builder: Any, kind: Any, array: Any, start: Any) -> Any:
    first = builder.gep(context.make_array(kind)(context, builder, array).data, [start])
    return builder.bitcast(first, _BY_DTYPE[kind.dtype].vector.as_pointer())


def _rows(builder: Any, value: Any) -> list[Any]:
    return [_shuffle(builder, value, value, range(start, start + _COLUMNS)) for start in range(0, LANES, _COLUMNS)]


def _smaller(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", first, second), first, second)


def _larger(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", first, second), first, second)


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    """Read 32 elements of a C-ordered array from the flat index `start`, unchecked."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=4)

    return _BY_DTYPE[array.dtype](array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, start: Any, value: Any) -> Any:
    """Write 32 elements of a C-ordered array from the flat index `start`, unchecked."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        lanes = _spread(context, builder, values[2], value, _BY_DTYPE[array.dtype])
        builder.store(lanes, _address(context, builder, array, *values[:2]), align=4)

    return types.void(array, types.intp, value), generate


@intrinsic
def load_cells(_: Any, array: Any, start: Any) -> Any:
    """Read 32 elements of a C-ordered uint16 array from the flat index `start` as integer lanes, unchecked."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.gep(context.make_array(array)(context, builder, values[0]).data, [values[1]])
        narrow = builder.load(builder.bitcast(first, ir.VectorType(ir.IntType(16), LANES).as_pointer()), align=2)
        return builder.zext(narrow, INTS.vector)

    return INTS(array, types.intp), generate


@intrinsic
def increment(_: Any, array: Any, indices: Any) -> Any:
    """Add 1 to an int32 array at each of 32 flat indices, which may repeat, unchecked."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        data = context.make_array(array)(context, builder, values[0]).data
        for lane in range(LANES):
            address = builder.gep(data, [builder.zext(builder.extract_element(values[1], _INT(lane)), ir.IntType(64))])
            builder.store(builder.add(builder.load(address), _INT(1)), address)

    return types.void(array, INTS), generate


def _elementwise(operands: LanesType, result: Any, emit: Callable[..., Any]) -> Any:
    """Make an intrinsic of two operands, either of which may be a scalar."""

    @intrinsic
    def operation(_: Any, first: Any, second: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pairs = zip(values, signature.args, strict=True)
            return emit(builder, *(_spread(context, builder, value, kind, operands) for value, kind in pairs))

        return result(first, second), generate

    return operation


def _unary(operand: LanesType, result: Any, emit: Callable[..., Any]) -> Any:
    @intrinsic
    def operation(_: Any, value: Any) -> Any:
        return result(operand), lambda context, builder, signature, values: emit(builder, values[0])

    return operation


def _define_operator(symbol: Any, lanes: LanesType, instruction: str) -> None:
    # "contract" lets LLVM fuse a multiplication with an addition where the processor can.
    flags = ("contract",) if lanes is FLOATS else ()
    operation = _elementwise(lanes, lanes, lambda builder, a, b: getattr(builder, instruction)(a, b, flags=flags))

    @overload(symbol, jit_options={"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True})
    def choose(first, second):  # type: ignore[no-untyped-def]  # numba wants the lambda's very signature
        return (lambda first, second: operation(first, second)) if lanes in (first, second) else None


for _symbol, _lanes, _instruction in [
    (operator.add, FLOATS, "fadd"),
    (operator.sub, FLOATS, "fsub"),
    (operator.mul, FLOATS, "fmul"),
    (operator.truediv, FLOATS, "fdiv"),
    (operator.add, INTS, "add"),
    (operator.sub, INTS, "sub"),
    (operator.mul, INTS, "mul"),
    (operator.xor, INTS, "xor"),
    (operator.lshift, INTS, "shl"),
    (operator.rshift, INTS, "lshr"),
]:
    _define_operator(_symbol, _lanes, _instruction)


def _emit_less_than(builder: Any, first: Any, second: Any) -> Any:
    return builder.uitofp(builder.fcmp_ordered("<", first, second), FLOATS.vector)


def _emit_mask(builder: Any, first: Any, second: Any) -> Any:
    return builder.bitcast(builder.fcmp_ordered("<", first, second), _INT)


def _emit_count_below(builder: Any, first: Any, second: Any) -> Any:
    # A count needs no order, and interleaving the rows' flags is far cheaper than packing them in theirs.
    parts = _rows(builder, builder.sext(builder.fcmp_ordered("<", first, second), INTS.vector))
    for bits in (16, 8):
        narrow = ir.VectorType(ir.IntType(bits), 32 * _COLUMNS // bits)
        in_turn = [place + place % 2 * narrow.count for place in range(narrow.count)]
        parts = [builder.bitcast(part, narrow) for part in parts]
        parts = [_shuffle(builder, even, odd, in_turn) for even, odd in zip(parts[::2], parts[1::2], strict=True)]
    flags = builder.icmp_signed("<", parts[0], ir.Constant(narrow, None))
    return builder.zext(builder.ctpop(builder.bitcast(flags, _INT)), ir.IntType(64))


def _emit_flag_below(builder: Any, first: Any, second: Any) -> Any:
    return builder.zext(builder.fcmp_ordered("<", first, second), INTS.vector)


def _emit_falls(builder: Any, before: Any, value: Any) -> Any:
    previous = dict(zip(SUMMING_ORDER, [LANES, *SUMMING_ORDER], strict=False))
    earlier = _shuffle(builder, value, before, [previous[lane] for lane in range(LANES)])
    fall, zero = builder.sub(earlier, value), ir.Constant(INTS.vector, None)
    return builder.select(builder.icmp_signed(">", fall, zero), fall, zero)


def _emit_largest(builder: Any, value: Any) -> Any:
    a, b, c, d = _rows(builder, value)
    best = _larger(builder, _larger(builder, a, b), _larger(builder, c, d))
    for stride in (4, 2, 1):
        best = _larger(builder, best, _shuffle(builder, best, best, [i ^ stride for i in range(_COLUMNS)]))
    return builder.extract_element(best, _INT(0))


def _emit_running_total(builder: Any, value: Any) -> Any:
    # Summing down the columns first leaves one 8-wide prefix sum to do, and only that needs shuffles.
    rows = _rows(builder, value)
    for row in range(1, _ROWS):
        rows[row] = builder.fadd(rows[row - 1], rows[row])
    zero = ir.Constant(rows[0].type, None)
    across = rows[-1]
    for picks in ([8, 0, 8, 2, 8, 4, 8, 6], [8, 8, 1, 1, 8, 8, 5, 5], [8, 8, 8, 8, 3, 3, 3, 3]):
        across = builder.fadd(across, _shuffle(builder, across, zero, picks))
    before = _shuffle(builder, across, zero, [8, 0, 1, 2, 3, 4, 5, 6])
    a, b, c = (builder.fadd(before, row) for row in rows[:-1])
    return _shuffle(builder, _shuffle(builder, a, b, range(16)), _shuffle(builder, c, across, range(16)), range(LANES))


maximum = _elementwise(FLOATS, FLOATS, _larger)
minimum = _elementwise(FLOATS, FLOATS, _smaller)
less_than = _elementwise(FLOATS, FLOATS, _emit_less_than)  # 1.0 where true, else 0.0
flag_below = _elementwise(FLOATS, INTS, _emit_flag_below)  # likewise, as integers
mask_below = _elementwise(FLOATS, types.uint32, _emit_mask)  # a bit per lane
count_below = _elementwise(FLOATS, types.intp, _emit_count_below)
largest = _unary(FLOATS, types.float32, _emit_largest)
running_total = _unary(FLOATS, FLOATS, _emit_running_total)  # in SUMMING_ORDER, so the last lane holds the total
# How far each lane lies below the one before it in SUMMING_ORDER, or 0. The first operand comes before them all.
falls = _elementwise(INTS, INTS, _emit_falls)
sqrt = _unary(FLOATS, FLOATS, lambda builder, value: _call(builder, f"llvm.sqrt.v{LANES}f32", FLOATS.vector, value))
to_floats = _unary(INTS, FLOATS, lambda builder, value: builder.sitofp(value, FLOATS.vector))
bits_of = _unary(FLOATS, INTS, lambda builder, value: builder.bitcast(value, INTS.vector))
from_bits = _unary(INTS, FLOATS, lambda builder, value: builder.bitcast(value, FLOATS.vector))
