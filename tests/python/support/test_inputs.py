from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

import isobandit as ib

Y = [1, 9, 2, 3]


@pytest.mark.parametrize(
    "y",
    [
        tuple(Y),
        np.array(Y, dtype=np.uint8),
        np.array(Y, dtype=np.float16),
        np.array(Y, dtype=">f8"),
        np.repeat(np.array(Y, dtype=float), 2)[::2],
        np.frombuffer(np.array(Y, dtype=float).tobytes()),
        np.frombuffer(b"\0" + np.array(Y, dtype=float).tobytes(), offset=1),
        np.array(Y)[:, None],
        [Decimal(value) for value in Y],
        pd.Series(Y, index=[3, 2, 1, 0]),
        pd.Series(Y, dtype="Int64"),
        pd.DataFrame({"y": Y}),
        pl.Series(Y),
    ],
)
def test_anything_array_like_is_taken(y):
    assert ib.isotonic_quantile(y).tolist() == [1, 2, 2, 3]


def test_inputs_are_not_modified():
    given = np.random.default_rng(0).random((3, 500))
    x, y, weights = copy = given.copy()
    ib.isotonic_quantile(y, weights=weights, increasing=False)
    ib.isotonic_mean(y, weights=weights)
    ib.confidence_band(x, y, increasing=False)
    ib.IsotonicThompson(increasing=False).update_many(x, np.arange(500) % 2, y)
    np.testing.assert_array_equal(copy, given)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"y": [1, np.nan, np.inf]}, ValueError, r"y\[1\] is nan"),
        ({"x": [1, 2, -np.inf]}, ValueError, r"x\[2\] is -inf"),
        ({"y": [1, "2", 3]}, TypeError, r"y\[1\] must be a real number"),
        ({"y": [1, None, 3]}, TypeError, r"y\[1\]"),
        ({"y": [1, 2, 10**400]}, ValueError, r"y\[2\] is too large"),
        ({"y": [1, 2j, 3]}, TypeError, "y must hold real numbers"),
        ({"y": np.ma.array([1, 2, 3], mask=[0, 1, 0])}, ValueError, r"y\[1\] is masked"),
        ({"y": np.ones((3, 2))}, ValueError, r"shape \(3, 2\)"),
        ({"y": [[1], [2, 3]]}, ValueError, "y must be a regular array"),
        ({"y": [1, 2]}, ValueError, "same length, got 3 and 2"),
        ({"x": [], "y": []}, ValueError, "must not be empty"),
        ({"tau": 1}, ValueError, "tau must be strictly between"),
        ({"tau": np.nan}, ValueError, "tau must be strictly between"),
        ({"tau": "0.5"}, TypeError, "tau must be a real number"),
        ({"weights": [1, -1, 1]}, ValueError, r"weights\[1\] is -1"),
        ({"weights": [1, 1, np.nan]}, ValueError, r"weights\[2\] is nan"),
        ({"weights": [0, 0, 0]}, ValueError, "all be zero"),
        ({"weights": []}, ValueError, "same length"),
        ({"increasing": "auto"}, TypeError, "increasing must be True or False"),
        ({"bounds": (1, 0)}, ValueError, "bounds"),
        ({"bounds": (0, np.nan)}, ValueError, "bounds"),
        ({"bounds": 1}, TypeError, "bounds must be a pair"),
    ],
)
def test_bad_input_is_named(change, error, message):
    with pytest.raises(error, match=message):
        ib.fit_quantile(**{"x": [1, 2, 3], "y": [1, 2, 3], **change})
