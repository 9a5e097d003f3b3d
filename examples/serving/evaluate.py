"""What would always playing one arm have earned? It needs the vw-estimators package.

python evaluate.py fancy
"""

from __future__ import annotations

import sys

from estimators.bandits import cs

from store import transaction


def interval_of_always(arm: str) -> tuple[float, float]:
    """A 95% confidence sequence, which stays valid although the policy changed as it logged."""
    with transaction() as database:
        rows = database.execute(
            "SELECT * FROM decisions WHERE lesson > 0 ORDER BY lesson"
        ).fetchall()
    estimator = cs.Interval(rmin=0, rmax=1)
    for row in rows:
        chance = float(row["arm"] == arm)
        estimator.add_example(p_log=row["probability"], r=row["reward"], p_pred=chance)
    low, high = estimator.get(alpha=0.05)
    return low, high


if __name__ == "__main__":
    print(*interval_of_always(sys.argv[1]))
