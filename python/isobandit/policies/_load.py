"""Reading a saved policy."""

from __future__ import annotations

import os
from typing import Any

from isobandit.policies._driver.base import BasePolicy
from isobandit.policies._driver.saved.file import read_state
from isobandit.policies._epochs.policy import EpochElimination
from isobandit.policies._features.policy import FeaturePolicy
from isobandit.policies._thompson.policy import IsotonicThompson

_KINDS: list[type[BasePolicy[Any]]] = [EpochElimination, FeaturePolicy, IsotonicThompson]


def load_policy(path: str | os.PathLike[str]) -> Any:
    """The policy that `save` wrote to `path`, ready to go on as if it had never stopped.

    The file holds no pickle, so loading runs none of its content. A file that is damaged, of
    another kind, or from a newer release raises a ValueError that says which. The result is
    typed as Any, since only the file knows its class.
    """
    with read_state(path) as state:
        kind = {kind._kind: kind for kind in _KINDS}[state[0]["policy"]]
        policy = object.__new__(kind)
        policy.__setstate__(state)
    return policy
