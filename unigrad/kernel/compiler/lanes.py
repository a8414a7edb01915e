"""Eight numbers that a rule treats as one, so that one vector instruction serves eight learners.

A value of `Lanes` has the arithmetic and the comparisons of a float. A comparison gives a mask,
with `&`, `|` and `~`. Lanes cannot take different branches, so a rule chooses with `where`, and
loops while `any_of` a mask is true. Each function here also takes plain floats and bools. Run as
Python, lanes are NumPy arrays.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin, lower_cast, models, register_model

WIDTH = 8
Lanes = Any  # for annotations: lanes, a mask, or a single number


class Wide(types.Type):
    """numba's type for WIDTH values. A variable that holds both one value and many is wide."""

    def __init__(self, single: types.Type) -> None:
        self.single = single
        super().__init__(f"{single}x{WIDTH}")

    def unify(self, context: Any, other: types.Type) -> "Wide | None":
        return self if types.unliteral(other) == self.single else None


LANES = Wide(types.float64)


@register_model(Wide)
class _WideModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Wide) -> None:
        single = ir.DoubleType() if kind == LANES else ir.IntType(1)
        super().__init__(manager, kind, ir.VectorType(single, WIDTH))


def _shuffled(builder: Any, value: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(value, value, ir.VectorType(cgutils.int32_t, WIDTH)(order))


@lower_cast(types.Number, Wide)
@lower_cast(types.Boolean, Wide)
def _broadcast(context: Any, builder: Any, given: Any, wanted: Wide, value: Any) -> Any:
    single = context.cast(builder, value, given, wanted.single)
    empty = context.get_value_type(wanted)(ir.Undefined)
    return _shuffled(
        builder, builder.insert_element(empty, single, cgutils.int32_t(0)), [0] * WIDTH
    )


def _define(function: Any, takes: str, gives: str, emit: Callable[..., Any]) -> None:
    """Teach numba a function. `emit(builder, *values)` writes its instructions.

    In `takes` and `gives`, n is a number and m a mask, both wide if any argument is. N and M are
    a single float and a single bool.
    """
    builtin = function.__module__ != __name__  # numba already has these for single values

    class Typing(AbstractTemplate):
        def generic(self, given: Any, keywords: Any) -> Any:
            wide = any(isinstance(kind, Wide) for kind in given)
            single = {"n": types.float64, "m": types.boolean}
            kinds = {key: Wide(kind) if wide else kind for key, kind in single.items()}
            kinds |= {key.upper(): kind for key, kind in single.items()}
            if len(given) == len(takes) and (wide or not builtin):
                return signature(kinds[gives], *(kinds[letter] for letter in takes))
            return None

    def lower(context: Any, builder: Any, called: Any, values: Any) -> Any:
        if isinstance(values[0].type, ir.VectorType):
            # The loops around lanes are short, and unrolling them costs time twice over.
            builder.function.attributes.add("optsize")
        return emit(builder, *values)

    infer_global(function)(Typing)
    lower_builtin(function, *[Wide if builtin else types.Any] * len(takes))(lower)


def _call(builder: Any, name: str, *values: Any) -> Any:
    kind = values[0].type
    suffix = f"v{WIDTH}f64" if isinstance(kind, ir.VectorType) else "f64"
    declared = ir.FunctionType(kind, [kind] * len(values))
    return builder.call(
        cgutils.get_or_insert_function(builder.module, declared, f"llvm.{name}.{suffix}"), values
    )


def _each(like: Any, number: float) -> Any:
    return like.type([number] * WIDTH)


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=("contract",))


def _comparison(sign: str) -> Callable[..., Any]:
    if sign == "!=":
        return lambda builder, a, b: builder.fcmp_unordered(sign, a, b)
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


for _name, _code in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), "nn", "n", _arithmetic(_code))
    _define(getattr(operator, f"i{_name}"), "nn", "n", _arithmetic(_code))
for _name, _code in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _define(getattr(operator, _name), "nn", "m", _comparison(_code))
for _operator in (operator.and_, operator.iand):
    _define(_operator, "mm", "m", lambda builder, a, b: builder.and_(a, b))
for _operator in (operator.or_, operator.ior):
    _define(_operator, "mm", "m", lambda builder, a, b: builder.or_(a, b))
_define(operator.invert, "m", "m", lambda builder, a: builder.xor(a, _each(a, 1)))
_define(operator.neg, "n", "n", lambda builder, a: builder.fneg(a))
_define(abs, "n", "n", lambda builder, a: _call(builder, "fabs", a))


@infer_global(operator.pow)
class _Square(AbstractTemplate):
    """Lanes have one power: x ** 2."""

    prefer_literal = True

    def generic(self, given: Any, keywords: Any) -> Any:
        square = given[0] == LANES and getattr(given[1], "literal_value", None) == 2
        return signature(LANES, *given) if square else None


@lower_builtin(operator.pow, Wide, types.IntegerLiteral)
def _square(context: Any, builder: Any, called: Any, values: Any) -> Any:
    return builder.fmul(values[0], values[0], flags=("contract",))


