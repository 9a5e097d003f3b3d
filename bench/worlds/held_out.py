"""Problems beyond the named ones. The policy's constants come from none of them: keep it so."""

from __future__ import annotations

import numpy as np
from scipy import stats
from scipy.special import expit

from isobandit import StepFunction
from isobandit.experiments import Problem, cauchy, gaussian

# Problems on which a policy is prone to settle on a worse arm.
STRESS = {
    "three lines": Problem(
        [lambda x: 0.4 + 0.15 * x, lambda x: 0.3 + 0.45 * x, lambda x: 0.05 + 0.85 * x], cauchy(0.1)
    ),
    "skewed contexts": Problem(
        [lambda x: 0.15 + 0.7 * np.sqrt(x), lambda x: 0.25 + 0.12 * np.log1p(30 * x)],
        stats.t(2, scale=0.1),
        contexts=stats.beta(0.6, 4),
    ),
    "unequal spread": Problem(
        [lambda x: 0.35 + 0.3 * x, lambda x: 0.2 + 0.7 * x**1.5], [cauchy(0.05), cauchy(0.3)]
    ),
    "loud noise": Problem([lambda x: 0.25 + 0.5 * x, lambda x: 0.35 + 0.55 * x**3], gaussian(0.4)),
    "five sigmoids": Problem(
        [
            lambda x, k=k: 0.3 - 0.04 * k + (0.15 + 0.14 * k) * expit(15 * (x - 0.18 * k))
            for k in range(5)
        ],
        cauchy(0.15),
    ),
    "four staircases": Problem(
        [
            StepFunction([0.3], [0.35, 0.5]),
            StepFunction([0.12, 0.45], [0.2, 0.45, 0.6]),
            StepFunction([0.22, 0.37, 0.7], [0.25, 0.4, 0.65, 0.7]),
            StepFunction([0.05, 0.55], [0.1, 0.3, 0.8]),
        ],
        stats.laplace(scale=0.2),
        contexts=stats.beta(2, 5),
    ),
}

HELD_OUT = {
    "three powers": Problem(
        [lambda x: 0.2 + 0.5 * x**0.4, lambda x: 0.25 + 0.55 * x, lambda x: 0.1 + 0.85 * x**2],
        stats.t(2, scale=0.12),
    ),
    "crowded right": Problem(
        [lambda x: 0.3 + 0.4 * x, lambda x: 0.2 + 0.65 * expit(20 * (x - 0.8))],
        cauchy(0.1),
        contexts=stats.beta(5, 1.2),
    ),
    "calm and wild": Problem(
        [lambda x: 0.3 + 0.35 * x, lambda x: 0.15 + 0.7 * x, lambda x: 0.4 + 0.05 * x],
        [gaussian(0.05), cauchy(0.25), cauchy(0.1)],
    ),
    "loud Cauchy": Problem(
        [lambda x: 0.3 + 0.4 * x, lambda x: 0.2 + 0.6 * expit(10 * (x - 0.5))], cauchy(0.35)
    ),
    "four hinges": Problem(
        [
            lambda x, k=k: 0.4 - 0.07 * k + np.clip(x - 0.2 * k, 0, 0.1 + 0.15 * k) * (1 + 0.3 * k)
            for k in range(4)
        ],
        stats.laplace(scale=0.15),
    ),
    "ramp and jumps": Problem(
        [
            lambda x: 0.2 + 0.6 * x,
            StepFunction([0.18, 0.62], [0.15, 0.45, 0.72]),
            StepFunction([0.41], [0.26, 0.58]),
        ],
        stats.t(1.5, scale=0.15),
        contexts=stats.beta(1.5, 2.5),
    ),
}

CLICKS = {
    name: Problem(curves, "bernoulli", target="mean")
    for name, curves in {
        "crossing lines": [lambda x: 0.3 + 0.4 * x, lambda x: 0.1 + 0.8 * x],
        "rare clicks": [lambda x: 0.02 + 0.02 * x, lambda x: 0.005 + 0.06 * x**2],
        "line and sigmoid": [lambda x: 0.2 + 0.6 * x, lambda x: 0.1 + 0.8 * expit(25 * (x - 0.4))],
        "jumps": [StepFunction([0.3, 0.8], [0.05, 0.15, 0.25]), StepFunction([0.55], [0.1, 0.2])],
        "four logistic curves": [
            lambda x, k=k: expit(-1.5 - 0.5 * k + (0.5 + 0.9 * k) * x + 0.04 * k * (3 - k))
            for k in range(4)
        ],
        "small gap": [lambda x: 0.05 + 0.1 * x, lambda x: 0.06 + 0.1 * x],
    }.items()
}
