"""A web worker. It chooses with the latest saved policy, and records decisions and rewards.

    gunicorn --preload --workers 2 --bind 127.0.0.1:8000 worker:app

POST /choose takes {"x": ...}, and POST /reward takes {"id": ..., "reward": ...}. A reward is
accepted when the reply is 200. With no reply, or a 503, send it again. GET /status counts the
backlog and the faults.
"""

from __future__ import annotations

import json
import logging
import os
import sqlite3
import threading
import time
import uuid
from collections.abc import Callable
from http import HTTPStatus
from typing import Any

import isobandit as ib
from store import EXPIRED, POLICY, connection, count, transaction

Reply = tuple[HTTPStatus, dict[str, Any]]


class LatestPolicy:
    """Reloads on a thread of its own, so that no request waits for a large file."""

    def __init__(self) -> None:
        self._version: tuple[int, int] | None = None
        self._watched_in: int | None = None
        self._load()

    def get(self) -> ib.Policy:
        if self._watched_in != os.getpid():  # A thread does not survive a fork.
            self._watched_in = os.getpid()
            threading.Thread(target=self._watch, daemon=True).start()
        return self._policy

    def _load(self) -> None:
        status = POLICY.stat()
        if (version := (status.st_ino, status.st_mtime_ns)) != self._version:
            # Without `reseed`, every worker would make the draws that the saved policy would have.
            self._policy = ib.load_policy(POLICY).reseed()
            self._version = version

    def _watch(self) -> None:
        while True:
            try:
                self._load()
            except (OSError, ValueError) as error:
                logging.warning("going on with the last policy: %s", error)
            time.sleep(0.5)


latest = LatestPolicy()


def choose(request: dict[str, Any]) -> Reply:
    arm, probability, _ = latest.get().choose(request["x"])
    row = {"id": uuid.uuid4().hex, "x": float(request["x"]), "arm": arm, "probability": probability}
    with transaction() as database:
        database.execute(
            "INSERT INTO decisions (id, made_at, x, arm, probability)"
            " VALUES (:id, :now, :x, :arm, :probability)",
            row | {"now": time.time()},
        )
    return HTTPStatus.OK, row | {"worker": os.getpid()}


def reward(request: dict[str, Any]) -> Reply:
    name = str(request["id"])
    value = request["reward"]
    if not 0 <= value <= 1:
        raise ValueError("reward must be from 0 to 1")
    with transaction() as database:
        row = database.execute("SELECT * FROM decisions WHERE id = ?", [name]).fetchone()
        row = row or database.execute("SELECT * FROM receipts WHERE id = ?", [name]).fetchone()
        if row is None:
            status = HTTPStatus.NOT_FOUND
            fault = "unknown id"
        elif row["lesson"] == EXPIRED:
            status = HTTPStatus.GONE
            fault = "too late"
        elif row["reward"] not in (None, value):
            status = HTTPStatus.CONFLICT
            fault = "another reward came first"
        else:
            database.execute("UPDATE decisions SET reward = ? WHERE id = ?", [value, name])
            return HTTPStatus.OK, {"id": name, "reward": value}
        count(database, fault)
    return status, {"error": fault}


def status(_: dict[str, Any]) -> Reply:
    with connection() as database:
        waiting, answered = database.execute(
            "SELECT count(*), count(reward) FROM decisions WHERE lesson IS NULL"
        ).fetchone()
        counts = dict(database.execute("SELECT name, value FROM counts").fetchall())
    backlog = {"unanswered": waiting - answered, "held back": answered}
    return HTTPStatus.OK, {"learnt": latest.get().observations} | backlog | counts


ROUTES = {"/choose": choose, "/reward": reward, "/status": status}


def app(environ: dict[str, Any], start_response: Callable[..., object]) -> list[bytes]:
    try:
        body = environ["wsgi.input"].read(int(environ.get("CONTENT_LENGTH") or 0))
        code, reply = ROUTES[environ["PATH_INFO"]](json.loads(body or "{}"))
    except (KeyError, TypeError, ValueError) as error:
        code = HTTPStatus.BAD_REQUEST
        reply = {"error": repr(error)}
    except sqlite3.Error as error:
        code = HTTPStatus.SERVICE_UNAVAILABLE
        reply = {"error": f"nothing was recorded: {error}"}
    start_response(f"{code.value} {code.phrase}", [("Content-Type", "application/json")])
    return [json.dumps(reply).encode()]
