"""The policy for contexts of several features. A heuristic: see docs/methods-policies.md."""

from isobandit.policies._features.policy import FeaturePolicy

__all__ = ["FeaturePolicy"]  # Older pickles name it here.
