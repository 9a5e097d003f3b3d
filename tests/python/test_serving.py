"""Runs examples/serving under gunicorn, on the loopback address, with a few thousand requests."""

import http.client
import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import pytest

import isobandit as ib

EXAMPLE = Path(__file__).parents[2] / "examples" / "serving"
CLICK_RATES = {"plain": lambda x: 0.4, "fancy": lambda x: 0.3 + 0.3 * x}
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(os.name != "posix", reason="gunicorn needs fork"),
]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def running(*words, **options):
    process = subprocess.Popen([sys.executable, *map(str, words)], **options)
    try:
        yield process
    finally:
        process.terminate()
        process.wait(60)


@contextmanager
def server():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        words = ["--preload", "--workers", 2, "--bind", f"fd://{listener.fileno()}"]
        words += ["--pythonpath", EXAMPLE, "--log-level", "error", "worker:app"]
        with running("-m", "gunicorn", *words, pass_fds=[listener.fileno()]):
            yield listener.getsockname()[1]


def post(port, path, request):
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("POST", path, json.dumps(request))
        return json.loads(connection.getresponse().read())


def decide(port, xs):
    with ThreadPoolExecutor(4) as pool:
        return list(pool.map(lambda x: post(port, "/choose", {"x": x}), xs))


def report(port, decisions, rng):
    for decision in rng.permutation(decisions):
        clicked = rng.random() < CLICK_RATES[decision["arm"]](decision["x"])
        assert "error" not in post(port, "/reward", {"id": decision["id"], "reward": int(clicked)})


def test_workers_a_learner_and_a_restart(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    rng, saved = np.random.default_rng(0), tmp_path / "served.policy"
    with running(EXAMPLE / "learner.py") as learner:
        wait_until(saved.exists)
        with server() as port:
            first = decide(port, rng.random(500).tolist())
            assert "x must be" in post(port, "/choose", {"x": "big"})["error"]
            report(port, first[:400], rng)
        learner.kill()

    # No reward had come, so both workers drew from one file, at even odds.
    workers = {decision["worker"] for decision in first}
    logged = [json.loads(line) for line in Path("decisions.jsonl").read_text().splitlines()]
    one, other = ([row["arm"] for row in logged if row.get("worker") == w] for w in workers)
    assert any(a != b for a, b in zip(one, other, strict=False))

    with running(EXAMPLE / "learner.py"), server() as port:
        report(port, first[400:], rng)
        for _ in range(5):
            report(port, decide(port, rng.random(200).tolist()), rng)
        wait_until(lambda: ib.load_policy(saved).observations >= 1500)
    assert ib.load_policy(saved).observations == 1500

    printed = subprocess.check_output([sys.executable, EXAMPLE / "evaluate.py", "fancy"], text=True)
    low, high = map(float, printed.split())
    assert 0.25 < low < 0.45 < high < 0.65
