"""Monotone fits to a sequence that is already in order: the paper's sequence model."""

from __future__ import annotations

from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._isotonic.sample import as_weights
from isobandit._isotonic.shapes.monotone import native_shape
from isobandit._support.inputs import Bounds, Floats, as_column, as_probability, as_threads


def isotonic_quantile(
    y: ArrayLike,
    *,
    tau: float = 0.5,
    weights: ArrayLike | None = None,
    increasing: bool = True,
    bounds: Bounds = None,
    threads: int = 1,
) -> Floats:
    """The monotone sequence closest to `y` in pinball loss: the paper's estimator θ̂.

    It minimises ``sum(w * r * (tau - (r < 0)))`` with ``r = y - fit``, in O(n log n) at worst.
    Of all minimisers it returns the pointwise smallest, so the value on a single block is NumPy's
    ``inverted_cdf`` quantile.

    Parameters
    ----------
    y : array-like of shape (n,)
        Finite observations, in the order of their covariate.
    tau : float
        The quantile, strictly between 0 and 1.
    weights : array-like of shape (n,), optional
        Not negative. A row of zero weight takes the value to its left.
    increasing : bool
        The direction of the fit.
    bounds : (lower, upper), optional
        Limits of the curve, not of the observations. Either may be None. The paper's are (0, 1).
    threads : int
        How many to use; -1 is every core. The result is the same, bit for bit, for any number.

    References
    ----------
    Chatterjee and Sen, arXiv 2110.10245, section 3, for the estimator.

    Rote (2019), Isotonic regression by dynamic programming, for the algorithm on short ranges.

    Examples
    --------
    >>> isotonic_quantile([1, 900, 2, 3, 4])
    array([1., 2., 2., 3., 4.])
    """
    return _core.isotonic_quantile(
        as_column("y", y),
        tau=as_probability("tau", tau),
        shape=native_shape(increasing, bounds),
        weights=as_weights(weights),
        threads=as_threads(threads),
    )


def isotonic_mean(
    y: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    increasing: bool = True,
    bounds: Bounds = None,
) -> Floats:
    """The monotone sequence closest to `y` in squared error, in O(n).

    It pools adjacent violators. The arguments are those of `isotonic_quantile`.

    Examples
    --------
    >>> isotonic_mean([1, 3, 2, 4])
    array([1. , 2.5, 2.5, 4. ])
    """
    return _core.isotonic_mean(
        as_column("y", y), shape=native_shape(increasing, bounds), weights=as_weights(weights)
    )
