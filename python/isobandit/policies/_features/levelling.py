"""The shared level and the scan for a change, for rows of several features.

Both read rows that are sorted by one number, with which their rewards rise. Here that number is
what the model expects of the row.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from isobandit._data.objective import Objective
from isobandit._data.rows import Rows, merged_by_arm
from isobandit._support.inputs import Floats
from isobandit.policies._features.history import History
from isobandit.policies._features.model import Model
from isobandit.policies._healing.appraisal import Appraisal, Past, appraise
from isobandit.policies._healing.level.level import Level
from isobandit.policies._healing.tuning import Healing

_FEW_ROWS = 1024  # Of one arm. Among more, a row hardly moves the fit.


def expected_costs(history: History, model: Model, fitted: History) -> Floats:
    """Of each row, as if it had not been among those `fitted`.

    A fit to an arm's few rows would explain a change away by their features.
    """
    costs = model.costs_at(history.features, history.arms)
    few = fitted.only(np.bincount(fitted.arms)[fitted.arms] <= _FEW_ROWS)
    if few.size:
        costs[history.times.searchsorted(few.times)] -= model.pulls(few)
    return costs


def appraised(
    history: History, costs: Floats, past: Past, objective: Objective, healing: Healing
) -> Appraisal:
    columns = np.array([-objective.better * costs, history.rewards, history.times])
    arms = len(objective.arms)
    by_arm = merged_by_arm([Rows.empty(timed=True)] * arms, [True] * arms, columns, history.arms)
    return appraise(by_arm, past, objective, healing)


def levelled(history: History, level: Level | None) -> History:
    """The rows as they would have been at a height of 0, less those that say nothing."""
    if level is None:
        return history
    # With their times for contexts, the rows keep their order.
    rows = level.removed_from(Rows(np.array([history.times, history.rewards, history.times])))
    is_kept = np.zeros(history.size, np.bool_)
    is_kept[history.times.searchsorted(rows.times)] = True
    return history.only(is_kept)._replace(rewards=rows.rewards)


def trusted(history: History, level: Level | None, starts: Sequence[int]) -> History:
    """The levelled rows after each arm's start, or all as they are if that would leave none."""
    rows = levelled(history.only(history.times > np.array(starts)[history.arms]), level)
    return rows if rows.size else history
