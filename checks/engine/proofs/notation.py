"""Statements as mathematics, for a reader."""

import itertools
from collections.abc import Iterable, Mapping

from flint import fmpq

from checks.engine.proofs.atoms import by_name
from checks.engine.proofs.kernel.statements import Fact, Ranges, Statement
from checks.engine.proofs.kernel.terms import (
    Atom,
    Formula,
    Monomial,
    Unknown,
    added,
    formula,
    position,
    substituted,
    term,
    term_at,
)

_RELATIONS = {">=": "≤", ">": "<", "==": "=", "!=": "≠"}
_LETTERS = {"T": "tsr", "d": "jkl"}
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_VECTORS = ("unknown", "project", "grad", "solve", "minimiser", "flat")
_PROPERTIES = {
    "contains": "{1} ∈ {0}",
    "definite": "{0} is symmetric and positive definite",
    "smooth": "{0} is {2}-smooth",
    "strong": "{0} is {2}-strongly convex",
    "attains": "{0} has a minimiser",
}
_FORMS = {
    "value": "{0}({1})",
    "grad": "∇{0}({1})",
    "minimiser": "argmin({0})",
    "solve": "solve({0}, {1})",
    "logdet": "logdet({0})",
    "spread": "diam({0})²",
    "abs": "|{0}|",
    "floor": "⌊{0}⌋",
}
_LONGEST = 3000


