"""Monotone quantile curves with confidence bands, and contextual bandits built on them."""

from pathlib import Path as _Path

from isobandit import _core
from isobandit._bands import Band, DataWarning, confidence_band
from isobandit._fits import fit_quantile, isotonic_mean, isotonic_quantile
from isobandit._intervals import Interval, IntervalSet
from isobandit._methods import BlockBand, MeanBand, SignBand
from isobandit._steps import StepFunction

__version__ = _core.version

__all__ = [
    "Band",
    "BlockBand",
    "DataWarning",
    "Interval",
    "IntervalSet",
    "MeanBand",
    "SignBand",
    "StepFunction",
    "confidence_band",
    "fit_quantile",
    "get_include",
    "isotonic_mean",
    "isotonic_quantile",
]


def get_include() -> str:
    """The folder to put on a C++ compiler's include path for ``<isobandit/isobandit.hpp>``."""
    # The headers are installed beside the extension, which an editable install keeps elsewhere.
    return str(_Path(_core.__file__).parent / "include")
