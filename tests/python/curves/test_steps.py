import pickle

import numpy as np
import pytest

from isobandit import StepFunction


def test_the_value_at_a_knot_follows_the_continuity():
    places = [-np.inf, 0, 0.5, 1, np.inf]
    assert StepFunction([0, 1], [1, 2, 3])(places).tolist() == [1, 2, 2, 3, 3]
    assert StepFunction([0, 1], [1, 2, 3], False)(places).tolist() == [1, 1, 2, 2, 3]


def test_the_result_has_the_shape_of_the_argument():
    step = StepFunction([0], [1, 2])
    assert type(step(np.float32(3))) is float
    assert step(np.arange(6.0).reshape(2, 3).T - 2.5).tolist() == [[1, 2]] * 3


def test_a_step_function_is_an_immutable_value():
    step = StepFunction([0, 1], [1, 1, 2])
    assert pickle.loads(pickle.dumps(step)) == step == StepFunction([1], [1, 2])
    with pytest.raises(ValueError, match="read-only"):
        step.values[0] = 5


def test_nan_is_no_place():
    with pytest.raises(ValueError, match=r"x\[1\] is nan"):
        StepFunction([], [1])([0, np.nan])