class Notation:
    """`names` are those of some unknowns. A position gets a letter by its length."""

    def __init__(self, names: Mapping[str, str], taken: Iterable[Unknown] = ()) -> None:
        self._names = dict(names)
        self._taken = {self.name(unknown) for unknown in taken} | set(names.values())
        self._scope: list[str] = []
        self._hidden: tuple[Unknown, ...] = ()

    def name(self, unknown: Unknown) -> str:
        plain, _, number = unknown.name.removeprefix(".").removeprefix("letter ").partition("/")
        return self._names.get(unknown.name) or plain + "′" * int(number or 0)

    def _letter(self, length: Formula) -> Unknown:
        names = [self.name(unknown) for unknown in by_name(length.free)]
        own = next(
            (letters for n in names for key, letters in _LETTERS.items() if n in key + letters),
            "imn",
        )
        options = itertools.chain(own, (f"{own[0]}{n}" for n in itertools.count(2)))
        self._scope.append(
            next(c for c in options if c not in self._taken and c not in self._scope)
        )
        return position(f"letter {self._scope[-1]}")

    def formula(self, p: Formula) -> str:
        parts = sorted(((c < 0, not m, self._term(m, abs(c))) for m, c in p.terms.items()))
        text = " ".join(f"{'−' if negative else '+'} {part}" for negative, _, part in parts)
        text = "−" + text[2:] if text.startswith("−") else text[2:] or "0"
        return text if len(text) <= _LONGEST else f"{text[:_LONGEST]} … ({len(text):,} characters)"

    def _grouped(self, p: Formula) -> str:
        simple = p.atom and p.atom.op not in ("sum", "inverse")
        text = self.formula(p)
        return text if simple or text.isdigit() else f"({text})"

    def _term(self, monomial: Monomial, c: fmpq) -> str:
        above, below = [str(c.p)] * (c.p != 1), [str(c.q)] * (c.q != 1)
        for atom, n in sorted(monomial, key=lambda factor: (factor[0].op == "sum", factor[0].key)):
            side = below if (n < 0) != (atom.op == "inverse") else above
            text = self._grouped(atom.args[0]) if atom.op == "inverse" else self._atom(atom)
            last = (
                side is above
                and atom is monomial[-1][0]
                and sum(a.op == "sum" for a, _ in monomial) == 1
            )
            if (abs(n) > 1 and text[-1] == "²") or (
                text[0] in "Σ√" and (abs(n) > 1 or (text[0] == "Σ" and not last))
            ):
                text = f"({text})"
            side.append(text + (str(abs(n)).translate(_SUPERSCRIPTS) if abs(n) > 1 else ""))
        top = "·".join(above) or "1"
        return (
            top
            if not below
            else f"{top}/{below[0]}"
            if len(below) == 1
            else f"{top}/({'·'.join(below)})"
        )

    def _atom(self, atom: Atom) -> str:
        op, args = atom.op, list(atom.args)
        if op in ("sum", "largest", "argmax", "entries"):
            k = self._letter(args[0])
            try:
                return self._bound(op, k, args[0], term_at(atom, k()))
            finally:
                self._scope.pop()
        if op == "same" and len(self._hidden) > 1 and args[0].free == set(self._hidden[-2:]):
            return "I"
        places = args if op == "unknown" else args[-1:] if op in _VECTORS else []
        shown = [self.formula(p) for p in places if not any(p == k() for k in self._hidden)]
        index = f"[{', '.join(shown)}]" if shown else ""
        if op == "unknown":
            return self.name(atom.tag) + index
        if op in ("root", "square"):
            sign = "√" if atom.tag == 2 else f"root{atom.tag}"
            return f"{self._grouped(args[0])}²" if op == "square" else sign + self._grouped(args[0])
        hidden, self._hidden = self._hidden, self._hidden if op == "choose" else ()
        parts = [self.formula(p) for p in args[: len(args) - len(places)]]
        self._hidden = hidden
        if op == "project":
            return f"Π_{parts[0]}({'; '.join(parts[1:])}){index}"
        if op in ("choose", "same"):
            condition = self.fact(Fact(args[0], ">=" if op == "choose" else "=="))
            return (
                f"({parts[1]} if {condition}, else {parts[2]})"
                if op == "choose"
                else f"[{condition}]"
            )
        form = _FORMS.get(op) or _PROPERTIES.get(op) or f"{op}({', '.join('{}' for _ in parts)})"
        return form.format(*parts) + index

    def _without(self, k: Unknown, p: Formula) -> str:
        before, self._hidden = self._hidden, (*self._hidden, k)
        try:
            return self.formula(p)
        finally:
            self._hidden = before

    def _bound(self, op: str, k: Unknown, length: Formula, body: Formula) -> str:
        limits = f"{{{self.name(k)}<{self.formula(length)}}}"
        if op == "entries" and _is_vector(body, k):
            return self._without(k, body)
        if op == "entries" and body.atom and body.atom.op == "entries":
            j = self._letter(body.atom.args[0])
            try:
                if _is_matrix(entry := term_at(body.atom, j()), k, j):
                    return self._matrix(entry, k, j)
            finally:
                self._scope.pop()
        if op == "entries":
            return f"({self.formula(body)})_{limits}"
        if op == "sum" and body.free.isdisjoint(self._hidden):
            ((monomial, _),) = body.terms.items()
            factors = [formula(atom) for atom, n in monomial for _ in range(n)]
            if len(factors) == 1 and factors[0].atoms[0].op == "square":
                factors = [factors[0].atoms[0].args[0]] * 2
            if (
                len(factors) == 2
                and all(n > 0 for _, n in monomial)
                and all(_is_vector(p, k) for p in factors)
            ):
                one, other = sorted(self._without(k, p) for p in factors)
                return f"‖{one}‖²" if factors[0] == factors[1] else f"⟨{one}, {other}⟩"
        text = self.formula(body) if op == "sum" else self._grouped(body)
        text = f"({text})" if op == "sum" and "/" in text else text
        return f"{ {'sum': 'Σ', 'largest': 'max'}.get(op, op) }_{limits} {text}"

    def _matrix(self, entry: Formula, i: Unknown, j: Unknown) -> str:
        """With v vᵀ for the entries v[i] v[j]."""
        parts = []
        for monomial, c in entry.terms.items():
            row, column = (term(f for f in monomial if k in f[0].free) for k in (i, j))
            before, self._hidden = self._hidden, (*self._hidden, i, j)
            if row == column:
                parts.append((c < 0, self._term(monomial, abs(c))))
            else:
                rest = self._term(tuple(f for f in monomial if not {i, j} & f[0].free), abs(c))
                outer = f"{self.formula(row)} {self.formula(column)}ᵀ"
                parts.append((c < 0, outer if rest == "1" else f"({rest})·{outer}"))
            self._hidden = before
        text = " ".join(f"{'−' if negative else '+'} {part}" for negative, part in sorted(parts))
        return text.removeprefix("+ ") or "0"

    def fact(self, fact: Fact) -> str:
        p, relation = fact
        if (atom := (p if relation == ">" else -p).atom) and atom.op in _PROPERTIES:
            return self._atom(atom) if relation == ">" else f"not ({self._atom(atom)})"
        if (atom := p.atom) and atom.op == "spread" and relation == ">=":
            return f"{self.formula(atom.args[0])} is bounded"
        large = added(term(m, c) for m, c in p.terms.items() if c > 0)
        return self.sides(large - p, large, relation)

    def sides(self, lhs: Formula, rhs: Formula, relation: str = ">=") -> str:
        return f"{self.formula(lhs)} {_RELATIONS[relation]} {self.formula(rhs)}"

    def over(self, ranges: Ranges, *parts: Formula) -> tuple[str, list[Formula], list[Unknown]]:
        """Words for the ranges, the parts with letters in them, and the letters. See `done`."""
        values: dict[Unknown, Formula] = {}
        words, letters = [], []
        for k, length in ranges:
            letters.append(self._letter(length := substituted(length, values)))
            values[k] = letters[-1]()
            words.append(f"{self.name(letters[-1])} < {self.formula(length)}")
        return (
            (f"  for {', '.join(words)}" if words else ""),
            [substituted(p, values) for p in parts],
            letters,
        )

    def done(self, text: str) -> str:
        """Free the letters of `over`."""
        self._scope.clear()
        return text

    def equation(self, ranges: Ranges, lhs: Formula, rhs: Formula, relation: str = "==") -> str:
        """Between whole vectors or matrices, if the last positions are only their entries."""
        _, (left, right), letters = self.over(ranges, lhs, rhs)
        count, text = 0, self.sides(left, right, relation)
        if (
            relation == "=="
            and len(letters) > 1
            and all(_is_matrix(p, letters[-2], letters[-1]) for p in (left, right))
        ):
            count, text = 2, " = ".join(self._matrix(p, *letters[-2:]) for p in (left, right))
        elif (
            relation == "==" and letters and all(_is_vector(p, letters[-1]) for p in (left, right))
        ):
            count, text = 1, " = ".join(self._without(letters[-1], p) for p in (left, right))
        self.done("")
        return self.done(text + self.over(ranges[: len(ranges) - count])[0])

    def statement(self, statement: Statement) -> str:
        ranges, clause = statement.opened()
        words, parts, _ = self.over(ranges, *(fact.formula for fact in clause))
        *others, last = [Fact(p, fact.relation) for p, fact in zip(parts, clause, strict=True)]
        conditions = " and ".join(self.fact(fact.negated()) for fact in others)
        return self.done(self.fact(last) + (f" if {conditions}" if others else "") + words)


