"""What the processes share, in the current folder: the saved policy, and a SQLite database.

A transaction is whole or absent, so a killed process or a full disk leaves nothing half written.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

POLICY = Path("served.policy")
DATABASE = Path("decisions.sqlite")

SCHEMA = """
CREATE TABLE IF NOT EXISTS decisions (
    turn INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    made_at REAL NOT NULL,
    x REAL NOT NULL,
    arm TEXT NOT NULL,
    probability REAL NOT NULL,
    reward REAL,
    lesson INTEGER  -- Its number among the policy's observations; NULL until then, or 0 if expired.
);
CREATE INDEX IF NOT EXISTS by_lesson ON decisions (lesson);
-- What a worker needs to answer for a decision that has been archived.
CREATE TABLE IF NOT EXISTS receipts (
    lesson INTEGER NOT NULL,
    id TEXT NOT NULL UNIQUE,
    reward REAL,
    archived_at REAL NOT NULL
);
CREATE INDEX IF NOT EXISTS by_age ON receipts (archived_at);
CREATE TABLE IF NOT EXISTS counts (name TEXT PRIMARY KEY, value INTEGER NOT NULL);
"""
EXPIRED = 0
ARCHIVED = "archived"  # The name under which `counts` has the last lesson that was archived.


def create(path: Path) -> None:
    with closing(sqlite3.connect(path)) as database:
        database.executescript(SCHEMA)


@contextmanager
def connection() -> Iterator[sqlite3.Connection]:
    """It opens the file anew and never creates it, so a file that was moved away is an error.

    A query that only reads takes no write lock. Keep it short, since commits wait for it.
    """
    with closing(sqlite3.connect(f"file:{DATABASE}?mode=rw", uri=True, timeout=10)) as database:
        database.row_factory = sqlite3.Row
        yield database


@contextmanager
def transaction() -> Iterator[sqlite3.Connection]:
    with connection() as database, database:
        database.execute("BEGIN IMMEDIATE")
        yield database


def add_missing_tables() -> None:
    with connection() as database:
        database.executescript(SCHEMA)


def count(database: sqlite3.Connection, name: str) -> None:
    database.execute(
        "INSERT INTO counts VALUES (?, 1) ON CONFLICT (name) DO UPDATE SET value = value + 1",
        [name],
    )
