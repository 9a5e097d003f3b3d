"""General bandit libraries behind the interface of `simulate`.

They get a fair set-up: rewards clipped to [0, 1], without which Cauchy noise wrecks them, and hat
functions of the context as features.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import bayesianbandits as bb
import numpy as np
from mabwiser.mab import MAB, LearningPolicy
from numpy.typing import NDArray
from vowpalwabbit import Workspace

Floats = NDArray[np.float64]
Arms = NDArray[np.int64]


def hat_features(xs: Floats, hats: int) -> Floats:
    return np.maximum(0, 1 - np.abs(xs[:, None] * (hats - 1) - np.arange(hats)))


class LinUCB:
    """MABWiser's LinUCB on `hats` features."""

    def __init__(self, arms: int, hats: int, seed: int, alpha: float = 0.3) -> None:
        policy = LearningPolicy.LinUCB(alpha=alpha, l2_lambda=0.01)
        self._model = MAB(list(range(arms)), policy, seed=seed % 2**31)
        self._arms = arms
        self._hats = hats
        self._untried = set(range(arms))
        self._first: list[tuple[int, float, Floats]] = []

    def choose_many(self, xs: Floats) -> Arms:
        if self._untried:  # It cannot predict before a fit, so each arm is played once.
            return np.resize(sorted(self._untried), xs.size)
        return np.atleast_1d(self._model.predict(hat_features(xs, self._hats)))

    def update_many(self, xs: Floats, arms: Arms, rewards: Floats) -> None:
        batch = (arms, rewards.clip(0, 1), hat_features(xs, self._hats))
        if not self._untried:
            self._model.partial_fit(*batch)
            return
        self._first += zip(*batch, strict=True)
        self._untried -= set(arms.tolist())
        if not self._untried:
            self._model.fit(*map(np.array, zip(*self._first, strict=True)))


class BayesianBandits:
    """Thompson sampling in bayesianbandits, with a model of `features` for each arm."""

    def __init__(
        self,
        arms: Sequence[Any],
        model: Callable[[], Any],
        features: Callable[[Floats], Floats],
        seed: int,
        score: Callable[[Floats], Floats] = np.asarray,
    ) -> None:
        learners = [bb.Arm(arm, learner=model()) for arm in arms]
        self._agent = bb.ContextualAgent(learners, bb.ThompsonSampling(), random_seed=seed)
        self._features = features
        self._score = score

    def choose_many(self, xs: Floats) -> list[Any]:
        return self._agent.pull(self._features(xs))

    def update_many(self, xs: Floats, arms: NDArray[Any], rewards: Floats) -> None:
        for arm in np.unique(arms).tolist():
            mine = arms == arm
            chosen = self._agent.select_for_update(arm)
            chosen.update(self._features(xs[mine]), self._score(rewards[mine]))


def drawn_arm(chances: Sequence[float], uniform: float) -> int:
    """A plain loop, since NumPy's own draw would add much to a peer's timed round."""
    arm = 0
    left = uniform - chances[0]
    while left >= 0 and arm + 1 < len(chances):
        arm += 1
        left -= chances[arm]
    return arm


class VowpalWabbit:
    """SquareCB on x and 16 hats, crossed with the arm."""

    def __init__(self, arms: int, seed: int) -> None:
        self._model = Workspace("--cb_explore_adf --squarecb -q CA --quiet")
        self._actions = [f"|A a{arm}" for arm in range(arms)]
        self._generator = np.random.default_rng([seed, 1])
        self._waiting: list[tuple[str, float]] = []

    def choose(self, x: float) -> int:
        hat, share = divmod(x * 15, 1)
        shared = f"shared |C x:{x:.6f} h{hat:.0f}:{1 - share:.6f} h{hat + 1:.0f}:{share:.6f}"
        chances = self._model.predict([shared, *self._actions])
        arm = drawn_arm(chances, self._generator.random())
        self._waiting.append((shared, chances[arm]))
        return arm

    def update(self, arm: int, reward: float) -> None:
        shared, chance = self._waiting.pop(0)
        actions = self._actions.copy()
        actions[arm] = f"0:{-min(max(reward, 0), 1):.6f}:{chance:.6g} {actions[arm]}"
        self._model.learn([shared, *actions])

    def choose_many(self, xs: Floats) -> Arms:
        return np.array([self.choose(x) for x in xs.tolist()])

    def update_many(self, xs: Floats, arms: Arms, rewards: Floats) -> None:
        for arm, reward in zip(arms.tolist(), rewards.tolist(), strict=True):
            self.update(arm, reward)
