"""What a policy's `choose` and `choose_many` return."""

from typing import NamedTuple

from isobandit._data.objective import Arm, Labels
from isobandit._support.inputs import Bools, Floats
from isobandit._support.publishing import public


@public
class Decision(NamedTuple):
    """One choice of a policy.

    Attributes
    ----------
    arm : int or str
        The arm to play.
    probability : float
        The chance that it had of being drawn. Log it, to judge other policies later.
    certified : bool
        Whether it is certainly the best at this context.
    """

    arm: Arm
    probability: float
    certified: bool


@public
class Decisions(NamedTuple):
    """Many choices of a policy.

    Attributes
    ----------
    arm, probability, certified : ndarray
        The fields of each `Decision`, as read-only arrays.
    """

    arm: Labels
    probability: Floats
    certified: Bools
