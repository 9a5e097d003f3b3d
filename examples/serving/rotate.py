"""Moves the decisions that the saved policy is done with to an archive, while the service runs.

python rotate.py monday.sqlite
"""

from __future__ import annotations

import sys
from pathlib import Path

import isobandit as ib
from store import POLICY, create, transaction


def rotate(archive: Path) -> None:
    learnt = ib.load_policy(POLICY).observations
    create(archive)
    with transaction() as database:
        database.execute("ATTACH ? AS archive", [str(archive)])
        database.execute(
            "INSERT INTO archive.decisions SELECT * FROM main.decisions WHERE lesson <= ?", [learnt]
        )
        database.execute("DELETE FROM main.decisions WHERE lesson <= ?", [learnt])


if __name__ == "__main__":
    rotate(Path(sys.argv[1]))
