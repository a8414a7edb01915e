"""Formulas: polynomials with rational coefficients in *atoms*, which are not expanded further.

Every formula has a value wherever its unknowns are in their ranges: 1/0 and the root of a negative
number are 0, and a sum or a maximum of nothing is 0. That a claim never relies on this is proved
with it. Each constructor here returns a formula with the value of what it was asked for.

Only an atom that is positive by its form has negative powers, so x · x⁻¹ = 1 needs no condition.
"""

import functools
import itertools
import math
import weakref
import zlib
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, NamedTuple

from flint import fmpq

from checks.engine.proofs.kernel import functions
from checks.engine.proofs.kernel.functions import EVERYTHING, FUNCTIONS, Span, span

BINDERS = ("sum", "largest", "argmax", "entries")
"""Their `args` are a length and a term in a position below it. The value of "entries" is a number
that encodes the whole vector, so that a vector can be an argument."""


class Refused(Exception):
    """A rule does not apply."""


def require(condition: object, what: str) -> None:
    """Every side condition of the kernel is a call of this."""
    if not condition:
        raise Refused(f"it is not so that {what}")


class Scratch(NamedTuple):
    """What one proof uses to count its work, and to remember substitutions."""

    spend: Callable[[int], None]
    images: dict[Any, "Formula"]


SCRATCH: ContextVar[Scratch] = ContextVar("scratch")


@dataclass(frozen=True)
class Unknown:
    """A number, or an array with an entry at any indices. An end that is None is infinite."""

    name: str
    low: fmpq | None = None
    high: fmpq | None = None
    open_low: bool = False
    open_high: bool = False
    whole: bool = False

    def __post_init__(self) -> None:
        if self.low is not None and self.high is not None:
            require(self.low < self.high, "a range has two ends")
        if self.whole:
            closed = not (self.open_low or self.open_high)
            ends = [end for end in (self.low, self.high) if end is not None]
            require(closed and all(end.q == 1 for end in ends), "whole numbers have whole ends")

    def __hash__(self) -> int:
        return hash(self.name)

    def __call__(self, *indices: Any) -> "Formula":
        return applied("unknown", self, *map(formula, indices))


@functools.cache
def position(name: str) -> Unknown:
    """Any of 0, 1, 2, … A name that starts with # is the kernel's, for a position that is bound."""
    return Unknown(name, low=fmpq(0), whole=True)


def unused(taken: frozenset[Unknown]) -> Unknown:
    return next(k for k in (position(f"k{n}") for n in itertools.count()) if k not in taken)


def slot(k: int) -> Unknown:
    """Stands for index k in what is substituted for an array."""
    return position(f"#slot{k}")


def _bound(depth: int) -> Unknown:
    return position(f"#{depth}")


class Atom:
    """`op` applied to the formulas `args`. Equal atoms are one object.

    `tag` is the `Unknown`, the degree of a root, or the depth of nesting that names the position
    of a binder. `free` has the unknowns that it depends on, and `key` orders the atoms.
    """

    def __init__(self, op: str, tag: Any, args: tuple["Formula", ...]) -> None:
        self.op, self.tag, self.args = op, tag, args
        inner = [atom for arg in args for atom in arg.atoms]
        self.depth: int = max([tag if op in BINDERS else 0, *(atom.depth for atom in inner)])
        self.free: frozenset[Unknown] = frozenset([tag] if op == "unknown" else [])
        for k, arg in enumerate(args):
            self.free |= arg.free - {_bound(tag)} if op in BINDERS and k == 1 else arg.free
        label = zlib.crc32(f"{op} {getattr(tag, 'name', tag)}".encode())
        height: int = 1 + max((atom.key[0] for atom in inner), default=0)
        self.key: tuple[int, int] = height, hash((label, *(arg.key for arg in args)))

    @functools.cached_property
    def alone(self) -> "Formula":
        return Formula({((self, 1),): fmpq(1)})

    @functools.cached_property
    def span(self) -> Span:
        return _enclosed(self, {}, None)

    @functools.cached_property
    def sign(self) -> int:
        """As `Formula.sign`."""
        return max(_sign_by_form(self), _sign_of_span(self.span))

    @functools.cached_property
    def whole(self) -> bool:
        if self.op == "unknown":
            return bool(self.tag.whole)
        if self.op in ("abs", "square", "max", "min", "sum"):
            return all(arg.whole for arg in self.args)
        if self.op == "choose":
            return self.args[1].whole and self.args[2].whole
        return self.op in ("floor", "argmax", "same")


Monomial = tuple[tuple[Atom, int], ...]
_ATOMS: weakref.WeakValueDictionary[Any, Atom] = weakref.WeakValueDictionary()


