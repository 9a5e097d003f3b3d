"""Surfaces in three or more covariates, whose fits can take minutes."""

import signal

import numpy as np
import polars as pl
import pytest

import isobandit as ib
from isobandit import _core
from warned import messages


def cloud(rows, width, slope):
    rng = np.random.default_rng(0)
    x = rng.random((rows, width))
    return x, x[:, 0] + slope * x[:, 1] + rng.normal(0, 0.1, rows)


@pytest.fixture
def no_long_fit(monkeypatch):
    """The core stops at any fit or band of more rows than a pilot has."""
    fit = _core.fit_surface

    def short_fit(x, *rest, **options):
        if len(x) > 2000:
            raise KeyboardInterrupt
        return fit(x, *rest, **options)

    monkeypatch.setattr(_core, "fit_surface", short_fit)
    monkeypatch.setattr(_core, "surface_band", short_fit)


def said_before(call, *arguments):
    def until_stopped():
        with pytest.raises(KeyboardInterrupt):
            call(*arguments)

    return messages(until_stopped)


@pytest.mark.parametrize("call", [ib.fit_quantile, ib.fit_mean, ib.confidence_band])
def test_a_wrong_direction_is_named_before_the_long_fit(no_long_fit, call):
    assert "should increasing[1] be False" in said_before(call, *cloud(6000, 3, -1))["shape"]
    assert said_before(call, *cloud(6000, 3, 1)) == {}


def test_the_command_names_it_first_too(no_long_fit, run):
    x, y = cloud(6000, 3, -1)
    pl.DataFrame(np.c_[x, y], list("abcy")).write_csv("t.csv")
    outcome = run("band", "t.csv", "--x", "a,b,c", "--y", "y")
    assert outcome.status == 130
    assert "y tends to fall with b" in outcome.err


def test_it_is_named_once_and_voids_a_band():
    with pytest.warns(ib.DataWarning) as caught:
        ib.fit_quantile(*cloud(5100, 3, -1))
    assert len(caught) == 1
    with pytest.warns(ib.DataWarning):
        assert not ib.confidence_band(*cloud(5100, 3, -0.2)).guaranteed


def test_the_likely_time_goes_by_distinct_points(no_long_fit):
    x, y = cloud(100_000, 5, 1)
    assert "100,000 distinct points in 5 covariates" in said_before(ib.fit_mean, x, y)["slow"]
    assert said_before(ib.fit_mean, (5 * x).round(), y) == {}


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it needs a timer's signal")
def test_signals_are_handled_while_the_core_fits():
    x, y = cloud(100_000, 5, -9)
    shape = _core.SurfaceShape([], -np.inf, np.inf)
    handled = []

    def stop_at_the_fourth(*_):  # Signals that wait for the end of a call are handled as one.
        handled.append(None)
        if len(handled) == 4:
            raise TimeoutError

    before = signal.signal(signal.SIGALRM, stop_at_the_fourth)
    signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
    try:
        with pytest.raises(TimeoutError):
            _core.fit_surface(x, y, tau=0.5, shape=shape, weights=None)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


@pytest.mark.parametrize("width", [2, 3])
@pytest.mark.parametrize("slope", [1, -9])
def test_guessed_thresholds_give_the_fit_of_exact_ones(width, slope):
    x, y = cloud(4500, width, slope)
    shape = _core.SurfaceShape([], -np.inf, np.inf)
    guessed, exact = (
        _core.fit_surface(x, y.round(2), tau=0.3, shape=shape, weights=weights).at(x)
        for weights in (None, np.full(4500, 2.0))
    )
    assert (guessed == exact).all()
