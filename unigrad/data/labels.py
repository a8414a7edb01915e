"""The label of each row: a class, which is a number or a word, or any number for regression."""

import numbers
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from unigrad.data.content.numerals import bare, complaint, is_number, parse, parse_all
from unigrad.data.content.text import Text
from unigrad.data.errors import WordTargetsError, advice, listed, option, problem, quote, regression
from unigrad.data.options import Handle, ReadOptions

_LONGEST_LABEL = 200
_MOST_CLASSES = 30  # more distinct numbers than this are more likely measurements

Key = float | str


class Labels(NamedTuple):
    values: NDArray[Any]
    positive: Key | None = None  # the class that was asked to be +1, as `values` has it


def word_key(word: str) -> str:
    """What a word is compared and ordered by: no letter case, and + above -."""
    return "\U0010ffff" if word == "+" else unicodedata.normalize("NFKC", word).casefold()


def class_key(cell: str, decimal: str) -> Key:
    """What labels are compared by: 1 is 1.0, and Yes is yes. Some files end each row with "."."""
    word = bare(cell)
    number = None if word.isalpha() else parse(word, decimal)
    return word_key(word.removesuffix(".")) if number is None else number


def read_labels(
    text: Text,
    cells: list[str],
    lines: Sequence[int],
    decimal: str,
    reading: ReadOptions,
    what: str = "the label",
    unnamed: Handle | None = None,
) -> Labels:
    """`what` names the column in messages. `unnamed` is the column, if only its place chose it."""
    hint = f"; if another column is the label, give {option('label')}"
    hint *= what != "the label" and reading.label is None and "label" not in text.advised
    if not reading.classes:
        if not any(map(is_number, cells)):
            cause = f"{what} is {quote(bare(cells[0]))}, not a number"
            remedy = f"To read words as classes, leave out {regression()}{hint}"
            raise WordTargetsError(*problem(text.file, cause, remedy, lines[0]).args)
        values = parse_all(cells, decimal)
        for row in np.flatnonzero(np.isnan(values))[:1]:
            text.doubt(*complaint(cells[row], what, decimal), lines[row])
        return Labels(values)

    meaning = {cell: class_key(cell, decimal) for cell in dict.fromkeys(cells)}
    spellings: dict[Key, str] = {}
    for cell, key in meaning.items():
        spellings.setdefault(key, word := bare(cell))
        if len(word) > _LONGEST_LABEL or "\n" in word:
            cause = f"{what} is {quote(word)}, which is no label"
            remedy = f"Correct the label or delete the row{hint}"
            raise problem(text.file, cause, remedy, lines[cells.index(cell)])
    keys, words = list(spellings), list(spellings.values())
    code = {key: position for position, key in enumerate(keys)}
    codes = np.array([code[meaning[cell]] for cell in cells])
    numeric = all(isinstance(key, float) for key in keys)
    labels = np.array(keys if numeric else words)
    high = None
    if len(keys) == 1:
        cause = f"{what} has one class only, {quote(words[0])}, from here to the end"
        text.doubt(cause, f"Add rows of a second class{hint}", lines[0])
    elif reading.positive is not None:
        high = find_class(text.file, words, reading.positive, decimal, hint)
    elif len(keys) == 2:
        high = int(signs_of(labels).argmax())
    else:
        # The rarest of three is the likely slip; among more, the third shows where it began.
        odd = 2 - int(np.bincount(codes)[::-1].argmin()) if len(keys) == 3 else 2
        cause = f"{what} has {len(keys):,} classes ({listed(words)})"
        cause += f"; {quote(words[odd])} first appears here"
        ways: list[tuple[dict[str, Any], str]]
        ways = [({"positive": words[0]}, "to set one class against the rest")]
        if numeric and regression():
            measured = {"classes": False} | ({"label": unnamed} if unnamed else {})
            ways.insert(len(keys) <= _MOST_CLASSES, (measured, "for regression"))
        remedy = "Give " + ", or ".join(f"{advice(**way)} {why}" for way, why in ways) + hint
        text.doubt(cause, remedy, lines[int((codes == odd).argmax())], **ways[0][0])
    if high is None:
        return Labels(labels[codes])
    rest = words[:high] + words[high + 1 :]
    verb = "is" if len(rest) == 1 else "are"
    text.notes.append(f"The label {quote(words[high])} is +1, and {listed(rest)} {verb} -1.")
    return Labels(labels[codes], None if reading.positive is None else labels[high].item())


def positive_keys(wanted: str | float, decimal: str) -> list[Key]:
    """The classes that the option `positive` may mean. True is "true" or 1, and so is 1."""
    if isinstance(wanted, numbers.Real):
        return [word_key(str(wanted)), float(wanted), *["true"] * (wanted == 1)]
    return [class_key(str(wanted), decimal), class_key(str(wanted), ".")]


def find_class(
    file: str, words: list[str], wanted: str | float, decimal: str = ".", hint: str = ""
) -> int:
    """Which of the classes, spelled as `words`, the caller means."""
    keys = [class_key(word, decimal) for word in words]
    for key in positive_keys(wanted, decimal):
        if key in keys:
            return keys.index(key)
    remedy = f"Give {option('positive')} one of {listed(words, 20)}{hint}"
    raise problem(file, f"no row has the label {quote(str(wanted))}", remedy)


def signs_of(labels: NDArray[Any]) -> NDArray[np.float64]:
    """+1 for the larger of two labels and -1 for the other. Words go by the alphabet."""
    distinct = np.unique(labels).tolist()
    if len(distinct) != 2:
        raise ValueError(f"Signs need two distinct labels, and these have {len(distinct):,}.")
    larger = max(distinct, key=word_key) if isinstance(distinct[0], str) else distinct[1]
    return np.where(labels == larger, 1.0, -1.0)
