"""The quick way through a wide table whose lines hold nothing but a time and plain numbers."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from windkf import _core
from windkf._base.arrays import Array


class PlainLines:
    """Lines with all but their first column parsed at once. They are split into cells only if those are asked for."""

    def __init__(self, lines: Sequence[str], separator: str, values: Array) -> None:
        self._lines, self._separator, self.values = lines, separator, values

    @cached_property
    def cells(self) -> list[tuple[str, ...]]:
        """Of each column."""
        rows = ([cell.lstrip(" ") for cell in line.rstrip("\n").split(self._separator)] for line in self._lines)
        return list(zip(*rows, strict=True))

    def column(self, index: int) -> Sequence[str]:
        return Numerals(self, index) if index else [line.partition(self._separator)[0] for line in self._lines]


class Numerals(Sequence[str]):
    """A column's cells, and their `values` if the decimal mark is a point."""

    def __init__(self, lines: PlainLines, index: int) -> None:
        self._lines, self._index, self.values = lines, index, lines.values[:, index - 1]

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, row: Any) -> Any:
        return self._lines.cells[self._index][row]

    def __iter__(self) -> Iterator[str]:
        return iter(self._lines.cells[self._index])


def plain_lines(lines: Sequence[str], separator: str, width: int) -> PlainLines | None:
    """None unless each line is whole, starts with a digit, and has only numbers or empty cells after its first."""
    if not all(line[:1].isdigit() and line.isascii() and '"' not in line for line in lines):
        return None
    values = _core.parse_lines(lines, separator, width - 1)
    return None if values is None else PlainLines(lines, separator, values)
