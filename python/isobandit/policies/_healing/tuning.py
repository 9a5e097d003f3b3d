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
    inflation: float = 1.0  # It divides the evidence, for rows that are not quite exchangeable.

    # The shared level.
    toll: float = 3.0  # A cut between two spells must gain this many nats.
    alarm_level: float = 7.0  # The level has moved if all cuts gain this many, beyond their tolls.
    # A first change was not shared, if levelled rows keep ln(the scans) plus this much evidence.
    alarm_first: float = 7.0
    sweeps: int = 2
    contrast_steps: int = 2  # In each sweep, curves are moved so often by contrasts within spells,
    reach: float = 3.0  # for which residuals are clipped at this many times their median size.
    alike: float = 0.25  # In an outage, rewards are within this many of those of one value,
    strays: float = 0.25  # but for this share of each arm's.
    at_one_end: float = 0.3  # With this share of rewards at an extreme, the level moves their odds.
    one_sign: float = 0.99  # With this share of one sign, it may be a factor.
    vote: float = 0.5  # The standard errors by which a factor or a shift must beat the other.
    clear_vote: float = 3.0  # By this many, it is worth fitting all times again.
    window: int = 2**14  # The level is fitted afresh at this many of the latest times,
    overlap: float = 0.25  # or at the new ones and this share more,
    anchors: int = 2**12  # against this many of each arm's earlier rows.
    # A level is never exact, so a scan of very many levelled rows would find its errors.
    scanned_rows: int = 2**14  # Of each arm.
    parts: int = 4  # Levelled rows are also scanned in this many ranges of each arm's contexts.

    # A fall of the favourite alone looks shared until the other arms are tried.
    watch: float = 0.5  # So each arm's chance is at least this over √n,
    watch_span: float = 0.3  # while the level has moved within this share of the rows.
    record: float = 0.25  # A level that is worse than ever, by this share of its range,
    probes: int = 12  # calls for this many rows of each arm at once. Such rows bring a refit.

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
