"""Pickles name modules, so each module that an earlier release named stays importable."""

from __future__ import annotations

import sys
from importlib import import_module
from types import ModuleType

# Every old module offers the public names. These offered no others that a pickle could hold.
_HELD_PUBLIC_NAMES = (
    "_comparing.regions",
    "_confidence",
    "_data.claims",
    "_fits",
    "_intervals",
    "_steps",
    "_surface_band",
    "_warnings",
    "policies._certifying",
    "policies._certifying.segments",
    "policies._compare",
    "policies._policy",
    "policies._regions",
    "policies._storage",
)
# These held private ones too, which are now in the module on the right.
_HELD_PRIVATE_NAMES = {
    "_bands": "_isotonic.band",
    "_methods": "_isotonic.methods",
    "policies._base": "policies._driver.base",
    "policies._certifying.comparison": "_comparing.comparison",
    "policies._objective": "_data.objective",
    "policies._storage.rows": "_data.rows",
    "policies._stream": "policies._driver.stream",
}


class _OldModule(ModuleType):
    def __init__(self, name: str, successor: str) -> None:
        super().__init__(name)
        self._successor = successor

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):  # Tools ask every loaded module for its file and its path.
            raise AttributeError(name)
        package = import_module("isobandit")
        home = package if name in package.__all__ else import_module(self._successor)
        return getattr(home, name)


def keep_importable() -> None:
    successors = dict.fromkeys(_HELD_PUBLIC_NAMES, "isobandit")
    successors |= {old: f"isobandit.{new}" for old, new in _HELD_PRIVATE_NAMES.items()}
    for old, successor in successors.items():
        name = f"isobandit.{old}"
        sys.modules[name] = _OldModule(name, successor)
