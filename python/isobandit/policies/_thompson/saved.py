"""The saved form of what `IsotonicThompson` knows."""

from __future__ import annotations

from dataclasses import fields as dataclass_fields
from dataclasses import replace
from typing import Any

import numpy as np

from isobandit._support.inputs import as_count, as_finite, as_finite_column, as_probability
from isobandit.policies._driver.cells import Cells
from isobandit.policies._driver.knowledge import Knowledge
from isobandit.policies._driver.saved import knowledge
from isobandit.policies._driver.saved.knowledge import pack_set, unpack_set
from isobandit.policies._driver.saved.state import Arrays, State, count
from isobandit.policies._driver.snapshot import Snapshot
from isobandit.policies._healing.level.saved import pack_level, unpack_level
from isobandit.policies._thompson.certificates.bands import Windows
from isobandit.policies._thompson.certificates.certifier import Certifier
from isobandit.policies._thompson.certificates.ledger import Ledger
from isobandit.policies._thompson.certificates.proofs import Proofs
from isobandit.policies._thompson.knowledge import ThompsonKnowledge
from isobandit.policies._thompson.memory import Memory
from isobandit.policies._thompson.posterior import Beliefs, posterior
from isobandit.policies._thompson.tuning import Tuning
from isobandit.policies._thompson.upgrades import upgraded

# The name that each field of `Beliefs` has in a file.
_BELIEFS = {name: name for name in ("masses", "leads", "means", "spreads", "retries")}
_BELIEFS["affordability"] = "thrift"
# The same for `Memory`.
_MEMORY = {field.name: field.name for field in dataclass_fields(Memory)}
_MEMORY["novel_contexts"] = "strangers"


def pack(now: Snapshot[ThompsonKnowledge]) -> State:
    header, arrays = knowledge.pack(now.knowledge)
    beliefs = now.knowledge.beliefs
    proofs = now.knowledge.proofs
    index = now.objective.index
    certifier = proofs.certifier
    ledger = certifier.ledger
    arrays["beliefs/edges"] = beliefs.cells.edges
    arrays |= {f"beliefs/{saved}": getattr(beliefs, name) for name, saved in _BELIEFS.items()}
    arrays |= {f"grids/{number}": edges for number, edges in certifier.grids.items()}
    arrays |= {f"wins/{index(a)}/{index(b)}": pack_set(w) for (a, b), w in ledger.wins.items()}
    arrays |= {f"losses/{index(arm)}": pack_set(w) for arm, w in ledger.unnamed_losses.items()}
    arrays |= {"anchors": proofs.windows.anchors, "orphans": proofs.removed_contexts}
    link, level_arrays = pack_level(now.knowledge.level)
    header["progress"] = {
        "weight": float(beliefs.weight),
        "alpha": certifier.alpha,
        "bands_alpha": proofs.bands_alpha,
        "levels": [certifier.levels[arm] for arm in now.objective.arms],
        "newcomers": certifier.newcomers,
        "certify_at": proofs.certify_at,
        "bands_at": proofs.bands_at,
        "drawn_at": proofs.windows.drawn_at,
        "drawings": proofs.windows.drawings,
        "start": proofs.start,
        "least_wait": proofs.least_wait,
        **{saved: getattr(now.knowledge.memory, name) for name, saved in _MEMORY.items()},
        "link": link,
        "starts": list(now.knowledge.starts),
        "trusted": list(now.knowledge.trusted),
    }
    return header, arrays | level_arrays


def unpack(state: State, now: Snapshot[ThompsonKnowledge], tuning: Tuning) -> ThompsonKnowledge:
    state = upgraded(state, now.learnt)
    header, arrays = state
    known = knowledge.unpack(state, now.objective)
    fields = header["progress"]
    for mine in known.rows:
        times = mine.times
        if np.any((times < 1) | (times > now.learnt) | (times % 1 != 0)):
            raise ValueError("a row's time is not the number of an observation")
    if header["version"] == 1:
        beliefs = posterior(now.objective, known.rows, tuning)
        proofs = _proofs_of_format_1(header, known)
    else:
        beliefs = _unpack_beliefs(arrays, as_finite("weight", fields["weight"]), len(known.rows))
        proofs = _unpack_proofs(state, known)
    trusted = as_finite_column("trusted", fields["trusted"]).reshape(len(known.rows))
    starts = zip(fields["starts"], known.rows, strict=True)
    return ThompsonKnowledge(
        known.rows,
        known.regions,
        known.table,
        beliefs,
        proofs,
        memory=Memory(**{name: count(fields, saved) for name, saved in _MEMORY.items()}),
        level=unpack_level(fields["link"], arrays, now.learnt),
        starts=tuple(as_count("starts", start, least=0) for start, _ in starts),
        trusted=tuple(trusted.tolist()),
    )


def _unpack_proofs(state: State, known: Knowledge) -> Proofs:
    header, arrays = state
    fields = header["progress"]
    arms = known.regions.arms
    grids = {}
    wins = {}
    losses = {}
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
    return Proofs(
        certifier,
        _unpack_windows(arrays["anchors"], fields),
        dict(known.regions.bands),
        count(fields, "certify_at"),
        count(fields, "bands_at"),
        as_finite_column("orphans", arrays["orphans"]),
        count(fields, "start"),
        count(fields, "least_wait"),
        _unpack_bands_alpha(fields),
    )


def _unpack_bands_alpha(fields: dict[str, Any]) -> float:
    """A file without it gave all of this period's alpha to the direct test."""
    saved = fields.get("bands_alpha", 0)
    return 0 if saved == 0 else as_probability("bands_alpha", saved)


def _proofs_of_format_1(header: dict[str, Any], known: Knowledge) -> Proofs:
    """Its certificates came from bands. The direct test gets the alpha that those left unspent."""
    fields = header["progress"]
    regions = known.regions
    windows = _unpack_windows(fields["anchors"], fields)
    certifier = Certifier.start(header["settings"]["alpha"] * windows.unspent, regions.arms)
    certifier = replace(certifier, ledger=Ledger.from_candidates(regions._candidates))
    return Proofs(certifier, windows, dict(regions.bands), count(fields, "certify_at"))


def _unpack_windows(anchors: Any, fields: dict[str, Any]) -> Windows:
    places = as_finite_column("anchors", anchors)
    return Windows(places, count(fields, "drawn_at"), count(fields, "drawings"))


def _unpack_beliefs(arrays: Arrays, weight: float, arms: int) -> Beliefs:
    cells = Cells(as_finite_column("edges", arrays["beliefs/edges"]))
    parts = {}
    for name, saved in _BELIEFS.items():
        shape = len(cells) if name in ("masses", "affordability") else (len(cells), arms)
        parts[name] = as_finite_column(saved, arrays[f"beliefs/{saved}"].ravel()).reshape(shape)
    return Beliefs(cells, weight=weight, **parts)
