"""Real forks, real signals and interrupted refits. Each program runs apart, and may hang there."""

import os
import subprocess
import sys
import textwrap

import numpy as np
import pytest

import isobandit as ib
from isobandit import _core

PRELUDE = """
import os, signal, sys, threading, numpy as np, isobandit as ib

def in_child(action):
    reading, writing = os.pipe()
    if os.fork() == 0:
        signal.alarm(20)
        os.write(writing, str(action()).encode())
        os._exit(0)
    os.close(writing)
    os.wait()
    return os.read(reading, 1000).decode()

def draws(policy):
    return "".join(str(policy.choose(0.5).arm) for _ in range(100))
"""
posix_only = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and signals")


@pytest.fixture
def output_of(tmp_path):
    def output_of(program):
        command = [sys.executable, "-c", PRELUDE + textwrap.dedent(program)]
        done = subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, timeout=60, check=False
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.split()

    return output_of


@posix_only
@pytest.mark.parametrize(
    "make",
    [
        "ib.IsotonicThompson(seed={})",
        "ib.EpochElimination(99, seed={})",
        "ib.FeaturePolicy([0, 1], seed={})",
    ],
)
def test_only_an_unseeded_policy_takes_a_fresh_stream_in_a_child(output_of, make):
    counts = output_of(f"""
        {make.format(None)}.save("policy")
        for policy in [{make.format(None)}, ib.load_policy("policy"), {make.format(1)}]:
            children = [in_child(lambda: draws(policy)) for _ in range(2)]
            print(len({{*children, draws(policy)}}))
    """)
    assert counts == ["3", "3", "1"]


@posix_only
def test_a_fork_during_another_threads_refit_leaves_the_child_whole(output_of):
    assert output_of("""
        policy, inside, forked = ib.IsotonicThompson(), threading.Event(), threading.Event()
        def slow(*arguments, learn=type(policy._learner).learn):
            type(policy._learner).learn = learn
            inside.set()
            forked.wait()
            return learn(*arguments)
        type(policy._learner).learn = slow
        threading.Thread(target=policy.update, args=(0.5, 0, 1.0)).start()
        inside.wait()
        def go_on():
            policy.update(0.5, 1, 9.0)
            return policy.observations if 0.5 in policy.rule()[1] else "no refit"
        print(in_child(go_on))
        forked.set()
    """) == ["2"]


@posix_only
@pytest.mark.parametrize(
    "make", ["ib.IsotonicThompson()", "ib.EpochElimination(99)", "ib.FeaturePolicy([0, 1])"]
)
def test_a_signal_handler_saves_a_consistent_file_wherever_it_lands(output_of, make):
    """A tracer sends a real signal at every line of the package that the calls run."""
    saves, faults = output_of(f"""
        policy, rng, found = {make}, np.random.default_rng(0), []
        def save(*_):
            policy.save("policy")
            saved = ib.load_policy("policy")
            now, waiting = saved._runtime.contents()
            known = now.knowledge
            columns = [known.history.arms] if isinstance(saved, ib.FeaturePolicy) else known.rows
            rows = sum(map(len, columns)) + waiting.rewards.size
            forgotten = now.learnt * isinstance(saved, ib.EpochElimination)
            found.append(saved.observations in allowed and rows + forgotten == saved.observations)
        signal.signal(signal.SIGUSR1, save)
        seen, FILES = set(), ("policy.py", "patience.py", "runtime.py", "inbox.py", "stream.py")
        def trace(frame, event, _):
            place = frame.f_code.co_filename, frame.f_lineno, policy.observations
            if place[0].endswith(FILES) and place not in seen:
                seen.add(place)
                signal.raise_signal(signal.SIGUSR1)
            return trace
        sys.settrace(trace)
        allowed = (0, 1)
        policy.update(0.5, policy.choose(0.5).arm, 1.0)
        allowed = (1, 301)
        policy.update_many(rng.random(300), policy.choose_many(np.ones(300)).arm, rng.random(300))
        sys.settrace(None)
        print(len(found), found.count(False))
    """)
    assert int(saves) > 50
    assert faults == "0"


@posix_only
def test_a_real_interrupt_loses_no_reward(output_of):
    assert output_of("""
        policy, rng = ib.IsotonicThompson(seed=0), np.random.default_rng(0)
        real, x = ib._core.merged_rows, rng.random(1000)
        def interrupted(*_, **__):
            ib._core.merged_rows = real
            signal.raise_signal(signal.SIGINT)
        ib._core.merged_rows = interrupted
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            policy.update_many(x, np.arange(1000) % 2, x + np.arange(1000) % 2)
        except KeyboardInterrupt:
            policy.update(0.5, 0, 0.5)
            print(sum(map(len, policy._runtime.now.knowledge.rows)), *policy.choose(0.5))
    """) == ["1001", "1", "1.0", "True"]


