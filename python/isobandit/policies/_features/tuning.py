"""Every constant behind `FeaturePolicy`.

They were chosen by bench/tune.py, on the randomly drawn problems of
bench/worlds/feature_problems.py. Below, n is the number of observations, distances are in units of
the typical one between two rows, and a noise is the variance of a row over that of a process.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from isobandit.policies._healing.tuning import Healing


class Shape(NamedTuple):
    length: float  # Over which costs are alike.
    roughness: float  # From 0 for smooth costs towards 1 for those that jump at thresholds.


_SHAPES = (Shape(1, 0), Shape(2.5, 0), Shape(1.2, 0.7), Shape(3.5, 0.7))


@dataclass(frozen=True)
class Tuning:
    # Small steps teach the model its latest rows.
    step: float = 0.01  # One comes when n has grown by this share,
    longest_step: int = 2**11  # or by this many rows.
    taught_rows: int = 32  # Of each arm, at most. The others wait for the next refit.

    # A refit starts afresh from the rows. The caps bound its time and memory.
    growth: float = 0.3  # One comes when n has grown by this share, or by `most_rows`,
    arm_slack: int = 4  # or if one step would double an arm's rows, plus this many.
    most_rows: int = 2**15  # Older rows of the most played arms are dropped,
    most_cells: int = 2**25  # and sooner if they are so wide as to hold this many numbers.
    lessons: float = 1 / 8  # This share of the rows are older ones, from where their arm trails.
    hurry: float = 0.25  # The wait shrinks to this share if an arm's new rows are off
    shift: float = 0.25  # by this many deviations of a row on average,
    surprise: float = 5.0  # and by this many standard errors.

    # Coordinates.
    sampled_rows: int = 2048  # Enough to place the knots.
    knots: int = 31  # A feature is ranked among this many of its quantiles,
    tail: float = 0.4  # and this times its arcsinh is added, since ranks alone hide a huge job.
    least_deviation: float = 0.25  # A nearly constant feature is not blown up to match the others.
    relevance: float = 0.8  # At most this share of its weight follows how much costs vary with it,
    relevance_rows: float = 15  # and half of that at this many rows for each feature.
    probes: int = 128  # Rows at which influences and chances are averaged.

    # Settings are averaged over these values by their evidence, since tables differ widely.
    weighed_rows: int = 256
    recall: float = 0.8  # The most of its weight that one refit's evidence keeps at the next.
    shapes: tuple[Shape, ...] = _SHAPES
    ties: tuple[float, ...] = (0, 0.6, 0.9)  # The share of their variance that all arms share.
    usual_tie: float = 0.6
    noises: tuple[float, ...] = tuple(2.0**power for power in range(-5, 7))
    usual_noise: float = 0.1
    lean: float = 0.5  # A noise k times more or less than the usual has the prior weight k^-lean.
    pooling: float = 0.6  # The fit to all arms' rows is shrunk by the tie to this power.

    # Landmarks.
    landmarks: int = 256  # Of a process at a refit, over √(1 + noise / noisy).
    noisy: float = 3.0
    spare_landmarks: float = 0.25  # Steps may add this share more.
    candidates: int = 1024  # A refit looks for them among this many rows.
    left_out: float = 3.0  # A row is one if others leave this times noise / rows of it unexplained,
    least_novelty: float = 0.001  # a share that is kept between these two.
    most_novelty: float = 0.03

    # Costs, for a mean: linear up to knee √n / (their mean square) times their mean, then in logs.
    knee: float = 1 / 6
    cap: float = 0.98  # Costs over this share of the largest are timeouts,
    least_timeouts: int = 3  # if there are this many,
    capped_share: float = 1 / 200  # and this share of all. Then no job can be huge.
    light_tail: float = 3.0  # Nor can it if the mean square is under this, in mean costs.

    # Costs, for a quantile: the logits of their ranks among this many quantiles.
    rungs: int = 257
    trim: float = 0.05  # This keeps the logits at the ends finite.
    newton_steps: int = 3  # On a pinball loss whose corner is rounded
    rounding: float = 1.5  # over this many median absolute residuals.

    # From costs to chances. A spread is the posterior standard deviation of an arm's cost.
    optimism: float = 0.6  # Costs are lowered by this times √ln(1 + n / arms) spreads,
    softness: float = 0.05  # and chances fall by e over this many.
    huge: float = 2.0  # On a job this many times the mean, experiments are halved,
    caution: float = 4.0  # and on far larger ones a cost is raised by this many spreads.
    # Landmarks and rows are capped, so spreads stop shrinking. Optimism and softness do instead,
    decay_rows: float = 4000  # from about this n,
    decay: float = 0.4  # as n to the minus this.
    floor: float = 0.02  # By default `explore` is this over √n.
    near: float = 0.25  # A retry is half as likely where it costs this much, in standard costs.

    # Rows that are sorted by a fitted cost are not quite exchangeable.
    healing: Healing = field(default_factory=lambda: Healing(inflation=1.5))
