"""A SIMD value for numba kernels, as wide as the target's vector registers.

Arithmetic and comparisons work lane by lane, and a scalar operand goes to every lane. Integer
lanes are unsigned and wrap. Float lanes round every operation, with no fused multiply-add.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, datamodel
from numba.core.base import BaseContext
from numba.core.typing import Context, Signature
from numba.extending import (
    intrinsic,
    lower_builtin,
    models,
    overload,
    register_model,
    type_callable,
)

from ..constants import GROUP
from .jit import OPTIONS
from .target import CHUNK_BYTES, VECTOR_BYTES

# What kernels work on. These exist only in numba's own types, so Python has none to give them.
Vector = Any  # Lanes, or a scalar that stands for the same number in each.
Pointer = Any  # To vectors or scalars. It takes an index, and `skip` moves it.
Scalar = Any  # An integer that is signed or not, and as wide, as its array's.

# An intrinsic gives its signature, and the function that emits its code.
Intrinsic = tuple[Signature, Callable[..., ir.Value]]
_Values = list[ir.Value]
_INT32 = ir.IntType(32)


class Lanes(types.Type):
    """numba's type of a vector of `count` elements."""

    def __init__(self, element: types.Type, count: int) -> None:
        self.element, self.count = element, count
        super().__init__(f"Lanes({element}, {count})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: datamodel.DataModelManager, lanes: Lanes) -> None:
        element = manager.lookup(lanes.element).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def _lanes_for(element: types.Type) -> Lanes:
    return Lanes(element, VECTOR_BYTES * 8 // element.bitwidth)


def _shuffle(builder: ir.IRBuilder, left: ir.Value, right: ir.Value, picks: list[int]) -> ir.Value:
    return builder.shuffle_vector(
        left, right, ir.Constant(ir.VectorType(_INT32, len(picks)), picks)
    )


def _opaque(builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    return builder.asm(ir.FunctionType(value.type, [value.type]), "", "=r,0", [value], False)


def _spread(
    context: BaseContext, builder: ir.IRBuilder, value: ir.Value, kind: types.Type, lanes: Lanes
) -> ir.Value:
    if isinstance(kind, Lanes):
        return value
    empty = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    one = builder.insert_element(
        empty, context.cast(builder, value, kind, lanes.element), _INT32(0)
    )
    return _shuffle(builder, one, empty, [0] * lanes.count)


def _compare(builder: ir.IRBuilder, sign: str, left: ir.Value, right: ir.Value) -> ir.Value:
    if isinstance(left.type.element, ir.IntType):
        return builder.icmp_unsigned(sign, left, right)
    return builder.fcmp_ordered(sign, left, right)


def _define(
    function: Callable[..., Vector], emit: Callable[..., ir.Value], gives_mask: bool = False
) -> None:
    """Teaches numba `function(lanes, lanes or scalar)`."""

    @type_callable(function)
    def infer(context: Context) -> Callable[..., Lanes | None]:
        def typer(left: types.Type, right: types.Type) -> Lanes | None:
            if isinstance(left, Lanes) and (right == left or isinstance(right, types.Number)):
                return Lanes(types.boolean, left.count) if gives_mask else left
            return None

        return typer

    @lower_builtin(function, Lanes, Lanes)
    @lower_builtin(function, Lanes, types.Number)
    def lower(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: _Values
    ) -> ir.Value:
        right = _spread(context, builder, args[1], signature.args[1], signature.args[0])
        return emit(builder, args[0], right)


def _arithmetic(name: str) -> Callable[..., ir.Value]:
    def emit(builder: ir.IRBuilder, left: ir.Value, right: ir.Value) -> ir.Value:
        prefix = "" if isinstance(left.type.element, ir.IntType) else "f"
        return getattr(builder, prefix + name)(left, right)

    return emit


def _comparison(sign: str) -> Callable[..., ir.Value]:
    return lambda builder, left, right: _compare(builder, sign, left, right)


def _extreme(sign: str) -> Callable[..., ir.Value]:
    return lambda builder, left, right: builder.select(
        _compare(builder, sign, left, right), left, right
    )


def maximum(left: Vector, right: Vector) -> Vector:
    """Lane by lane."""
    raise TypeError("maximum works on lanes, inside a kernel")


def minimum(left: Vector, right: Vector) -> Vector:
    """Lane by lane."""
    raise TypeError("minimum works on lanes, inside a kernel")


def signed_maximum(left: Vector, right: Vector) -> Vector:
    """Lane by lane, where one that has its top bit set counts as negative."""
    raise TypeError("signed_maximum works on lanes, inside a kernel")


@overload(maximum, {"forceinline": True, **OPTIONS}, strict=False)
def _maximum_of_scalars(left: types.Type, right: types.Type) -> Callable[..., Vector] | None:
    """So that one recurrence serves lanes and scalars."""
    return (lambda left, right: later(left, right)) if isinstance(left, types.Integer) else None


@overload(minimum, {"forceinline": True, **OPTIONS}, strict=False)
def _minimum_of_scalars(left: types.Type, right: types.Type) -> Callable[..., Vector] | None:
    return (lambda left, right: min(left, right)) if isinstance(left, types.Integer) else None


_define(maximum, _extreme(">"))
_define(minimum, _extreme("<"))
_define(signed_maximum, lambda builder, a, b: builder.select(builder.icmp_signed(">", a, b), a, b))
_define(operator.add, _arithmetic("add"))
_define(operator.sub, _arithmetic("sub"))
_define(operator.mul, _arithmetic("mul"))
_define(operator.lshift, _arithmetic("shl"))
_define(operator.rshift, _arithmetic("lshr"))
_define(operator.and_, _arithmetic("and_"))
_define(operator.lt, _comparison("<"), gives_mask=True)
_define(operator.ge, _comparison(">="), gives_mask=True)


@intrinsic
def where(
    typing: Context, mask: types.Type, chosen: types.Type, otherwise: types.Type
) -> Intrinsic:
    """In each lane, `chosen` if the mask holds there."""

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: _Values
    ) -> ir.Value:
        if not isinstance(otherwise, Lanes):
            return builder.select(
                args[0], context.cast(builder, args[1], chosen, otherwise), args[2]
            )
        spread = _spread(context, builder, args[1], chosen, otherwise)
        return builder.select(args[0], spread, args[2])

    return otherwise(mask, chosen, otherwise), emit


@intrinsic
def first_lane(typing: Context, value: types.Type) -> Intrinsic:
    """Of a vector's unsigned elements."""
    return types.intp(value), lambda _, builder, __, args: builder.zext(
        builder.extract_element(args[0], _INT32(0)), cgutils.intp_t
    )


@intrinsic
def largest_lane(typing: Context, value: types.Type) -> Intrinsic:
    """The largest of a vector's unsigned elements."""
    return _reduced("umax", value)


@intrinsic
def least_lane(typing: Context, value: types.Type) -> Intrinsic:
    """The least of them. A scalar is its own."""
    if not isinstance(value, Lanes):
        return types.int64(types.int64), lambda *call: call[3][0]
    return _reduced("umin", value)


def _reduced(how: str, value: Lanes) -> Intrinsic:
    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: _Values
    ) -> ir.Value:
        name = f"llvm.vector.reduce.{how}.v{value.count}i{value.element.bitwidth}"
        kind = ir.FunctionType(args[0].type.element, [args[0].type])
        reduce = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.zext(builder.call(reduce, args), cgutils.intp_t)

    return types.intp(value), emit


@intrinsic
def lane_bits(typing: Context, mask: types.Type) -> Intrinsic:
    """A mask as a number, with a bit for each lane."""

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: _Values
    ) -> ir.Value:
        bits = ir.IntType(mask.count if isinstance(mask, Lanes) else 1)
        return builder.zext(builder.bitcast(args[0], bits), ir.IntType(64))

    return types.int64(mask), emit


