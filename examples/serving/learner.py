"""The one process that learns. It follows the log, and saves the policy for the workers.

    python learner.py

Rewards are taken in the order of their decisions, whenever they came. Certificates need that: quick
jobs end first, so the order of arrival depends on the rewards. It also makes a restart simple, as
`policy.observations` says how many decisions the saved policy has learnt from.
"""

from __future__ import annotations

import signal
import sys
import time
from collections import OrderedDict
from typing import Any

import isobandit as ib
from store import POLICY, entries

ARMS = ["plain", "fancy"]


def main() -> None:
    if not POLICY.exists():
        # A floor on probabilities keeps the weights of off-policy evaluation bounded.
        ib.IsotonicThompson(ARMS, target="mean", reward_range=(0, 1), explore=0.1).save(POLICY)
    policy = ib.load_policy(POLICY)

    def save_and_exit(*_: object) -> None:
        policy.save(POLICY)  # Safe even if the signal has landed inside `update`.
        sys.exit()

    signal.signal(signal.SIGTERM, save_and_exit)
    waiting: OrderedDict[str, dict[str, Any]] = OrderedDict()
    offset, to_skip, saved = 0, policy.observations, policy.observations
    while True:
        for entry, after in entries(offset):
            offset = after
            if "arm" not in entry:
                waiting.get(entry["id"], {}).setdefault("reward", entry["reward"])
            elif to_skip:
                to_skip -= 1
            else:
                waiting[entry["id"]] = entry
        # Every job must report, if only its timeout, or those after it wait for ever.
        while waiting and "reward" in next(iter(waiting.values())):
            _, row = waiting.popitem(last=False)
            policy.update(row["x"], row["arm"], row["reward"])
        if policy.observations > saved:
            saved = policy.observations
            policy.save(POLICY)
        time.sleep(0.2)


if __name__ == "__main__":
    main()
