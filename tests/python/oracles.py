"""Slow, plain versions of what the library computes. They share no code with it."""

import itertools
import math
from fractions import Fraction

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def pinball_loss(y, fit, tau, weights=1.0):
    residual = np.asarray(y) - fit
    return float(np.sum(weights * residual * (tau - (residual < 0))))


def least_loss_by_linear_program(x, y, tau, weights, increasing, bounds):
    """The variables are a value for each distinct x, and both parts of each residual."""
    distinct, group = np.unique(x, return_inverse=True)
    n, k = len(y), distinct.size
    membership = sparse.csr_array((np.ones(n), (np.arange(n), group)), shape=(n, k))
    steps = (np.eye(k) - np.eye(k, k=1))[:-1] * (1 if increasing else -1)
    result = linprog(
        np.concatenate([np.zeros(k), tau * weights, (1 - tau) * weights]),
        A_ub=np.hstack([steps, np.zeros((k - 1, 2 * n))]),
        b_ub=np.zeros(k - 1),
        A_eq=sparse.hstack([membership, sparse.identity(n), -sparse.identity(n)]),
        b_eq=y,
        bounds=[bounds or (None, None)] * k + [(0, None)] * (2 * n),
        method="highs",
        options={"dual_feasibility_tolerance": 1e-10},
    )
    assert result.success
    return result.fun


def smallest_minimiser(x, y, tau: Fraction, weights, increasing):
    """Tries every monotone choice of observed values, in exact arithmetic."""
    distinct = sorted(set(x), reverse=not increasing)
    by_loss = {}
    for values in itertools.combinations_with_replacement(sorted(set(y)), len(distinct)):
        fit = [values[distinct.index(place)] for place in x]
        loss = sum(w * (a - b) * (tau - (a < b)) for w, a, b in zip(weights, y, fit, strict=True))
        by_loss.setdefault(loss, []).append(fit)
    return np.min(by_loss[min(by_loss)], axis=0)


def quantile_fit_by_pooling(x, y, tau):
    """Pools adjacent violators on lower quantiles. Rows are sorted by x."""

    def value(block):
        return np.quantile(block, tau, method="inverted_cdf")

    blocks = []
    for place in np.unique(x):
        blocks.append(list(y[x == place]))
        while len(blocks) > 1 and value(blocks[-2]) > value(blocks[-1]):
            blocks[-2:] = [blocks[-2] + blocks[-1]]
    return np.concatenate([[value(block)] * len(block) for block in blocks])


def papers_band(x, y, tau, gamma1, gamma2):
    """Steps (i) to (vi) of BAND on [0, 1], as functions on the line. Rows are sorted by x."""
    n = len(y)
    if n < 3:
        return (lambda _: 0), (lambda _: 1)
    theta = quantile_fit_by_pooling(x, y, tau).clip(0, 1)
    right = [np.sum((theta == theta[i]) & (x >= x[i])) for i in range(n)]
    left = [np.sum((theta == theta[i]) & (x <= x[i])) for i in range(n)]
    good = [i for i in range(n) if min(left[i], right[i]) >= gamma2 * math.log(n)]
    scale = gamma1 * math.sqrt(math.log(n))
    upper = {i: min(theta[i] + scale / math.sqrt(right[i]), 1) for i in good}
    lower = {i: max(theta[i] - scale / math.sqrt(left[i]), 0) for i in good}
    upper = [next((upper[j] for j in good if j >= i), 1) for i in range(n)]
    lower = [next((lower[j] for j in good[::-1] if j <= i), 0) for i in range(n)]
    for i in range(n - 1):
        lower[i + 1] = max(lower[i + 1], lower[i])
        upper[n - 2 - i] = min(upper[n - 2 - i], upper[n - 1 - i])
    return (
        lambda at: lower[np.flatnonzero(x <= at)[-1]] if at >= x[0] else 0,
        lambda at: upper[np.flatnonzero(x >= at)[0]] if at <= x[-1] else 1,
    )
