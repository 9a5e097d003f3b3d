"""What is lost when a user's columns become floats."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isobandit._support.warnings import Concern, warn_the_user

LAST_EXACT = 2**53  # Beyond it, some whole numbers are no float.
_TICKS = {"ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}


def columns_of(name: str, table: Any) -> Iterator[tuple[str, Any]]:
    """Those of a pandas or Polars frame, each with its name for a message. Others have none."""
    if hasattr(table, "get_columns"):
        yield from ((f"{name}[{column.name!r:.60}]", column) for column in table.get_columns())
    elif hasattr(table, "columns") and hasattr(table, "items"):
        yield from ((f"{name}[{title!r:.60}]", column) for title, column in table.items())


def warn_of_losses(name: str, given: Any, floats: NDArray[np.float64]) -> None:
    """`floats` were made from what was `given`."""
    if hasattr(given, "get_columns") and any(kind.is_temporal() for kind in given.dtypes):
        for title, column in columns_of(name, given):
            if column.dtype.is_temporal():
                warn_the_user(_read_as_ticks(title, column.dtype))
    is_float = getattr(getattr(given, "dtype", None), "kind", None) == "f"
    if not is_float and np.count_nonzero(np.abs(floats) >= LAST_EXACT):
        for title, column in list(columns_of(name, given)) or [(name, given)]:
            if _do_integers_merge(np.asarray(column)):
                warn_the_user(merged_integers(title))


def merged_integers(name: str) -> Concern:
    return Concern(
        "merged",
        f"{name} holds whole numbers over 2**53, and distinct ones became the same float; to keep "
        "them apart, subtract the least of them first",
    )


def _do_integers_merge(values: NDArray[Any]) -> bool:
    if values.dtype == object:
        whole = {cell for cell in values.flat if isinstance(cell, (int, np.integer))}
        return len(set(map(float, whole))) < len(whole)
    if values.dtype.kind not in "iu":
        return False
    return bool((np.diff(np.unique(values).astype(np.float64)) == 0).any())


def _read_as_ticks(name: str, kind: Any) -> Concern:
    """Polars turns such a column into its raw integers, if the frame has numbers too."""
    family = kind.base_type().__name__
    if family == "Date":
        unit = "days since 1970"
    elif family == "Time":
        unit = "nanoseconds since midnight"
    else:
        unit = _TICKS[kind.time_unit] + (" since 1970" if family == "Datetime" else "")
    return Concern(
        "time-unit",
        f"{name} is a {family} column, and was read as {unit}; another frame may use another unit, "
        "so convert it to numbers yourself",
    )


def is_null(cell: object) -> bool:
    """Whether it is None or pandas' NA, which cannot be compared with itself as NaN can."""
    return cell is None or type(cell).__name__ == "NAType"