@intrinsic
def lowest_bit(typing: Context, bits: types.Type) -> Intrinsic:
    """The position of the lowest set bit, of which there must be one."""
    return types.int64(types.int64), lambda _, builder, __, args: builder.cttz(
        *args, cgutils.true_bit
    )


@intrinsic
def vector_at(typing: Context, array: types.Type, index: types.Type) -> Intrinsic:
    """A vector of the elements from `array[index]` on, which need not be aligned."""
    return _load_at(_lanes_for(array.dtype), array)


def _load_at(lanes: Lanes, array: types.Array) -> Intrinsic:
    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: _Values
    ) -> ir.Value:
        start = builder.gep(context.make_array(array)(context, builder, args[0]).data, [args[1]])
        address = builder.bitcast(start, context.get_value_type(lanes).as_pointer())
        return builder.load(address, align=1)

    return lanes(array, types.intp), emit


@intrinsic
def later(typing: Context, left: types.Type, right: types.Type) -> Intrinsic:
    """The larger of two scalar times. In a loop, LLVM turns `max` into a branch that misses."""

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: _Values
    ) -> ir.Value:
        # Seen as a maximum, the choice would lose the mark that keeps it a conditional move.
        chosen = builder.select(builder.icmp_signed(">", args[0], _opaque(builder, args[1])), *args)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return types.int64(types.int64, types.int64), emit


