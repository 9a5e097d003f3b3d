"""What `IsotonicThompson` knows besides its rows, and the saved form of that."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from isobandit._inputs import Floats, as_finite, as_finite_column, as_probability
from isobandit.policies._certifying.bands import Windows
from isobandit.policies._certifying.certifier import Certifier
from isobandit.policies._certifying.ledger import Ledger
from isobandit.policies._choosing.among import Shortlist
from isobandit.policies._choosing.posterior import Beliefs, posterior
from isobandit.policies._objective import Arm
from isobandit.policies._storage.snapshot import Snapshot
from isobandit.policies._storage.state import Arrays, State, count, pack_set, unpack_set

_BELIEFS = ("edges", "leads", "means", "spreads", "thrift")


@dataclass(frozen=True)
class Progress:
    beliefs: Beliefs
    certifier: Certifier
    windows: Windows = field(default_factory=Windows)
    certify_at: int = 1  # Both are numbers of observations.
    bands_at: int = 1
    # Contexts that went to removed arms. Grids need them, so as not to depend on decisions.
    orphans: Floats = field(default_factory=lambda: np.empty(0))
    # A cache, which `replace` leaves behind.
    shortlists: dict[frozenset[Arm], Shortlist] = field(default_factory=dict, init=False)


def pack_progress(now: Snapshot[Progress], arrays: Arrays) -> dict[str, Any]:
    progress, index = now.progress, now.objective.index
    certifier, ledger = progress.certifier, progress.certifier.ledger
    arrays |= {f"beliefs/{name}": getattr(progress.beliefs, name) for name in _BELIEFS}
    arrays |= {f"grids/{number}": edges for number, edges in certifier.grids.items()}
    arrays |= {f"wins/{index(a)}/{index(b)}": pack_set(w) for (a, b), w in ledger.wins.items()}
    arrays |= {f"losses/{index(arm)}": pack_set(w) for arm, w in ledger.unnamed_losses.items()}
    arrays |= {"anchors": np.array(progress.windows.anchors), "orphans": progress.orphans}
    return {
        "weight": float(progress.beliefs.rows),
        "alpha": certifier.alpha,
        "levels": [certifier.levels[arm] for arm in now.objective.arms],
        "newcomers": certifier.newcomers,
        "certify_at": progress.certify_at,
        "bands_at": progress.bands_at,
        "drawn_at": progress.windows.drawn_at,
        "drawings": progress.windows.drawings,
    }


def unpack_progress(now: Snapshot[Any], state: State) -> Progress:
    header, arrays = state
    if header["version"] == 1:
        return _from_format_1(now, header)
    fields, arms = header["progress"], now.objective.arms
    grids, wins, losses = {}, {}, {}
    for name, array in arrays.items():
        match name.split("/"):
            case ["grids", number]:
                grids[int(number)] = as_finite_column(name, array)
            case ["wins", winner, loser]:
                wins[arms[int(winner)], arms[int(loser)]] = unpack_set(array)
            case ["losses", loser]:
                losses[arms[int(loser)]] = unpack_set(array)
    levels = [as_probability("level", level) for level in fields["levels"]]
    certifier = Certifier(
        as_probability("alpha", fields["alpha"]),
        dict(zip(arms, levels, strict=True)),
        count(fields, "newcomers"),
        grids,
        Ledger(wins, losses),
    )
    return Progress(
        _unpack_beliefs(arrays, as_finite("weight", fields["weight"]), len(arms)),
        certifier,
        _unpack_windows(arrays["anchors"], fields),
        count(fields, "certify_at"),
        count(fields, "bands_at"),
        as_finite_column("orphans", arrays["orphans"]),
    )


def _from_format_1(now: Snapshot[Any], header: dict[str, Any]) -> Progress:
    """Its certificates came from bands. The direct test gets the alpha that those left unspent."""
    fields = header["progress"]
    windows = _unpack_windows(fields["anchors"], fields)
    certifier = Certifier.start(header["settings"]["alpha"] * windows.unspent, now.objective.arms)
    certifier = replace(certifier, ledger=Ledger.from_candidates(now.regions._candidates))
    return Progress(
        posterior(now.objective, now.rows), certifier, windows, count(fields, "certify_at")
    )


def _unpack_windows(anchors: Any, fields: dict[str, Any]) -> Windows:
    places = tuple(as_finite_column("anchors", anchors).tolist())
    return Windows(places, count(fields, "drawn_at"), count(fields, "drawings"))


def _unpack_beliefs(arrays: Arrays, weight: float, arms: int) -> Beliefs:
    edges, leads, means, spreads, thrift = (
        as_finite_column(name, arrays[f"beliefs/{name}"].ravel()) for name in _BELIEFS
    )
    shape = edges.size + 1, arms
    leads, means, spreads = (column.reshape(shape) for column in (leads, means, spreads))
    return Beliefs(edges, leads, means, spreads, thrift.reshape(shape[0]), weight)
