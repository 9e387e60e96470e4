"""Finds the shorthand that CONTRIBUTING.md rules out, where ruff has no rule for it."""

import ast
import re

VAGUE_NAMES = {"it", "each"}


def vague_names(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            name = node.id
        else:
            name = getattr(node, "arg", None) if isinstance(node, ast.arg) else None
        if name in VAGUE_NAMES:
            yield node.lineno, f"give `{name}` the name of the thing"


def is_condition(node):
    negated = isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
    converted = isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("bool", "any")
    return negated or converted or isinstance(node, ast.Compare | ast.BoolOp)


def is_text(node):
    return isinstance(node, ast.JoinedStr) or isinstance(getattr(node, "value", None), str)


def multiplied_conditions(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
            sequence = is_text(node.left) or isinstance(node.left, ast.List | ast.Tuple)
            if sequence and is_condition(node.right):
                yield node.lineno, "write the condition as a condition"


def skipped_formatting(tree, text):
    """Only a table may be laid out by hand: a constant that a literal fills."""
    tables = {
        node.end_lineno
        for node in tree.body
        if isinstance(node, ast.Assign | ast.AnnAssign)
        and isinstance(node.value, ast.Dict | ast.List | ast.Tuple | ast.Set)
    }
    for number, line in enumerate(text.splitlines(), start=1):
        if re.search(r"# fmt: (skip|off)$", line) and number not in tables:
            yield number, "let the formatter lay this out"


def shorthand(file):
    """A line for each place in a file."""
    text = file.read_text(encoding="utf-8")
    tree = ast.parse(text)
    found = [*vague_names(tree), *multiplied_conditions(tree), *skipped_formatting(tree, text)]
    return [f"{file}:{line}: {advice}" for line, advice in sorted(found)]
