"""Pickles name modules. These paths of earlier releases lead to where their classes are now."""

from __future__ import annotations

import sys
from importlib import import_module

_MOVED = {
    "_intervals": "_curves.intervals",
    "_steps": "_curves.steps",
    "policies._certifying.comparison": "_comparing.comparison",
    "policies._certifying.segments": "_comparing.segments",
    "policies._compare": "_comparing.compare",
    "policies._objective": "_data.objective",
    "policies._regions": "_comparing.regions",
    "policies._storage.rows": "_data.rows",
    "policies._stream": "policies._runtime.stream",
}


def keep_importable() -> None:
    for old, new in _MOVED.items():
        package, _, name = f"isobandit.{old}".rpartition(".")
        module = sys.modules[f"isobandit.{old}"] = import_module(f"isobandit.{new}")
        setattr(import_module(package), name, module)
    moved = import_module("isobandit._confidence").confidence_band
    vars(import_module("isobandit._bands"))["confidence_band"] = moved
