"""Moves the decisions that the saved policy is done with to an archive, while the service runs.

python rotate.py monday.sqlite
"""

from __future__ import annotations

import sys
import time
from pathlib import Path

import isobandit as ib
from store import ARCHIVED, POLICY, add_missing_tables, create, transaction

BATCH = 2000  # Of rows in a transaction, during which workers wait.
PAUSE = 0.1  # Seconds between transactions: the longest that SQLite sleeps before it tries again.
RECEIPT_SECONDS = 24 * 3600  # For this long, a reward that is sent again still gets its answer.


def move_batch(archive: Path, learnt: int) -> int:
    """Returns the number of decisions that it moved."""
    batch = "FROM main.decisions WHERE turn IN (SELECT turn FROM temp.batch)"
    with transaction() as database:
        database.execute("ATTACH ? AS archive", [str(archive)])
        database.execute(
            "CREATE TEMP TABLE batch AS"
            " SELECT turn, lesson FROM main.decisions WHERE lesson <= ? ORDER BY lesson LIMIT ?",
            [learnt, BATCH],
        )
        database.execute(f"INSERT INTO archive.decisions SELECT * {batch}")
        database.execute(
            f"INSERT INTO main.receipts SELECT lesson, id, reward, ? {batch}", [time.time()]
        )
        database.execute(
            "INSERT INTO main.counts SELECT ?, lesson FROM temp.batch ORDER BY lesson DESC LIMIT 1"
            " ON CONFLICT (name) DO UPDATE SET value = max(value, excluded.value)",
            [ARCHIVED],
        )
        return database.execute(f"DELETE {batch}").rowcount


def drop_old_receipts() -> int:
    """Returns the number that it dropped, which is at most one batch."""
    with transaction() as database:
        return database.execute(
            "DELETE FROM receipts WHERE rowid IN"
            " (SELECT rowid FROM receipts WHERE archived_at < ? LIMIT ?)",
            [time.time() - RECEIPT_SECONDS, BATCH],
        ).rowcount


def rotate(archive: Path) -> None:
    """If it is interrupted, each decision is in one of the two files. Run it again."""
    learnt = ib.load_policy(POLICY).observations
    create(archive)
    add_missing_tables()
    while drop_old_receipts():
        time.sleep(PAUSE)
    while move_batch(archive, learnt):
        time.sleep(PAUSE)


if __name__ == "__main__":
    rotate(Path(sys.argv[1]))
