"""Reading a saved policy."""

from __future__ import annotations

import os

from isobandit.policies._epochs import EpochElimination
from isobandit.policies._storage.file import read_state
from isobandit.policies._thompson import IsotonicThompson


def load_policy(path: str | os.PathLike[str]) -> EpochElimination | IsotonicThompson:
    """The policy that `save` wrote to `path`, ready to go on as if it had never stopped.

    The file holds no pickle, so loading runs none of its content. A file that is damaged, of
    another kind, or from a newer release raises a ValueError that says which.
    """
    with read_state(path) as state:
        kinds: list[type[EpochElimination | IsotonicThompson]] = [
            EpochElimination,
            IsotonicThompson,
        ]
        kind = {kind._kind: kind for kind in kinds}[state[0]["policy"]]
        policy = object.__new__(kind)
        policy.__setstate__(state)
    return policy
