"""Testing a level so that the test fails when the level is wrong."""

import numpy as np
from scipy.stats import binom


def assert_level(errs, runs, alpha=0.04):
    """`errs(rng, alpha)` says whether one run errs. With 20 times alpha, too many must."""
    allowed = binom.ppf(0.99, runs, alpha)

    def errors(level):
        return sum(bool(errs(np.random.default_rng([seed, 7]), level)) for seed in range(runs))

    assert errors(alpha) <= allowed < errors(20 * alpha)
