"""LIBSVM text: on each line a label, then index:value for each feature that is not zero."""

import re
import sys
from array import array
from collections.abc import Iterator, Sequence
from itertools import compress, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from unigrad.data.content.numerals import (
    complaint,
    find_decimal,
    is_gap,
    is_missing,
    is_number,
    parse,
    parse_plain,
)
from unigrad.data.content.text import Text
from unigrad.data.errors import advice, option, problem, quote
from unigrad.data.gaps import Gaps, full_rows, labelled_rows
from unigrad.data.labels import Labels, read_labels
from unigrad.data.options import ReadOptions
from unigrad.limits import MAX_FEATURES

_EXAMPLE = re.compile(r"\s*([^\s,;]+|[\d,+-]+)(\s+(qid|-?\d+):[^\s,;]*(,\d*)?)+\s*", re.IGNORECASE)
_PAIRS = re.compile(r"(?:[0-9]++:[^\s:]++\s*+)*+")
_QUERY = re.compile(r"(?<!\S)qid:\S+\s*", re.IGNORECASE)
_LABEL_SET = re.compile(r"\w+(,\w+)+")
_BLOCK_ROWS = 2048


class _Row(NamedTuple):
    line: int
    label: str
    pairs: str


class _Entries(NamedTuple):
    """The features that a block of rows spells out."""

    rows: NDArray[np.int64]
    indices: NDArray[np.int64]
    values: NDArray[np.float64]


def is_libsvm(text: Text) -> bool:
    lines = [line.partition("#")[0] for line in text.opening()]
    lines = [line for line in lines if len(line.split()) > 1 or "," in line or ";" in line]
    matches = sum(bool(_EXAMPLE.fullmatch(line)) for line in lines)
    return matches > 0 and 2 * matches >= len(lines)


def read_libsvm(text: Text, reading: ReadOptions) -> tuple[NDArray[np.float64], Labels]:
    text.notes.append("The file is LIBSVM text, so the label comes first on each line.")
    start = _skip_titles(text)
    decimal = reading.decimal or "."
    if reading.decimal is None and "," in text.content:
        decimal = _find_decimal(text, start)
    if "qid:" in text.content:
        text.notes.append("The qid fields are ignored.")

    dropped = _dropped(text.file, reading)
    blocks, labels, lines = [], list[str](), array("q")
    rows = _rows(text, start)
    while block := list(islice(rows, _BLOCK_ROWS)):
        blocks.append(_entries(text.file, decimal, block, len(lines), dropped))
        labels += [sys.intern(row.label) for row in block]
        lines.extend(row.line for row in block)
    if not (blocks := [block for block in blocks if block.indices.size]):
        raise problem(text.file, "no line has a feature", "Put index:value after the labels")

    _refuse_label_sets(text, labels, lines, decimal)
    kept = labelled_rows(text, labels, lines, reading, "the label")
    holes = np.zeros(len(lines), dtype=bool)
    for entries in blocks:
        holes[entries.rows[np.isnan(entries.values)]] = True
    gaps = [Gaps("a value", None, holes[kept], "missing")] if holes[kept].any() else []
    labels, lines = list(compress(labels, kept)), array("q", compress(lines, kept))
    kept[kept.copy()] = full = full_rows(text, gaps, 1, labels, lines, decimal, reading)
    labels, lines = list(compress(labels, full)), array("q", compress(lines, full))
    targets = read_labels(text, labels, lines, decimal, reading)
    text.settle()
    return _dense(text, blocks, kept, reading, dropped), targets


def _find_decimal(text: Text, start: int) -> str:
    """A point, unless the values hold commas. In a label, a comma may join two classes."""
    if not any("," in row.pairs for row in _rows(text, start)):
        return "."
    pairs = ((row.line, pair) for row in _rows(text, start) for pair in row.pairs.split())
    return find_decimal(text, ((line, pair.rpartition(":")[2]) for line, pair in pairs))


def _refuse_label_sets(text: Text, labels: list[str], lines: Sequence[int], decimal: str) -> None:
    for label in dict.fromkeys(labels):
        if _LABEL_SET.fullmatch(label) and (decimal == "." or parse(label, ",") is None):
            cause = f"the label {quote(label)} is several classes: the file is multi-label"
            remedy = (
                f"Keep one label a row, or if the comma marks decimals give {advice(decimal=',')}"
            )
            raise problem(text.file, cause, remedy, lines[labels.index(label)])


def _dropped(file: str, reading: ReadOptions) -> set[int]:
    given = [part.strip() for column in reading.dropped for part in str(column).split(",")]
    if named := [part for part in given if not part.isdecimal()]:
        cause = f"it is LIBSVM text, which has no column {quote(named[0])}"
        raise problem(file, cause, f"Give {option('drop')} the index of a feature")
    return set(map(int, given))


