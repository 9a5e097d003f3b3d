import pytest

import isobandit as ib
from isobandit.policies._features.tuning import Tuning


@pytest.fixture(autouse=True)
def few_landmarks(monkeypatch):
    """Refits are then quick, and these runs go well past the size up to which they are exact."""
    monkeypatch.setattr(ib.FeaturePolicy, "_tuning", Tuning(landmarks=64, weighed_rows=96))