@intrinsic
def vectors(typing: Context, array: types.Type) -> Intrinsic:
    """A `lane_array`, or a leading slice of one, as a flat pointer to its vectors."""
    return _pointer_to(_lanes_for(array.dtype), array)


def _pointer_to(element: types.Type, array: types.Array) -> Intrinsic:
    pointer = types.CPointer(element)

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: _Values
    ) -> ir.Value:
        data = context.make_array(array)(context, builder, args[0]).data
        return builder.bitcast(data, context.get_value_type(pointer))

    return pointer(array), emit


@intrinsic
def groups(typing: Context, array: types.Type) -> Intrinsic:
    """The same with GROUP lanes on every target, which may be several of its vectors."""
    return _pointer_to(Lanes(array.dtype, GROUP), array)


@intrinsic
def scalars(typing: Context, array: types.Type) -> Intrinsic:
    """An array as a flat pointer to its elements."""
    return _pointer_to(array.dtype, array)


@intrinsic
def group_at(typing: Context, array: types.Type, index: types.Type) -> Intrinsic:
    """GROUP elements from `array[index]` on, which need not be aligned."""
    return _load_at(Lanes(array.dtype, GROUP), array)


@intrinsic
def converted(typing: Context, value: types.Type, kind: types.Type) -> Intrinsic:
    """Unsigned lanes, or a scalar, with the elements of `kind`: a type, or a value that has it.

    A float is of 31 bits at most.
    """
    element = getattr(kind, "instance_type", getattr(kind, "element", types.unliteral(kind)))
    if not isinstance(value, Lanes):
        return element(value, kind), lambda c, b, _, args: c.cast(b, args[0], value, element)
    lanes = Lanes(element, value.count)

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: _Values
    ) -> ir.Value:
        whole = ir.VectorType(ir.IntType(element.bitwidth), value.count)
        resize = builder.zext if element.bitwidth > value.element.bitwidth else builder.trunc
        resized = resize(args[0], whole)
        if isinstance(element, types.Float):
            return builder.sitofp(resized, context.get_value_type(lanes))
        return resized

    return lanes(value, kind), emit


@intrinsic
def skip(typing: Context, pointer: types.Type, count: types.Type) -> Intrinsic:
    """`pointer`, moved on by `count` vectors.

    LLVM may not fold the sum into an indexed address, which costs an extra micro-op on Intel.
    """

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: _Values
    ) -> ir.Value:
        return _opaque(builder, builder.gep(args[0], [args[1]]))

    return pointer(pointer, types.intp), emit


@intrinsic
def splat(typing: Context, pointer: types.Type, value: types.Type) -> Intrinsic:
    """`value` in every lane of the kind of vector that `pointer` holds, or as a scalar."""
    if not isinstance(pointer.dtype, Lanes):
        return types.int64(pointer, types.int64), lambda *call: call[3][1]

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: _Values
    ) -> ir.Value:
        return _spread(context, builder, args[1], value, pointer.dtype)

    return pointer.dtype(pointer, value), emit


