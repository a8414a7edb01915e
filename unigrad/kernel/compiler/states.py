"""A learner's memory as compiled code sees it.

numba would pass a tuple of arrays as hundreds of separate numbers, which is slow to compile. So a
`State` is written once into a list of 64-bit words, and rules get its address. An array in it
takes a word for its own address and one for each length. Rules index such an array with whole
numbers from 0, and ask for its `len`. Nothing checks an index.
"""

import ctypes
import dataclasses
import math
import operator
import struct
from typing import Any, dataclass_transform

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import (
    AbstractTemplate,
    AttributeTemplate,
    infer_getattr,
    infer_global,
    signature,
)
from numba.extending import lower_builtin, lower_getattr_generic, models, register_model

from unigrad.arrays import Array
from unigrad.kernel.compiler.lanes import LANES, WIDTH

AS_PYTHON = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]
WORD = ir.IntType(64)


@dataclass_transform(kw_only_default=True, frozen_default=True)
class State:
    """Named numbers, arrays and other states. Rules write into the arrays."""

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(frozen=True, eq=False, kw_only=True)(cls)


class Stack(np.ndarray):
    """An array whose last axis, of length WIDTH or 1, a rule sees as one value: see `lanes.py`."""

    __slots__ = ()

    if AS_PYTHON:

        def __getitem__(self, index: Any) -> Any:
            # In compiled code a value stays as it is when the array changes.
            found = super().__getitem__(index)
            return np.array(found) if found.ndim == 1 else found

        def __setitem__(self, index: Any, value: Any) -> None:
            np.asarray(self)[index] = value  # NumPy would write into that copy


def _address(array: Array) -> int:
    # This is quicker than the usual way. It lends a view, since NumPy keeps a note on what it lent.
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(array[...]))  # type: ignore[arg-type]
    except (TypeError, ValueError):  # read-only, or empty
        return array.ctypes.data


def stack(*shape: int, width: int = WIDTH, fill: Any = None) -> Stack:
    """Zeros, or copies of `fill`, with each value inside one cache line."""
    size = math.prod(shape) * width
    memory = np.zeros(size + WIDTH - 1)
    made = Stack((*shape, width), buffer=memory, offset=-_address(memory) % (8 * WIDTH))
    if fill is not None:
        made[...] = fill
    return made


def flat(array: Array) -> Array:
    """The same memory as a vector of single numbers."""
    return np.asarray(array).reshape(-1)


class ArrayType(types.Type):
    def __init__(self, element: types.Type, axes: int) -> None:
        self.element, self.axes = element, axes
        super().__init__(f"{element}[{axes}]")


class StateType(types.Type):
    def __init__(self, name: str, fields: tuple[tuple[str, Any], ...]) -> None:
        self.fields, self.words = {}, 0
        for field, kind in fields:
            self.fields[field] = kind, self.words
            self.words += getattr(kind, "words", 1 + getattr(kind, "axes", 0))
        super().__init__(f"{name}({', '.join(f'{field}: {kind}' for field, kind in fields)})")

    @property
    def mangling_args(self) -> Any:
        return self.name.partition("(")[0], [kind for kind, _ in self.fields.values()]


_SINGLES = {"b": types.boolean, "i": types.int64, "f": types.float64, "lanes": LANES}
_ELEMENTS = {np.dtype(np.float64): "f", np.dtype(np.int64): "i"}
_FLOAT, _INTEGER = struct.Struct("d"), struct.Struct("q")


def write(value: Any, words: list[int]) -> Any:
    """Append the words of a number, an array, a State or a named tuple. Returns its layout."""
    kind = type(value)
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous or value.dtype not in _ELEMENTS:
            raise TypeError("A rule needs arrays of float64 or int64, in C order.")
        shape, element = value.shape, _ELEMENTS[value.dtype]
        if kind is Stack:
            shape, element = shape[:-1], {WIDTH: "lanes", 1: element}[shape[-1]]
        words += _address(value), *shape
        return element, len(shape)
    if isinstance(value, float):
        words += _INTEGER.unpack(_FLOAT.pack(value))
        return "f"
    if isinstance(value, int):
        words.append(value)
        return "b" if kind is bool else "i"
    names = kind.__annotations__
    return kind.__name__, tuple([(name, write(getattr(value, name), words)) for name in names])


def type_of(layout: Any) -> types.Type:
    """numba's type for what `write` wrote."""
    if isinstance(layout, str):
        return _SINGLES[layout]
    name, inside = layout
    if isinstance(inside, int):
        return ArrayType(_SINGLES[name], inside)
    return StateType(name, tuple((field, type_of(part)) for field, part in inside))


