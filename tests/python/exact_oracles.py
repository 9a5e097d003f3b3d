"""The best fit under any linear constraints, in rational arithmetic. It knows nothing of scale.

A constraint is ``({point: coefficient}, floor)``: the sum over points is at least the floor.
"""

from fractions import Fraction
from itertools import permutations

import numpy as np


def rationals(values):
    return [Fraction(value) for value in values]


def order(points, increasing):
    """For distinct points, one in each row."""
    turned = points * np.where(increasing, 1, -1)
    below = {(a, b) for a, b in permutations(range(len(points)), 2) if all(turned[a] <= turned[b])}
    between = range(len(points))
    covers = [(a, b) for a, b in below if not any({(a, c), (c, b)} <= below for c in between)]
    return [({b: 1, a: -1}, 0) for a, b in sorted(covers)]


def bends(points, curvature):
    sign = 1 if curvature == "convex" else -1
    x = rationals(points)
    constraints = []
    for j in range(1, len(x) - 1):
        left = sign * (x[j] - x[j - 1])
        right = sign * (x[j + 1] - x[j])
        constraints.append(({j - 1: right, j: -left - right, j + 1: left}, 0))
    return constraints


def limits(size, bounds):
    sides = [
        (sign, bound) for sign, bound in zip((1, -1), bounds, strict=True) if bound is not None
    ]
    return [({j: sign}, sign * Fraction(bound)) for sign, bound in sides for j in range(size)]


def best_fit(point_of_row, y, weights, tau, constraints):
    """At each point. With no ``tau``, it is the mean."""
    rows = list(zip(point_of_row, rationals(y), rationals(weights), strict=True))
    size = max(point_of_row) + 1
    if tau is None:
        return _projection(rows, size, constraints)
    return _least_pinball(rows, size, Fraction(tau), constraints)


def _projection(rows, size, constraints):
    masses = [sum(w for point, _, w in rows if point == j) for j in range(size)]
    fit = [sum(w * y for point, y, w in rows if point == j) / masses[j] for j in range(size)]
    matrix = [
        [sum(c * other.get(j, 0) / masses[j] for j, c in terms.items()) for other, _ in constraints]
        for terms, _ in constraints
    ]
    slacks = [sum(c * fit[j] for j, c in terms.items()) - floor for terms, floor in constraints]
    for (terms, _), multiplier in zip(constraints, _lemke(matrix, slacks), strict=True):
        for j, coefficient in terms.items():
            fit[j] += multiplier * coefficient / masses[j]
    return fit


def _least_pinball(rows, size, tau, constraints):
    """The unknowns are the fit plus a shift, that shift, and how far each row is below the fit."""
    costs = [-tau * sum(w for point, _, w in rows if point == j) for j in range(size)]
    costs += [-sum(costs), *(w for _, _, w in rows)]
    under = [({point: -1, size + 1 + i: 1}, -y) for i, (point, y, _) in enumerate(rows)]
    program = []
    for terms, _ in constraints + under:
        row = [terms.get(j, 0) for j in range(len(costs))]
        row[size] = -sum(row[:size])
        program.append(row)
    matrix = [[0] * len(costs) + [-row[j] for row in program] for j in range(len(costs))]
    matrix += [row + [0] * len(program) for row in program]
    solution = _lemke(matrix, costs + [-floor for _, floor in constraints + under])
    return [solution[j] - solution[size] for j in range(size)]


def _lemke(matrix, offsets):
    """The z >= 0 with w = matrix z + offsets >= 0 and z w = 0, by Lemke's method (1965)."""
    size = len(offsets)
    if all(offset >= 0 for offset in offsets):
        return [0] * size
    # Columns: the right-hand side, w, z, and the artificial variable.
    table = [
        rationals([offsets[i], *(int(i == j) for j in range(size)), *(-m for m in matrix[i]), -1])
        for i in range(size)
    ]
    basis = list(range(1, size + 1))
    entering = artificial = 2 * size + 1
    row = min(range(size), key=lambda i: table[i][: size + 1])
    while True:
        _pivot(table, row, entering)
        leaving, basis[row] = basis[row], entering
        if leaving == artificial:
            values = {column: table[i][0] for i, column in enumerate(basis)}
            return [values.get(size + 1 + j, 0) for j in range(size)]
        entering = leaving + size if leaving <= size else leaving - size
        row = _blocking_row(table, entering)


def _blocking_row(table, column):
    """Ties go to the next column of ratios, so that the method cannot cycle."""
    rows = [i for i, row in enumerate(table) if row[column] > 0]
    for place in range(len(table) + 1):
        ratios = {i: table[i][place] / table[i][column] for i in rows}
        least = min(ratios.values())
        rows = [i for i in rows if ratios[i] == least]
    return rows[0]


def _pivot(table, row, column):
    pivot = table[row][column]
    scaled = {j: entry / pivot for j, entry in enumerate(table[row]) if entry}
    for i, other in enumerate(table):
        factor = other[column] - (i == row)
        for j, entry in scaled.items() if factor else ():
            other[j] -= factor * entry
