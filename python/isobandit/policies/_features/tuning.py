"""Every constant behind `FeaturePolicy`, but those of retries, freaks and changes.

It shares those with `IsotonicThompson`. The values date from work on real tables, and the guard for
huge jobs on one table alone. `bench/tune_features.py` checks them on drawn problems. Below, n is
the number of rows in the fit, and distances are in units of the typical one between two rows.
"""

from typing import NamedTuple

# When to refit, and on what. The caps bound the time and the memory of a refit.
GROWTH = 0.1  # After the data grow by this share,
LONGEST_WAIT = 2**15  # or by this many rows,
ARM_SLACK = 4  # or once an arm's rows have doubled, plus this many.
MOST_ROWS = 2**15  # Older rows of the most played arms are dropped.
LANDMARKS = 256  # Up to this many rows, the process is exact.
SAMPLED_ROWS = 2048  # Enough to place the knots.
PROBES = 128  # Rows at which slopes and chances are averaged.

# Coordinates.
KNOTS = 31  # A feature is ranked among this many of its quantiles,
TAIL = 0.4  # and this times its arcsinh is added, since ranks alone hide a huge job.
LEAST_SPREAD = 0.25  # A feature that is nearly constant is not blown up to match the others.
RELEVANCE = 0.8  # At most this share of a feature's weight follows how much the costs vary with it,
RELEVANCE_ROWS = 15  # and half of that at this many rows for each feature.


class Prior(NamedTuple):
    length: float  # Over which costs are alike.
    linear: float  # The weight of a linear trend.
    shared: float  # The weight of what all arms share, against each arm's own part.


# Priors and noises are averaged by their evidence, since tables differ widely in both.
PRIORS = (Prior(length=0.65, linear=0, shared=0.7), Prior(length=3, linear=1, shared=2))
SHARED_LEVEL = 2.0  # The variance of a constant that all arms share,
OWN_LEVEL = 0.05  # and of each arm's own.
NOISES = (1 / 16, 1 / 4, 1, 4, 16, 64)  # The variance of a row, over that of the process.
USUAL_NOISE = 0.25
LEAN = 0.36  # A noise k times more or less than the usual has the prior weight k^-LEAN.
TEMPER = 0.3  # The power of the evidence. Costs are far from Gaussian, so in full it is too sure.
JITTER = 1e-3  # Keeps the covariance of equal rows positive definite.

# Costs, for a mean: linear up to KNEE √n / (their mean square) times their mean, then logarithmic.
KNEE = 1 / 6
CAP = 0.98  # Costs over this share of the largest are timeouts,
CAPPED_SHARE = 1 / 200  # if there are 3 and this share of them. Then no job can be huge.

# Costs, for a quantile.
TRIM = 0.05  # The first fit clips this share at each end.
NEWTON_STEPS = 3  # On a pinball loss whose corner is rounded
ROUNDING = 1.5  # over this many median absolute residuals.

# From costs to chances.
REACH = 0.22  # The distance over which a row lessens doubt.
OPTIMISM = 1.1  # Costs are lowered by this many doubts, times the zeal,
SOFTNESS = 0.05  # and chances fall by e over this many.
ZEAL_ROWS = 300  # Zeal is (n / ZEAL_ROWS)^-ZEAL_DECAY,
ZEAL_DECAY = 0.3
STAKE = 0.9  # times (the job's size + LEAST_STAKE)^STAKE: a small job teaches little of the total.
LEAST_STAKE = 0.04
HUGE = 2.0  # On a job this many times the mean, experiments are halved,
CAUTION = 4.0  # and on far larger ones a cost is raised by this many doubts.
FLOOR = 0.02  # By default `explore` is this over √n.
WARINESS = 1.5  # Evidence of a change is divided by this: residuals are not quite exchangeable.
