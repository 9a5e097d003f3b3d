"""The policy to deploy. How it chooses is a heuristic: see docs/methods-policies.md."""

from isobandit.policies._thompson.policy import IsotonicThompson

__all__ = ["IsotonicThompson"]  # Older pickles name it here.
