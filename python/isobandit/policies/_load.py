"""Reading a saved policy."""

from __future__ import annotations

import os

from isobandit._support.publishing import public
from isobandit.policies._driver.saved.file import read_state
from isobandit.policies._epochs import EpochElimination
from isobandit.policies._features import FeaturePolicy
from isobandit.policies._thompson import IsotonicThompson

_KINDS: dict[str, type[EpochElimination | FeaturePolicy | IsotonicThompson]] = {
    kind._kind: kind for kind in (EpochElimination, FeaturePolicy, IsotonicThompson)
}


@public
def load_policy(
    path: str | os.PathLike[str],
) -> EpochElimination | FeaturePolicy | IsotonicThompson:
    """The policy that `save` wrote to `path`, ready to go on as if it had never stopped.

    The file holds no pickle, so loading runs none of its content. A file that is damaged, of
    another kind, or from a newer release raises a ValueError that says which. Only the file knows
    the policy's class, so a typed program checks it with `isinstance`.
    """
    with read_state(path) as state:
        header, _ = state
        policy = object.__new__(_KINDS[header["policy"]])
        policy.__setstate__(state)
    return policy
