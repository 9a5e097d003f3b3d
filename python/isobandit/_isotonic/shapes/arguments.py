"""What is assumed of a curve or a surface, from the public arguments."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._support.inputs import Bounds, Floats, as_bounds, as_flag, as_floats, flatten_column

Curvature: TypeAlias = Literal["convex", "concave"] | None
Increasing: TypeAlias = bool | Sequence[bool] | None


def as_covariates(x: ArrayLike) -> Floats:
    """One column, or a table of two or more."""
    values = as_floats("x", x)
    if values.ndim > 2:
        raise ValueError(f"x must have shape (rows,) or (rows, covariates), got {values.shape}")
    return values if values.ndim == 2 and values.shape[1] > 1 else flatten_column("x", values)


def as_direction(increasing: Increasing) -> bool:
    if increasing is None:
        raise TypeError("increasing must be True or False; it may be None only with curvature")
    return as_flag("increasing", increasing)


def as_directions(increasing: Increasing, width: int) -> list[bool]:
    if not isinstance(increasing, (list, tuple, np.ndarray)):
        return [as_direction(increasing)] * width
    if len(increasing) != width:
        raise ValueError(
            f"increasing must be one bool, or one for each of {width} covariates, "
            f"got {len(increasing)}"
        )
    return [as_flag(f"increasing[{j}]", each) for j, each in enumerate(increasing)]


def as_curved_shape(
    curvature: Curvature, increasing: Increasing, bounds: Bounds
) -> _core.CurvedShape:
    if not isinstance(curvature, str) or curvature not in ("convex", "concave"):
        raise ValueError(f'curvature must be "convex", "concave" or None, got {curvature!r:.60}')
    direction = None if increasing is None else as_flag("increasing", increasing)
    return _core.CurvedShape(curvature == "convex", direction, *as_bounds(bounds))


def require_one_covariate(x: Floats, **is_given: bool) -> None:
    if x.ndim > 1 and (given := [name for name in is_given if is_given[name]]):
        raise ValueError(f"{given[0]} needs one covariate, but x has {x.shape[1]}")