@register_model(StateType)
class _StateModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: StateType) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@register_model(ArrayType)
class _ArrayModel(models.StructModel):
    def __init__(self, manager: Any, kind: ArrayType) -> None:
        members = [("data", types.CPointer(kind.element)), ("shape", types.CPointer(types.int64))]
        super().__init__(manager, kind, members)


def _word(builder: Any, words: Any, place: int, kind: ir.Type = WORD) -> Any:
    value = builder.load(builder.bitcast(builder.gep(words, [WORD(place)]), kind.as_pointer()))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))  # so loops read it once
    return value


def _array(context: Any, builder: Any, kind: ArrayType, data: Any, shape: Any) -> Any:
    empty = context.get_value_type(kind)(ir.Undefined)
    data = builder.bitcast(data, empty.type.elements[0])
    return builder.insert_value(builder.insert_value(empty, data, 0), shape, 1)


@infer_getattr
class _Fields(AttributeTemplate):
    key = StateType

    def generic_resolve(self, state: StateType, name: str) -> Any:  # type: ignore[override]
        return state.fields[name][0] if name in state.fields else None


@lower_getattr_generic(StateType)
def _field(context: Any, builder: Any, state: StateType, words: Any, name: str) -> Any:
    kind, place = state.fields[name]
    if isinstance(kind, StateType):
        return builder.gep(words, [WORD(place)])
    if isinstance(kind, ArrayType):
        data = _word(builder, words, place, WORD.as_pointer())
        return _array(context, builder, kind, data, builder.gep(words, [WORD(place + 1)]))
    if kind == types.boolean:
        return builder.icmp_signed("!=", _word(builder, words, place), WORD(0))
    return _word(builder, words, place, context.get_value_type(kind))


def _typed(function: Any, typing: Any) -> None:
    class Typing(AbstractTemplate):
        def generic(self, given: Any, keywords: Any) -> Any:
            return typing(*given) if isinstance(given[0], ArrayType) else None

    infer_global(function)(Typing)


def _indexed(array: ArrayType, index: Any) -> tuple[types.Type, types.Type]:
    """The type of array[index], and that of the index."""
    several = isinstance(index, types.BaseTuple)
    axes = array.axes - (len(index) if several else 1)
    if axes < 0 or not all(isinstance(i, types.Integer) for i in (index if several else [index])):
        raise numba.TypingError(f"{array} has no index {index}.")
    found = ArrayType(array.element, axes) if axes else array.element
    return found, types.UniTuple(types.int64, len(index)) if several else types.int64


def _locate(builder: Any, called: Any, values: Any) -> tuple[Any, Any]:
    """The address of array[index], and that of its shape."""
    (array, index), (whole, given) = called.args[:2], values[:2]
    several = isinstance(index, types.BaseTuple)
    places = [builder.extract_value(given, k) for k in range(len(index))] if several else [given]
    data, shape, offset = (
        builder.extract_value(whole, 0),
        builder.extract_value(whole, 1),
        places[0],
    )
    for axis in range(1, array.axes):
        offset = builder.mul(offset, _word(builder, shape, axis), flags=("nsw",))
        if axis < len(places):
            offset = builder.add(offset, places[axis], flags=("nsw",))
    return builder.gep(data, [offset], inbounds=True), builder.gep(shape, [WORD(len(places))])


def _getting(array: ArrayType, index: Any) -> Any:
    found, index = _indexed(array, index)
    return signature(found, array, index)


def _setting(array: ArrayType, index: Any, value: Any) -> Any:
    found, index = _indexed(array, index)
    return signature(types.none, array, index, found) if found == array.element else None


_typed(operator.getitem, _getting)
_typed(operator.setitem, _setting)
_typed(len, lambda array: signature(types.int64, array))
_typed(flat, lambda array: signature(ArrayType(types.float64, 1), array))


@lower_builtin(operator.getitem, ArrayType, types.Any)
def _get(context: Any, builder: Any, called: Any, values: Any) -> Any:
    address, shape = _locate(builder, called, values)
    if isinstance(called.return_type, ArrayType):
        return _array(context, builder, called.return_type, address, shape)
    return builder.load(address, align=8)


@lower_builtin(operator.setitem, ArrayType, types.Any, types.Any)
def _set(context: Any, builder: Any, called: Any, values: Any) -> Any:
    builder.store(values[2], _locate(builder, called, values)[0], align=8)
    return context.get_dummy_value()


@lower_builtin(len, ArrayType)
def _length(context: Any, builder: Any, called: Any, values: Any) -> Any:
    return _word(builder, builder.extract_value(values[0], 1), 0)


@lower_builtin(flat, ArrayType)
def _flat(context: Any, builder: Any, called: Any, values: Any) -> Any:
    """Compiled, the result serves for indexing only: its `len` is still that of the array."""
    data, shape = (builder.extract_value(values[0], k) for k in range(2))
    return _array(context, builder, called.return_type, data, shape)
