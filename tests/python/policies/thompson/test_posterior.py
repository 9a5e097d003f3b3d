"""The forward-backward pass and its tables, against enumeration and literal sums."""

import itertools
import math

import numpy as np
import pytest

from isobandit import _core

RATES = ("bends", "turns", "jumps", "jump_size", "restarts")
SMOOTH = {"slopes": [0, 1, 2.5], "chances": [0.5, 0.3, 0.2], "rates": (2, 1, 1.5, 0.3, 0.2)}
STEPS = {"slopes": [0], "chances": [1], "rates": (0, 0, 4, 0.2, 1e-6)}


def transition(prior, levels, start, stop):
    """From (slope, level) to (slope, level), as docs/methods-policies.md states it."""
    bends, turns, jumps, size, restarts = prior["rates"]
    slopes, rate = len(prior["slopes"]), bends + turns + jumps + restarts
    stay = math.exp(-rate * (stop - start))
    unit = (1 - stay) / rate
    ratio = 1 / (1 + unit / (levels * size * (stop - start)))
    matrix = np.zeros((slopes, levels, slopes, levels))
    for s, level, t, reached in np.ndindex(matrix.shape):
        neighbours = [max(s - 1, 0), min(s + 1, slopes - 1)].count(t)
        kept = (stay * (s == t) + unit * bends / 2 * neighbours) * (reached == level)
        jump = jumps * (1 - ratio) * ratio ** (reached - level) * (reached >= level)
        fresh = unit * (turns * (reached == level) + jump + restarts / levels)
        height = prior["slopes"][t] * levels
        if (top := reached + int(height * stop) - int(height * start)) < levels:
            matrix[s, level, t, top] = kept + prior["chances"][t] * fresh
    return matrix


def enumerated(prior, logs, positions):
    """The marginal likelihood, and the marginals, summed over every path."""
    cells, levels = logs.shape
    steps = [transition(prior, levels, *pair) for pair in itertools.pairwise(positions)]
    sums = np.zeros((cells, levels))
    for path in itertools.product(np.ndindex(len(prior["slopes"]), levels), repeat=cells):
        weight = prior["chances"][path[0][0]] / levels
        weight *= math.prod(
            step[(*a, *b)] for step, a, b in zip(steps, path, path[1:], strict=False)
        )
        visited = range(cells), [level for _, level in path]
        sums[visited] += weight * math.exp(logs[visited].sum())
    return sums[0].sum(), sums / sums[0].sum()


@pytest.mark.parametrize(("cells", "levels"), [(1, 3), (3, 6), (4, 3), (2, 19)])
def test_marginals_are_those_of_every_path(cells, levels):
    rng = np.random.default_rng(cells)
    logs = -4 * rng.random((cells, levels))
    positions = np.sort(rng.random(cells))
    chains, weights, marginals = _core.Chains(0.4), [], []
    for log_weight, prior in [(0.5, SMOOTH), (0, STEPS)]:
        chains.add(
            log_weight=log_weight,
            slopes=prior["slopes"],
            chances=prior["chances"],
            **dict(zip(RATES, prior["rates"], strict=True)),
        )
        evidence, marginal = enumerated(prior, logs, positions)
        weights.append(math.exp(log_weight) * evidence**0.4)
        marginals.append(marginal)
    expected = np.average(marginals, axis=0, weights=weights)
    np.testing.assert_allclose(chains.marginals(logs, positions), expected, rtol=1e-4)


def test_rows_that_contradict_the_prior_underflow_nothing():
    logs = np.full((500, 200), -1e9)
    logs[range(500), np.resize([199, 0], 500)] = 0
    chains = _core.Chains(1)
    rates = dict(zip(RATES, [5, 1, 1, 0.1, 1e-6], strict=True))
    chains.add(log_weight=0, slopes=[0, 4], chances=[0.5, 0.5], **rates)
    marginals = chains.marginals(logs, np.linspace(0, 1, 500))
    np.testing.assert_allclose(marginals.sum(axis=1), 1, rtol=1e-5)
    assert marginals.min() > np.finfo(np.float32).tiny


