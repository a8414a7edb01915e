"""The label of each row: a class, which is a number or a word, or any number for regression."""

import numbers
import sys
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from unigrad.data.content.numerals import Numerals, bare, is_gap, is_number, parse
from unigrad.data.errors import (
    WordTargetsError,
    advice,
    listed,
    option,
    problem,
    quote,
    regression,
)
from unigrad.data.options import ReadOptions

_LONGEST_LABEL = 200
_MOST_CLASSES = 30  # more distinct numbers than this are more likely measurements

Key = float | str


class Labels(NamedTuple):
    values: NDArray[Any]
    positive: Key | None = None  # the class that was asked to be +1, as `values` has it


def word_key(word: str) -> str:
    """What a word is compared and ordered by: no letter case, and + above -."""
    return "\U0010ffff" if word == "+" else unicodedata.normalize("NFKC", word).casefold()


def shared(cells: Sequence[str]) -> list[str]:
    """The cells with equal ones stored once, as a column of two labels has few to store."""
    return list(map(sys.intern, cells))


def has_gaps_among_numbers(cells: Sequence[str]) -> bool:
    """Whether there are two numbered classes or more, beside which "-" or "unknown" is no class."""
    distinct = set(map(bare, set(cells)))
    others = {cell for cell in distinct if not is_gap(cell)}
    return 2 <= len(others) < len(distinct) and all(map(is_number, others))


def read_labels(
    numerals: Numerals,
    cells: list[str],
    lines: Sequence[int],
    reading: ReadOptions,
    what: str = "the label",
    hint: str = "",
) -> Labels:
    """`what` names the column in errors, and `hint` is a further remedy for them."""
    if reading.classes:
        return _read_classes(numerals, cells, lines, reading.positive, what, hint)
    if (values := numerals.quickly(cells)) is not None:
        return Labels(values)
    if not any(map(is_number, cells)):
        cause = f"{what} is {quote(bare(cells[0]))}, not a number"
        remedy = f"To read words as classes, leave out {regression()}{hint}"
        raise WordTargetsError(*problem(numerals.text.file, cause, remedy, lines[0]).args)
    each = zip(cells, lines, strict=True)
    return Labels(np.array([numerals.carefully(cell, what, line) for cell, line in each]))


def _key(word: str, decimal: str) -> Key:
    number = None if word.isalpha() else parse(word, decimal)
    return word_key(word) if number is None else number


def _read_classes(
    numerals: Numerals,
    cells: list[str],
    lines: Sequence[int],
    positive: str | float | None,
    what: str,
    hint: str,
) -> Labels:
    """Numbers if all labels are numbers, else words."""
    text = numerals.text
    meaning: dict[str, Key] = {}
    for cell in dict.fromkeys(cells):
        word = bare(cell)
        if len(word) > _LONGEST_LABEL or "\n" in word:
            cause = f"{what} is {quote(word)}, which is no label"
            remedy = f"Correct the label or delete the row{hint}"
            raise problem(text.file, cause, remedy, lines[cells.index(cell)])
        meaning[cell] = _key(word, numerals.decimal)
    if len(found := set(meaning.values())) > 2:  # joined files, of which one ends rows with "."
        for cell, key in meaning.items():
            if isinstance(key, str) and key.removesuffix(".") in found:
                meaning[cell] = key.removesuffix(".")
    spellings: dict[Key, str] = {}
    for cell, key in meaning.items():
        spellings.setdefault(key, bare(cell))

    keys, words = list(spellings), list(spellings.values())
    if len(keys) == 1:
        cause = f"{what} has one class only, {quote(words[0])}, from here to the end"
        raise problem(text.file, cause, f"Add rows of a second class{hint}", lines[0])
    code = {key: position for position, key in enumerate(keys)}
    codes = np.array([code[meaning[cell]] for cell in cells])
    numeric = all(isinstance(key, float) for key in keys)
    if len(keys) > 2 and positive is None:
        # The rarest of three is the likely slip; among more, the third shows where it began.
        odd = 2 - int(np.bincount(codes)[::-1].argmin()) if len(keys) == 3 else 2
        cause = f"{what} has {len(keys):,} classes ({listed(words)})"
        cause += f"; {quote(words[odd])} first appears here"
        ways = [f"{advice('positive', words[0])} to set one class against the rest"]
        if numeric and regression():
            ways.insert(len(keys) <= _MOST_CLASSES, f"{regression()} for regression")
        remedy = f"Give {', or '.join(ways)}{hint}"
        raise problem(text.file, cause, remedy, lines[int((codes == odd).argmax())])

    if not numeric and len({bare(cell) for cell in meaning}) > len(keys):
        text.notes.append("Labels that differ only in letter case or spelling count as one.")
    labels = np.array(keys if numeric else words)
    if positive is None:
        high = int(signs_of(labels).argmax())
    else:
        high = find_class(text.file, words, positive, numerals.decimal, hint)
    rest = words[:high] + words[high + 1 :]
    verb = "is" if len(rest) == 1 else "are"
    text.notes.append(f"The label {quote(words[high])} is +1, and {listed(rest)} {verb} -1.")
    return Labels(labels[codes], None if positive is None else labels[high].item())


def find_class(
    file: str, words: list[str], wanted: str | float, decimal: str = ".", hint: str = ""
) -> int:
    """Which of the classes, spelled as `words`, the caller means."""
    keys = [_key(word, decimal) for word in words]
    name = bare(str(wanted))
    guesses = [
        _key(name, decimal),
        _key(name, "."),
        word_key(name + "."),
        word_key(name).rstrip("."),
    ]
    if isinstance(wanted, numbers.Real):  # True is "true" or 1, and 1 is 1 or "true"
        guesses = [word_key(name), float(wanted), *["true"] * (wanted == 1)]
    for guess in guesses:
        if guess in keys:
            return keys.index(guess)
    remedy = f"Give {option('positive')} one of {listed(words, 20)}{hint}"
    raise problem(file, f"no row has the label {quote(name)}", remedy)


def signs_of(labels: NDArray[Any]) -> NDArray[np.float64]:
    """+1 for the larger of two labels and -1 for the other. Words go by the alphabet."""
    distinct = np.unique(labels).tolist()
    if len(distinct) != 2:
        raise ValueError(f"Signs need two distinct labels, and these have {len(distinct):,}.")
    larger = max(distinct, key=word_key) if isinstance(distinct[0], str) else distinct[1]
    return np.where(labels == larger, 1.0, -1.0)
