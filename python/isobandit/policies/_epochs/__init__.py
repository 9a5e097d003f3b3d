"""The policy of Chatterjee and Sen (section 2.1). The algorithm is in `algorithm`."""

from isobandit.policies._epochs.policy import EpochElimination

__all__ = ["EpochElimination"]  # Older pickles name it here.
