"""The one process that learns. It follows the database, and saves the policy for the workers.

    python learner.py [SECONDS_TO_WAIT_FOR_A_REWARD]

Rewards are taken in the order of their decisions, whenever they came. Certificates need that: quick
jobs end first, so the order of arrival depends on the rewards. Each is numbered in the database
before it is learnt. So whenever this process dies, the saved policy's `observations` says where to
go on, and no reward is learnt twice or missed.
"""

from __future__ import annotations

import logging
import sqlite3
import sys
import time

import isobandit as ib
from store import (
    ARCHIVED,
    DATABASE,
    EXPIRED,
    POLICY,
    add_missing_tables,
    connection,
    count,
    create,
    transaction,
)

ARMS = ["plain", "fancy"]
BATCH = 10_000  # Of rows in a transaction, during which workers wait.


def require_no_gap(learnt: int) -> None:
    """Stops if the policy is older than the database, which no longer has its next reward."""
    with connection() as database:
        (first,) = database.execute(
            "SELECT min(lesson) FROM decisions WHERE lesson > ?", [learnt]
        ).fetchone()
        (archived,) = database.execute(
            "SELECT max(value) FROM counts WHERE name = ?", [ARCHIVED]
        ).fetchone()
    gone = max((first or 1) - 1, archived or 0)
    if gone > learnt:
        sys.exit(
            f"{POLICY} has learnt {learnt} rewards, but there is a gap: those up to {gone} have "
            "been archived. Restore a later policy, or teach this one from the archive."
        )


def number_lessons(learnt: int, patience: float) -> None:
    """Numbers the rewards up to the first decision that may still get one."""
    with transaction() as database:
        (last,) = database.execute("SELECT max(lesson) FROM decisions").fetchone()
        last = max(last or 0, learnt)  # Learnt rows may have been archived.
        query = "SELECT * FROM decisions WHERE lesson IS NULL ORDER BY turn LIMIT ?"
        for row in database.execute(query, [BATCH]).fetchall():
            if row["reward"] is not None:
                lesson = last = last + 1
            elif time.time() > row["made_at"] + patience:
                lesson = EXPIRED
                count(database, "expired")
            else:
                break
            database.execute(
                "UPDATE decisions SET lesson = ? WHERE turn = ?", [lesson, row["turn"]]
            )


def learn_lessons(policy: ib.Policy) -> None:
    with connection() as database:
        query = "SELECT x, arm, reward FROM decisions WHERE lesson > ? ORDER BY lesson LIMIT ?"
        rows = database.execute(query, [policy.observations, BATCH]).fetchall()
    for x, arm, reward in rows:
        policy.update(x, arm, reward)


def main(patience: float) -> None:
    if not POLICY.exists():
        create(DATABASE)
        # A floor on probabilities keeps the weights of off-policy evaluation bounded.
        ib.IsotonicThompson(ARMS, target="mean", reward_range=(0, 1), explore=0.1).save(POLICY)
    policy = ib.load_policy(POLICY)
    saved = policy.observations
    while True:
        try:
            add_missing_tables()
            require_no_gap(policy.observations)
            number_lessons(policy.observations, patience)
            learn_lessons(policy)
            if policy.observations > saved:
                policy.save(POLICY)
                saved = policy.observations
        except (OSError, sqlite3.Error) as error:
            logging.warning("will try again: %s", error)
        time.sleep(0.2)


if __name__ == "__main__":
    main(patience=float(sys.argv[1]) if sys.argv[1:] else 600)
