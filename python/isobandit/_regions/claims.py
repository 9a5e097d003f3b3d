"""What a finished experiment can claim beyond Cert and Unc."""

from typing import NamedTuple

from isobandit._curves.intervals import IntervalSet
from isobandit._data.objective import Arm
from isobandit._support.publishing import public


@public
class Segment(NamedTuple):
    """Among all units with a context in `where`, `arm` is better than `over` by `at_least`.

    Attributes
    ----------
    arm, over : int or str
        The better arm, and the worse.
    where : IntervalSet
        The contexts whose units are pooled.
    at_least : float
        A lower bound on the difference, in the units of the reward.
    """

    arm: Arm
    over: Arm
    where: IntervalSet
    at_least: float


@public
class Effect(NamedTuple):
    """How much better one arm is than another: like for like, or with all rows pooled.

    Attributes
    ----------
    estimate : float
        In the units of the reward. It is NaN if no neighbours differ in their arm.
    lower, upper : float
        The ends of the confidence interval.
    """

    estimate: float
    lower: float
    upper: float
