"""A rule as the source of a function. Users' names appear only as escaped literals."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from isobandit._data.objective import Arm
from isobandit._rules.binned import Node, Split, splits_of
from isobandit._rules.identifiers import FUNCTION, identifiers

_CPP_INTS = range(-(2**31) + 1, 2**31)


class _Parameter(NamedTuple):
    identifier: str
    name: str  # Of its feature.
    is_text: bool


def function_in(language: str, root: Node, names: Sequence[str], arms: Sequence[Arm]) -> str:
    if language not in ("cpp", "python"):
        raise ValueError(f"language must be 'cpp' or 'python', got {language!r:.60}")
    is_text = {split.feature: split.texts is not None for split in splits_of(root)}
    used = sorted(is_text)
    parameters = {
        feature: _Parameter(identifier, names[feature], is_text[feature])
        for feature, identifier in zip(used, identifiers(names[j] for j in used), strict=True)
    }
    writer = _Cpp(parameters, arms) if language == "cpp" else _Python(parameters, arms)
    return "\n".join(writer.function(_without_idle_test(root)))


def _without_idle_test(node: Node) -> Node:
    """A chain's last piece takes unknown values anyway, so they often need no test of their own."""
    if not isinstance(node, Split) or node.texts is not None or node.limit < math.inf:
        return node
    last = node.low
    while isinstance(last, Split) and last.feature == node.feature and not last.is_unknown_low:
        last = last.high
    return node.low if last == node.high and not node.is_unknown_low else node


def _branches(split: Split) -> tuple[Node, Node]:
    """The one that passes the test, and the other. NaN fails every comparison."""
    is_high_first = split.texts is None and split.is_unknown_low
    return (split.high, split.low) if is_high_first else (split.low, split.high)


def _comparison(identifier: str, split: Split) -> str:
    return f"{identifier} {'>' if split.is_unknown_low else '<='} {float(split.limit)!r}"


@dataclass(frozen=True)
class _Python:
    parameters: Mapping[int, _Parameter]
    arms: Sequence[Arm]

    def function(self, root: Node) -> Iterator[str]:
        parameters = self.parameters.values()
        yield f"def {FUNCTION}({', '.join(each.identifier for each in parameters)}):"
        for each in parameters:
            if each.identifier != each.name:
                yield f"    # {each.identifier} is the feature {each.name!r}."
        if parameters:
            yield "    # An unknown value is None or NaN."
        yield from (f"    {line}" for line in self._body(root))

    def _body(self, node: Node) -> Iterator[str]:
        if not isinstance(node, Split):
            yield f"return {self.arms[node]!r}"
            return
        passing, failing = _branches(node)
        yield f"if {self._test(node)}:"
        yield from (f"    {line}" for line in self._body(passing))
        yield from self._body(failing)

    def _test(self, split: Split) -> str:
        value = self.parameters[split.feature].identifier
        if split.texts is None:
            test = _comparison(value, split) if split.limit < math.inf else f"{value} == {value}"
            return f"{value} is not None and {test}"
        tests = [f"not isinstance({value}, str)"] if split.is_unknown_low else []
        if split.texts:
            tests.append(f"{value} in {{{', '.join(map(repr, split.texts))}}}")
        return " or ".join(tests)


@dataclass(frozen=True)
class _Cpp:
    parameters: Mapping[int, _Parameter]
    arms: Sequence[Arm]

    def function(self, root: Node) -> Iterator[str]:
        parameters = self.parameters.values()
        yield from self._includes(root)
        for each in parameters:
            if each.identifier != each.name:
                yield f"// {each.identifier} is the feature {_quoted(each.name)}."
        if not all(each.is_text for each in parameters):
            yield "// An unknown number is NaN."
        if any(each.is_text for each in parameters):
            yield "// Text is UTF-8, and std::nullopt if it is unknown."
        declared = ", ".join(
            f"{'std::optional<std::string_view>' if each.is_text else 'double'} {each.identifier}"
            for each in parameters
        )
        returned = "int" if self._returns_int else "std::string_view"
        yield f"inline {returned} {FUNCTION}({declared}) {{"
        yield from (f"  {line}" for line in self._body(root))
        yield "}"

    @property
    def _returns_int(self) -> bool:
        return all(isinstance(arm, int) and arm in _CPP_INTS for arm in self.arms)

    def _includes(self, root: Node) -> list[str]:
        has_text = any(each.is_text for each in self.parameters.values())
        is_needed = {
            "cmath": any(s.texts is None and s.limit == math.inf for s in splits_of(root)),
            "optional": has_text,
            "string_view": has_text or not self._returns_int,
        }
        lines = [f"#include <{header}>" for header in is_needed if is_needed[header]]
        return [*lines, ""] if lines else []

    def _body(self, node: Node) -> Iterator[str]:
        if not isinstance(node, Split):
            arm = str(self.arms[node])
            yield f"return {arm if self._returns_int else _string(arm)};"
            return
        passing, failing = _branches(node)
        yield f"if ({self._test(node)}) {{"
        yield from (f"  {line}" for line in self._body(passing))
        yield "}"
        yield from self._body(failing)

    def _test(self, split: Split) -> str:
        value = self.parameters[split.feature].identifier
        if split.texts is None:
            return _comparison(value, split) if split.limit < math.inf else f"!std::isnan({value})"
        tests = [f"!{value}"] if split.is_unknown_low else []
        return " || ".join([*tests, *(f"{value} == {_string(text)}" for text in split.texts)])


def _string(text: str) -> str:
    """A literal alone would end at a null character."""
    return (
        f"std::string_view({_quoted(text)}, {len(_utf8(text))})" if "\0" in text else _quoted(text)
    )


def _quoted(text: str) -> str:
    """In ASCII, so no compiler's character set matters."""
    return '"' + "".join(_escaped(chr(byte)) for byte in _utf8(text)) + '"'


def _escaped(byte: str) -> str:
    if byte in '\\"?':  # A question mark could start a trigraph.
        return f"\\{byte}"
    return byte if " " <= byte <= "~" else f"\\{ord(byte):03o}"


def _utf8(text: str) -> bytes:
    return text.encode(errors="surrogatepass")
