"""A function compiled again from its source, with all that it does going through hooks.

`a / b` becomes `hooks.operate("truediv", a, b)` and `f(x)` becomes `hooks.version(f)(x)`. So the
hooks also see arithmetic on constants, such as `1 - 0.99999`, which Python would round beforehand.
The owner of an attribute, a container that is indexed and a `with` have hooks too.
"""

import ast
import copy
import dis
import functools
import linecache
import sys
from collections.abc import Iterator
from types import CodeType
from typing import Any

from checks.engine.numbers.listed import unlisted_syntax

_MARK = "<the hooks of an exact run>"
_OPERATORS = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.Div: "truediv",
    ast.FloorDiv: "floordiv",
    ast.Mod: "mod",
    ast.Pow: "pow",
    ast.MatMult: "matmul",
    ast.LShift: "lshift",
}


def _hook(name: str, *arguments: ast.expr) -> ast.Call:
    return ast.Call(ast.Attribute(ast.Constant(_MARK), name, ast.Load()), list(arguments), [])


def _kept(value: ast.expr, name: str, statements: list[ast.stmt]) -> ast.expr:
    """A name for the value, which a new statement gives it, so that it is computed only once."""
    statements.append(ast.Assign([ast.Name(name, ast.Store())], value))
    return ast.Name(name, ast.Load())


class _Rewriter(ast.NodeTransformer):
    def visit(self, node: ast.AST) -> Any:
        if not (what := unlisted_syntax(node)):
            return super().visit(node)
        notice = ast.copy_location(_hook("unlisted", ast.Constant(what)), node)
        notice.end_lineno, notice.end_col_offset = notice.lineno, notice.col_offset
        if isinstance(node, ast.stmt):
            return [ast.copy_location(ast.Expr(notice), node), self.generic_visit(node)]
        inner: Any = node if isinstance(node, ast.JoinedStr) else self.generic_visit(node)
        return ast.copy_location(ast.BoolOp(ast.Or(), [notice, inner]), node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        returns, node.returns = node.returns, None  # An annotation computes nothing.
        self.generic_visit(node)
        node.returns = returns
        return node

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return node

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        if type(node.op) not in _OPERATORS:
            return node
        name = ast.Constant(_OPERATORS[type(node.op)])
        return ast.copy_location(_hook("operate", name, node.left, node.right), node)

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        self.generic_visit(node)
        place: Any = node.lineno, node.col_offset
        node.value = ast.copy_location(
            _hook("assigned", node.value, ast.Constant(place)), node.value
        )
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> Any:
        if type(node.op) not in _OPERATORS:
            return self.generic_visit(node)
        statements: list[ast.stmt] = []
        target = node.target
        if not isinstance(target, ast.Name):
            target.value = _kept(self.visit(target.value), "<owner>", statements)
        if isinstance(target, ast.Subscript):
            target.slice = _kept(self.visit(target.slice), "<index>", statements)
        before = copy.copy(target)
        before.ctx = ast.Load()
        name = ast.Constant(f"i{_OPERATORS[type(node.op)]}")
        value = _hook("operate", name, self.visit(before), self.visit(node.value))
        statements.append(ast.Assign([self.visit(target)], value))
        return [ast.copy_location(statement, node) for statement in statements]

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        node.func = _hook("version", node.func)
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        self.generic_visit(node)
        stored = ast.Constant(not isinstance(node.ctx, ast.Load))
        node.value = _hook("owner", node.value, ast.Constant(node.attr), stored)
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        stored = ast.Constant(not isinstance(node.ctx, ast.Load))
        node.value = _hook("container", node.value, stored)
        return node

    def visit_withitem(self, node: ast.withitem) -> ast.AST:
        self.generic_visit(node)
        node.context_expr = _hook("context", node.context_expr)
        return node

    def visit_ExceptHandler(self, node: ast.ExceptHandler) -> ast.AST:
        self.generic_visit(node)
        node.body.insert(0, ast.Expr(_hook("caught")))
        return node

    def visit_match_case(self, node: ast.match_case) -> ast.AST:
        pattern, node.pattern = node.pattern, ast.MatchAs()  # A pattern takes no calls.
        self.generic_visit(node)
        node.pattern = pattern
        return node


def _within(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from _within(constant)


def _fingerprint(code: CodeType) -> Any:
    """The same for two compilations of one text, and different once the text has been edited."""
    steps = dis.get_instructions(code)
    operators = [(s.opname, s.argrepr) for s in steps if s.opname.startswith(("BINARY", "COMPARE"))]
    constants = [_fingerprint(c) if isinstance(c, CodeType) else repr(c) for c in code.co_consts]
    names = code.co_name, code.co_names, code.co_varnames, code.co_freevars
    return code.co_firstlineno, names, constants, operators, set(code.co_positions())


@functools.lru_cache(maxsize=64)
def _both_ways(source: str, filename: str) -> list[tuple[CodeType, CodeType]]:
    """Each function of a text, as Python compiles it and as rewritten."""
    try:
        tree = ast.fix_missing_locations(_Rewriter().visit(ast.parse(source)))
        plain, hooked = (compile(t, filename, "exec", dont_inherit=True) for t in (source, tree))
        return list(zip(_within(plain), _within(hooked), strict=True))
    except (SyntaxError, ValueError, RecursionError):
        return []


def _bound(code: CodeType, hooks: Any) -> CodeType:
    def bind(constant: Any) -> Any:
        if isinstance(constant, CodeType):
            return _bound(constant, hooks)
        return hooks if type(constant) is str and constant == _MARK else constant

    return code.replace(co_consts=tuple(map(bind, code.co_consts)))


def is_rewritten(code: CodeType) -> bool:
    return code.co_filename.endswith(" ")


@functools.lru_cache(maxsize=4096)
def rewritten(code: CodeType, filename: str, hooks: Any) -> CodeType | None:
    """None if the source is not to be had, as for a function typed at a prompt, or has changed."""
    linecache.checkcache(filename)
    source = "".join(linecache.getlines(filename))
    if filename == "<string>" and sys.argv[:1] == ["-c"]:
        source = sys.orig_argv[-len(sys.argv)]
    wanted = _fingerprint(code)
    # A space after the file's name marks the code, and that of the functions defined in it.
    for plain, hooked in _both_ways(source, f"{filename} "):
        if plain.co_firstlineno == code.co_firstlineno and _fingerprint(plain) == wanted:
            return _bound(hooked, hooks)
    return None
