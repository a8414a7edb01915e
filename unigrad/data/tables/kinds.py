"""Whether a column holds text or numbers.

Digits do not make a number: 11th, 01.03.2024 and 10.0.0.1 are text. Nor does a slip make text:
a column of numbers with a stray word, or with units, is a feature that has to be corrected.
"""

import re
from collections import Counter
from collections.abc import Iterable

from unigrad.data.content.numerals import bare, is_gap, is_missing, is_number
from unigrad.data.tables.categories import categories_of

_BYTE = r"(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)"
_IP_ADDRESS = re.compile(rf"{_BYTE}(\.{_BYTE}){{3}}")
_AFFIXED = re.compile(r"(\W*)(\d(?:[\d.,' ]*\d)?(?:[eE][+-]?\d+)?)[ ]*(\D{0,6})")
_SIGNS = re.compile("[%‰°$¢£¥€₹₩₽]")
_ACCENTED = re.compile("[À-ÖØ-öø-ÿ]")
_UNITS = re.compile(
    r"[kcmµn]?m[23²³]?|[kmµ]?g|[mµn]?s|[mcd]?l|[kMG]?(Hz|W|Wh)|[kKMGT]i?B|[kKM]"
    r"|h|min|sec|lbs?|oz|ft|in|mi|mph|km/h|m/s|kcal|[hk]?Pa|ppm|EUR|USD|GBP|CHF|kr|zł|Kč"
)
_MOST_CATEGORIES = 20
_MOST_SLIPS = 2


def holds_text(cells: Iterable[str]) -> bool:
    counts = Counter(map(bare, cells))
    numbers = set(filter(is_number, counts))
    if all(map(_IP_ADDRESS.fullmatch, counts)):  # 192.168.100.200 is a number too
        return True
    lacks = is_gap if numbers else is_missing
    words = Counter({c: n for c, n in counts.items() if c not in numbers and not lacks(c)})
    if not words or 2 * sum(map(_is_quantity, words)) > len(words):
        return False
    share = words.total() / (words.total() + sum(counts[cell] for cell in numbers))
    if not numbers or (share > 1 / 2 and len(words) > _MOST_SLIPS):  # titles, one of them "1984"
        return True
    # Doors: 2, 3, 5more. Tickets: 113803, PC 17599. Fractions and signs mean measurements.
    return all(map(str.isalnum, numbers)) and share >= 1 / 20 and words.total() > 1


def holds_categories(cells: list[str]) -> bool:
    """Whether text has a few values that recur, of which none may be a spoilt number."""
    counts = Counter({c: n for c, n in Counter(map(bare, cells)).items() if not is_missing(c)})
    words = [cell for cell in counts if not is_number(cell)]
    if len(words) < len(counts) and any(counts[word] == 1 for word in words):
        return False
    return len(categories_of(list(counts)).values) <= min(_MOST_CATEGORIES, counts.total() / 2)


def is_garbled(word: str) -> bool:
    """Whether it may be a number in the wrong encoding, as 1Ê200 is 1 200 in Mac Roman."""
    return bool(_ACCENTED.search(word)) and is_number(_ACCENTED.sub("", word))


def _is_quantity(word: str) -> bool:
    """Whether it is a number with a unit or a bound, such as 12%, $5, 3 kg or <0.5."""
    if not (match := _AFFIXED.fullmatch(word)) or not is_number(match[2]) or match[3] == ".":
        return False
    unit = _UNITS.fullmatch(match[3]) and not re.search("[<>]", match[1])  # <=50K is a class
    return bool(unit or re.search("[.,]", match[2]) or _SIGNS.search(word))
