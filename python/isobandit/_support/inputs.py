"""Conversion of users' arguments, with errors that name the argument and the position."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isobandit import _core
from isobandit._support.frames import columns_of, warn_of_losses

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Bools: TypeAlias = NDArray[np.bool_]
Singles: TypeAlias = NDArray[np.float32]
Bounds: TypeAlias = tuple[float | None, float | None] | None

_NOT_REAL = (str, bytes, bytearray, list, tuple, np.datetime64, np.timedelta64)
_MOST_THREADS = 2**16  # Any more would not fit the core's int, and it uses far fewer.
_Array = TypeVar("_Array", bound=NDArray[Any])


def as_number(name: str, value: Any) -> float:
    """Any real scalar as a float. `float` alone would also take text and drop imaginary parts."""
    if isinstance(value, (float, int)) or _may_be_real(value):
        try:
            return float(value)
        except OverflowError:
            raise ValueError(f"{name} is too large for a float") from None
        except (TypeError, ValueError):
            pass
    raise TypeError(f"{name} must be a real number, got {value!r:.60}")


def _may_be_real(value: Any) -> bool:
    is_scalar = not isinstance(value, _NOT_REAL) and getattr(value, "ndim", 0) == 0
    return is_scalar and not np.iscomplexobj(value)


def as_finite(name: str, value: object) -> float:
    number = as_number(name, value)
    if not math.isfinite(number):
        raise ValueError(f"{name} must be finite, got {number}")
    return number


def as_probability(name: str, value: object) -> float:
    number = as_number(name, value)
    if not 0 < number < 1:
        raise ValueError(f"{name} must be strictly between 0 and 1, got {number}")
    return number


def as_count(name: str, value: object, least: int = 1) -> int:
    """A whole number of at least `least`; 1e5 counts as one."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a whole number, got {value!r:.60}")
    if value % 1 != 0 or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, got {value}")
    return int(math.floor(value))  # noqa: RUF046 - NumPy floors to its own types


def as_threads(threads: object) -> int:
    if (
        type(threads) is int and threads == 1
    ):  # The usual case, where the rest is a tenth of a small fit.
        return 1
    is_whole = isinstance(threads, numbers.Integral) and not isinstance(threads, bool)
    if is_whole and threads == -1:
        return -1
    try:
        return min(as_count("threads", threads), _MOST_THREADS)
    except ValueError:
        raise ValueError(
            f"threads must be at least 1, or -1 for every core, got {threads}"
        ) from None


def as_flag(name: str, value: object) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise TypeError(f"{name} must be True or False, got {value!r:.60}")
    return bool(value)


def as_floats(name: str, values: ArrayLike) -> Floats:
    """Real numbers of any shape as aligned, contiguous doubles, copied only if need be."""
    if type(values) is np.ndarray and _is_ready(values):
        return values
    try:
        floats = _converted(name, values)
    except TypeError:
        for title, column in columns_of(name, values):
            _converted(title, column)  # Its own error names it.
        raise
    warn_of_losses(name, values, floats)
    return floats


def _converted(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} must be a regular array of numbers: {error}") from None
    if isinstance(values, np.ndarray) and np.any(hidden := getattr(values, "mask", False)):
        raise ValueError(f"{name}[{np.argmax(hidden)}] is masked; drop masked rows first")
    if array.dtype.kind in "OUS":
        cells = np.asarray(values, dtype=object).ravel()
        numbers = [as_number(f"{name}[{i}]", cell) for i, cell in enumerate(cells)]
        array = np.reshape(numbers, array.shape)
    elif array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, got dtype {array.dtype}")
    return array if _is_ready(array) else np.array(array, dtype=np.float64, order="C")


def _is_ready(array: NDArray[Any]) -> bool:
    return array.dtype == np.float64 and array.flags.c_contiguous and array.flags.aligned


def flatten_column(name: str, array: _Array) -> _Array:
    if array.ndim == 1:
        return array
    if array.ndim == 2 and array.shape[1] == 1:
        return array.ravel()  # type: ignore[return-value]
    raise ValueError(f"{name} must be one-dimensional or one column, got shape {array.shape}")


