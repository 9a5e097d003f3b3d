"""Messages that name arguments, so that a command can name its flags instead."""

from __future__ import annotations

from collections.abc import Mapping


class Wording(str):
    """Text from a template, such as ``"give {censored} or {curvature}, not both"``.

    A field that has no value stands for the argument of that name. It is a plain string to all
    but `reworded`, so it can be the message of any error or warning.
    """

    _template: str
    _values: dict[str, object]

    def __new__(cls, template: str, **values: object) -> Wording:
        wording = super().__new__(cls, template.format_map(_Fields(values)))
        wording._template = template
        wording._values = values
        return wording

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


class _Fields(dict[str, object]):
    def __missing__(self, argument: str) -> str:
        return argument


def value_in(message: str, field: str) -> object:
    """What a field of the message's template stands for, or None."""
    return message._values.get(field) if isinstance(message, Wording) else None


def reworded(message: str | Exception, names: Mapping[str, str]) -> str:
    """The message, with these `names` for its arguments."""
    text = message.args[0] if isinstance(message, Exception) and message.args else message
    if not isinstance(text, Wording):
        return str(message)
    return text._template.format_map(_Fields({**text._values, **names}))
