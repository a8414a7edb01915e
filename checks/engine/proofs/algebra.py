"""Formulas in a normal form: polynomials with rational coefficients in *atoms*.

An atom is whatever is not expanded further: a variable, an entry of an array, a root, a logarithm,
a sum over a symbolic length. The rewriting here, such as x / x = 1, is right wherever the formula
is defined. That it is defined is proved apart: see `conditions`.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from checks.engine.numbers.evaluation import Stopped, spend, stop

REDUCTIONS = ("sum", "largest")
LEAVES = ("variable", "index", "bound", *REDUCTIONS)
_LONGEST_UNROLLED = 64


class Pole(ZeroDivisionError):
    """A formula was asked for at a value where it divides by 0."""


@dataclass(frozen=True)
class Variable:
    """A number, or the entries of an array. An end that is None is infinite."""

    name: str
    low: Fraction | None = None
    high: Fraction | None = None
    open_low: bool = False
    open_high: bool = False
    whole: bool = False
    simplex: "Formula | None" = None
    """The length of the last axis, if the entries along it sum to 1."""


class Atom:
    """`op` applied to the formulas `args`. Equal atoms are one object. `tag` depends on `op`.

    variable: a `Variable`, with its indices as `args`. root: the degree. index: a label and a
    length; it stands for every position below that length. bound, sum, largest: the depth of
    nesting, which names the position that is summed over; `args` are the length and the term.
    """

    __slots__ = ("args", "depth", "free", "op", "rank", "sign", "tag")

    def __init__(self, op: str, tag: Any, args: tuple["Formula", ...], rank: int) -> None:
        self.op, self.tag, self.args, self.rank = op, tag, args, rank
        inner = [atom for arg in args for atom in arg.atoms()]
        self.depth: int = tag if op in REDUCTIONS else max((a.depth for a in inner), default=0)
        self.free: frozenset[Atom] = frozenset().union(*(atom.free for atom in inner))
        if op in REDUCTIONS:
            self.free -= {_atom("bound", tag)}
        elif not args:
            self.free = frozenset([self])
        self.sign = _sign_of(self)

    def __hash__(self) -> int:
        return self.rank  # so that sets have the same order in every run

    def __repr__(self) -> str:
        names = {"variable": getattr(self.tag, "name", ""), "index": "i", "bound": f"j{self.tag}"}
        inside = f"({', '.join(map(repr, self.args))})" if self.args else ""
        return names.get(self.op, self.op) + inside


Monomial = tuple[tuple[Atom, int], ...]
_ATOMS: ContextVar[dict[Any, Atom]] = ContextVar("atoms")
_IMAGES: ContextVar[dict[Any, "Formula"]] = ContextVar("images")


@contextmanager
def workspace() -> Iterator[None]:
    """Formulas live inside this block, and owe nothing to an earlier proof."""
    atoms, images = _ATOMS.set({}), _IMAGES.set({})
    try:
        yield
    finally:
        _ATOMS.reset(atoms)
        _IMAGES.reset(images)


def _atom(op: str, tag: Any = None, *args: "Formula") -> Atom:
    table, key = _ATOMS.get(), (op, tag, args)
    if key not in table:
        if op in REDUCTIONS:
            _atom("bound", tag)  # first, so that no two atoms have one rank
        table[key] = Atom(op, tag, args, len(table))
    return table[key]


def applied(op: str, tag: Any = None, *args: "Formula") -> "Formula":
    """An atom as it stands, without simplification."""
    return Formula({((_atom(op, tag, *args), 1),): Fraction(1)})


class Formula:
    """A sum of `terms`: each is a product of whole powers of atoms, with its coefficient."""

    __slots__ = ("_hash", "terms")

    def __init__(self, terms: Mapping[Monomial, Fraction]) -> None:
        self.terms = {monomial: c for monomial, c in terms.items() if c}
        self._hash: int | None = None

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset((m, c.numerator) for m, c in self.terms.items()))
        return self._hash

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, Formula | int | Fraction) and self.terms == formula(other).terms

    def __repr__(self) -> str:
        def shown(monomial: Monomial, c: Fraction) -> str:
            factors = [repr(a) + (f"^{n}" if n != 1 else "") for a, n in monomial]
            return "·".join([str(c)] * (c != 1 or not factors) + factors)

        return " + ".join(shown(*term) for term in self.terms.items()).replace("+ -", "- ") or "0"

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
        spend(len(self.terms) * len(theirs))
        terms: dict[Monomial, Fraction] = {}
        for one, c in self.terms.items():
            for two, d in theirs.items():
                for monomial, e in _product(one + two) if one and two else [(one or two, 1)]:
                    product = c if d == 1 else c * d
                    product = product if e == 1 else product * e
                    terms[monomial] = terms[monomial] + product if monomial in terms else product
        if any(
            c.numerator.bit_length() + c.denominator.bit_length() > 40_000 for c in terms.values()
        ):
            stop(Stopped("it takes too long coefficients"))
        return Formula(terms)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Any) -> "Formula":
        return self * inverse(formula(other))

    def __pow__(self, power: int) -> "Formula":
        if power < 0:
            return inverse(self) ** -power
        if power < 2:
            return self if power else formula(1)
        half = self ** (power // 2)
        return half * half * self if power % 2 else half * half

    @property
    def value(self) -> Fraction | None:
        """The rational number that it is, if it is one."""
        return None if any(self.terms) else self.terms.get((), Fraction(0))

    @property
    def atom(self) -> Atom:
        """The atom that it is."""
        (((atom, _),),) = self.terms
        return atom

    @property
    def free(self) -> frozenset[Atom]:
        """The scalar variables and the indices on which it depends."""
        return frozenset().union(*(atom.free for atom in self.atoms()))

    @property
    def indices(self) -> list[Atom]:
        return sorted((atom for atom in self.free if atom.op == "index"), key=hash)

    def atoms(self) -> list[Atom]:
        return list(dict.fromkeys(atom for monomial in self.terms for atom, _ in monomial))

    @property
    def sign(self) -> int:
        """2 if every term shows that it is positive, 1 that it is not negative, and else 0."""
        signs = [monomial_sign(monomial) * (c > 0) for monomial, c in self.terms.items()]
        return 0 if 0 in signs else max(signs, default=1)

    @property
    def whole(self) -> bool:
        """Whether its form shows that it is a whole number."""
        return all(
            c.denominator == 1 and all(n > 0 and is_whole(atom) for atom, n in monomial)
            for monomial, c in self.terms.items()
        )


class Fact(NamedTuple):
    """`formula relation 0`, with ">=", ">", "==" or "!=", at every value of its indices."""

    formula: Formula
    relation: str = ">="

    def negated(self) -> "Fact":
        if self.relation in ("==", "!="):
            return Fact(self.formula, "==" if self.relation == "!=" else "!=")
        return Fact(-self.formula, ">" if self.relation == ">=" else ">=")

    def at(self, values: Mapping[Atom, Formula]) -> "Fact":
        return Fact(substituted(self.formula, values), self.relation)

    @property
    def evident(self) -> bool:
        """Whether the signs of its terms show it."""
        if self.relation == "==":
            return not self.formula.terms
        if self.relation == "!=":
            return 2 in (self.formula.sign, (-self.formula).sign)
        return self.formula.sign >= (2 if self.relation == ">" else 1)


def formula(value: Any) -> Formula:
    if isinstance(value, Atom):
        return Formula({((value, 1),): Fraction(1)})
    return value if isinstance(value, Formula) else Formula({(): Fraction(value)})


def term(monomial: Iterable[tuple[Atom, int]], coefficient: Any = 1) -> Formula:
    """A product of powers, in any order."""
    scale = Fraction(coefficient)
    return Formula({m: scale if c == 1 else scale * c for m, c in _product(tuple(monomial))})


def added(parts: Iterable[Formula]) -> Formula:
    terms: dict[Monomial, Fraction] = {}
    for part in parts:
        spend(1 + len(part.terms) // 4)
        for monomial, c in part.terms.items():
            terms[monomial] = terms[monomial] + c if monomial in terms else c
    return Formula(terms)


def _product(factors: Monomial) -> list[tuple[Monomial, Any]]:
    powers: dict[Atom, int] = {}
    for atom, n in factors:
        powers[atom] = powers.get(atom, 0) + n
    for atom, n in powers.items():
        if atom.op == "inverse" and n < 0:
            left, outside = 0, atom.args[0] ** -n
        elif atom.op == "root" and abs(n) >= atom.tag:
            count = abs(n) // atom.tag * (1 if n > 0 else -1)
            left, outside = n - count * atom.tag, atom.args[0] ** count
        elif atom.op == "abs" and n >= 2:
            left, outside = n % 2, atom.args[0] ** (n - n % 2)
        elif atom.op == "step" and n >= 2:
            left, outside = 1, formula(1)
        else:
            continue
        return list((term((powers | {atom: left}).items()) * outside).terms.items())
    return [(tuple(sorted(((a, n) for a, n in powers.items() if n), key=_first_rank)), 1)]


def _first_rank(factor: tuple[Atom, int]) -> int:
    return factor[0].rank


def _sign_of(atom: Atom) -> int:
    if atom.op == "variable":
        low = atom.tag.low
        return 0 if low is None or low < 0 else 2 if low > 0 or atom.tag.open_low else 1
    if atom.op in ("index", "bound", "step"):
        return 1
    if atom.op in ("root", "abs"):
        return max(1, atom.args[0].sign)
    if atom.op == "inverse":
        return 2 if atom.args[0].sign else 0
    if atom.op == "sum":
        if (averaged := averaged_by(atom)) is not None:
            return averaged.sign
        return min(atom.args[1].sign, max(1, atom.args[0].sign))
    if atom.op == "largest":
        return atom.args[1].sign
    return 2 if atom.op == "exp" else 0


def monomial_sign(monomial: Monomial) -> int:
    """As `Formula.sign`. An atom that is divided by is not 0."""
    signs = (atom.sign if n % 2 else max(1, atom.sign) for atom, n in monomial)
    return min(
        (2 if s and n < 0 else s for s, (_, n) in zip(signs, monomial, strict=True)), default=2
    )


def is_whole(atom: Atom) -> bool:
    return (
        atom.tag.whole if atom.op == "variable" else atom.op in ("index", "bound", "floor", "step")
    )


def variable(description: Variable, *indices: Formula) -> Formula:
    if description.low is not None and description.low == description.high:
        return formula(description.low)
    return applied("variable", description, *indices)


def fresh(name: str, **limits: Any) -> Formula:
    """A variable that no formula has yet."""
    return variable(Variable(f"{name}#{len(_ATOMS.get())}", **limits))


def index(length: Formula, label: Any = None) -> Atom:
    """Any position below `length`. Without a `label`, it is a new one."""
    return _atom("index", (f"new {len(_ATOMS.get())}" if label is None else label, length))


def _leading(p: Formula) -> Fraction:
    return p.terms[max(p.terms, key=lambda m: [(atom.rank, n) for atom, n in m])]


def split_content(p: Formula) -> tuple[Formula, Formula]:
    """p as one term times a formula whose terms have no common factor, and whose first is 1."""
    powers = [dict(monomial) for monomial in p.terms]
    common = tuple((a, n) for a in p.atoms() if (n := min(each.get(a, 0) for each in powers)))
    rest = added(term((*m, *((a, -n) for a, n in common)), c) for m, c in p.terms.items())
    return term(common, _leading(rest)), rest * (1 / _leading(rest))


def inverse(p: Formula) -> Formula:
    if not p.terms:
        raise Pole("division by zero")
    if len(p.terms) == 1:
        ((monomial, c),) = p.terms.items()
        return term(((atom, -n) for atom, n in monomial), 1 / c)
    content, rest = split_content(p)
    if len(content.terms) > 1 or len(rest.terms) == 1:  # A root has been squared on the way.
        content, rest = formula(_leading(p)), p * (1 / _leading(p))
    if (-rest).sign or (not rest.sign and p.sign):
        content, rest = -content, -rest
    return inverse(content) * applied("inverse", None, rest)


def root(p: Formula, degree: int = 2) -> Formula:
    if len(p.terms) <= 1:
        monomial, c = next(iter(p.terms.items()), ((), Fraction(0)))
        if degree == 2 and c >= 0 and all(n % 2 == 0 for _, n in monomial):
            near = Fraction(math.isqrt(c.numerator), math.isqrt(c.denominator))
            if near**2 == c:
                return absolute(term(((atom, n // 2) for atom, n in monomial), near))
    return p if p in (0, 1) else applied("root", degree, p)


def absolute(p: Formula) -> Formula:
    if p.sign or (-p).sign:
        return p if p.sign else -p
    return abs(_leading(p)) * applied("abs", None, p * (1 / _leading(p)))


def maximum(p: Formula, q: Formula) -> Formula:
    return (p + q + absolute(p - q)) / 2


def step(p: Formula) -> Formula:
    """1 where p ≥ 0, and 0 elsewhere."""
    return formula(int(bool(p.sign))) if p.sign or (-p).sign == 2 else applied("step", None, p)


def floor(p: Formula) -> Formula:
    if p.value is not None:
        return formula(math.floor(p.value))
    return p if p.whole else applied("floor", None, p)


def exp(p: Formula) -> Formula:
    result = formula(1)
    for monomial, c in p.terms.items():
        logarithm = len(monomial) == 1 and monomial[0][0].op == "log" and monomial[0][1] == 1
        if logarithm and c.denominator == 1 and abs(c) <= 64:
            result *= monomial[0][0].args[0] ** c.numerator
        else:
            power = c.numerator if abs(c.numerator) <= 4 else 1 if c > 0 else -1
            result *= applied("exp", None, Formula({monomial: c / power})) ** power
    return result


def log(p: Formula) -> Formula:
    for atom in [atom for atom in p.atoms() if atom.op == "inverse" and len(p.terms) > 1][:1]:
        top, power = times_divisor(p, atom)
        if (
            top.terms
            and power == 1
            and top * _leading(atom.args[0]) == atom.args[0] * _leading(top)
        ):
            p = formula(_leading(top) / _leading(atom.args[0]))  # such as (1 − x) / (1 − x)
    if len(p.terms) == 1:
        ((monomial, c),) = p.terms.items()
        if c > 0 and all(atom.op == "exp" for atom, _ in monomial):
            parts = [atom.args[0] * n for atom, n in monomial]
            return added(parts) + _log_of_whole(c.numerator) - _log_of_whole(c.denominator)
    return applied("log", None, p)


def _log_of_whole(n: int) -> Formula:
    factors = []
    for prime in range(2, min(n + 1, 100)):
        while n % prime == 0:
            factors.append(prime)
            n //= prime
    return added(applied("log", None, formula(k)) for k in [*factors, n] if k > 1)


def _closed(op: str, length: Formula, position: Atom, body: Formula) -> Formula:
    depth = 1 + max(atom.depth for atom in body.atoms())
    return applied(op, depth, length, substituted(body, {position: applied("bound", depth)}))


def total(length: Formula, position: Atom, body: Formula) -> Formula:
    """The sum of `body` as `position` goes from 0 to `length` − 1, split into sums of products."""
    if length.value is not None and length.value <= _LONGEST_UNROLLED:
        return added(substituted(body, {position: formula(k)}) for k in range(int(length.value)))
    parts = []
    for monomial, c in body.terms.items():
        inside = tuple(factor for factor in monomial if position in factor[0].free)
        outside = Formula({tuple(f for f in monomial if f not in inside): c})
        if not inside:
            parts.append(outside * length)
        elif len(inside) == 1 and inside[0][1] == 1 and _is_weight(inside[0][0], length, position):
            parts.append(outside)
        else:
            parts.append(outside * _summed(length, position, inside))
    return added(parts)


def _summed(length: Formula, position: Atom, factors: Monomial) -> Formula:
    """Where the term is itself a sum, and has weights that add up to 1, sum over those first."""
    inner, power = factors[0]
    if len(factors) == power == 1 and inner.op == "sum" and position not in inner.args[0].free:
        own = [(a, n) for a, n in next(iter(inner.args[1].terms)) if position in a.free]
        if len(own) == own[0][1] == 1 and _is_weight(own[0][0], length, position):
            return call("sum", inner.tag, inner.args[0], inner.args[1] / formula(own[0][0]))
    return _closed("sum", length, position, Formula({factors: Fraction(1)}))


def _is_weight(atom: Atom, length: Formula, position: Atom) -> bool:
    return (
        atom.op == "variable"
        and atom.tag.simplex == length
        and atom.args[-1] == formula(position)
        and not any(position in arg.free for arg in atom.args[:-1])
    )


def weights_in(reduction: Atom) -> list[Formula]:
    """The factors of its term that sum to 1 over its length."""
    (length, body), position = reduction.args, _atom("bound", reduction.tag)
    factors = next(iter(body.terms)) if len(body.terms) == 1 else ()
    return [formula(a) for a, n in factors if n > 0 and _is_weight(a, length, position)]


def averaged_by(reduction: Atom) -> Formula | None:
    """If a sum is a weighted mean, what it is the mean of."""
    weights = weights_in(reduction)
    return reduction.args[1] / weights[0] if weights else None


def largest(length: Formula, position: Atom, body: Formula) -> Formula:
    """The maximum of `body` as `position` goes from 0 to `length` − 1."""
    if position not in body.free:
        return body
    if length.value is not None and 1 <= length.value <= 8:
        best = substituted(body, {position: formula(0)})
        for k in range(1, int(length.value)):
            best = maximum(best, substituted(body, {position: formula(k)}))
        return best
    return _closed("largest", length, position, body)


def term_at(reduction: Atom, position: Any) -> Formula:
    """What a sum or a maximum has at a `position`."""
    return substituted(reduction.args[1], {_atom("bound", reduction.tag): formula(position)})


def with_length(reduction: Atom, length: Formula) -> Formula:
    reduce = total if reduction.op == "sum" else largest
    return reduce(length, _atom("bound", reduction.tag), reduction.args[1])


_SIMPLIFIED: dict[str, Callable[[Formula], Formula]] = {
    "inverse": inverse,
    "abs": absolute,
    "step": step,
    "floor": floor,
    "exp": exp,
    "log": log,
}
_AT_ZERO = {"sin": 0, "cos": 1, "arctan": 0}


def call(op: str, tag: Any, *args: Formula) -> Formula:
    """An operation on formulas, simplified."""
    if op in REDUCTIONS:
        return (total if op == "sum" else largest)(args[0], _atom("bound", tag), args[1])
    if op == "root":
        return root(args[0], tag)
    if op in _AT_ZERO and args[0] == 0:
        return formula(_AT_ZERO[op])
    return _SIMPLIFIED[op](*args) if op in _SIMPLIFIED else applied(op, tag, *args)


def _mapped(p: Formula, image: Callable[[Atom], Formula | None]) -> Formula:
    images = {atom: new for atom in p.atoms() if (new := image(atom)) is not None}
    if not images:
        return p
    parts = []
    for monomial, c in p.terms.items():
        part = Formula({tuple(f for f in monomial if f[0] not in images): c})
        parts.append(math.prod((images[a] ** n for a, n in monomial if a in images), start=part))
    return added(parts)


def substituted(p: Formula, values: Mapping[Atom, Formula]) -> Formula:
    """p with `values` for some scalar variables or indices, also inside sums and subscripts."""
    known = _IMAGES.get()

    def image(atom: Atom) -> Formula | None:
        if atom in values or atom.free.isdisjoint(values):
            return values.get(atom)
        key = (atom, *(pair for pair in values.items() if pair[0] in atom.free))
        if key not in known:
            known[key] = call(atom.op, atom.tag, *(substituted(arg, values) for arg in atom.args))
        return known[key]

    return _mapped(p, image)


def replaced(p: Formula, values: Mapping[Atom, Formula]) -> Formula:
    """p with `values` for any of its atoms. Sums and entries of arrays are not looked into."""

    def image(atom: Atom) -> Formula | None:
        if atom in values or atom.op in LEAVES:
            return values.get(atom)
        args = tuple(replaced(arg, values) for arg in atom.args)
        return None if args == atom.args else call(atom.op, atom.tag, *args)

    return _mapped(p, image)


def within(formulas: Iterable[Formula], *, deep: bool = False) -> list[Atom]:
    """All their atoms, the inner first. Only `deep` looks into sums and subscripts."""
    found: dict[Atom, None] = {}

    def visit(p: Formula) -> None:
        for atom in p.atoms():
            if atom not in found:
                for arg in atom.args if deep or atom.op not in LEAVES else ():
                    visit(arg)
                found[atom] = None

    for p in formulas:
        visit(p)
    return list(found)


def conditions(p: Formula) -> list[Fact]:
    """What must hold for p to be defined. Each is defined if those before it hold."""
    found: list[Fact] = []
    for atom in p.atoms():
        if atom.op in REDUCTIONS:
            found += [Fact(atom.args[0] - 1)] * (atom.op == "largest")
            found += conditions(term_at(atom, index(atom.args[0])))
        elif atom.op not in LEAVES:
            found += conditions(atom.args[0])
            if relation := {"inverse": "!=", "root": ">=", "log": ">"}.get(atom.op):
                found.append(Fact(atom.args[0], relation))
    found += [Fact(formula(a), "!=") for monomial in p.terms for a, n in monomial if n < 0]
    return list(dict.fromkeys(found))


def times_divisor(p: Formula, atom: Atom) -> tuple[Formula, int]:
    """p times the least power of what an atom divides by that removes the division, and that."""
    powers = {monomial: dict(monomial).get(atom, 0) for monomial in p.terms}
    if atom.op != "inverse":
        power = -min(powers.values())
        return added(term((*m, (atom, power)), c) for m, c in p.terms.items()), power
    power = max(powers.values())
    parts = (
        term((*m, (atom, -powers[m])), c) * atom.args[0] ** (power - powers[m])
        for m, c in p.terms.items()
    )
    return added(parts), power


def cleared(p: Formula) -> tuple[Formula, list[Formula]]:
    """A formula with no division, and divisors whose product with it has the sign of p."""
    divisors: list[Formula] = []
    for _ in range(100):
        below = [a for m in p.terms for a, n in m if n < 0 or a.op == "inverse"]
        if not below:
            return p, divisors
        atom = max(below, key=hash)
        p, power = times_divisor(p, atom)
        divisor = atom.args[0] if atom.op == "inverse" else formula(atom)
        divisors += [divisor] * (power % 2 and not divisor.sign)
    stop(Stopped("it takes too many divisions"))