def as_column(name: str, values: ArrayLike) -> Floats:
    return flatten_column(name, as_floats(name, values))


def as_finite_column(name: str, values: ArrayLike) -> Floats:
    column = as_column(name, values)
    finite = np.isfinite(column)
    if np.count_nonzero(finite) < column.size:  # Quicker than `all` on a small batch.
        row = np.argmin(finite)
        raise ValueError(f"{name} must be finite, but {name}[{row}] is {column[row]}")
    return column


def as_points(x: ArrayLike) -> Floats:
    """Places at which to evaluate something: any shape, infinities allowed."""
    points = as_floats("x", x)
    missing = np.isnan(points)
    if missing.any():
        raise ValueError(f"x[{np.argmax(missing)}] is nan" if points.ndim else "x is nan")
    return points


def as_bounds(bounds: Bounds) -> tuple[float, float]:
    """The limits of a curve, infinite where there is none."""
    if bounds is None:
        return -math.inf, math.inf
    try:
        lower, upper = bounds
    except (TypeError, ValueError):
        raise TypeError(f"bounds must be a pair (lower, upper), got {bounds!r:.60}") from None
    lower = -math.inf if lower is None else as_number("bounds[0]", lower)
    upper = math.inf if upper is None else as_number("bounds[1]", upper)
    _core.require_valid_bounds(lower, upper)
    return lower, upper


def as_range(name: str, pair: tuple[float, float]) -> tuple[float, float]:
    try:
        low, high = pair
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a pair (low, high), got {pair!r:.60}") from None
    low = as_number(f"{name}[0]", low)
    high = as_number(f"{name}[1]", high)
    if not 0 < high - low < math.inf:
        raise ValueError(f"{name} must be finite (low, high) with low < high, got {pair}")
    return low, high


def read_only(array: _Array) -> _Array:
    array.setflags(write=False)
    return array


def as_counts(counts: ArrayLike | None, rows: int) -> Floats | None:
    """How many independent rows each one stands for."""
    if counts is None:
        return None
    column = as_finite_column("counts", counts)
    if column.size != rows:
        raise ValueError(f"counts must have one entry for each of {rows} rows, got {column.size}")
    if (bad := np.flatnonzero((column < 0) | (column % 1 != 0))).size:
        raise ValueError(
            f"counts must be whole and not negative, but counts[{bad[0]}] is {column[bad[0]]}"
        )
    if not column.any():
        raise ValueError("counts must not all be zero")
    return column


def as_flags(name: str, values: ArrayLike) -> Floats:
    """Bools, as the doubles that the core takes."""
    flags = as_column(name, values)
    if (others := np.flatnonzero((flags != 0) & (flags != 1))).size:
        raise ValueError(f"{name}[{others[0]}] must be True or False, got {flags[others[0]]}")
    return flags


def name_of(column: object, default: str) -> str:
    """That of a pandas or Polars series."""
    name = getattr(column, "name", None)
    return name if isinstance(name, str) and name else default


def column_names(table: object) -> tuple[str, ...] | None:
    return as_names(getattr(table, "columns", None))


def row_names(row: object) -> tuple[str, ...] | None:
    """Of a mapping, a named tuple, a pandas series, or a frame."""
    if isinstance(row, Mapping):
        return as_names(row)
    if isinstance(row, tuple):
        return as_names(getattr(row, "_fields", None))
    return column_names(row) or as_names(getattr(row, "index", None))


def is_misplaced(names: tuple[str, ...], known: tuple[str, ...]) -> bool:
    """Whether a known name stands in another's place, so that a row cannot be read in order."""
    return any(name != due and name in known for name, due in zip(names, known, strict=False))


def as_names(labels: Any) -> tuple[str, ...] | None:
    """Columns that are only numbered have no names."""
    if labels is None or callable(labels) or not all(isinstance(each, str) for each in labels):
        return None
    return tuple(map(str, labels))
