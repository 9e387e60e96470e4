"""`python -m benchmarks [NAME ...]` runs the named modules' `measure`, or that of them all."""

import sys
from importlib import import_module
from pkgutil import iter_modules

import benchmarks

names = [found.name for found in iter_modules(benchmarks.__path__) if found.name[0] != "_"]
modules = {name: import_module(f"benchmarks.{name}") for name in names}
measures = {name: module.measure for name, module in modules.items() if hasattr(module, "measure")}
if not set(sys.argv[1:]) <= set(measures):
    sys.exit(f"Choose from: {', '.join(measures)}")
print("| Work | Measured | Target | |\n|---|---|---|---|")
for name in sys.argv[1:] or measures:
    measures[name]()