def test_standings_are_those_of_every_pair_of_levels():
    marginals = np.random.default_rng(0).dirichlet(np.ones(7), (2, 3))
    leads, means, spreads = _core.rank_arms(marginals)
    wins = np.tril(np.ones((7, 7)), -1) + np.eye(7) / 2
    np.testing.assert_allclose(
        leads[:, 0], np.einsum("ca,ab,cb->c", marginals[0], wins, marginals[1]), rtol=1e-5
    )
    centres = (np.arange(7) + 0.5) / 7
    np.testing.assert_allclose(means.T, marginals @ centres, rtol=1e-5)
    variances = marginals @ centres**2 - (marginals @ centres) ** 2 + 1 / (12 * 49)
    np.testing.assert_allclose(spreads.T**2, variances, rtol=1e-4)


NOISE = {"sparsity": 1, "prior_rows": 3, "run_rows": 10**6, "runs": 1}
STARTS = [0, 30, 30, 80]


def assert_proportional(table, row_logs, weights):
    """Up to one precision, each cell holds the weighted sum of its rows, less the maximum."""
    cells = [weights[a:b] @ row_logs[a:b] for a, b in itertools.pairwise(STARTS)]
    expected = np.array(cells) - np.max(cells, axis=1, keepdims=True)
    assert table.min() < 0
    np.testing.assert_allclose(table / table.min(), expected / expected.min(), atol=1e-5)


def test_the_quantile_table_is_the_pinball_loss():
    rng = np.random.default_rng(0)
    y = rng.standard_cauchy(80)
    weights = rng.random(80)
    levels = np.sort(rng.normal(size=9))
    table = _core.quantile_table(
        y, weights=weights, starts=STARTS, levels=levels, tau=0.3, blur=0, **NOISE
    )
    residuals = y[:, None] - levels
    assert_proportional(table, -residuals * (0.3 - (residuals < 0)), weights)


@pytest.mark.parametrize(
    ("noise", "variance"),
    [("normal", 1.1), ("standard_cauchy", np.pi**2 / 4), ("exponential", 1)],
)
def test_the_posterior_of_a_median_has_its_sampling_spread_and_no_bias(noise, variance):
    """Gaussian rows count for more than their signs, whose variance would be 1.57."""
    y = getattr(np.random.default_rng(0), noise)(size=20_000)
    levels = np.median(y) + np.linspace(-5, 5, 2001)
    (logs,) = _core.quantile_table(
        y, weights=None, starts=[0, y.size], levels=levels, tau=0.5, blur=2, **NOISE
    )
    chances = np.exp(logs) / np.exp(logs).sum()
    assert chances @ levels == pytest.approx(np.median(y), abs=0.02)
    assert y.size * chances @ (levels - chances @ levels) ** 2 == pytest.approx(variance, rel=0.25)


@pytest.mark.parametrize(
    ("family", "log_likelihood"),
    [
        (0, lambda y, mu: y * np.log(mu) + (1 - y) * np.log(1 - mu)),
        (1, lambda y, mu: -y / mu - np.log(mu)),
        (2, lambda y, mu: -((y - mu) ** 2)),
    ],
)
def test_the_mean_tables_are_their_quasi_likelihoods(family, log_likelihood):
    rng = np.random.default_rng(0)
    y = rng.random(80)
    weights = rng.random(80)
    levels = np.sort(rng.random(9))
    table = _core.mean_table(
        y,
        weights=weights,
        starts=STARTS,
        levels=levels,
        family=_core.Family(family),
        dispersion=1,
        prior_weight=3,
        cap=30,
        run_rows=1000,
        runs=1,
    )
    assert_proportional(table, log_likelihood(y[:, None], levels), weights)
