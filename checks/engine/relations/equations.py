"""The equations among a claim's preconditions, and by how much a case misses them.

`assume(a * b == 1)` is given only False. So the two sides are found in the line that called it.
"""

import ast
import functools
import itertools
import linecache
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType, FrameType
from typing import Any

import numpy as np

from checks.engine.inequality import WAIVER, Equality, assume

_NEARLY_EQUAL = ("isclose", "allclose", "array_equal")


@contextmanager
def waived() -> Iterator[list[tuple[float, float]]]:
    """Inside, `assume` lets an equation between real numbers pass, and lists its two sides."""
    sides: list[tuple[float, float]] = []

    def note(lhs: Any, rhs: Any) -> None:
        if np.result_type(np.asarray(lhs), np.asarray(rhs)).kind == "f":
            sides.extend((float(a), float(b)) for a, b in np.broadcast(lhs, rhs))
        else:
            assume(np.asarray(lhs) == np.asarray(rhs))

    def waives(condition: Any, frame: FrameType) -> bool:
        if isinstance(condition, Equality):
            note(condition[0].lhs, condition[0].rhs)
            return True
        parts = _parts(frame.f_code, frame.f_code.co_filename, frame.f_lasti)
        for part in parts:
            values = [eval(code, frame.f_globals | frame.f_locals) for code in part]
            if len(values) == 2:
                note(*values)
            else:
                assume(*values)
        return bool(parts)

    token = WAIVER.set(waives)
    try:
        yield sides
    finally:
        WAIVER.reset(token)


@functools.lru_cache(maxsize=1024)
def _parts(code: CodeType, file: str, offset: int) -> list[list[CodeType]]:
    """What the call at this `offset` assumes, if that includes an equation, and else nothing.

    Each part is the two sides of an equation, or one other condition.
    """
    place = next(itertools.islice(code.co_positions(), offset // 2, None))
    try:
        tree = ast.parse("".join(linecache.getlines(file)))
    except SyntaxError:  # The file has changed since it ran.
        return []
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and node.args and place == _place(node):
            parts = list(_split(node.args[0]))
            if any(len(part) == 2 for part in parts):
                return [[compile(ast.Expression(e), file, "eval") for e in part] for part in parts]
    return []


def _place(node: ast.expr) -> tuple[int | None, ...]:
    return node.lineno, node.end_lineno, node.col_offset, node.end_col_offset


def _split(node: ast.expr) -> Iterator[tuple[ast.expr, ...]]:
    match node:
        case ast.BoolOp(ast.And(), parts) | ast.List(parts) | ast.Tuple(parts):
            for part in parts:
                yield from _split(part)
        case ast.BinOp(left, ast.BitAnd(), right):
            yield from itertools.chain(_split(left), _split(right))
        case ast.Call(ast.Name("all") | ast.Attribute(attr="all"), [inner], []):
            yield from _split(inner)
        case ast.Call(ast.Attribute(inner, "all"), [], []):
            yield from _split(inner)
        case ast.Call(ast.Name(name) | ast.Attribute(attr=name), [a, b]) if name in _NEARLY_EQUAL:
            yield a, b
        case ast.Compare(first, relations, others) if all(type(r) is ast.Eq for r in relations):
            yield from itertools.pairwise([first, *others])
        case ast.Compare(
            ast.Call(ast.Name("abs") | ast.Attribute(attr="abs"), [ast.BinOp(a, ast.Sub(), b)]),
            [ast.Lt() | ast.LtE()],
            [ast.Constant(float(tolerance))],
        ) if tolerance <= 1e-4:
            yield a, b
        case _:
            yield (node,)
