"""What a float in a claim stands for: 0.1 is a tenth, and 0.6931471805599453 has been rounded."""

import functools
import math
from fractions import Fraction

ROUNDED = 2.0**-46
"""The relative error allowed for a value that a few operations on floats have produced."""


def _lowest_bit(value: float) -> float:
    top, bottom = value.as_integer_ratio()
    return (top & -top) / bottom


def as_decimal(value: float) -> Fraction | None:
    """The decimal of up to 12 digits that a float was rounded from, if there is one."""
    text = f"{value:.11e}"
    return Fraction(text) if float(text) == value else None


@functools.lru_cache(maxsize=2**16)
def as_written(value: float) -> Fraction | None:
    """The whole number, short decimal or simple fraction that a float stands for, if any."""
    if value.is_integer() and abs(value) <= 2**53:
        return Fraction(value)
    if (decimal := as_decimal(value)) is not None:
        return decimal
    if abs(value) < 2**12 * _lowest_bit(value):  # such as 2⁻⁴⁰
        return Fraction(value)
    if abs(value) < 1e4 and float(guess := Fraction(value).limit_denominator(10_000)) == value:
        return guess
    return None


def uncertainty(value: float) -> float:
    """The relative error of a rounded float. Cancellation leaves zeros in its last bits."""
    return max(ROUNDED, _lowest_bit(value) / abs(value))


def named(values: list[float], *, every: bool = False) -> str:
    """The first few rounded floats, or `every` one, for a message."""
    known = {math.pi: " (π)", math.e: " (e)"}
    shown = []
    for value in values if every else values[:4]:
        lost = round(math.log10(uncertainty(value) * 2**52))
        damage = f" (which seems to have lost {lost} digits in a subtraction)" if lost > 3 else ""
        shown.append(f"{value!r}{known.get(value, damage)}")
    more = len(values) - len(shown)
    return ", ".join(shown) + (f" and {more:,} more" if more else "")
