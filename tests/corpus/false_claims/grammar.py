"""Random programs, each with a plain formula for what it computes and one for a misreading."""

import itertools
import random
import re
from pathlib import Path
from textwrap import indent
from typing import NamedTuple

INPUTS = ("T", "n", "j", "s", "g", "G", "c", "C", "f")
TYPES = {"x": "x", "y": "x", "k": "k", "m": "k", "u": "u", "v": "u", "a": "a", "b": "a"}
TYPES |= {"M": "M", "W": "W"}
# Each makes a new object, so that a rule which writes into its operand leaves the inputs alone.
LEAVES = {
    "x": ["s", "s + 1", "2 * s", "g[0]"],
    "k": ["T", "T + 1", "j"],
    "u": ["g.copy()", "g + 1", "s * g"],
    "a": ["c.copy()", "c + 1", "np.ones(n)"],
    "M": ["G.copy()", "G + 1"],
    "W": ["C + 0", "2 * C"],
}

_CLASS = "class K:\n    def __init__(self, *inputs):\n        self.inputs = inputs\n"
_METHOD = "\n        {inputs} = self.inputs\n{body2}\n        return {result}"
_FUNCTION = "def h({inputs}):\n{body1}\n    return {result}"
# Where a piece of code may be moved to: a definition, and the expression that runs it.
HOMES = {
    "helper": (_FUNCTION, "h({inputs})"),
    "partial": (_FUNCTION, "functools.partial(h, {inputs})()"),
    "map": (_FUNCTION, "next(itertools.starmap(h, [[{inputs}]]))"),
    "generator": ("def h({inputs}):\n{body1}\n    yield {result}", "next(h({inputs}))"),
    "method": (_CLASS + "    def value(self):" + _METHOD, "K({inputs}).value()"),
    "property": (_CLASS + "    @property\n    def value(self):" + _METHOD, "K({inputs}).value"),
    "call": (_CLASS + "    def __call__(self):" + _METHOD, "K({inputs})()"),
    "operator": (_CLASS + "    def __add__(self, _):" + _METHOD, "K({inputs}) + 1"),
    "item": (_CLASS + "    def __getitem__(self, _):" + _METHOD, "K({inputs})[0]"),
}


class Rule(NamedTuple):
    family: str
    line: int
    type: str
    statements: str
    value: str
    meaning: str
    misreadings: list[str]

    @property
    def operands(self) -> list[str]:
        return words(f"{self.statements} {self.value}", TYPES)


class Piece(NamedTuple):
    """`code` leaves a value in the variable `name`. The two formulas use only the inputs."""

    code: str
    name: str
    type: str
    meaning: str
    misreading: str


_WORD = re.compile(r'(?<![\w."])[A-Za-z]\b(?!")')


def words(text: str, among) -> list[str]:
    """Which of these one-letter variables the text uses."""
    found = set(_WORD.findall(text))
    return [word for word in among if word in found]


def renamed(text: str, names: dict[str, str]) -> str:
    return _WORD.sub(lambda word: names.get(word[0], word[0]), text)


def read_rules() -> list[Rule]:
    text, rules, family = Path(__file__).with_name("rules.txt").read_text("utf-8"), [], ""
    for found in re.finditer(r"^\[(\w+)]|^(\w): (.*(?:\n   .*)*)", text, re.MULTILINE):
        if found[1]:
            family = found[1]
            continue
        stated, *misreadings = found[3].replace("\n   ", "\n").split("   NOT ")
        code, _, meaning = stated.partition("   IS ")
        statements, value = re.fullmatch(r"(?s)(?:(.*)(?:; |\n))?(.*)", code).groups("")
        line = text.count("\n", 0, found.start()) + 1
        if not meaning:
            assigned = re.findall(r"(\w) = ([^;]*)", statements)
            meaning = renamed(value, {name: f"({formula})" for name, formula in assigned})
        rules.append(Rule(family, line, found[2], statements, value, meaning, misreadings))
    return rules


RULES = read_rules()
PLAIN = [rule for rule in RULES if rule.family == "arithmetic"]


class Program:
    """Grows at random around one rule, the *trap*, which alone is misread."""

    def __init__(self, rng: random.Random, trap: Rule, depth: int) -> None:
        self.rng, self.numbers = rng, itertools.count(1)
        self.definitions: list[str] = []
        self.homes: list[str] = []
        piece = self.apply(trap, rng.randint(0, depth), misread=True)
        for _ in range(rng.randint(0, depth)):
            if rng.random() < 0.5:
                piece = self.moved(piece)
            else:
                rule = self.choose(lambda r, of=piece.type: of in map(TYPES.get, r.operands))
                piece = self.apply(rule, 0, around=piece)
        self.piece = piece

    def choose(self, fits) -> Rule:
        """Mostly plain arithmetic, lest some other construct stop the proof before the trap."""
        return self.rng.choice(list(filter(fits, PLAIN if self.rng.random() < 0.7 else RULES)))

    def fresh(self, letters: str) -> dict[str, str]:
        number = next(self.numbers)
        return {letter: f"{letter}{number}" for letter in letters}

    def operand(self, kind: str, depth: int) -> Piece:
        if depth and self.rng.random() < 0.6:
            return self.apply(self.choose(lambda rule: rule.type == kind), depth - 1)
        name, leaf = self.fresh(kind)[kind], self.rng.choice(LEAVES[kind])
        return Piece(f"{name} = {leaf}", name, kind, leaf, leaf)

    def apply(self, rule: Rule, depth: int, around=None, misread=False) -> Piece:
        """The rule on new operands, or with the piece `around` as one of them."""
        parts = {}
        for letter in rule.operands:
            if around is not None and around.type == TYPES[letter]:
                parts[letter], around = around, None
            else:
                parts[letter] = self.operand(TYPES[letter], depth)
        names = self.fresh("pqhtKr") | {letter: part.name for letter, part in parts.items()}
        own = renamed(f"{rule.statements}\nr = {rule.value}".strip(), names)
        code = "\n".join([*(part.code for part in parts.values()), own])
        reading = self.rng.choice(rule.misreadings) if misread else rule.meaning
        meaning = renamed(rule.meaning, {k: f"({p.meaning})" for k, p in parts.items()})
        misreading = renamed(reading, {k: f"({p.misreading})" for k, p in parts.items()})
        return Piece(code, names["r"], rule.type, meaning, misreading)

    def moved(self, piece: Piece) -> Piece:
        """The same code inside a function or a class, which is defined in place or at the top."""
        home, names = self.rng.choice(list(HOMES)), self.fresh("hKr")
        self.homes.append(home)
        inputs = " ".join(f"{name}," for name in words(piece.code, INPUTS) or ["T"])
        bodies = {f"body{level}": indent(piece.code, "    " * level) for level in (1, 2)}
        definition, call = (
            renamed(text, names).format(inputs=inputs, result=piece.name, **bodies)
            for text in HOMES[home]
        )
        code = f"{names['r']} = {call}"
        if self.rng.random() < 0.25:
            code = f"{definition}\n{code}"
        else:
            self.definitions.append(definition)
        return piece._replace(code=code, name=names["r"])
