"""Giving public things their public path, so that pickles outlive the private layout."""

from __future__ import annotations

import sys
from types import FunctionType


def publish(package: str) -> None:
    """Pickles name a class or a function by its `__module__`, which becomes `package`."""
    namespace = vars(sys.modules[package])
    for name in namespace["__all__"]:
        public = namespace[name]
        if isinstance(public, (type, FunctionType)):
            _claim(public, package)


def _claim(public: type | FunctionType, package: str) -> None:
    """A class's methods are pickled by path too."""
    home = public.__module__
    public.__module__ = package
    for member in vars(public).values():
        function = member.__func__ if isinstance(member, staticmethod) else member
        if isinstance(function, FunctionType) and function.__module__ == home:
            function.__module__ = package
