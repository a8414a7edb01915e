"""LIBSVM text: on each line a label, then index:value for each feature that is not zero."""

import functools
import re
from array import array
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from unigrad.data.content.numerals import (
    Numerals,
    find_decimal,
    is_gap,
    is_missing,
    is_number,
    parse,
)
from unigrad.data.content.text import Text
from unigrad.data.errors import advice, option, problem, quote
from unigrad.data.labels import Labels, read_labels, shared
from unigrad.data.options import ReadOptions
from unigrad.limits import MAX_FEATURES

# The limit on commas keeps out a table whose rows begin with a date and a time.
_START = re.compile(r"\s*([^\s,;]+|[\d,+-]+)\s+(qid|-?\d+):[^\s,;]*(,\d*)?(\s|$)", re.IGNORECASE)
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
    matches = sum(bool(_START.match(line)) and not _is_dated(line) for line in lines)
    return matches > 0 and 2 * matches >= len(lines)


def _is_dated(line: str) -> bool:
    """Whether what looks like a label and a pair is a date and a time, before further cells."""
    day, time, *cells = line.split()
    timed = re.match(r"\d\d?:\d\d", time) and not is_number(day)
    return bool(timed) and any(":" not in cell for cell in cells)


def read_libsvm(text: Text, reading: ReadOptions) -> tuple[NDArray[np.float64], Labels]:
    text.notes.append("The file is LIBSVM text, so the label comes first on each line.")
    start = _skip_titles(text)
    decimal = reading.decimal or "."
    if "," in text.content:
        _refuse_label_sets(text, start, reading.decimal)
        decimal = reading.decimal or find_decimal(text, _cells(text, start))
    numerals = Numerals(text, decimal)
    if "qid:" in text.content:
        text.notes.append("The qid fields are ignored.")

    dropped = _dropped(text.file, reading)
    blocks, labels, lines = [], list[str](), array("q")
    rows = _full_rows(text, start, reading, dropped)
    while block := list(islice(rows, _BLOCK_ROWS)):
        blocks.append(_entries(numerals, block, first_row=len(lines)))
        labels += shared([row.label for row in block])
        lines.extend(row.line for row in block)
    if not (blocks := [block for block in blocks if block.indices.size]):
        raise problem(text.file, "no line has a feature", "Put index:value after the labels")
    targets = read_labels(numerals, labels, lines, reading)
    return _dense(text, blocks, len(lines), reading, dropped), targets


def _refuse_label_sets(text: Text, start: int, decimal: str | None) -> None:
    """Refuse labels like 1,2 unless something shows that the comma is part of a number."""
    joined = [row for row in _rows(text, start) if _LABEL_SET.fullmatch(row.label)]
    if not joined or all(re.fullmatch(r"\d+,0+", row.label) for row in joined):
        return
    if decimal is None:
        marks = (m for m in ",." if any(m in row.pairs for row in _rows(text, start)))
        decimal = next(marks, None)
    if decimal:
        joined = [row for row in joined if parse(row.label, decimal) is None]
    if joined:
        cause = f"the label {quote(joined[0].label)} is several classes: the file is multi-label"
        remedy = "Keep one label a row"
        if decimal is None and all(parse(row.label, ",") is not None for row in joined):
            remedy += f", or if the comma marks decimals give {advice('decimal', ',')}"
        raise problem(text.file, cause, remedy, joined[0].line)


def _dropped(file: str, reading: ReadOptions) -> set[int]:
    given = [part.strip() for column in reading.dropped for part in str(column).split(",")]
    if named := [part for part in given if not part.isdecimal()]:
        cause = f"it is LIBSVM text, which has no column {quote(named[0])}"
        raise problem(file, cause, f"Give {option('drop')} the index of a feature")
    return set(map(int, given))


