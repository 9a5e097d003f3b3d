"""The saved form of `FeaturePolicy`'s model, with which a loaded policy goes on exactly alike."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np

from isobandit import _core
from isobandit._support.inputs import Singles, as_finite, as_finite_column
from isobandit.policies._driver.saved.state import Arrays
from isobandit.policies._features.coordinates import Coordinates
from isobandit.policies._features.costs import Bent, Ranked
from isobandit.policies._features.model import Model
from isobandit.policies._features.pinball import Pinball


def pack_model(model: Model) -> tuple[dict[str, Any], Arrays]:
    """Its numbers, as JSON values, and its arrays."""
    numbers: dict[str, Any] = {
        "coordinates": {},
        "scale": {},
        "pinball": model.pinball._asdict() if model.pinball else None,
        "noise": model.noise,
        "variance": model.variance,
    }
    arrays: Arrays = {}
    for part, fields in [
        ("coordinates", asdict(model.coordinates)),
        ("scale", asdict(model.scale)),
    ]:
        for name, value in fields.items():
            if isinstance(value, np.ndarray):
                arrays[f"{part}/{name}"] = value
            else:
                numbers[part][name] = value
    own = {str(arm): process for arm, process in enumerate(model.own)}
    for name, process in ({"shared": model.shared} | own).items():
        arrays[f"processes/{name}/landmarks"] = process.basis.landmarks.places()
        arrays[f"processes/{name}/root"] = process.basis.root()
        arrays[f"processes/{name}/weights"] = process.weights()
        arrays[f"processes/{name}/explained"] = process.explained()
    return numbers, arrays


def unpack_model(numbers: dict[str, Any], arrays: Arrays, width: int, arms: int) -> Model:
    def fields_of(part: str) -> dict[str, Any]:
        prefix = f"{part}/"
        names = (name for name in arrays if name.startswith(prefix))
        return _checked(numbers[part]) | {name.removeprefix(prefix): arrays[name] for name in names}

    coordinates = Coordinates(**fields_of("coordinates"))
    if coordinates.units.size != width:
        raise ValueError("the model does not fit the features")
    pinball = None if numbers["pinball"] is None else Pinball(**_checked(numbers["pinball"]))
    scale = (Ranked if pinball else Bent)(**fields_of("scale"))
    return Model(
        coordinates,
        scale,
        pinball,
        shared=_unpack_process(arrays, "shared", coordinates.gauges),
        own=tuple(_unpack_process(arrays, str(arm), coordinates.gauges) for arm in range(arms)),
        noise=as_finite("noise", numbers["noise"]),
        variance=as_finite("variance", numbers["variance"]),
    )


def _unpack_process(arrays: Arrays, name: str, gauges: Singles) -> _core.Process:
    places, root, weights, explained = (
        as_finite_column(part, arrays[f"processes/{name}/{part}"].ravel())
        for part in ("landmarks", "root", "weights", "explained")
    )
    landmarks = _core.Landmarks(places.astype(np.float32).reshape(-1, len(gauges)), gauges)
    return _core.Process(_core.Basis(landmarks, root), weights, explained)


def _checked(numbers: dict[str, Any]) -> dict[str, Any]:
    return {name: as_finite(name, value) for name, value in numbers.items()}
