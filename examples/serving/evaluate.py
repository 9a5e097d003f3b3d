"""What would always playing one arm have earned? It needs the vw-estimators package.

python evaluate.py fancy
"""

from __future__ import annotations

import sqlite3
import sys
from collections.abc import Iterator

from estimators.bandits import cs

from store import connection

PAGE = 5000  # Of rows in a query, during which workers cannot commit.


def lessons() -> Iterator[sqlite3.Row]:
    last = 0
    query = "SELECT * FROM decisions WHERE lesson > ? ORDER BY lesson LIMIT ?"
    with connection() as database:
        while page := database.execute(query, [last, PAGE]).fetchall():
            yield from page
            last = page[-1]["lesson"]


def interval_of_always(arm: str) -> tuple[float, float] | None:
    """A 95% confidence sequence, which stays valid although the policy changed as it logged."""
    estimator = cs.Interval(rmin=0, rmax=1)
    for row in lessons():
        chance = float(row["arm"] == arm)
        estimator.add_example(p_log=row["probability"], r=row["reward"], p_pred=chance)
    low, high = estimator.get(alpha=0.05)
    return None if low is None else (low, high)


if __name__ == "__main__":
    if interval := interval_of_always(sys.argv[1]):
        print(*interval)
    else:
        print("There are no rewards to judge by: none has come, or all have been archived.")