def _full_rows(text: Text, start: int, reading: ReadOptions, dropped: set[int]) -> Iterator[_Row]:
    """The rows, with 0 for each dropped feature, and if asked without those that lack a value."""
    skip, skipped, count = reading.missing == "skip", 0, 0
    lacks = functools.lru_cache(1000)(is_missing if reading.classes else is_gap)
    for row in _rows(text, start):
        count += 1
        full = not lacks(row.label)
        if not full and not skip:
            cause = f"the label is {quote(row.label)}, which marks a missing value"
            remedy = f"Fill it in, or give {advice('missing', 'skip')} to leave out such rows"
            raise problem(text.file, cause, remedy, row.line)
        if (skip or dropped) and _PAIRS.fullmatch(row.pairs):
            pairs = [token.split(":") for token in row.pairs.split()]
            pairs = [[pair[0], "0"] if float(pair[0]) in dropped else pair for pair in pairs]
            full = full and not (skip and any(is_gap(pair[1]) for pair in pairs))
            row = row._replace(pairs=" ".join(map(":".join, pairs)))
        if full:
            yield row
        skipped += not full
    if skipped == count:
        raise problem(text.file, "every row has a missing value", "Fill in the values")
    if skipped:
        text.notes.append(f"Rows with a missing value are skipped: {skipped:,} of {count:,}.")


def _skip_titles(text: Text) -> int:
    """The number of lines before the first example."""
    lines = [line.partition("#")[0].strip() for line in text.opening()]
    first = next(n for n, line in enumerate(lines) if _START.match(line))
    labels = {line.split()[0].lower() for line in lines[first:] if line}
    titles = []
    for number, line in enumerate(lines[:first], 1):
        if not line:
            continue
        word = line.split()[0]
        if word.lower() in labels or is_number(word) or is_missing(word) or re.search(r"\d:", word):
            break
        if line == word and len(labels) < 2:  # the second class, on a row of zeros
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


def _cells(text: Text, start: int) -> Iterator[tuple[int, str]]:
    """The values, and only then the labels, in which a comma may join two classes."""
    for row in _rows(text, start):
        for token in row.pairs.split():
            yield row.line, token.rpartition(":")[2]
    for row in _rows(text, start):
        yield row.line, row.label


def _entries(numerals: Numerals, block: list[_Row], first_row: int) -> _Entries:
    joined = " ".join(row.pairs for row in block).strip()
    numbers = None
    if _PAIRS.fullmatch(joined):
        numbers = numerals.quickly(joined.replace(":", " ").split())
    if numbers is None or numbers[::2].max(initial=0) > MAX_FEATURES:
        pairs = [_pair(numerals, token, row.line) for row in block for token in row.pairs.split()]
        numbers = np.array(pairs, dtype=np.float64).ravel()
    rows = np.repeat(np.arange(len(block)), [row.pairs.count(":") for row in block])
    indices = numbers[::2].astype(np.int64)

    places = np.sort(rows * (MAX_FEATURES + 1) + indices)
    if (repeated := places[1:][places[1:] == places[:-1]]).size:
        row, index = divmod(int(repeated[0]), MAX_FEATURES + 1)
        cause = f"the index {index} is repeated"
        raise problem(numerals.text.file, cause, "Give each index once a line", block[row].line)
    return _Entries(rows + first_row, indices, numbers[1::2].copy())


def _pair(numerals: Numerals, token: str, line: int) -> tuple[float, float]:
    file = numerals.text.file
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
    return float(index), numerals.carefully(value, f"the value in {quote(token)}", line)


def _dense(
    text: Text, blocks: list[_Entries], rows: int, reading: ReadOptions, dropped: set[int]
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
    reading.require_size(text.file, rows, width)
    features = np.zeros((rows, width))
    for block in blocks:
        kept = ~np.isin(block.indices, gone)
        columns = block.indices - base - np.searchsorted(gone, block.indices)
        features[block.rows[kept], columns[kept]] = block.values[kept]
    return features
