"""What NumPy's and SciPy's functions give on arrays whose lengths are symbols."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import special

from checks.engine.numbers.arithmetic import is_double
from checks.engine.numbers.libraries import holds_numbers
from checks.engine.proofs.kernel import axioms, terms
from checks.engine.proofs.kernel.statements import Fact
from checks.engine.proofs.kernel.terms import Formula, Unknown, formula, substituted
from checks.engine.proofs.translation.indexed import (
    FUNCTIONS,
    Conditions,
    Indexed,
    anywhere,
    array,
    axis_of,
    broadcast,
    called,
    entrywise,
    indexed,
    joined,
    positions,
    rearranged,
    refuse,
    wanted,
    whole,
    within,
)
from checks.engine.proofs.translation.paths import path
from checks.engine.proofs.translation.symbols import Condition, Symbol, when


def _reduce(name: str, length: Formula, k: Unknown, entry: Formula) -> Formula:
    if name in ("sum", "entries"):
        return terms.bind(name, length, k, entry)
    wanted(length - 1, "a maximum is over something")
    sign = -1 if name.endswith("min") else 1
    if name.startswith("arg"):
        return terms.bind("argmax", length, k, sign * entry)
    if k not in entry.free:
        return entry
    if length.value is not None and 1 <= length.value <= 8:
        entries = (substituted(entry, {k: formula(n)}) for n in range(int(length.value)))
        return functools.reduce(functools.partial(terms.maximum, op=name), entries)
    return sign * terms.bind("largest", length, k, sign * entry)


def _over(name: str, x: Indexed, axis: Any, keepdims: bool = False) -> Indexed:
    chosen = range(x.ndim) if axis is None else axis if isinstance(axis, tuple) else [axis]
    axes = sorted((axis_of(a, x.ndim) for a in chosen), reverse=True)
    old, entry = positions(x.symbolic_shape), x.entry
    for a in axes:
        entry = _reduce(name, x.symbolic_shape[a], old[a], entry)
    kept = [a for a in range(x.ndim) if keepdims or a not in axes]
    shape = tuple(formula(1) if a in axes else x.symbolic_shape[a] for a in kept)
    renamed = {old[a]: new() for a, new in zip(kept, positions(shape), strict=True)}
    return Indexed(shape, substituted(entry, renamed))


def _reduced(name: str, value: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    x = indexed(value)
    if name.startswith("arg") and (isinstance(axis, tuple) or (axis is None and x.ndim > 1)):
        refuse("this axis")
    found = _over(name, x, axis, keepdims)
    made = array(found.symbolic_shape, found.entry)
    return made.typed(int) if name.startswith("arg") and not found.ndim else made


def vectors(value: Any, size: Formula) -> Indexed:
    """The vectors along the last axis, each as one number of the kernel."""
    x = indexed(value)
    if x.symbolic_shape[-1:] != (size,):
        refuse("a vector whose length may differ")
    return _over("entries", x, -1)


def matrices(value: Any) -> tuple[Indexed, Formula]:
    """The same for the matrices on the last two axes, which must be definite, and their size."""
    x = indexed(value)
    if x.ndim < 2 or x.symbolic_shape[-1] != x.symbolic_shape[-2]:
        refuse("a matrix that may not be square")
    codes = _over("entries", x, (-2, -1))
    path().note("wanted", axioms.holds("definite", codes.entry), "a matrix is positive definite")
    return codes, x.symbolic_shape[-1]


def applied(op: str, *operands: Indexed, size: Formula | None = None) -> Any:
    """An atom of each entry of the operands. With a `size`, it is a vector."""
    shape = broadcast(*(x.symbolic_shape for x in operands))
    if size is None:
        return array(shape, axioms.atom(op, *(x.entry for x in operands)))
    *outer, last = (k() for k in positions((*shape, size)))
    entries = (x.at(*outer[len(outer) - x.ndim :]) for x in operands)
    return array((*shape, size), axioms.atom(op, *entries, last))


def _solve(a: Any, b: Any) -> Any:
    codes, size = matrices(a)
    if indexed(b).ndim == 1:
        return applied("solve", codes, vectors(b, size), size=size)
    each = Indexed((*codes.symbolic_shape, formula(1)), codes.at(*_outer_places(codes)))
    return _swapaxes(applied("solve", each, vectors(_swapaxes(b, -1, -2), size), size=size), -1, -2)


def _outer_places(x: Indexed) -> list[Formula]:
    return [k() for k in positions((*x.symbolic_shape, formula(1)))[:-1]]


def _slogdet(a: Any) -> tuple[Any, Any]:
    codes, _ = matrices(a)
    return array(codes.symbolic_shape, formula(1)), applied("logdet", codes)


def _running(name: str, value: Any, axis: Any = None) -> Any:
    x = indexed(value)
    if axis is None and x.ndim > 1:
        refuse("a running sum without an axis")
    place = axis_of(axis or 0, x.ndim)
    k, earlier = positions(x.symbolic_shape)[place], path().index(x.symbolic_shape[place])
    return array(
        x.symbolic_shape, _reduce(name, k() + 1, earlier, substituted(x.entry, {k: earlier()}))
    )


def _swapaxes(value: Any, one: int, other: int) -> Any:
    x = indexed(value)
    order = list(range(x.ndim))
    one, other = axis_of(one, x.ndim), axis_of(other, x.ndim)
    order[one], order[other] = other, one
    return rearranged(
        tuple(x.symbolic_shape[a] for a in order), x, lambda at: [at[a] for a in order]
    )


def _matmul(left: Any, right: Any) -> Any:
    a, b = indexed(left), indexed(right)
    if not (a.ndim and b.ndim) or a.symbolic_shape[-1] != b.symbolic_shape[-min(b.ndim, 2)]:
        refuse("this matrix product")
    if b.ndim == 1:
        return _reduced("sum", entrywise("multiply", a, b), -1)
    return _reduced(
        "sum", entrywise("multiply", a[..., None], b[..., None, :, :] if a.ndim > 1 else b), -2
    )


def _dot(left: Any, right: Any) -> Any:
    if indexed(right).ndim > 2:
        refuse("this matrix product")
    scalar = not (indexed(left).ndim and indexed(right).ndim)
    return entrywise("multiply", left, right) if scalar else _matmul(left, right)


def _vecdot(left: Any, right: Any) -> Any:
    a, b = indexed(left), indexed(right)
    if not a.ndim or a.symbolic_shape[-1:] != b.symbolic_shape[-1:]:
        refuse("this product")
    return _reduced("sum", entrywise("multiply", a, b), -1)


def _einsum(rule: Any, *operands: Any) -> Any:
    """With an arrow and no dots."""
    inputs, arrow, output = str(rule).replace(" ", "").partition("->")
    arrays, words = list(map(indexed, operands)), inputs.split(",")
    if not arrow or "." in rule or [len(word) for word in words] != [x.ndim for x in arrays]:
        refuse("this einsum")
    lengths: dict[str, Formula] = {}
    for word, x in zip(words, arrays, strict=True):
        for letter, length in zip(word, x.symbolic_shape, strict=True):
            if lengths.setdefault(letter, length) != length:
                refuse("an einsum of arrays whose lengths may differ")
    if len(set(output)) < len(output) or not set(output) <= set(lengths):
        refuse("this einsum")
    letters = [*output, *(letter for letter in lengths if letter not in output)]
    shape = tuple(lengths[letter] for letter in letters)
    places = dict(zip(letters, positions(shape), strict=True))
    factors = (
        Symbol(x.at(*(places[c]() for c in word))) for word, x in zip(words, arrays, strict=True)
    )
    every = Indexed(shape, functools.reduce(Symbol.multiply, factors).formula)
    return _reduced("sum", every, tuple(range(len(output), len(letters))))


def _outer(a: Indexed, b: Indexed) -> Any:
    return a[:, None] * b if a.ndim == b.ndim == 1 else refuse("this product")


def _mean(value: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    x = indexed(value)
    count = x.size if axis is None else x.shape[axis_of(axis, x.ndim)]
    return _reduced("sum", x, axis, keepdims=keepdims) / count


def _norm(value: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    x = indexed(value)
    if isinstance(axis, tuple) or (axis is None and x.ndim > 1 and ord not in (None, "fro")):
        refuse("a matrix norm")
    if ord in (None, 2, "fro"):
        return np.sqrt(_reduced("sum", np.square(x), axis, keepdims=keepdims))
    if ord not in (1, np.inf):
        refuse("this norm")
    return _reduced("sum" if ord == 1 else "max", np.abs(x), axis, keepdims=keepdims)


def _concatenate(parts: Sequence[Any], axis: int = 0) -> Any:
    return joined(list(map(indexed, parts)), axis)


def _at_least(ndim: int, value: Any) -> Any:
    x = indexed(value)
    return Indexed((formula(1),) * (ndim - x.ndim) + x.symbolic_shape, x.entry)


def _append(arr: Any, values: Any, axis: Any = None) -> Any:
    parts = [_at_least(1 if axis is None else 0, part) for part in (arr, values)]
    if axis is None and any(part.ndim > 1 for part in parts):
        refuse("flattening")
    return joined(parts, axis or 0)


def _diff(value: Any, *, axis: int = -1, prepend: Any = None) -> Any:
    x = indexed(value)
    axis = axis_of(axis, x.ndim)
    if prepend is not None:
        first, shape = indexed(prepend), x.symbolic_shape
        one = (*shape[:axis], formula(1), *shape[axis + 1 :])
        x = joined([first if first.ndim else Indexed(one, first.entry), x], axis)
    before = (slice(None),) * axis
    return x[(*before, slice(1, None))] - x[(*before, slice(-1))]


def _where(condition: Any, yes: Any, no: Any) -> Any:
    if isinstance(condition, Condition):
        condition = Conditions((), [condition.fact])
    if isinstance(condition, bool | np.bool_):
        condition = Conditions((), [Fact(formula(1 if condition else -1))])
    if type(condition) is not Conditions:
        refuse("this condition")
    a, b = indexed(yes), indexed(no)
    entry = a.entry
    for fact in condition.facts:
        entry = when(fact, entry, b.entry)
    return array(broadcast(condition.symbolic_shape, a.symbolic_shape, b.symbolic_shape), entry)


def _take_along_axis(arr: Any, indices: Any, axis: Any = -1) -> Any:
    x, chosen = indexed(arr), indexed(indices)
    axis = axis_of(axis, x.ndim)
    shape = (
        *x.symbolic_shape[:axis],
        *chosen.symbolic_shape[axis : axis + 1],
        *x.symbolic_shape[axis + 1 :],
    )
    if shape != chosen.symbolic_shape:
        refuse("this index")
    place = within(chosen.entry, x.symbolic_shape[axis])
    return rearranged(shape, x, lambda at: [*at[:axis], place, *at[axis + 1 :]])


def _same(x: Any, dtype: Any = None) -> Any:
    return indexed(x) if dtype is None or is_double(dtype) else refuse("a change of type")


def _lengths(shape: Any) -> tuple[Formula, ...]:
    lengths = tuple(map(whole, shape if isinstance(shape, tuple) else [shape]))
    for length in lengths:
        wanted(length, "a length is not negative")
    return lengths


def _full(shape: Any, fill_value: Any) -> Any:
    lengths, x = _lengths(shape), indexed(fill_value)
    if broadcast(lengths, x.symbolic_shape) != lengths:
        refuse("this shape")
    return array(lengths, x.entry)


def _eye(size: Any) -> Any:
    i, j = positions(shape := _lengths((size, size)))
    return array(shape, terms.same(i() - j()))


def _arange(first: Any, end: Any = None) -> Any:
    start, end = (formula(0), whole(first)) if end is None else (whole(first), whole(end))
    wanted(end - start, "a length is not negative")
    return array((end - start,), start + positions((end - start,))[0]())


def _logsumexp(a: Any, axis: Any = None, b: Any = 1, keepdims: bool = False) -> Any:
    return np.log(_reduced("sum", b * np.exp(indexed(a)), axis, keepdims=keepdims))


def _softmax(x: Any, axis: Any = None) -> Any:
    return np.exp(x) / _reduced("sum", np.exp(x), axis, keepdims=True)


FUNCTIONS |= {
    **{
        getattr(np, n): functools.partial(_reduced, n)
        for n in ("sum", "max", "min", "argmax", "argmin")
    },
    np.amax: functools.partial(_reduced, "max"),
    np.amin: functools.partial(_reduced, "min"),
    np.cumsum: functools.partial(_running, "sum"),
    np.prod: lambda x, axis=None: np.exp(np.log(indexed(x)).sum(axis=axis)),
    np.cumprod: lambda x, axis=None: np.exp(np.log(indexed(x)).cumsum(axis=axis)),
    np.mean: _mean,
    np.dot: _dot,
    (np.matmul, "__call__"): _matmul,
    (np.vecdot, "__call__"): _vecdot,
    np.einsum: _einsum,
    np.outer: lambda a, b: _outer(indexed(a), indexed(b)),
    np.trace: lambda a: _einsum("ii->", a),
    np.linalg.norm: _norm,
    np.linalg.solve: _solve,
    np.linalg.slogdet: _slogdet,
    np.linalg.det: lambda a: np.exp(_slogdet(a)[1]),
    np.concatenate: _concatenate,
    np.vstack: lambda parts: joined([_at_least(2, part) for part in parts], 0),
    np.append: _append,
    np.stack: lambda rows: indexed(rows),
    np.swapaxes: _swapaxes,
    np.take_along_axis: _take_along_axis,
    np.broadcast_to: lambda value, shape: _full(shape, value),
    np.array: _same,
    np.asarray: _same,
    np.diff: _diff,
    np.where: _where,
    np.clip: lambda a, a_min, a_max: np.minimum(np.maximum(a, a_min), a_max),
    np.all: lambda x: x.all() if isinstance(x, Conditions) else refuse("all"),
    np.zeros_like: lambda x: array(indexed(x).symbolic_shape, formula(0)),
    np.ones_like: lambda x: array(indexed(x).symbolic_shape, formula(1)),
    special.logsumexp: _logsumexp,
    special.softmax: _softmax,
    special.log_softmax: lambda x, axis=None: x - _logsumexp(x, axis, keepdims=True),
}
for _ufunc, _name in ((np.add, "sum"), (np.maximum, "max"), (np.minimum, "min")):
    FUNCTIONS[_ufunc, "reduce"] = lambda x, axis=0, name=_name: _reduced(name, x, axis)
    FUNCTIONS[_ufunc, "accumulate"] = lambda x, axis=0, name=_name: _running(name, x, axis)

_BUILTINS: dict[Any, Callable[..., Any]] = {
    len: lambda x: x.shape[0],
    sum: lambda x: x.sum(axis=0),
    max: lambda x: x.max() if x.ndim == 1 else refuse("max over rows"),
    min: lambda x: x.min() if x.ndim == 1 else refuse("min over rows"),
}
_MAKERS: dict[Any, Callable[..., Any]] = {
    np.arange: _arange,
    np.zeros: lambda shape: _full(shape, 0),
    np.ones: lambda shape: _full(shape, 1),
    np.full: _full,
    np.broadcast_to: FUNCTIONS[np.broadcast_to],
    np.eye: _eye,
    np.identity: _eye,
}
_OF_MATRICES = (np.linalg.solve, np.linalg.slogdet, np.linalg.det)


def _int(x: Any) -> Any:
    p = x.formula
    return (x if p.whole else Symbol(terms.choose(p, terms.floor(p), -terms.floor(-p)))).typed(int)


def intercept(function: Any, otherwise: Any) -> Any:
    """What to call for a library's `function`: `otherwise`, unless a length is symbolic."""
    if function is int:
        return lambda *args: (
            _int(*args) if [type(arg) for arg in args] == [Symbol] else otherwise(*args)
        )
    if any(function is builtin for builtin in _BUILTINS):
        return lambda *args, **kwargs: (
            called(_BUILTINS[function], *args, **kwargs)
            if args and hasattr(args[0], "symbolic_shape")
            else otherwise(*args, **kwargs)
        )
    by_ufunc = isinstance(getattr(function, "__self__", function), np.ufunc)
    if not (by_ufunc or str(getattr(function, "__module__", "")).startswith(("numpy", "scipy"))):
        return otherwise

    def call(*args: Any, **kwargs: Any) -> Any:
        general = anywhere(lambda v: isinstance(v, Indexed | Conditions), [*args, *kwargs.values()])
        if general and by_ufunc:
            return function(*args, **kwargs)
        if general or (function in _OF_MATRICES and holds_numbers(args)):
            if function not in FUNCTIONS and function not in _MAKERS:
                refuse(function.__name__)
            return called(FUNCTIONS.get(function) or _MAKERS[function], *args, **kwargs)
        sizes = (
            args[1:] if function is np.broadcast_to else args[:1] if function is np.full else args
        )
        if function in _MAKERS and anywhere(lambda v: isinstance(v, Symbol), sizes):
            return called(_MAKERS[function], *args, **kwargs)
        return otherwise(*args, **kwargs)

    return call