def where(mask: Lanes, chosen: Lanes, other: Lanes) -> Lanes:
    return np.where(mask, chosen, other)


def larger(a: Lanes, b: Lanes) -> Lanes:
    """max(a, b), lane by lane."""
    return np.where(b > a, b, a)


def smaller(a: Lanes, b: Lanes) -> Lanes:
    """min(a, b), lane by lane."""
    return np.where(b < a, b, a)


def sqrt(a: Lanes) -> Lanes:
    return np.sqrt(a)


def exp(a: Lanes) -> Lanes:
    """eᵃ for a ≤ 709. Compiled lanes give 0 below a = −708."""
    return np.exp(a)


def plain_exp(a: Lanes) -> Lanes:
    """eᵃ, one lane at a time. It is slower than `exp`, and a lane gets a single number's bits."""
    return np.exp(a)


def fused(a: Lanes, b: Lanes, c: Lanes) -> Lanes:
    """ab + c, rounded in the same way for lanes and for a single number."""
    return a * b + c


def any_of(mask: Lanes) -> bool:
    return bool(np.any(mask))


def sum_of(a: Lanes) -> float:
    """The sum of the lanes."""
    return np.sum(a)


def max_of(a: Lanes) -> float:
    """The largest of the lanes."""
    return np.max(a)


def is_wide(a: Lanes) -> bool:
    """Whether `a` is lanes, and not one number. Compiled code knows this beforehand."""
    return np.size(a) > 1


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", b, a), b, a)


def _smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", b, a), b, a)


def _across(combine: Callable[..., Any]) -> Callable[..., Any]:
    """Combines the lanes in pairs, always in the same order."""

    def emit(builder: Any, a: Any) -> Any:
        if not isinstance(a.type, ir.VectorType):
            return a
        for half in (4, 2, 1):
            a = combine(builder, a, _shuffled(builder, a, [k ^ half for k in range(WIDTH)]))
        return builder.extract_element(a, cgutils.int32_t(0))

    return emit


def _any(builder: Any, mask: Any) -> Any:
    if not isinstance(mask.type, ir.VectorType):
        return mask
    bits = builder.bitcast(mask, ir.IntType(WIDTH))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


def _series(builder: Any, r: Any, degree: int) -> Any:
    """eʳ by its series up to this `degree`."""
    total = _each(r, 1 / math.factorial(degree))
    for k in reversed(range(degree)):
        total = _call(builder, "fmuladd", total, r, _each(r, 1 / math.factorial(k)))
    return total


def _far_exp(builder: Any, a: Any) -> Any:
    """eᵃ = 2ⁿeʳ, with |r| ≤ ½ log 2."""
    n, r = _call(builder, "rint", builder.fmul(a, _each(a, 1 / math.log(2)))), a
    # log 2 in two parts. The first has so few bits that its product with n is exact.
    for part in (372130559 / 2**29, -4.2009150726810846e-11):
        r = _call(builder, "fmuladd", n, _each(a, -part), r)
    # Adding 2⁵² leaves n + 1023 in the lowest bits, from where it moves into the exponent.
    integers = ir.VectorType(ir.IntType(64), WIDTH)
    biased = builder.bitcast(builder.fadd(n, _each(a, 2.0**52 + 1023)), integers)
    power = builder.bitcast(builder.shl(biased, _each(biased, 52)), a.type)
    return builder.fmul(_series(builder, r, 13), power)


def _exp(builder: Any, a: Any) -> Any:
    """Either series leaves an error below 1e-17. Weights at a low rate need only the short one."""
    if not isinstance(a.type, ir.VectorType):
        return _call(builder, "exp", a)
    tiny = builder.fcmp_ordered("<", a, _each(a, -708.0))
    a = builder.select(tiny, _each(a, 0.0), a)
    far = _any(builder, builder.fcmp_ordered(">", _call(builder, "fabs", a), _each(a, 1 / 128)))
    found = cgutils.alloca_once(builder, a.type)
    with builder.if_else(far) as (long, short):
        with long:
            builder.store(_far_exp(builder, a), found)
        with short:
            builder.store(_series(builder, a, 6), found)
    return builder.select(tiny, _each(a, 0.0), builder.load(found))


_define(where, "mnn", "n", lambda builder, mask, a, b: builder.select(mask, a, b))
_define(larger, "nn", "n", _larger)
_define(smaller, "nn", "n", _smaller)
_define(sqrt, "n", "n", lambda builder, a: _call(builder, "sqrt", a))
_define(exp, "n", "n", _exp)
_define(plain_exp, "n", "n", lambda builder, a: _call(builder, "exp", a))
_define(fused, "nnn", "n", lambda builder, *values: _call(builder, "fmuladd", *values))
_define(any_of, "m", "M", _any)
_define(sum_of, "n", "N", _across(lambda builder, a, b: builder.fadd(a, b)))
_define(max_of, "n", "N", _across(_larger))
_define(is_wide, "n", "M", lambda _, a: cgutils.bool_t(isinstance(a.type, ir.VectorType)))