@intrinsic(prefer_literal=True)
def registers(typing: Context, pointer: types.Type, count: types.Type) -> Intrinsic:
    """`count` local vectors. Indexed only by loops of constant length, they stay in registers."""

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: _Values
    ) -> ir.Value:
        vector = context.get_value_type(pointer.dtype)
        block = cgutils.alloca_once(builder, ir.ArrayType(vector, count.literal_value))
        return builder.bitcast(block, context.get_value_type(pointer))

    return pointer(pointer, count), emit


@intrinsic
def chunk_size(typing: Context, table: types.Type) -> Intrinsic:
    """How many machines one `look_up` in this table covers, as a compile-time constant."""
    size = CHUNK_BYTES * 8 // table.dtype.bitwidth
    return types.intp(table), lambda context, *_: context.get_constant(types.intp, size)


@intrinsic
def look_up(
    typing: Context, out: types.Type, table: types.Type, offsets: types.Type, machine: types.Type
) -> Intrinsic:
    """out[k] gets table.flat[offsets[lane] + machine + k] in each lane, for one chunk of k.

    Short contiguous loads and a transposition cost a fraction of a hardware gather.
    """
    size, count = CHUNK_BYTES * 8 // table.dtype.bitwidth, out.dtype.count

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: _Values
    ) -> None:
        times = builder.gep(context.make_array(table)(context, builder, args[1]).data, [args[3]])
        # Hides the sum from LLVM, which would otherwise spend an instruction on it in each lane.
        times = _opaque(builder, times)
        starts = context.make_array(offsets)(context, builder, args[2]).data
        chunk = ir.VectorType(context.get_value_type(table.dtype), size)

        def load(lane: int) -> ir.Value:
            start = builder.zext(builder.load(builder.gep(starts, [_INT32(lane)])), cgutils.intp_t)
            address = builder.bitcast(builder.gep(times, [start]), chunk.as_pointer())
            return builder.load(address, align=1)

        def joined(parts: list[ir.Value]) -> ir.Value:
            if len(parts) == 1:
                return parts[0]
            low, high = joined(parts[: len(parts) // 2]), joined(parts[len(parts) // 2 :])
            return _shuffle(builder, low, high, list(range(2 * low.type.count)))

        rows = [joined([load(lane) for lane in range(row, count, size)]) for row in range(size)]
        low = [base + i // 2 + i % 2 * count for base in range(0, count, size) for i in range(size)]
        high = [pick + size // 2 for pick in low]
        # Interleaving the two halves of the rows log2(size) times transposes every chunk.
        for _ in range(size.bit_length() - 1):
            halves = zip(rows[: size // 2], rows[size // 2 :], strict=True)
            rows = [_shuffle(builder, *pair, picks) for pair in halves for picks in (low, high)]
        for index, row in enumerate(rows):
            builder.store(row, builder.gep(args[0], [_INT32(index)]))

    return types.void(out, table, offsets, types.intp), emit


@intrinsic
def gathered(typing: Context, table: types.Type, indices: types.Type) -> Intrinsic:
    """table[index] in each lane. Plain loads, since many processors gather slowly."""

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: _Values
    ) -> ir.Value:
        spilled = cgutils.alloca_once(builder, args[1].type)
        builder.store(args[1], spilled)
        # LLVM would extract each index from its register, which costs more than a load.
        each = _opaque(builder, builder.bitcast(spilled, args[1].type.element.as_pointer()))
        found = ir.Constant(args[1].type, ir.Undefined)
        for lane in map(_INT32, range(indices.count)):
            index = builder.zext(builder.load(builder.gep(each, [lane])), cgutils.intp_t)
            found = builder.insert_element(found, builder.load(builder.gep(args[0], [index])), lane)
        return found

    return indices(table, indices), emit


@intrinsic
def float_bits(typing: Context, value: types.Type) -> Intrinsic:
    """A float32's bits, as an integer."""
    return types.uint32(types.float32), lambda _, builder, __, args: builder.bitcast(
        args[0], _INT32
    )
