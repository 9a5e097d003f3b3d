"""`Regions.narrowed`, against exact arithmetic."""

import itertools
import math
import pickle
from bisect import bisect_right
from fractions import Fraction

import numpy as np
import pytest

import isobandit as ib
from isobandit._isotonic.band import band_from_parts


def exactly(curve, x):
    if isinstance(curve, ib.StepFunction):
        return curve(x)
    knots, values = curve.knots.tolist(), curve.values.tolist()
    after = bisect_right(knots, x)
    if after in (0, len(knots)) or x == knots[after - 1]:
        return values[max(after - 1, 0)]
    (x0, x1), (y0, y1) = knots[after - 1 : after + 1], values[after - 1 : after + 1]
    if math.isinf(y0) or math.isinf(y1):
        return y0 if math.isinf(y0) else y1
    x, x0, x1, y0, y1 = map(Fraction, (x, x0, x1, y0, y1))
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)


def thin_band(curve):
    return band_from_parts(curve, curve, curve, guaranteed=False, span=(0, 1))


def random_curve(rng, x_scale, y_scale, spread):
    knots = np.unique(x_scale * rng.uniform(-1, 1, rng.integers(1, 7)))
    is_steps = rng.random() < 0.25
    size = knots.size + is_steps
    values = y_scale * rng.uniform(-1, 1, size) * 10 ** rng.uniform(-spread, 0, size)
    values[rng.random(size) < 0.1] = rng.choice([-np.inf, np.inf])
    if is_steps:
        return ib.StepFunction(knots, values, bool(rng.integers(2)))
    return ib.PiecewiseLinear(knots, values)


def neighbours(points, steps=3):
    found = {point for point in points if math.isfinite(point)}
    for _ in range(steps):
        found |= {math.nextafter(x, side) for x in found for side in (-math.inf, math.inf)}
    return found


@pytest.mark.slow
@pytest.mark.parametrize("spread", [0, 20])
@pytest.mark.parametrize("scales", [(1, 1), (1e-9, 1e12), (1.7e308, 1.7e308), (1e-310, 1e-280)])
def test_crossings_are_rounded_towards_unc_and_no_further_than_rounding(scales, spread):
    rng, crossings = np.random.default_rng(0), 0
    for _ in range(150):
        curves = [random_curve(rng, *scales, spread) for _ in range(2)]
        regions = ib.Regions.undecided([0, 1]).narrowed(dict(enumerate(map(thin_band, curves))))
        knots = {knot for curve in curves for knot in curve.knots.tolist()}
        ends = {end for where in regions.certain.values() for part in where for end in part[:2]}
        crossings += len(neighbours(ends - knots, steps=0))
        for x in neighbours(ends | knots):
            for arm in set(regions.candidates(x)) ^ {0, 1}:
                assert exactly(curves[arm], x) < exactly(curves[1 - arm], x)
                assert curves[arm](x) < curves[1 - arm](x)
        for x in scales[0] * rng.uniform(-1, 1, 20):
            values = [exactly(curve, x) for curve in curves]
            assert regions.candidates(x) == tuple(a for a in (0, 1) if values[a] == max(values))
    assert crossings > 50


def test_unc_is_a_few_doubles_wide_where_lines_cross():
    lines = ib.PiecewiseLinear([0, 1], [0.3, 0.7]), ib.PiecewiseLinear([0, 1], [0.1, 0.9])
    regions = ib.Regions.undecided(range(2)).narrowed(dict(enumerate(map(thin_band, lines))))
    assert 0.5 in regions.uncertain
    assert regions.uncertain.length < 2e-14


def test_one_line_in_two_forms_is_never_told_from_itself():
    rng = np.random.default_rng(0)
    inner = np.sort(rng.integers(1, 3 * 2**20, 50)) / 2**20
    knots = np.unique([0, *inner, 3])
    bands = {
        "whole": thin_band(ib.PiecewiseLinear([0, 3], [1, 22])),
        "cut": thin_band(ib.PiecewiseLinear(knots, 1 + 7 * knots)),
    }
    assert not ~ib.Regions.undecided(bands).narrowed(bands).uncertain


@pytest.mark.parametrize("maximize", [True, False])
def test_real_bands_of_both_kinds_narrow_as_the_paper_says(maximize):
    rng, grid = np.random.default_rng(0), np.linspace(-0.2, 1.2, 3001)
    x = rng.random(4000)
    shapes = {"a": (x**2, "convex"), "b": (0.2 + 0.3 * x, None), "c": (x**0.5 - 0.3, "concave")}
    bands = {
        arm: ib.confidence_band(x, f + 0.03 * rng.standard_cauchy(x.size), curvature=curvature)
        for arm, (f, curvature) in shapes.items()
    }
    before = ib.Regions.undecided([*bands, "no band"])
    regions = before.narrowed(bands, maximize=maximize)
    expected = {arm: np.ones(grid.size, bool) for arm in before.arms}
    for high, low in itertools.permutations(bands, 2):
        expected[low if maximize else high] &= bands[high].lower(grid) <= bands[low].upper(grid)
    for arm, is_candidate in expected.items():
        assert [arm in regions.candidates(at) for at in grid] == is_candidate.tolist()
    assert not any(expected[arm].all() for arm in "ab")
    assert before == ib.Regions.undecided(before.arms)
    assert pickle.loads(pickle.dumps(regions)) == regions
    assert regions.plot().lines


def test_a_band_from_curves_claims_nothing_and_works_like_any_other():
    fit = ib.StepFunction([2], [1, 3])
    band = ib.Band.from_curves(fit, ib.StepFunction([5], [0, 2]), ib.StepFunction([], [4]))
    assert (band.guaranteed, band.alpha, band.tau, band.fit) == (False, None, None, fit)
    assert band.table()["x"].tolist() == [2, 5]
    assert band.mean_width(4, 6) == 3
    assert pickle.loads(pickle.dumps(band)) == band
    flat = ib.StepFunction([], [1])
    for each in (band, ib.Band.from_curves(flat, flat, flat)):
        assert "not guaranteed" in repr(each)
        assert each.plot().lines


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda regions, band: ib.Regions.undecided(["a"]), "2"),
        (lambda regions, band: ib.Regions.undecided(["a", "a"]), "distinct"),
        (lambda regions, band: ib.Regions.undecided(2), "arms must"),
        (lambda regions, band: regions.narrowed([band, band]), "mapping from arms"),
        (lambda regions, band: regions.narrowed({"c": band}), "key 'c', not one of"),
        (lambda regions, band: regions.narrowed({"a": band.fit}), r"bands\['a'\] must be a Band"),
        (lambda regions, band: regions.narrowed({}, maximize="no"), "maximize"),
        (lambda regions, band: ib.Band.from_curves(band.fit, 0, band.fit), "lower must be a Step"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call(ib.Regions.undecided(["a", "b"]), thin_band(ib.StepFunction([], [0])))