@pytest.mark.parametrize(
    "step", ["merged_rows", "quantile_table", "Contender", "AnytimeBand", "Regions"]
)
def test_running_out_of_memory_in_a_refit_loses_nothing(step, monkeypatch):
    rng = np.random.default_rng(0)
    rows = rng.random(1000), rng.integers(2, size=1000), rng.random(1000)
    policy = ib.IsotonicThompson(seed=0)
    untroubled = ib.IsotonicThompson(seed=0)

    def exhausted(*_, **__):
        raise MemoryError

    with monkeypatch.context() as patch:
        patch.setattr(_core, step, exhausted)
        with pytest.raises(MemoryError):
            policy.update_many(*rows)
    assert policy.observations == 1000
    policy.update_many([], [], [])
    untroubled.update_many(*rows)
    np.testing.assert_equal(policy.__getstate__(), untroubled.__getstate__())


def test_an_update_that_raises_says_that_it_kept_its_row(monkeypatch):
    policy = ib.IsotonicThompson()
    monkeypatch.setattr(_core, "rank_arms", None)
    with pytest.raises(TypeError, match="were kept, so do not report them again"):
        policy.update(0.5, 0, 1.0)
    assert policy.observations == 1


@posix_only
def test_a_fork_during_another_threads_draws_hangs_no_child(output_of):
    assert output_of("""
        policy, xs, is_done = ib.IsotonicThompson(seed=0), np.zeros(10**6), False
        def busy():
            while not is_done:
                policy._stream.uniforms(xs.size)
        threading.Thread(target=busy).start()
        print(*{in_child(lambda: len(draws(policy))) for _ in range(12)})
        is_done = True
    """) == ["100"]


@pytest.mark.skipif(sys.platform != "linux", reason="calls the C library")
def test_a_fork_that_python_is_not_told_of_gives_a_fresh_stream(output_of):
    assert output_of("""
        import ctypes
        os.fork, policy = ctypes.PyDLL(None).fork, ib.IsotonicThompson()
        print(len({in_child(lambda: draws(policy)) for _ in range(3)}))
    """) == ["3"]


@posix_only
@pytest.mark.parametrize(
    "call", ["add_arm('d')", "remove_arm('a')", "update(0.5, 'b', 0.0)", "save('policy')"]
)
def test_a_signal_handlers_reward_is_kept_wherever_it_lands(output_of, call):
    sent, kept, others = output_of(f"""
        policy, sent, seen = ib.IsotonicThompson(["a", "b", "c"]), [], set()
        def report(*_):
            sent.append(1)
            policy.update(0.5, "c", 1.0 + len(sent) % 3)
        signal.signal(signal.SIGUSR1, report)
        def trace(frame, event, _):
            place = frame.f_code.co_filename, frame.f_lineno
            if "policies" in place[0] and place not in seen:
                seen.add(place)
                signal.raise_signal(signal.SIGUSR1)
            return trace
        sys.settrace(trace)
        policy.{call}
        sys.settrace(None)
        policy.add_arm("e")  # This files every row.
        rows = dict(zip(policy.arms, policy._runtime.now.knowledge.rows))
        print(len(sent), len(rows.pop("c")), sum(map(len, rows.values())))
    """)
    assert int(sent) > 10
    assert (kept, int(others)) == (sent, call.startswith("update"))


def test_saving_imports_nothing_that_a_signal_handler_could_find_half_loaded(output_of):
    assert output_of("""
        policy, before = ib.IsotonicThompson(), set(sys.modules)
        policy.save("policy")
        print(*set(sys.modules) - before, "done")
    """) == ["done"]


@posix_only
def test_a_refit_uses_one_blas_thread_and_a_fork_meanwhile_gets_the_programs_own(output_of):
    counts = output_of("""
        from threadpoolctl import threadpool_info, threadpool_limits

        def threads():
            return max([each["num_threads"] for each in threadpool_info()], default=1)

        threadpool_limits(2)
        inside = threading.Semaphore(0)
        go_on = {name: threading.Event() for name in "ab"}
        eigh = np.linalg.eigh

        def paused(matrix):
            inside.release()
            go_on[threading.current_thread().name].wait()
            return eigh(matrix)

        np.linalg.eigh = paused
        rows = np.random.default_rng(0).random((99, 3))
        batch = rows, np.arange(99) % 2, rows[:, 0]
        refits = [
            threading.Thread(target=ib.FeaturePolicy([0, 1]).update_many, args=batch, name=name)
            for name in go_on
        ]
        for refit in refits:
            refit.start()
            inside.acquire()
        print(threads(), in_child(threads))
        for refit in refits:  # The first to start is the first to end.
            go_on[refit.name].set()
            refit.join()
            print(threads())
    """)
    if counts == ["1"] * 4:
        pytest.skip("this BLAS has no threads")
    assert counts == ["1", "2", "1", "2"]
