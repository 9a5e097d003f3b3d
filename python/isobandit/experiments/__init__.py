"""Problems with known curves, runs of policies on them, and replicated studies."""

from isobandit._support.publishing import publish as _publish
from isobandit.experiments._baselines import BinnedUCB, Oracle, Uniform
from isobandit.experiments._catalogue import (
    PROBLEM_NAMES,
    lower_bound_pieces,
    lower_bound_steps,
    named_problem,
)
from isobandit.experiments._noise import cauchy, gaussian, growth_constant
from isobandit.experiments._problem import Problem
from isobandit.experiments._replay import Replay, replay
from isobandit.experiments._simulate import Simulation, simulate
from isobandit.experiments._study import replicate, study

__all__ = [
    "PROBLEM_NAMES",
    "BinnedUCB",
    "Oracle",
    "Problem",
    "Replay",
    "Simulation",
    "Uniform",
    "cauchy",
    "gaussian",
    "growth_constant",
    "lower_bound_pieces",
    "lower_bound_steps",
    "named_problem",
    "replay",
    "replicate",
    "simulate",
    "study",
]

_publish(__name__)
