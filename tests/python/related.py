"""Rows that come in clusters."""

import numpy as np


def unequal_labels(rng, clusters):
    """Most clusters have a row or two, and a few have hundreds."""
    sizes = np.minimum(1 / rng.random(clusters), 300).astype(int)
    return np.arange(clusters).repeat(sizes)


def users(rng, *, is_spread=True, busy=0.0, count=200):
    """Contexts, noise of median 0, and labels. `busy` ties a user's noise to their rows."""
    activity = rng.normal(size=count)
    user = np.arange(count).repeat(np.ceil(5 * np.exp(activity)).astype(int))
    level = busy * activity + np.sqrt(1 - busy**2) * rng.normal(size=count)
    x = rng.random(user.size) if is_spread else rng.random(count)[user]
    return x, 0.2 * (level[user] + rng.normal(size=user.size)), user
