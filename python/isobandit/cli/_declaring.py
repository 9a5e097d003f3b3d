"""Declaring a command's flags as the fields of a class, so that commands can share groups of them.

Typer reads flags from a function's signature. `from_options` writes that signature.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import MISSING, Field, fields, is_dataclass
from inspect import Parameter, Signature
from typing import Annotated, Any, TypeVar, get_origin

_Options = TypeVar("_Options")


def from_options(kind: type[_Options], run: Callable[[_Options], None]) -> Callable[..., None]:
    """A command for Typer that calls `run`. Its help is the docstring of the dataclass `kind`.

    An `Annotated` field is a flag, and a field that is a dataclass is a group of flags.
    """

    def command(**values: object) -> None:
        run(_filled(kind, values))

    parameters = [_parameter(flag) for flag in _flags(kind)]
    command.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    command.__doc__ = kind.__doc__
    return command


def _flags(kind: Any) -> Iterator[Field[Any]]:
    for field in fields(kind):
        if _is_flag(field):
            yield field
        elif is_dataclass(field.type):
            yield from _flags(field.type)


def _filled(kind: Any, values: Mapping[str, object]) -> Any:
    flags = {field.name: values[field.name] for field in fields(kind) if _is_flag(field)}
    groups = {
        field.name: _filled(field.type, values)
        for field in fields(kind)
        if is_dataclass(field.type)
    }
    return kind(**flags, **groups)


def _is_flag(field: Field[Any]) -> bool:
    return get_origin(field.type) is Annotated


def _parameter(flag: Field[Any]) -> Parameter:
    default = Parameter.empty if flag.default is MISSING else flag.default
    return Parameter(flag.name, Parameter.KEYWORD_ONLY, default=default, annotation=flag.type)
