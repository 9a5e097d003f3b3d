import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isobandit import Interval, IntervalSet

# Neighbouring doubles and zeros of both signs are where exact ends matter.
ENDS = [-math.inf, -1, -0.0, 0.0, 5e-324, 1, math.nextafter(1, 2), 2, 3, math.inf]
POINTS = [-9, -0.5, 0.5, 1.5, 2.5, 9, *ENDS[1:-1]]
ends = st.sampled_from(ENDS)
parts = st.lists(
    st.builds(
        lambda a, b, *closed: Interval(*sorted([a, b]), *closed), ends, ends, *[st.booleans()] * 2
    ),
    max_size=4,
)


def members(intervals):
    return np.array(
        [
            any(
                (low < x or (x == low and has_low)) and (x < high or (x == high and has_high))
                for low, high, has_low, has_high in intervals
            )
            for x in POINTS
        ]
    )


@given(parts, parts)
def test_operations_agree_with_pointwise_membership(first, second):
    a = IntervalSet(first)
    b = IntervalSet(second)
    in_a = members(first)
    in_b = members(second)
    for result, expected in [
        (a | b, in_a | in_b),
        (a & b, in_a & in_b),
        (a - b, in_a & ~in_b),
        (~a, ~in_a),
    ]:
        assert [x in result for x in POINTS] == expected.tolist()
        np.testing.assert_array_equal(result.contains(POINTS), expected)
        np.testing.assert_array_equal(members(result), expected)


@given(parts, parts)
def test_equal_sets_have_one_form(first, second):
    a = IntervalSet(first)
    b = IntervalSet(second)
    assert ~(a | b) == ~a & ~b
    assert hash((a - b) | (a & b)) == hash(a)
    assert pickle.loads(pickle.dumps(a)) == a
    assert (a | b).length + (a & b).length == pytest.approx(a.length + b.length)


def test_a_single_point_is_a_set_of_no_length():
    point = IntervalSet([(0, 1)]) & IntervalSet([(1, 2)])
    assert (bool(point), point.length, list(point)) == (True, 0, [Interval(1, 1)])
    assert str(~point) == "(-inf, 1) | (1, inf)"


@pytest.mark.parametrize("bad", [(1, 0), (0, math.nan), 3, ("a", "b")])
def test_bad_intervals_are_refused(bad):
    with pytest.raises((ValueError, TypeError), match=r"intervals\[1\]"):
        IntervalSet([(0, 1), bad])
