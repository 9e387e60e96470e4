"""Gauge readings from a file, as people save them. What is unclear is asked, never guessed.

The reader goes on unasked only if it can account for the whole table: each row and column is used,
or is set aside for a reason that it knows.

`read`, in `pipeline`, takes a file through four stages, and gives an `Understood`:

    sources/    bytes -> lines              a new type of file
    layouts/    lines -> a plain table      a new way to lay a table out
    columns/    table -> shaft and gauge    a column or a unit that is chosen wrongly
    rows/       their cells -> readings     a row, a decimal mark or an angle that is read wrongly

A stage imports only from those before it. All of them may use these two, which import no stage:

    notation/   one cell or header          a new word, unit or way to write a number
    options     what the user can say, and the `UnclearError` that asks for it

`typed` reads the options that are numbers, as they are typed on the page or the command line.
"""

from kinematics.limits import MAX_BYTES
from kinematics.readers.options import Options, UnclearError
from kinematics.readers.pipeline import interpret, interpret_each, read
from kinematics.readers.sources.lines import file_bytes
from kinematics.readers.understood import Understood

__all__ = [
    "MAX_BYTES",
    "MOST_BYTES",  # the old name of MAX_BYTES, which `kinematics.moved` supplies, for `import *`
    "Options",
    "UnclearError",
    "Understood",
    "file_bytes",
    "interpret",
    "interpret_each",
    "read",
]
