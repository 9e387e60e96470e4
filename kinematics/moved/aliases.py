"""Old names within a module: of its functions and classes, their attributes and parameters."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import wraps
from importlib import import_module
from types import ModuleType
from typing import Any


def add_aliases(module: ModuleType, rows: Mapping[str, str]) -> None:
    """Make a module answer to the old names in `rows`, which has the form of `RENAMED`."""
    names: dict[str, str] = {}
    attributes: dict[str, str] = {}
    parameters: dict[str, dict[str, str]] = defaultdict(dict)
    for old, new in rows.items():
        if old.endswith(")"):
            function, _, parameter = old.removesuffix(")").partition("(")
            parameters[function][parameter] = new
        elif "." in old:
            attributes[old] = new
        else:
            names[old] = new

    module.__class__ = ModuleWithOldNames
    vars(module).update(_old_names=names, _replaced={})
    for old, new in attributes.items():
        class_name, _, attribute = old.partition(".")
        setattr(getattr(module, class_name), attribute, OldAttribute(new))
    for function, keywords in parameters.items():
        owner, name = _holder_of(module, function)
        setattr(owner, name, _with_old_keywords(getattr(owner, name), keywords))


class ModuleWithOldNames(ModuleType):
    """A module whose old names can be read and set. Python asks here only for a name it lacks."""

    _old_names: Mapping[str, str]
    _replaced: dict[str, object]

    def _home_of(self, old: str) -> tuple[ModuleType, str]:
        """The module that has it today, and its name there: none if it is that module itself."""
        path, _, name = self._old_names[old].rpartition(":")
        return import_module(path) if path else self, name

    def __getattr__(self, name: str) -> Any:
        if name not in self._old_names:
            raise AttributeError(f"module '{self.__name__}' has no attribute '{name}'", name=name)
        home, new_name = self._home_of(name)
        return getattr(home, new_name) if new_name else home

    def __setattr__(self, name: str, value: object) -> None:
        if name not in self._old_names:
            super().__setattr__(name, value)
        # Python stores an imported module in its folder, where the old name may mean another thing.
        elif not isinstance(value, ModuleType):
            self._replaced.setdefault(name, getattr(self, name))
            setattr(*self._home_of(name), value)

    def __delattr__(self, name: str) -> None:
        # That is how a test's patch is undone, if the name was not in the module's own dictionary.
        if name in self._replaced:
            setattr(*self._home_of(name), self._replaced.pop(name))
        else:
            super().__delattr__(name)


class OldAttribute:
    """A descriptor that reads and sets an attribute which now has another name."""

    def __init__(self, new_name: str) -> None:
        self.new_name = new_name

    def __get__(self, instance: object, owner: type) -> Any:
        return getattr(owner if instance is None else instance, self.new_name)

    def __set__(self, instance: object, value: object) -> None:
        setattr(instance, self.new_name, value)


def _holder_of(module: ModuleType, function: str) -> tuple[object, str]:
    """The module or class that holds what is called as `function`, and its name there."""
    name, _, method = function.partition(".")
    found = getattr(module, name)
    if not isinstance(found, type):
        return module, found.__name__
    constructor = "__new__" if issubclass(found, tuple) else "__init__"
    return found, method or constructor


def _with_old_keywords(function: Callable[..., Any], keywords: Mapping[str, str]) -> Any:
    """The same function, which also takes the old names of its parameters."""

    @wraps(function)
    def translated(*arguments: object, **named: object) -> Any:
        for old, new in keywords.items():
            if old in named:
                named[new] = named.pop(old)
        return function(*arguments, **named)

    vars(translated)["old_keywords"] = keywords
    return translated
