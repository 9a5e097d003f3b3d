"""Every constant behind `IsotonicThompson`'s choices. None bears on its certificates.

They were chosen on the randomly drawn problems of bench/random_problems.py, most by bench/tune.py
and bench/tune_healing.py. The exceptions are BROKEN and SKEWED, which real tables called for.
Below, n is the number of observations, and contexts and levels are each scaled to [0, 1].
"""

from typing import NamedTuple

# When to refit.
GROWTH = 0.1  # After the data grow by this share, which keeps the total work linear.
ARM_SLACK = 4  # Or once an arm's rows have doubled, plus this many: a new arm is judged soon.
FADED = 2.0**-8  # With a half-life, a row that weighs less is forgotten.

# The grid. The caps bound the time and the memory of a refit.
CELLS = 2.0  # Times √n. Fine cells matter where a curve jumps.
MOST_CELLS = 1024
LEVELS = 4.0  # Times ∛n, the rate at which a monotone curve can be learnt.
LEAST_LEVELS = 32
MOST_LEVELS = 384
FULL_GRID_ARMS = 4  # More arms share the rows thinly, so they count n in proportion.
MOST_ENTRIES = 2**24  # Of arms times cells times levels.
SAMPLED_ROWS = 2**14  # Enough to place cells and levels.
BEYOND = 0.03  # How far past the known contexts a new extreme is taken to lie.


class Prior(NamedTuple):
    """One kind of curve. Rates are events over the whole range of contexts."""

    log_weight: float
    sloped: bool
    bends: float  # To a neighbouring slope.
    turns: float  # To any slope.
    jumps: float
    jump_size: float
    restarts: float  # At any level, which is the only way down.


SLOPES = (0, 0.1, 0.2, 0.33, 0.48, 0.65, 0.85, 1.1, 1.45, 1.9, 2.7, 4)
FLAT = 0.24  # The chance that a fresh slope is 0; the others share the rest.
SMOOTH = Prior(1, sloped=True, bends=3.6, turns=1, jumps=0.9, jump_size=0.18, restarts=1e-6)
STEPS = Prior(0, sloped=False, bends=0, turns=0, jumps=5.3, jump_size=0.17, restarts=1e-6)
ROUGH = Prior(-0.2, sloped=False, bends=0, turns=0, jumps=65, jump_size=0.018, restarts=1e-6)
# For costs only. Jobs come in families, which make real run times only roughly monotone.
BROKEN = STEPS._replace(restarts=0.3)
# The power of a prior's marginal likelihood. Higher, the smooth prior can rule out a jump that an
# arm has never been tried on, and the policy locks on.
TEMPER = 0.37

# Noise is gauged apart in runs of an arm's rows, since it may change with the context.
RUN_ROWS = 150
MOST_RUNS = 6

# The likelihood of a quantile.
KNOTS = 24  # Levels are even between this many quantiles of all rewards.
TAIL = 0.045  # The share of either side of the quantile that lies beyond the knots.
WIDE_SPARSITY = 1.0  # The guess at 1 / density, in units of the rewards' range between the knots,
SPARSITY_ROWS = 3.0  # and the rows that it counts for.
BLUR = 2.0  # Huber's corner for Gaussian noise, in median absolute residuals.
MAGNITUDES = 30  # Rewards whose sizes differ by this factor are compared on a log scale.

# The likelihood of a mean.
MOSTLY_ZERO = 0.3  # With this share of zeros, rewards are counted like clicks.
GROUPS = 12  # The means of this many runs of each arm's rows show where levels are needed,
MARGIN = 0.4  # with this share of their range to spare,
ERRORS = 3.0  # and this many standard errors.
DISPERSION_ROWS = 3.0  # The rows that the guess at the dispersion counts for.
COST_DISPERSION = 2.0  # That guess for positive rewards: a squared coefficient of variation.
RESIDUAL_CAP = 30.0  # One freak cost must not blind the policy to all the others.
HEADROOM = 0.3  # Levels pass the known costs by this share of their range, in logarithms.
RISK = 2.0  # 1 would rank arms by expected cost, were that log-normal. Real tails are heavier.
LOG_POSITION = 0.75  # Costs follow powers of size, so this share of a position is ln x, not rank.
TOP_CELLS = 2.0  # Above 1, cells are finer among the largest jobs, which decide the total.

# From the chance p that an arm leads to the chance of playing it.
GREED = 0.97  # Thompson sampling explores too much, so p is scaled by 1 - GREED (1 - p / max p).
DOUBT = 0.25  # That alone can lock on, so DOUBT p^DOUBT_POWER / n^DOUBT_DECAY is added.
DOUBT_POWER = 0.55
DOUBT_DECAY = 0.25
THRIFT = 1.0  # Experiments on a job c times as costly as the average are c^THRIFT times rarer.
FLOOR = 0.02  # By default `explore` is this over √n.

# A fixed `explore` is raised where the next certificate is nearest.
FRONTIER = 0.1  # Within this share of the cells from where an arm has been dropped,
FRONTIER_BOOST = 1.5  # by this factor.

# A change over time. Evidence is in nats, and must pass ln(the number of earlier rows) by a margin.
ALARM = 3.0  # At this one, an arm's earlier rows are left out for now. A false alarm costs little.
ALARM_ALL = 7.0  # At this one, counting all arms' rows, they are all dropped for good.
LATENESS = (
    2.0  # A change is dated as late as this much less evidence allows: a stale row is costly.
)
SAME = 0.35  # Forgetting was idle if it left the favourite the same at this share of the contexts,
WARY = 16.0  # and the next time then needs this many times the evidence.

# Retrying. With more than FULL_GRID_ARMS arms, QUOTA and RETRY shrink in proportion.
QUOTA = 5.0  # Every arm should have this times ln(n / QUOTA_START) rows,
QUOTA_START = 10
MOST_QUOTA = 25  # up to this many, which outlast a short outage,
CATCH_UP = 0.2  # and makes up a lack while n grows by this share.
RETRY = (
    2.0  # It is also played with a chance of this over n, and more if it seems to have improved.
)
MOST_RETRIES = 0.2  # Over the number of arms, this caps the chance.
NEAR = 0.05  # Retries go to a cell in proportion to 1 / (NEAR + the gap in scores).
STRANGERS = (
    8  # So many contexts beyond the known ones, plus twice the last refit's, are new ground.
)

# A mean with no reward_range.
FREAKS = 2  # This many rewards at either end may be freaks. They are clipped
BAD_FENCE = 2.0  # this many times the range of the rest beyond it if they are bad,
GOOD_FENCE = 30.0  # and this many if they are good.
IN_USE = 2.0  # Only arms with this times √n rows set the bad fence.
NARROW = 0.25  # Under this coefficient of variation, rewards do not scale with their size.
SKEWED = 2.0  # Over this one, taken from their least or their most, they scale with that distance.

# The rule. A change of arm must gain this share of what choosing well gains, doubt included.
SLIVER = 0.002