def _skip_titles(text: Text) -> int:
    """The number of lines before the first example."""
    lines = [line.partition("#")[0].strip() for line in text.opening()]
    first = next(n for n, line in enumerate(lines) if _EXAMPLE.fullmatch(line))
    labels = {line.split()[0].lower() for line in lines[first:] if line}
    titles = []
    for number, line in enumerate(lines[:first], 1):
        if not (word := "".join(line.split()[:1])):
            continue
        # A word alone may be the second class, on a row of zeros.
        is_label = word.lower() in labels or (line == word and len(labels) < 2)
        if is_label or is_number(word) or is_missing(word) or re.search(r"\d:", word):
            break
        titles.append((number, line))
    text.note_titles(titles)
    return titles[-1][0] if titles else 0


def _rows(text: Text, start: int) -> Iterator[_Row]:
    for number, line in islice(enumerate(text.lines(), 1), start, None):
        if parts := line.partition("#")[0].split(maxsplit=1):
            pairs = parts[1] if len(parts) > 1 else ""
            if ":" in parts[0]:
                cause = f"the line begins with {quote(parts[0])}, not with a label"
                raise problem(text.file, cause, "Put the label and a space before it", number)
            if "q" in pairs or "Q" in pairs:
                pairs = _QUERY.sub("", pairs)
            yield _Row(number, parts[0], pairs)


def _entries(
    file: str, decimal: str, block: list[_Row], first_row: int, dropped: set[int]
) -> _Entries:
    joined = " ".join(row.pairs for row in block).strip()
    numbers = None
    if _PAIRS.fullmatch(joined):
        numbers = parse_plain(joined.replace(":", " ").split(), decimal)
    if numbers is None or numbers[::2].max(initial=0) > MAX_FEATURES:
        tokens = ((token, row.line) for row in block for token in row.pairs.split())
        pairs = [_pair(file, decimal, *token, dropped) for token in tokens]
        numbers = np.array(pairs, dtype=np.float64).ravel()
    rows = np.repeat(np.arange(len(block)), [row.pairs.count(":") for row in block])
    indices = numbers[::2].astype(np.int64)

    places = np.sort(rows * (MAX_FEATURES + 1) + indices)
    if (repeated := places[1:][places[1:] == places[:-1]]).size:
        row, index = divmod(int(repeated[0]), MAX_FEATURES + 1)
        cause = f"the index {index} is repeated"
        raise problem(file, cause, "Give each index once a line", block[row].line)
    return _Entries(rows + first_row, indices, numbers[1::2].copy())


def _pair(file: str, decimal: str, token: str, line: int, dropped: set[int]) -> tuple[float, float]:
    """An index and its value, which is NaN if it is missing."""
    if not _PAIRS.fullmatch(token):
        remedy = (
            "Write each feature like 3:0.5, with a space between features; "
            f"if the file is a table, give {option('separator')}"
        )
        raise problem(file, f"{quote(token)} is not index:value", remedy, line)
    index, value = token.split(":")
    if float(index) > MAX_FEATURES:
        cause = f"the index {index[:30]} is over the limit of {MAX_FEATURES:,} features"
        raise problem(file, cause, "Correct it, or number the features from 1 without gaps", line)
    number = 0.0 if float(index) in dropped else parse(value, decimal)
    if number is None and not is_gap(value):
        raise problem(file, *complaint(value, f"the value in {quote(token)}", decimal), line)
    return float(index), np.nan if number is None else number


def _dense(
    text: Text,
    blocks: list[_Entries],
    kept: NDArray[np.bool_],
    reading: ReadOptions,
    dropped: set[int],
) -> NDArray[np.float64]:
    base = 1 if all(block.indices.min() > 0 for block in blocks) else 0
    last = int(max(block.indices.max() for block in blocks))
    text.notes.append(f"Indices count from {base}, as index 0 {'never ' * base}appears.")
    width = last + 1 - base - len(dropped)
    if width < 1 or not all(base <= index <= last for index in dropped):
        cause = f"its features have the indices {base} to {last}"
        raise problem(text.file, cause, f"Give {option('drop')} some of those, but not all")
    gone = np.array(sorted(dropped), dtype=np.int64)
    if dropped:
        text.notes.append(f"Dropped as asked: index {', '.join(map(str, gone))}.")
    reading.require_size(text.file, int(kept.sum()), width)
    features, places = np.zeros((kept.sum(), width)), kept.cumsum() - 1
    for block in blocks:
        used = kept[block.rows] & ~np.isin(block.indices, gone)
        columns = block.indices - base - np.searchsorted(gone, block.indices)
        features[places[block.rows[used]], columns[used]] = block.values[used]
    return features
