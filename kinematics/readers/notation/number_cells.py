"""Cells that are known to be numbers, because a workbook stores them as such.

The text 1.234 may mean a thousand and more, but a workbook's number 1.234 cannot. The layouts
work on lines and cells of text, so both types here are strings that also know what they hold.

A string method gives a plain string. So a layout that builds a line must do it with `join_cells`
or `keep_number_cells`, and take it apart with `layouts.separators.split_line`.
"""

from collections.abc import Sequence


class NumberCell(str):
    """A cell whose number is as Python writes a float. No rule on decimal marks applies to it."""

    __slots__ = ()

    def strip(self, chars: str | None = None, /) -> "NumberCell":
        """Strip the cell as any string, but keep its type."""
        return NumberCell(super().strip(chars))


class TypedLine(str):
    """A line of cells between tabs, which knows the columns whose cells are `NumberCell`s."""

    __slots__ = ("number_columns",)
    number_columns: frozenset[int]

    def cells(self) -> list[str]:
        """Split the line at its tabs, and give each cell its type."""
        return [
            NumberCell(cell) if index in self.number_columns else cell
            for index, cell in enumerate(self.split("\t"))
        ]


def join_cells(cells: Sequence[str]) -> str:
    """Join cells with tabs into a line that keeps their types.

    >>> [type(cell).__name__ for cell in join_cells(["1,5", NumberCell("1.234")]).cells()]
    ['str', 'NumberCell']
    """
    text = "\t".join(cells)
    if NumberCell not in map(type, cells):
        return text
    columns = (index for index, cell in enumerate(cells) if isinstance(cell, NumberCell))
    line = TypedLine(text)
    line.number_columns = frozenset(columns)
    return line


def mark_number_cells(line: TypedLine, cells: Sequence[str]) -> list[str]:
    """Type cells that were cut from a line other than at its tabs, by finding its numbers again."""
    numbers = {cell for cell in line.cells() if isinstance(cell, NumberCell)}
    return [cell if numbers.isdisjoint(cell.split()) else NumberCell(cell) for cell in cells]


def keep_number_cells(line: str, rewritten: str) -> str:
    """Give a line that was rewritten as text the types of the line that it came from."""
    if not isinstance(line, TypedLine) or rewritten is line:
        return rewritten
    return join_cells(mark_number_cells(line, rewritten.split("\t")))