def _is_entry(atom: Atom, *places: Unknown) -> bool:
    """Whether these are its last indices, and occur nowhere else in it."""
    if atom.op == "sum" and not set(places) & atom.args[0].free:
        return (
            _is_vector(atom.args[1], *places)
            if len(places) == 1
            else _is_matrix(atom.args[1], places[0], places[1], outer=False)
        )
    if atom.op == "choose" and not set(places) & atom.args[0].free and len(places) == 1:
        return all(_is_vector(p, *places) for p in atom.args[1:])
    count = len(places)
    others = frozenset().union(*(p.free for p in atom.args[:-count]))
    return (
        atom.op in _VECTORS
        and list(atom.args[-count:]) == [k() for k in places]
        and others.isdisjoint(places)
    )


def _is_vector(p: Formula, k: Unknown) -> bool:
    for monomial in p.terms:
        varying = [(atom, n) for atom, n in monomial if k in atom.free]
        if len(varying) != 1 or varying[0][1] != 1 or not _is_entry(varying[0][0], k):
            return False
    return True


def _is_matrix(p: Formula, i: Unknown, j: Unknown, outer: bool = True) -> bool:
    for monomial in p.terms:
        row, column = (term(f for f in monomial if k in f[0].free) for k in (i, j))
        if row == column and row.atom:
            if not (
                _is_entry(row.atom, i, j)
                or (row.atom.op == "same" and row.atom.args[0] in (i() - j(), j() - i()))
            ):
                return False
        elif not (
            outer
            and j not in row.free
            and i not in column.free
            and _is_vector(row, i)
            and _is_vector(column, j)
        ):
            return False
    return True
