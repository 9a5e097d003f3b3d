"""Least losses under each shape, as linear and quadratic programs."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog, lsq_linear


def loss(residuals, weights, tau):
    return weights @ (residuals**2 if tau is None else residuals * (tau - (residuals < 0)))


def curvature_constraints(points, curvature, increasing):
    """Rows of A in A f >= 0."""
    steps = sparse.csr_array(np.diff(np.eye(points.size), axis=0))
    gaps = np.diff(points)
    bends = (sparse.diags(gaps[:-1]) @ steps[1:] - sparse.diags(gaps[1:]) @ steps[:-1]) / (
        gaps[1:] + gaps[:-1]
    )[:, None]
    parts = [bends if curvature == "convex" else -bends]
    return sparse.vstack(parts + ([] if increasing is None else [steps if increasing else -steps]))


def order_constraints(points, increasing):
    turned = points * np.where(increasing, 1, -1)
    low, high = np.nonzero((turned[:, None] <= turned[None]).all(axis=2))
    return sparse.csr_array(np.eye(len(points))[high] - np.eye(len(points))[low])


def least_loss(point_of_row, y, weights, tau, constraints, bounds=(None, None)):
    size = constraints.shape[1]
    if tau is None:
        return loss(
            y - _projection(point_of_row, y, weights, constraints.toarray(), bounds)[point_of_row],
            weights,
            None,
        )
    rows = sparse.identity(y.size)
    picks = sparse.csr_array(np.eye(size)[point_of_row])
    return linprog(
        np.concatenate([np.zeros(size), tau * weights, (1 - tau) * weights]),
        sparse.hstack([-constraints, sparse.csr_array((constraints.shape[0], 2 * y.size))]),
        np.zeros(constraints.shape[0]),
        sparse.hstack([picks, rows, -rows]),
        y,
        [bounds] * size + [(0, None)] * (2 * y.size),
        options={"primal_feasibility_tolerance": 1e-10},
    ).fun


def _projection(point_of_row, y, weights, constraints, bounds):
    """Lawson and Hanson's reduction of a least-distance program to nonnegative least squares."""
    masses = np.bincount(point_of_row, weights)
    means = np.bincount(point_of_row, weights * y) / masses
    floors = np.zeros(len(constraints))
    for sign, bound in zip((1, -1), bounds, strict=True):
        if bound is not None:
            constraints = np.vstack([constraints, sign * np.eye(means.size)])
            floors = np.append(floors, np.full(means.size, sign * bound))
    scale = np.abs(y).max() * np.sqrt(masses.sum()) + 1
    system = np.vstack([(constraints / np.sqrt(masses)).T, (floors - constraints @ means) / scale])
    wanted = np.eye(means.size + 1)[-1]
    residual = system @ lsq_linear(system, wanted, (0, np.inf), "bvls", tol=1e-15).x - wanted
    return means - scale * residual[:-1] / residual[-1] / np.sqrt(masses)
