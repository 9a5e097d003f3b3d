"""Writes the four simulated tables of the manual to the current folder."""

import numpy as np
import polars as pl

rng = np.random.default_rng(0)

# Two solvers: one starts at once and scales badly, and the other the reverse.
size = np.exp(rng.uniform(np.log(10), np.log(3000), 4000)).round()
simple, clever = np.array([1e-5 * size**2, 0.3 + 1e-3 * size]) * rng.lognormal(0, 0.5, (2, 4000))
runs = {"size": size.astype(int), "simple": simple.round(4), "clever": clever.round(4)}
pl.DataFrame(runs).write_csv("runs.csv")

# A randomised trial of a course that pays more as people get older.
age = rng.integers(18, 61, 12_000)
is_trained = rng.random(12_000) < 0.5
earnings = (200 + 5 * age + 4 * (age - 18) * is_trained) * rng.lognormal(0, 0.4, 12_000)
trial = {"age": age, "group": np.where(is_trained, "course", "control"), "earnings": earnings}
pl.DataFrame(trial).write_csv("trial.csv", float_precision=0)

# A forecaster who is too sure: the true chance of rain is nearer to a half than stated.
forecast = rng.beta(0.9, 0.9, 20_000).round(2)
rain = (rng.random(20_000) < 0.15 + 0.7 * forecast).astype(int)
pl.DataFrame({"forecast": forecast, "rain": rain}).write_csv("forecasts.csv")

# A load test of one server: ten runs of 2,000 requests at each load. A request waits for those
# before it, and each run's machine is a little faster or slower.
load = np.arange(10, 100, 10).repeat(10)[:, None]  # Requests a second.
work = rng.exponential(10, (90, 2000)) * rng.lognormal(0, 0.03, (90, 1))
gaps = rng.exponential(1000 / load, (90, 2000))
backlog = (work - gaps).cumsum(axis=1) - (work - gaps)
ms = backlog - np.minimum.accumulate(backlog, axis=1) + work
test = {"run": np.arange(1, 91).repeat(2000), "load": load.repeat(2000), "ms": ms.ravel()}
pl.DataFrame(test).write_csv("load.csv", float_precision=1)
