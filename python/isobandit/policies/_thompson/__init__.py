"""The policy to deploy. How it chooses is a heuristic: see docs/methods-policies.md."""


def __getattr__(name: str) -> object:
    """Older pickles name the policy here."""

    if name != "IsotonicThompson":
        raise AttributeError(name)
    from isobandit.policies._thompson.policy import IsotonicThompson

    return IsotonicThompson
