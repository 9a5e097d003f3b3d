"""Every constant behind `FeaturePolicy`.

The values date from work on real tables, and the guard for huge jobs on one table alone.
`bench/tune.py` checks them on drawn problems. Below, n is the number of rows in the fit, distances
are in units of the typical one between two rows, and a spread is the standard deviation of an
expected cost.
"""

from dataclasses import dataclass, field

from isobandit.policies._healing.tuning import Healing


@dataclass(frozen=True)
class Prior:
    length: float  # Over which costs are alike.
    linear: float  # The weight of a linear trend.
    shared: float  # The weight of what all arms share, against each arm's own part.


_PRIORS = (Prior(length=0.65, linear=0, shared=0.7), Prior(length=3, linear=1, shared=2))


@dataclass(frozen=True)
class Tuning:
    # When to refit, and on what. The caps bound the time and the memory of a refit.
    growth: float = 0.1  # After the data grow by this share,
    longest_wait: int = 2**15  # or by this many rows,
    arm_slack: int = 4  # or once an arm's rows have doubled, plus this many.
    most_rows: int = 2**15  # Older rows of the most played arms are dropped.
    landmarks: int = 256  # Up to this many rows, the process is exact.
    sampled_rows: int = 2048  # Enough to place the knots.
    probes: int = 128  # Rows at which slopes and chances are averaged.

    # Coordinates.
    knots: int = 31  # A feature is ranked among this many of its quantiles,
    tail: float = 0.4  # and this times its arcsinh is added, since ranks alone hide a huge job.
    least_deviation: float = 0.25  # A nearly constant feature is not blown up to match the others.
    relevance: float = 0.8  # At most this share of its weight follows how much costs vary with it,
    relevance_rows: float = 15  # and half of that at this many rows for each feature.

    # Priors and noises are averaged by their evidence, since tables differ widely in both.
    priors: tuple[Prior, ...] = _PRIORS
    shared_level: float = 2.0  # The variance of a constant that all arms share,
    own_level: float = 0.05  # and of each arm's own.
    # The variance of a row, over that of the process.
    noises: tuple[float, ...] = (1 / 16, 1 / 4, 1, 4, 16, 64)
    usual_noise: float = 0.25
    lean: float = 0.36  # A noise k times more or less than the usual has the prior weight k^-lean.
    temper: float = 0.3  # The power of the evidence. Costs are far from Gaussian: 1 is too sure.
    jitter: float = 1e-3  # Keeps the covariance of equal rows positive definite.

    # Costs, for a mean: linear up to knee √n / (their mean square) times their mean, then in logs.
    knee: float = 1 / 6
    cap: float = 0.98  # Costs over this share of the largest are timeouts,
    least_timeouts: int = 3  # if there are this many,
    capped_share: float = 1 / 200  # and this share of all. Then no job can be huge.

    # Costs, for a quantile.
    trim: float = 0.05  # The first fit clips this share at each end.
    newton_steps: int = 3  # On a pinball loss whose corner is rounded
    rounding: float = 1.5  # over this many median absolute residuals.

    # From costs to chances.
    reach: float = 0.22  # The distance over which a row lessens the spread.
    optimism: float = 1.1  # Costs are lowered by this many spreads,
    softness: float = 0.05  # and chances fall by e over this many.
    decay_rows: float = 300  # Both are scaled by (n / decay_rows)^-decay,
    decay: float = 0.3
    size_power: float = 0.9  # and by (the job's size + least_size)^size_power,
    least_size: float = 0.04  # since a small job teaches little of the total.
    huge: float = 2.0  # On a job this many times the mean, experiments are halved,
    caution: float = 4.0  # and on far larger ones a cost is raised by this many spreads.
    floor: float = 0.02  # By default `explore` is this over √n.

    healing: Healing = field(default_factory=Healing)
    inflation: float = 1.5  # It divides evidence of a change: residuals are not quite exchangeable.
