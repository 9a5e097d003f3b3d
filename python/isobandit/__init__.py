"""Monotone quantile curves with confidence bands, and contextual bandits built on them.

It implements Chatterjee and Sen, arXiv 2110.10245. The paper's fit is `isotonic_quantile`, its band
is `confidence_band` with `BlockBand`, its Cert and Unc are `Regions`, and its policy is
`EpochElimination`.
"""

import typing as _typing
from importlib import import_module as _import_module

from isobandit import _core, _old_paths
from isobandit._curves.intervals import Interval, IntervalSet
from isobandit._curves.linear import PiecewiseLinear
from isobandit._curves.steps import StepFunction
from isobandit._curves.surfaces import Surface
from isobandit._isotonic.band import Band
from isobandit._isotonic.confidence import confidence_band
from isobandit._isotonic.fits import fit_mean, fit_quantile, fit_quantiles
from isobandit._isotonic.methods import BlockBand, MeanBand, RangeBand, SignBand
from isobandit._isotonic.sequences import isotonic_mean, isotonic_quantile
from isobandit._isotonic.surface_band import SurfaceBand
from isobandit._support.publishing import publish as _publish
from isobandit._support.warnings import DataWarning

if _typing.TYPE_CHECKING:
    from isobandit._calibration import Calibration, check_calibration
    from isobandit._comparing.compare import compare_arms
    from isobandit._comparing.pooled.compare import compare_pooled
    from isobandit._regions.claims import Effect, Segment
    from isobandit._regions.regions import Regions
    from isobandit._rules.rule import Rule, best_rule
    from isobandit.policies._driver.decisions import Decision, Decisions
    from isobandit.policies._driver.policy import Policy
    from isobandit.policies._epochs import EpochElimination
    from isobandit.policies._features import FeaturePolicy
    from isobandit.policies._load import load_policy
    from isobandit.policies._thompson import IsotonicThompson

# Most of the package lies behind these, so they are loaded on first use.
_HOMES = {
    "Calibration": "_calibration.result",
    "Decision": "policies._driver.decisions",
    "Decisions": "policies._driver.decisions",
    "Effect": "_regions.claims",
    "EpochElimination": "policies._epochs.policy",
    "FeaturePolicy": "policies._features.policy",
    "IsotonicThompson": "policies._thompson.policy",
    "Policy": "policies._driver.policy",
    "Regions": "_regions.regions",
    "Rule": "_rules.rule",
    "Segment": "_regions.claims",
    "best_rule": "_rules.rule",
    "check_calibration": "_calibration.check",
    "compare_arms": "_comparing.compare",
    "compare_pooled": "_comparing.pooled.compare",
    "load_policy": "policies._load",
}

__version__ = _core.version

__all__ = [
    "Band",
    "BlockBand",
    "Calibration",
    "DataWarning",
    "Decision",
    "Decisions",
    "Effect",
    "EpochElimination",
    "FeaturePolicy",
    "Interval",
    "IntervalSet",
    "IsotonicThompson",
    "MeanBand",
    "PiecewiseLinear",
    "Policy",
    "RangeBand",
    "Regions",
    "Rule",
    "Segment",
    "SignBand",
    "StepFunction",
    "Surface",
    "SurfaceBand",
    "best_rule",
    "check_calibration",
    "compare_arms",
    "compare_pooled",
    "confidence_band",
    "fit_mean",
    "fit_quantile",
    "fit_quantiles",
    "get_include",
    "isotonic_mean",
    "isotonic_quantile",
    "load_policy",
]


def get_include() -> str:
    """The folder to put on a C++ compiler's include path for ``<isobandit/isobandit.hpp>``."""
    from pathlib import Path

    # The headers are installed beside the extension, which an editable install keeps elsewhere.
    return str(Path(_core.__file__).parent / "include")


if not _typing.TYPE_CHECKING:  # A checker would take any misspelt name for one of these.

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOMES})


_publish(__name__)
_old_paths.keep_importable()
