"""Every constant behind `IsotonicThompson`'s choices. None bears on its certificates.

They were chosen on the randomly drawn problems of bench/worlds/random_problems.py, most by
bench/tune.py. The exceptions are `broken` and `skewed`, which real tables called for. Below, n is
the number of observations, and contexts and levels are each scaled to [0, 1].
"""

from dataclasses import dataclass, field, replace

from isobandit.policies._healing.tuning import Healing


@dataclass(frozen=True)
class Prior:
    """One kind of curve. Rates are events over the whole range of contexts."""

    log_weight: float
    jumps: float
    jump_size: float
    sloped: bool = False
    bends: float = 0  # To a neighbouring slope.
    turns: float = 0  # To any slope.
    restarts: float = 1e-6  # At any level, which is the only way down.


_SMOOTH = Prior(log_weight=1, jumps=0.9, jump_size=0.18, sloped=True, bends=3.6, turns=1)
_STEPS = Prior(log_weight=0, jumps=5.3, jump_size=0.17)
_ROUGH = Prior(log_weight=-0.2, jumps=65, jump_size=0.018)
_BROKEN = replace(_STEPS, restarts=0.3)


@dataclass(frozen=True)
class Tuning:
    # When to refit.
    growth: float = 0.1  # After the data grow by this share, which keeps the total work linear.
    arm_slack: int = 4  # Or once an arm's rows have doubled, plus this: a new arm is judged soon.
    faded: float = 2.0**-8  # With a half-life, a row that weighs less is forgotten.

    # The rows that are kept. The cap bounds memory, and with it the time between refits.
    most_rows: int = 2**18
    recent_rows: int = 2**16  # The latest are all kept.
    close_race: float = 0.003  # An older one's chance goes as 1 / (this + its arm's lead) squared.

    # The grid. The caps bound the time and the memory of a refit.
    cells: float = 2.0  # Times √n. Fine cells matter where a curve jumps.
    most_cells: int = 1024
    levels: float = 4.0  # Times ∛n, the rate at which a monotone curve can be learnt.
    least_levels: int = 32
    most_levels: int = 384
    full_grid_arms: int = 4  # More arms share the rows thinly, so they count n in proportion.
    most_entries: int = 2**24  # Of arms times cells times levels.
    sampled_rows: int = 2**14  # Enough to place cells and levels.
    thinned_cells: int = 768  # Once rows are thinned, there are at most this many cells,
    fine_share: float = 0.33  # of which this share goes to where the favourite changes.
    most_pieces: int = 16  # A cell there is cut into up to this many.
    beyond: float = 0.03  # How far past the known contexts a new extreme is taken to lie.

    # The priors.
    slopes: tuple[float, ...] = (0, 0.1, 0.2, 0.33, 0.48, 0.65, 0.85, 1.1, 1.45, 1.9, 2.7, 4)
    flat: float = 0.24  # The chance that a fresh slope is 0; the others share the rest.
    smooth: Prior = _SMOOTH
    steps: Prior = _STEPS
    rough: Prior = _ROUGH
    # For costs only. Jobs come in families, which make real run times only roughly monotone.
    broken: Prior = _BROKEN
    # The power of a prior's marginal likelihood. Higher, the smooth prior can rule out a jump that
    # an arm has never been tried on, and the policy locks on.
    temper: float = 0.37

    # Noise is gauged apart in runs of an arm's rows, since it may change with the context.
    run_rows: int = 150
    most_runs: int = 6

    # The likelihood of a quantile.
    knots: int = 24  # Levels are even between this many quantiles of all rewards.
    tail: float = 0.045  # The share of either side of the quantile that lies beyond the knots.
    estimated_tail: float = 0.004  # The same for `estimates`, which must reach the curve's ends.
    wide_sparsity: float = 1.0  # The guess at 1 / density, in units of the range of the knots,
    sparsity_rows: float = 3.0  # and the rows that it counts for.
    blur: float = 2.0  # Huber's corner for Gaussian noise, in median absolute residuals.
    magnitudes: float = 30  # Rewards whose sizes differ by this factor are compared on a log scale.

    # The likelihood of a mean.
    mostly_zero: float = 0.3  # With this share of zeros, rewards are counted like clicks.
    narrow: float = 0.25  # Under this coefficient of variation, noise does not scale with size.
    skewed: float = 2.0  # Over this one, from the least or the most, it scales with that distance.
    groups: int = 12  # The means of this many runs of each arm's rows show where levels are needed,
    margin: float = 0.4  # with this share of their range to spare,
    errors: float = 3.0  # and this many standard errors.
    dispersion_rows: float = 3.0  # The rows that the guess at the dispersion counts for.
    cost_dispersion: float = 2.0  # That guess for costs: a squared coefficient of variation.
    residual_cap: float = 30.0  # One freak cost must not blind the policy to all the others.
    headroom: float = 0.3  # Levels pass the known costs by this share of their range, in logs.
    # A risk of 1 would rank arms by expected cost, were that log-normal. Real tails are heavier.
    risk: float = 2.0
    log_position: float = 0.75  # Costs follow powers of size, so this share of a position is ln x.
    top_cells: float = 2.0  # Above 1, cells are finer among the big jobs, which decide the total.

    # From the chance p that an arm leads to the chance of playing it. Thompson sampling explores
    # too much, so p is scaled by 1 - greed (1 - p / max p). That alone can lock on to a worse arm,
    # so hedge p^hedge_power / n^hedge_decay is added.
    greed: float = 0.97
    hedge: float = 0.25
    hedge_power: float = 0.55
    hedge_decay: float = 0.25
    cost_power: float = 1.0  # Experiments on a job c times the average cost are c^this times rarer.
    floor: float = 0.02  # By default `explore` is this over √n.

    # A fixed `explore` is raised where the next certificate is nearest.
    frontier: float = 0.1  # Within this share of the cells from where an arm has been dropped,
    frontier_boost: float = 1.5  # by this factor.

    # Healing: what is shared with `FeaturePolicy`, and then what is this policy's own.
    healing: Healing = field(default_factory=Healing)
    near: float = 0.05  # Retries go to a cell in proportion to 1 / (near + the gap in scores).
    # So many contexts beyond the known ones, plus twice the last refit's, are new ground.
    novel_contexts: int = 8

    # The rule. A change of arm must gain this share of what choosing well gains, spread included.
    sliver: float = 0.002
