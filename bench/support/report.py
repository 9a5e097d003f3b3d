"""What a benchmark yields: tables, which print as Markdown."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def __str__(self) -> str:
        return f"{self.caption}:\n\n{self.grid()}"

    def grid(self) -> str:
        alignments = ["---", *["--:"] * (len(self.header) - 1)]
        lines = [self.header, alignments, *self.rows]
        return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


class Summary(Table):
    """A table that stands in the manual, and so not in results.md. A section has at most one."""


Tables = Iterator[Table]
Section = Callable[[], Tables]  # Its docstring is its method, and is published with its tables.


def mean_and_error(values: ArrayLike, digits: int = 0) -> str:
    error = np.std(values, ddof=1) / np.sqrt(np.size(values))
    return with_error(np.mean(values), error, digits)


def with_error(mean: float, error: float, digits: int = 0) -> str:
    return f"{mean:,.{digits}f} ± {error:,.{digits}f}"
