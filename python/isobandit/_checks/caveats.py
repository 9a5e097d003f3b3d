"""The warnings that void a guarantee, in the words that every result and command uses."""

from __future__ import annotations

from collections.abc import Iterable

from isobandit._support.warnings import Code

CAVEATS: dict[Code, str] = {
    "falls": "the data contradict a rising curve",
    "rises": "the data contradict a falling curve",
    "shape": "the data contradict the shape that was assumed",
    "outcome-direction": "the data contradict outcomes that rise with the forecast",
    "swapped": "the forecasts and the outcomes look swapped",
    "dependence": "rows that are close in the input err together",
    "cluster-size": "the clusters' sizes and outcomes go together",
}


def doubts_among(codes: Iterable[Code]) -> tuple[Code, ...]:
    return tuple(code for code in dict.fromkeys(codes) if code in CAVEATS)


def caveat_of(codes: Iterable[Code]) -> str | None:
    return ", and ".join(CAVEATS[code] for code in doubts_among(codes)) or None
