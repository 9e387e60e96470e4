"""The import hook that gives a module at its old path, and with its old names."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

from kinematics.moved.aliases import add_aliases
from kinematics.moved.table import MOVED, MOVED_PAGES, RENAMED

PREFIX = "kinematics."
NEW_PATHS = {
    prefix + old: prefix + new if new else None
    for prefix, table in ((PREFIX, MOVED), ("pages.", MOVED_PAGES))
    for old, new in table.items()
}


def _old_names() -> dict[str, dict[str, str]]:
    """The rows of `RENAMED`, and each moved module as a name in the folder that held it."""
    names: dict[str, dict[str, str]] = defaultdict(dict)
    for old_path in NEW_PATHS:
        folder, _, name = old_path.rpartition(".")
        names[NEW_PATHS.get(folder) or folder][name] = f"{old_path}:"
    for module, rows in RENAMED.items():
        names[module].update(rows)
    return dict(names)


OLD_NAMES = _old_names()


class _AliasingLoader(SourceFileLoader):
    """Loads a module as usual, and then adds its old names."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        add_aliases(module, OLD_NAMES[self.name])


class OldPaths(MetaPathFinder, Loader):
    """Answers for an old path with the very module that is now at the new one."""

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Say how to load a module that has moved or has old names. Give None for any other."""
        if fullname in NEW_PATHS:
            return ModuleSpec(fullname, self, is_package=True)
        if fullname not in OLD_NAMES:
            return None
        spec = PathFinder.find_spec(fullname, path)
        if spec and spec.origin:
            spec.loader = _AliasingLoader(fullname, spec.origin)
        return spec

    def exec_module(self, module: ModuleType) -> None:
        """Put today's module in the place of the empty one that was made for the old path."""
        if new_path := NEW_PATHS[module.__name__]:
            sys.modules[module.__name__] = import_module(new_path)
        else:
            add_aliases(module, OLD_NAMES.get(module.__name__, {}))


def keep_old_paths() -> None:
    """Install the hook, and add the old names to the modules that are already loaded."""
    # It goes first, or a module of a moved folder would be found there and loaded a second time.
    sys.meta_path.insert(0, OldPaths())
    for name, rows in OLD_NAMES.items():
        if name in sys.modules:
            add_aliases(sys.modules[name], rows)
