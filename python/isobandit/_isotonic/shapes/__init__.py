"""What is assumed of a curve or a surface. Each shape gives its own fit, band and concerns."""

from __future__ import annotations

from typing import Any

from isobandit._isotonic.shapes.base import Curvature, Increasing, Shape, as_direction
from isobandit._isotonic.shapes.curved import Curved
from isobandit._isotonic.shapes.monotone import Monotone, Smoothed
from isobandit._isotonic.shapes.surface import MonotoneSurface, needs_one_covariate
from isobandit._support.inputs import Bounds, as_flag

__all__ = ["Curvature", "Increasing", "Monotone", "Shape", "shape_for"]


def shape_for(
    width: int, increasing: Increasing, bounds: Bounds, curvature: Curvature, smooth: bool = False
) -> Shape[Any]:
    """From the public arguments of these names, for `width` covariates."""
    smooth = as_flag("smooth", smooth)
    if width > 1:
        if curvature is not None:
            raise needs_one_covariate("curvature", width)
        if smooth:
            raise needs_one_covariate("smooth", width)
        return MonotoneSurface(width, increasing, bounds)
    if curvature is not None:
        return Curved(curvature, increasing, bounds)  # Its fit is of lines already.
    direction = as_direction(increasing)
    return Smoothed(direction, bounds) if smooth else Monotone(direction, bounds)
