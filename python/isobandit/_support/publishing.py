"""Giving public things their public path, so that pickles outlive the private layout."""

from __future__ import annotations

import sys
from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar

_Public = TypeVar("_Public", bound=Callable[..., Any])


def publish(package: str) -> None:
    """Pickles name a class or a function by its `__module__`, which becomes `package`.

    It passes over names that are not loaded yet, which must be marked `public`.
    """
    namespace = vars(sys.modules[package])
    for name in namespace["__all__"]:
        if isinstance(loaded := namespace.get(name), (type, FunctionType)):
            _claim(loaded, package)


def public(thing: _Public) -> _Public:
    """For a class or a function that `isobandit` loads on first use."""
    _claim(thing, "isobandit")
    return thing


def _claim(thing: Callable[..., Any], package: str) -> None:
    """A class's methods are pickled by path too."""
    home = thing.__module__
    thing.__module__ = package
    for member in vars(thing).values():
        function = member.__func__ if isinstance(member, staticmethod) else member
        if isinstance(function, FunctionType) and function.__module__ == home:
            function.__module__ = package
