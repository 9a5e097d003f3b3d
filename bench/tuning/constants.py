"""Policies with other constants. A name is a path of fields, such as "smooth.jumps"."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any


def tuned(policy: type, constants: Mapping[str, object]) -> type:
    """A subclass of `policy` whose learners hold these constants."""
    tuning = policy._tuning
    for name, value in constants.items():
        tuning = _with(tuning, name, value)
    return type(policy.__name__, (policy,), {"_tuning": tuning})


def _with(tuning: Any, name: str, value: object) -> Any:
    field, _, rest = name.partition(".")
    if rest:
        value = _with(getattr(tuning, field), rest, value)
    return replace(tuning, **{field: value})
