"""Labels that say which rows belong together."""

from __future__ import annotations

from typing import Any

import numpy as np

from isobandit._support.frames import is_null
from isobandit._support.inputs import Indices


def as_clusters(name: str, labels: Any, rows: int) -> Indices:
    """From a column of labels of any type: each row's cluster, numbered in order of appearance."""
    if isinstance(labels, (str, bytes)) or not hasattr(labels, "__len__"):
        raise TypeError(f"{name} must be a column of labels, got {labels!r:.60}")
    if getattr(labels, "ndim", 1) != 1:
        raise ValueError(f"{name} must be one column, got shape {np.shape(labels)}")
    if len(labels) != rows:
        raise ValueError(f"{name} has {len(labels)} rows, but x has {rows}")
    numbers: dict[Any, int] = {}
    try:
        clusters = np.array([numbers.setdefault(label, len(numbers)) for label in labels], np.intp)
    except TypeError as error:
        raise TypeError(f"{name} must hold labels such as numbers or text: {error}") from None
    for label, number in numbers.items():
        if is_null(label) or label != label:
            row = int(np.argmax(clusters == number))
            raise ValueError(f"{name}[{row}] is blank; every row needs a label")
    return clusters
