"""Runs examples/serving under gunicorn, on the loopback address, with a few thousand requests."""

import http.client
import json
import os
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import numpy as np
import pytest

import isobandit as ib

resource = pytest.importorskip("resource", reason="gunicorn needs POSIX")
pytestmark = pytest.mark.slow

EXAMPLE = Path(__file__).parents[2] / "examples" / "serving"
POLICY = Path("served.policy")
DATABASE = Path("decisions.sqlite")
CLICK_RATES = {"plain": lambda x: 0.4, "fancy": lambda x: 0.3 + 0.3 * x}


def eventually(attempt):
    deadline = time.monotonic() + 60
    while not (result := attempt()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


class Service(ExitStack):
    def start(self, *words, **options):
        process = subprocess.Popen([sys.executable, *map(str, words)], **options)
        self.callback(process.wait, 60)
        self.callback(process.terminate)
        return process

    def start_learner(self, patience):
        learner = self.start(EXAMPLE / "learner.py", patience)
        eventually(POLICY.exists)
        return learner

    def start_workers(self, count):
        listener = self.enter_context(socket.create_server(("127.0.0.1", 0)))
        words = ["--preload", "--workers", count, "--bind", f"fd://{listener.fileno()}"]
        words += ["--pythonpath", EXAMPLE, "--log-level", "critical", "worker:app"]
        self.start("-m", "gunicorn", *words, pass_fds=[listener.fileno()])
        self.port = listener.getsockname()[1]

    def post(self, path, **request):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request("POST", path, json.dumps(request))
            response = connection.getresponse()
            return response.status, json.loads(response.read())

    def insist(self, path, **request):
        """As a client should: again, until there is an answer."""

        def attempt():
            with suppress(OSError, http.client.HTTPException, ValueError):
                status, reply = self.post(path, **request)
                return status != 503 and (status, reply)

        return eventually(attempt)


@pytest.fixture
def service(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    with Service() as running:
        yield running


def learnt_rows():
    now, waiting = ib.load_policy(POLICY)._runtime.contents()
    arms = now.objective.arms
    rows = [
        (x, arm, reward)
        for arm, mine in zip(arms, now.knowledge.rows, strict=True)
        for x, reward in zip(mine.contexts, mine.rewards, strict=True)
    ]
    return sorted(rows + [(x, arms[i], y) for (x,), y, i in zip(*waiting, strict=True)])


def test_every_accepted_reward_is_learnt_once_whatever_is_killed(service):
    learner, accepted, workers = service.start_learner(patience=2), [], []
    service.start_workers(2)

    def client(seed):
        rng = np.random.default_rng(seed)
        for x in rng.random(300):
            _, decision = service.insist("/choose", x=x)
            workers.append(decision["worker"])
            reward = int(rng.random() < CLICK_RATES[decision["arm"]](x))
            if service.insist("/reward", id=decision["id"], reward=reward)[0] == 200:
                accepted.append((x, decision["arm"], reward))

    with ThreadPoolExecutor(4) as pool:
        clients = [pool.submit(client, seed) for seed in range(4)]
        for served in range(100, 1100, 100):
            eventually(lambda served=served: len(workers) >= served)
            with suppress(ProcessLookupError):
                os.kill(workers[-1], signal.SIGKILL)
            if served % 300 == 0:
                eventually(lambda served=served: len(learnt_rows()) > served - 300)
                learner.kill()
                learner.wait()
                learner = service.start_learner(patience=2)
        for each in clients:
            each.result()
    eventually(lambda: ib.load_policy(POLICY).observations >= len(accepted))
    assert len(accepted) > 1000
    assert len(set(workers)) > 4
    assert learnt_rows() == sorted(accepted)

    printed = subprocess.check_output([sys.executable, EXAMPLE / "evaluate.py", "fancy"], text=True)
    low, high = map(float, printed.split())
    assert 0.1 < low < 0.45 < high < 0.8


def test_faults_are_refused_counted_and_lose_nothing(service):
    learner = service.start_learner(patience=600)
    service.start_workers(1)
    lost, first, second, third = (service.insist("/choose", x=x)[1] for x in (0.1, 0.2, 0.3, 0.4))
    assert service.post("/choose", x="big")[0] == 400
    assert service.post("/reward", id="nobody", reward=1)[0] == 404
    statuses = [service.post("/reward", id=first["id"], reward=y)[0] for y in (1, 1, 0)]
    assert statuses == [200, 200, 409]
    expected = {"learnt": 0, "unanswered": 3, "held back": 1, "unknown id": 1}
    assert expected.items() <= service.post("/status")[1].items()

    # A full disk, as one worker sees it.
    if hasattr(resource, "prlimit"):
        limits = resource.prlimit(first["worker"], resource.RLIMIT_FSIZE)
        resource.prlimit(first["worker"], resource.RLIMIT_FSIZE, (100, limits[1]))
        assert service.post("/reward", id=second["id"], reward=1)[0] == 503
        resource.prlimit(first["worker"], resource.RLIMIT_FSIZE, limits)

    DATABASE.rename("moved")
    assert service.post("/reward", id=second["id"], reward=0)[0] == 503
    Path("moved").rename(DATABASE)
    assert service.post("/reward", id=second["id"], reward=0)[0] == 200

    # The first decision expires, and the learnt ones are archived while the last is waiting.
    with closing(sqlite3.connect(DATABASE)) as database, database:
        database.execute("UPDATE decisions SET made_at = 0 WHERE id = ?", [lost["id"]])
    eventually(lambda: service.post("/status")[1]["learnt"] == 2)
    assert service.post("/reward", id=lost["id"], reward=1)[0] == 410
    subprocess.run([sys.executable, EXAMPLE / "rotate.py", "old.sqlite"], check=True)
    resent = [(first, 1), (first, 0), (lost, 1), (third, 1)]
    statuses = [service.post("/reward", id=each["id"], reward=y)[0] for each, y in resent]
    assert statuses == [200, 409, 410, 200]
    eventually(lambda: len(learnt_rows()) == 3)
    assert [(x, y) for x, _, y in learnt_rows()] == [(0.2, 1), (0.3, 0), (0.4, 1)]
    with closing(sqlite3.connect("old.sqlite")) as archive:
        assert archive.execute("SELECT count(*) FROM decisions").fetchone() == (3,)
    assert learner.poll() is None


def run(script, *words):
    command = [sys.executable, EXAMPLE / script, *words]
    return subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)


def record(rewards):
    with closing(sqlite3.connect(DATABASE, timeout=60)) as database, database:
        database.executemany(
            "INSERT INTO decisions (id, made_at, x, arm, probability, reward)"
            " VALUES (hex(randomblob(16)), 0, ?, ?, 0.5, ?)",
            [(turn % 97, ["plain", "fancy"][turn % 2], turn % 3 // 2) for turn in range(rewards)],
        )


@pytest.mark.parametrize("later", [0, 10])
def test_rotating_goes_in_batches_and_an_older_policy_is_refused_afterwards(service, later):
    learner = service.start_learner(patience=600)
    blank = POLICY.read_bytes()
    record(4500)
    eventually(lambda: ib.load_policy(POLICY).observations == 4500)
    assert run("rotate.py", "old.sqlite").returncode == 0
    with closing(sqlite3.connect(DATABASE, timeout=60)) as database:
        query = "SELECT count(*), count(DISTINCT archived_at) FROM receipts"
        assert database.execute(query).fetchone() == (4500, 3)
    learner.terminate()
    learner.wait()

    with closing(sqlite3.connect(DATABASE)) as writer:
        writer.execute("BEGIN IMMEDIATE")  # Evaluating must not need this lock.
        assert run("evaluate.py", "fancy").stdout.startswith("There are no rewards to judge by")

    record(later)
    POLICY.write_bytes(blank)
    stopped = run("learner.py")
    assert stopped.returncode == 1
    assert "has learnt 0 rewards, but there is a gap: those up to 4500" in stopped.stderr
    assert POLICY.read_bytes() == blank
