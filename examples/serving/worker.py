"""A web worker. It chooses with the latest saved policy, and logs decisions and rewards.

    gunicorn --preload --workers 2 --bind 127.0.0.1:8000 worker:app

POST /choose takes {"x": ...}, and POST /reward takes {"id": ..., "reward": ...}.
"""

from __future__ import annotations

import json
import os
import uuid
from collections.abc import Callable
from typing import Any

import isobandit as ib
from store import POLICY, append

_loaded: tuple[tuple[int, ...], ib.Policy] | None = None


def current_policy() -> ib.Policy:
    """Reloaded whenever the learner has replaced the file."""
    global _loaded
    status = POLICY.stat()
    version = status.st_ino, status.st_mtime_ns
    if _loaded is None or _loaded[0] != version:
        # Without `reseed`, every worker would make the draws that the saved policy would have.
        _loaded = version, ib.load_policy(POLICY).reseed()
    return _loaded[1]


def choose(request: dict[str, Any]) -> dict[str, Any]:
    decision = current_policy().choose(request["x"])
    entry = {"id": uuid.uuid4().hex, "x": request["x"], "worker": os.getpid()}
    return append(entry | {"arm": decision.arm, "probability": decision.probability})


def reward(request: dict[str, Any]) -> dict[str, Any]:
    if not 0 <= request["reward"] <= 1:
        raise ValueError("reward must be from 0 to 1")
    return append({"id": str(request["id"]), "reward": request["reward"]})


def app(environ: dict[str, Any], start_response: Callable[..., object]) -> list[bytes]:
    try:
        request = json.loads(environ["wsgi.input"].read(int(environ["CONTENT_LENGTH"])))
        status, reply = (
            "200 OK",
            {"/choose": choose, "/reward": reward}[environ["PATH_INFO"]](request),
        )
    except (KeyError, TypeError, ValueError) as error:
        status, reply = "400 Bad Request", {"error": repr(error)}
    start_response(status, [("Content-Type", "application/json")])
    return [json.dumps(reply).encode()]
