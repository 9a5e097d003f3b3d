"""Which warnings a call gives."""

import warnings

import numpy as np


def messages(call, *arguments, **options):
    """By code."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(*arguments, **options)
    return {each.message.code: str(each.message) for each in caught}


def share_warned(code, draw_and_call, runs):
    """`draw_and_call` takes a generator."""
    seeds = (np.random.default_rng([seed, 11]) for seed in range(runs))
    return np.mean([code in messages(draw_and_call, rng) for rng in seeds])
