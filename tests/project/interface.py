"""The interface of a release: its modules, their names, and the attributes of its classes.

To record a release, run this file in a checkout of that release:

    python PATH/TO/interface.py > PATH/TO/released/1.1.0.txt

A line is `module`, `module:name` or `module:Class.attribute`. What can be called is followed by
its parameters, and `=` marks one that may be left out.
"""

import ast
import inspect
import sys
from enum import Enum
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

RELEASES = Path(__file__).with_name("released")


class Line(NamedTuple):
    module: str
    name: str
    parameters: list[str] | None

    @property
    def path(self):
        return f"{self.module}:{self.name}" if self.name else self.module


def released_lines():
    """The lines of every recorded release."""
    for file in sorted(RELEASES.glob("*.txt")):
        for text in file.read_text(encoding="utf-8").splitlines():
            path, bracket, rest = text.partition("(")
            module, _, name = path.partition(":")
            parameters = rest.removesuffix(")").replace(",", " ").split() if bracket else None
            yield Line(module, name, parameters)


def assigned_names(statement):
    """The names that one statement of a module or a class defines."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    if not isinstance(statement, ast.Assign | ast.AnnAssign):
        return []
    targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
    nodes = [node for target in targets for node in ast.walk(target)]
    return [node.id for node in nodes if isinstance(node, ast.Name)]


def attribute_names(definition):
    """What the body of a class defines, and what its methods set on `self`."""
    names = [name for statement in definition.body for name in assigned_names(statement)]
    for node in ast.walk(definition):
        is_set = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        if is_set and getattr(node.value, "id", "") == "self":
            names.append(node.attr)
    return public(names)


def public(names):
    return [name for name in dict.fromkeys(names) if not name.startswith("_")]


def parameters_of(thing):
    """The parameters of a function or a class as a line has them, or None if it has none."""
    function = inspect.unwrap(thing) if callable(thing) else thing
    is_class = inspect.isclass(thing) and not issubclass(thing, Enum)
    if not (inspect.isfunction(function) or inspect.ismethod(function) or is_class):
        return None
    try:
        signature = inspect.signature(thing)
    except ValueError:  # an exception that adds no parameters of its own
        return None
    words = []
    for name, parameter in signature.parameters.items():
        if parameter.kind is parameter.VAR_POSITIONAL:
            words.append(f"*{name}")
        elif parameter.kind is parameter.VAR_KEYWORD:
            words.append(f"**{name}")
        else:
            starred = any(word.startswith("*") for word in words)
            if parameter.kind is parameter.KEYWORD_ONLY and not starred:
                words.append("*")
            words.append(name if parameter.default is parameter.empty else f"{name}=")
    return words


def line_of(path, thing):
    parameters = parameters_of(thing)
    return path if parameters is None else f"{path}({', '.join(parameters)})"


def lines_of(file):
    name = ".".join(file.with_suffix("").parts).removesuffix(".__init__")
    yield name
    module = import_module(name)
    statements = ast.parse(file.read_text(encoding="utf-8")).body
    classes = {node.name: node for node in statements if isinstance(node, ast.ClassDef)}
    defined = [name for statement in statements for name in assigned_names(statement)]
    for member in public([*defined, *getattr(module, "__all__", ())]):
        thing = getattr(module, member)
        yield line_of(f"{name}:{member}", thing)
        for attribute in attribute_names(classes[member]) if member in classes else ():
            yield line_of(f"{name}:{member}.{attribute}", getattr(thing, attribute, None))


if __name__ == "__main__":
    sys.path[0] = ""
    for source in sorted(Path("kinematics").rglob("*.py")):
        if source.name != "__main__.py":
            print(*lines_of(source), sep="\n")