def applied(op: str, tag: Any = None, *args: "Formula") -> "Formula":
    """An atom as it stands, without simplification."""
    if op in BINDERS:
        require(args[0].whole, "a length is a whole number")
    atom = _ATOMS.get((op, tag, args)) or _ATOMS.setdefault((op, tag, args), Atom(op, tag, args))
    return formula(atom)


class Formula:
    """A sum of `terms`: each is a product of whole powers of atoms, with its coefficient."""

    def __init__(self, terms: Mapping[Monomial, fmpq]) -> None:
        self.terms = {monomial: c for monomial, c in terms.items() if c}

    @functools.cached_property
    def key(self) -> int:
        """The same in every process."""
        parts = ((_order(m), 2 * int(c.p) + 1, int(c.q)) for m, c in self.terms.items())
        return hash(tuple(sorted(parts)))

    def __hash__(self) -> int:
        return self.key

    def __eq__(self, other: Any) -> bool:
        if type(other) is Formula:
            return self is other or self.terms == other.terms
        return isinstance(other, int | fmpq) and self.terms == formula(other).terms

    def __add__(self, other: Any) -> "Formula":
        return added([self, formula(other)])

    def __neg__(self) -> "Formula":
        return Formula({monomial: -c for monomial, c in self.terms.items()})

    def __sub__(self, other: Any) -> "Formula":
        return self + -formula(other)

    def __rsub__(self, other: Any) -> "Formula":
        return -self + other

    def __mul__(self, other: Any) -> "Formula":
        theirs = formula(other).terms
        if space := SCRATCH.get(None):
            digits = max((c.height_bits() for c in theirs.values()), default=0)
            space.spend(len(self.terms) * len(theirs) * (1 + digits // 256))
        terms: dict[Monomial, fmpq] = {}
        for one, c in self.terms.items():
            for two, d in theirs.items():
                for monomial, e in _product(one + two) if one and two else [(one or two, 1)]:
                    terms[monomial] = terms.get(monomial, 0) + c * d * e
        return Formula(terms)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Any) -> "Formula":
        return self * inverse(formula(other))

    def __pow__(self, n: int) -> "Formula":
        if n < 0:
            return inverse(self) ** -n
        if n < 2:
            return self if n else formula(1)
        half = self ** (n // 2)
        return half * half * self if n % 2 else half * half

    @property
    def value(self) -> fmpq | None:
        """The rational number that it is, if it is one."""
        return None if any(self.terms) else self.terms.get((), fmpq(0))

    @property
    def atom(self) -> Atom | None:
        """The atom that it is, if it is one."""
        return self.atoms[0] if self.atoms and self.terms == {((self.atoms[0], 1),): 1} else None

    @functools.cached_property
    def atoms(self) -> tuple[Atom, ...]:
        return tuple(dict.fromkeys(atom for monomial in self.terms for atom, _ in monomial))

    @functools.cached_property
    def free(self) -> frozenset[Unknown]:
        return frozenset().union(*(atom.free for atom in self.atoms))

    @functools.cached_property
    def sign(self) -> int:
        """2 if the ranges of the unknowns show that it is positive, 1 not negative, and else 0."""
        signs = [monomial_sign(monomial) if c > 0 else 0 for monomial, c in self.terms.items()]
        return max(signs, default=1) if all(signs) else _sign_of_span(enclose(self))

    @property
    def whole(self) -> bool:
        """Whether its form shows that it is a whole number."""
        return all(
            c.q == 1 and all(n > 0 and atom.whole for atom, n in monomial)
            for monomial, c in self.terms.items()
        )


def formula(value: "Formula | Atom | int | fmpq") -> Formula:
    if isinstance(value, Formula):
        return value
    return value.alone if isinstance(value, Atom) else Formula({(): fmpq(value)})


def added(parts: Iterable[Formula]) -> Formula:
    terms: dict[Monomial, fmpq] = {}
    for part in parts:
        for monomial, c in part.terms.items():
            terms[monomial] = terms[monomial] + c if monomial in terms else c
    return Formula(terms)


def term(factors: Iterable[tuple[Atom, int]], coefficient: Any = 1) -> Formula:
    """A product of powers of atoms, in any order."""
    factors = tuple(factors)
    if any(n < 0 and atom.sign < 2 for atom, n in factors):
        return math.prod((formula(atom) ** n for atom, n in factors), start=formula(coefficient))
    return Formula({monomial: fmpq(coefficient) * c for monomial, c in _product(factors)})


def _order(monomial: Monomial) -> tuple[Any, ...]:
    return tuple((atom.key, 2 * n + 1) for atom, n in monomial)  # Python hashes −1 as it does −2.


def _product(factors: Monomial) -> list[tuple[Monomial, Any]]:
    powers: dict[Atom, int] = {}
    for atom, n in factors:
        powers[atom] = powers.get(atom, 0) + n
    for atom, n in powers.items():
        if n in (0, 1):
            continue
        if atom.op == "inverse" and n < 0:
            left, outside = 0, atom.args[0] ** -n
        elif atom.op == "abs" and n > 1:
            left, outside = n % 2, square(atom.args[0]) ** (n // 2)
        elif atom.op == "root" and atom.args[0].sign and (count := _whole_powers(atom, n)):
            left, outside = n - count * atom.tag, atom.args[0] ** count
        else:
            continue
        return list((term((powers | {atom: left}).items()) * outside).terms.items())
    return [(tuple(sorted(((a, n) for a, n in powers.items() if n), key=lambda f: f[0].key)), 1)]


def _whole_powers(root: Atom, n: int) -> int:
    """1/√T is written √T/T, so that it has one form. 1/√(1 + T) is simpler as it is."""
    return int(n // root.tag if len(root.args[0].terms) == 1 else math.trunc(n / root.tag))


# What the ranges of the unknowns show


def _sign_of_span(x: Span) -> int:
    return 2 if x.low > 0 else 1 if x.low >= 0 else 0


def monomial_sign(monomial: Monomial) -> int:
    return min((atom.sign if n % 2 else max(1, atom.sign) for atom, n in monomial), default=2)


def _sign_by_form(atom: Atom) -> int:
    op, args = atom.op, atom.args
    if op == "unknown":
        return 2 if atom.tag.low == 0 and atom.tag.open_low else 0
    if op in ("root", "abs", "square"):
        return max(1, args[0].sign)
    if op == "inverse":
        return args[0].sign
    if op in ("sum", "largest"):
        return min(args[1].sign, max(1, args[0].sign))
    if op == "max":
        return max(args[0].sign, args[1].sign)
    if op in ("min", "choose"):
        return min(args[-2].sign, args[-1].sign)
    return {"exp": 2, "argmax": 1, "same": 1}.get(op, 0)


def enclose(
    p: Formula, box: Mapping[Atom, Span] | None = None, nonzero: list[Formula] | None = None
) -> Span:
    """The range of p, if the atoms of the `box` have those ranges.

    If there is a list `nonzero`, what is put in it is taken not to be 0.
    """
    found = span(0, 0)
    for monomial, c in p.terms.items():
        part = span(c, c)
        for atom, n in monomial:
            x = _enclosed(atom, box or {}, nonzero) if box or nonzero is not None else atom.span
            part = functions.times(part, functions.power(x, n))
        if (found := functions.plus(found, part)) == EVERYTHING:
            break
    return found


def _enclosed(atom: Atom, box: Mapping[Atom, Span], nonzero: list[Formula] | None) -> Span:
    found = _image(atom, box, nonzero) if atom not in box else box[atom]
    return functions.meet(found, span(0, None)) if _sign_by_form(atom) else found


def _image(atom: Atom, box: Mapping[Atom, Span], nonzero: list[Formula] | None) -> Span:
    op = atom.op
    if op == "unknown":
        return span(atom.tag.low, atom.tag.high)
    if op in ("sum", "largest"):
        count, each = (enclose(arg, box) for arg in atom.args)
        if op == "sum":
            return functions.times(functions.root(count, 1), each)
        return each if count.low > 0 else functions.hull(each, span(0, 0))
    if op in ("max", "min", "choose"):
        x, y = (enclose(arg, box, nonzero) for arg in atom.args[-2:])
        pick = max if op == "max" else min
        return functions.hull(x, y) if op == "choose" else Span(*map(pick, x, y))
    if op not in (*FUNCTIONS, "inverse", "root", "abs", "square"):
        return span(0, 1) if op == "same" else EVERYTHING
    x = enclose(atom.args[0], box, nonzero)
    if op in ("inverse", "log") and x.low <= 0 <= x.high and atom.args[0].sign < 2:
        if nonzero is None:
            return EVERYTHING
        nonzero.append(atom.args[0])
    if op in FUNCTIONS:
        return functions.image(FUNCTIONS[op], functions.magnitude(x) if op == "log" else x)
    if op == "root":
        return functions.root(x, atom.tag)
    if op == "abs":
        return functions.magnitude(x)
    return functions.power(x, 2 if op == "square" else -1)


# The operations


def content(p: Formula, *, clearing: bool = True) -> tuple[fmpq, Monomial, Formula]:
    """p ≠ 0 as a positive number times a monomial times a formula with no common factor.

    `clearing` also takes out what only some of the terms divide by.
    """
    powers = [dict(monomial) for monomial in p.terms]
    ends = {a: sorted(each.get(a, 0) for each in powers) for a in p.atoms}
    common = tuple(
        (a, n)
        for a, each in ends.items()
        if (n := each[0] if clearing or each[0] >= 0 else min(each[-1], 0))
    )
    scale = functools.reduce(fmpq.gcd, p.terms.values(), fmpq(0))
    lowered = (
        term(((a, each.get(a, 0) - dict(common).get(a, 0)) for a in p.atoms), c / scale)
        for each, c in zip(powers, p.terms.values(), strict=True)
    )
    return scale, common, added(lowered)


def _side(p: Formula) -> int:
    """1 for one of p ≠ 0 and −p, and −1 for the other. It is 1 if p is plainly not negative."""
    if p.sign or (-p).sign:
        return 1 if p.sign else -1
    return 1 if p.terms[max(p.terms, key=_order)] > 0 else -1


def _primes(c: fmpq) -> list[tuple[int, int]]:
    """c > 0 as a product of powers of whole numbers above 1, the small ones prime."""
    top, bottom = (part.factor_smooth(8) for part in (c.p, c.q))
    return [(int(k), n) for k, n in top] + [(int(k), -n) for k, n in bottom]


def inverse(p: Formula) -> Formula:
    if not p.terms:
        return p
    scale, common, rest = content(p)
    found = formula(_side(rest) / scale)
    for atom, n in common:
        if atom.op == "square":
            found *= inverse(atom.args[0]) ** (2 * n)
        elif atom.sign == 2:
            found *= term([(atom, -n)])
        else:
            found *= (
                atom.args[0] if atom.op == "inverse" else applied("inverse", None, formula(atom))
            ) ** n
    rest *= _side(rest)
    return found if rest == 1 else found * applied("inverse", None, rest)


def absolute(p: Formula) -> Formula:
    if p.sign or (-p).sign:
        return p * _side(p) if p.terms else p
    scale, common, rest = content(p)
    found = formula(scale)
    for part, n in [*((formula(atom), n) for atom, n in common), (rest * _side(rest), 1)]:
        found *= (part if part.sign else applied("abs", None, part)) ** n
    return found


def square(p: Formula) -> Formula:
    """p², kept whole if its expansion would hide that it is not negative."""
    if len(p.terms) <= 1 or p.sign or (-p).sign:
        return p * p
    scale, common, rest = content(p, clearing=False)
    return term(common, scale) ** 2 * applied("square", None, rest * _side(rest))


def root(p: Formula, degree: int = 2) -> Formula:
    if not p.terms:
        return p
    scale, common, rest = content(p)
    found = formula(1)
    for k, n in _primes(scale):
        found *= applied("root", degree, formula(k)) ** n
    for atom, n in common:
        if degree == 2 and atom.op == "square":
            found *= absolute(atom.args[0]) ** n
        elif degree == 2 and n % 2 == 0:
            found *= absolute(formula(atom)) ** (n // 2)
        elif atom.op == "inverse" and atom.sign == 2:
            found *= root(atom.args[0], degree) ** -n
        elif atom.sign:
            found *= applied("root", degree, formula(atom)) ** n
        else:
            rest *= formula(atom) ** n
    return found if rest == 1 else found * applied("root", degree, rest)


def exp(p: Formula) -> Formula:
    found = formula(1)
    for monomial, c in p.terms.items():
        atom = term(monomial).atom
        if atom and atom.op == "log" and atom.args[0].sign == 2 and c.q == 1 and abs(c) <= 64:
            found *= atom.args[0] ** int(c.p)
        else:
            n = int(c.p) if abs(c.p) <= 4 else 1 if c > 0 else -1
            found *= applied("exp", None, term(monomial, c / n)) ** n
    return found


def log(p: Formula) -> Formula:
    if len(p.terms) != 1 or not (p.value or p.sign == 2) or any(a.op != "exp" for a in p.atoms):
        return applied("log", None, p)
    ((monomial, c),) = p.terms.items()
    parts = [applied("log", None, formula(k)) * n for k, n in _primes(abs(c))]
    return added([*parts, *(atom.args[0] * n for atom, n in monomial)])


def maximum(p: Formula, q: Formula, op: str = "max") -> Formula:
    """With `op` "min", the minimum."""
    for larger, smaller in ((p, q), (q, p)):
        if (larger - smaller).sign:
            return larger if op == "max" else smaller
    return applied(op, None, *sorted((p, q), key=hash))


def choose(condition: Formula, yes: Formula, no: Formula) -> Formula:
    """`yes` where the condition is at least 0, and `no` elsewhere."""
    if condition.sign or yes == no:
        return yes
    return no if (-condition).sign == 2 else applied("choose", None, condition, yes, no)


def same(p: Formula) -> Formula:
    """1 where p is 0, and 0 elsewhere."""
    if not p.terms or 2 in (p.sign, (-p).sign):
        return formula(int(not p.terms))
    return applied("same", None, p * _side(p))


def floor(p: Formula) -> Formula:
    if p.value is not None:
        return formula(fmpq(p.value.floor()))
    return p if p.whole else applied("floor", None, p)


def bind(op: str, length: Formula, k: Unknown, body: Formula) -> Formula:
    """One of the `BINDERS`, as k goes from 0 to `length` − 1. A sum is split by its terms."""
    if op != "sum":
        return _closed(op, length, k, body)
    if length.value is not None and length.whole and length.value <= 64:
        return added(substituted(body, {k: formula(n)}) for n in range(int(length.value.p)))
    parts = []
    for monomial, c in body.terms.items():
        inside = term(factor for factor in monomial if k in factor[0].free)
        outside = term((factor for factor in monomial if k not in factor[0].free), c)
        count = maximum(length, formula(0))
        parts.append(outside * (count if inside == 1 else _closed(op, length, k, inside)))
    require(length.whole, "a length is a whole number")
    return added(parts)


def total(length: Formula, k: Unknown, body: Formula) -> Formula:
    return bind("sum", length, k, body)


def _closed(op: str, length: Formula, k: Unknown, body: Formula) -> Formula:
    depth = 1 + max((atom.depth for atom in body.atoms), default=0)
    require(_bound(depth) not in body.free, "no position is captured")
    return applied(op, depth, length, substituted(body, {k: _bound(depth)()}))


def term_at(binder: Atom, where: Any) -> Formula:
    """What a sum, a maximum or a vector has at a position."""
    require(binder.op in BINDERS, "it has terms")
    return substituted(binder.args[1], {_bound(binder.tag): formula(where)})


_SIMPLIFIED: dict[str, Callable[..., Formula]] = {
    "inverse": inverse,
    "abs": absolute,
    "square": square,
    "exp": exp,
    "log": log,
    "max": maximum,
    "min": functools.partial(maximum, op="min"),
    "choose": choose,
    "same": same,
    "floor": floor,
}


def call(op: str, tag: Any, *args: Formula) -> Formula:
    """Any operation but the `BINDERS`, simplified."""
    if op in _SIMPLIFIED:
        return _SIMPLIFIED[op](*args)
    if op in FUNCTIONS and args[0] == 0 and (value := FUNCTIONS[op].at_zero) is not None:
        return formula(value)
    return root(args[0], tag) if op == "root" else applied(op, tag, *args)


# Substitution


def _power(p: Formula, n: int) -> Formula:
    return square(p) if n == 2 else p**n


def mapped(p: Formula, images: Mapping[Atom, Formula], power: Any = pow) -> Formula:
    """p with formulas in place of some of its own atoms."""
    if not any(atom in images for atom in p.atoms):
        return p
    parts = []
    for monomial, c in p.terms.items():
        kept = Formula({tuple(factor for factor in monomial if factor[0] not in images): c})
        factors = (power(images[a], n) for a, n in monomial if a in images)
        parts.append(math.prod(factors, start=kept))
    return added(parts)


def substituted(p: Formula, values: Mapping[Unknown, Formula]) -> Formula:
    """p with `values` for some unknowns, all at once. That of an array is a formula in `slot`s."""
    space = SCRATCH.get(None)
    known, images = space.images if space else {}, {}
    for atom in p.atoms:
        if needed := {unknown: value for unknown, value in values.items() if unknown in atom.free}:
            if (key := (atom, *needed.items())) not in known:
                known[key] = _substituted(atom, needed)
            images[atom] = known[key]
    return mapped(p, images, _power)


def _substituted(atom: Atom, values: dict[Unknown, Formula]) -> Formula:
    if atom.op in BINDERS:
        k = unused(atom.free.union(*(value.free for value in values.values())))
        body = substituted(atom.args[1], values | {_bound(atom.tag): k()})
        return bind(atom.op, substituted(atom.args[0], values), k, body)
    args = [substituted(arg, values) for arg in atom.args]
    if atom.op == "unknown" and atom.tag in values:
        return substituted(values[atom.tag], {slot(k): arg for k, arg in enumerate(args)})
    return call(atom.op, atom.tag, *args)
