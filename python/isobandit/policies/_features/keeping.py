"""Which rows are kept, once there are too many."""

from __future__ import annotations

import numpy as np

from isobandit._support.inputs import Bools
from isobandit.policies._features.history import History
from isobandit.policies._features.levelling import levelled
from isobandit.policies._features.model import Model
from isobandit.policies._healing.appraisal import Past


def worth_keeping(history: History, model: Model | None, most_rows: int, lessons: float) -> Bools:
    """Each arm's latest rows, and for the share `lessons`, the older ones where it trails most.

    An arm is seldom played where it trails, so without those it would have to be tried there again.
    """
    if model is None or history.size <= most_rows:
        return history.is_latest(most_rows)
    is_kept = history.is_latest(most_rows - int(lessons * most_rows))
    older = np.flatnonzero(~is_kept)
    lags = model.lags(history.features[older], history.arms[older])
    room = most_rows - np.count_nonzero(is_kept)
    is_kept[older[np.argsort(lags, kind="stable")[older.size - room :]]] = True
    return is_kept


def thinned(history: History, is_kept: Bools, past: Past) -> tuple[History, Past]:
    """Rows that lose their neighbours in time cannot show the level again, so it leaves them."""
    if is_kept.all():
        return history, past
    settled = max(past.settled, int(history.times[~is_kept][-1]))
    history = history.only(is_kept)
    past = past._replace(settled=settled)
    if past.level is None:
        return history, past
    history = levelled(history, past.level.until(settled))
    return history, past._replace(level=past.level.after(settled))
