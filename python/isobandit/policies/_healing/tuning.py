"""The constants of healing.

They were chosen by bench/tune.py, on the randomly drawn problems of
bench/worlds/random_problems.py. Below, n is the number of observations.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Healing:
    # A change over time. Evidence is in nats, and must pass ln(the number of earlier rows) by a
    # margin. A false alarm at the first costs little.
    alarm: float = 3.0  # At this margin, an arm's earlier rows are left out for now.
    alarm_all: float = 7.0  # At this one, counting all arms' rows, they are all dropped for good.
    # A stale row is costly, so a change is dated as late as this much less evidence allows.
    lateness: float = 2.0

    # Retrying.
    quota: float = 5.0  # Every arm should have this times ln(n / quota_start) rows,
    quota_start: float = 10
    most_quota: float = 25  # up to this many, which outlast a short outage,
    catch_up: float = 0.2  # and makes up a lack while n grows by this share.
    retry: float = 2.0  # Its chance is also at least this over n, or more if it seems improved.
    most_retries: float = 0.2  # Over the number of arms, this caps the chance.
    few_arms: int = 4  # With more, `quota` and `retry` shrink in proportion.

    # A mean with no reward_range.
    freaks: int = 2  # This many rewards at either end may be freaks. They are clipped
    bad_fence: float = 2.0  # this many times the range of the rest beyond it if they are bad,
    good_fence: float = 30.0  # and this many if they are good.
    in_use: float = 2.0  # Only arms with this times √n rows set the bad fence.
