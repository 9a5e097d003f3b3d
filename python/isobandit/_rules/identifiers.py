"""Users' names as identifiers that are safe in both C++ and Python."""

from __future__ import annotations

import itertools
import keyword
import re
import unicodedata
from collections.abc import Iterable

FUNCTION = "choose_arm"
_LONGEST = 40
_CPP_KEYWORDS = """
    alignas alignof and_eq asm auto bitand bitor bool case catch char char8_t char16_t char32_t
    co_await co_return co_yield compl concept const const_cast consteval constexpr constinit
    contract_assert decltype default delete do double dynamic_cast enum explicit export extern false
    float friend goto inline int long mutable namespace new noexcept not_eq nullptr operator or_eq
    private protected public register reinterpret_cast requires short signed sizeof static
    static_assert static_cast struct switch template this thread_local throw true typedef typeid
    typename typeof union unsigned using virtual void volatile wchar_t xor xor_eq
"""
# Of the C library, of GNU compilers and of windows.h. Lower case avoids all the others.
_MACROS = (
    "errno math_errhandling stderr stdin stdout i386 linux unix cdecl far interface near small"
)
_USED_IN_CODE = f"{FUNCTION} isinstance std str"
_RESERVED = frozenset([*keyword.kwlist, *f"{_CPP_KEYWORDS} {_MACROS} {_USED_IN_CODE}".split()])


def identifiers(names: Iterable[str]) -> list[str]:
    """Distinct ones, in lower-case ASCII."""
    chosen: list[str] = []
    for name in names:
        stem = _stem(name)
        numbered = (f"{stem.rstrip('_')}_{number}" for number in itertools.count(2))
        chosen.append(
            next(each for each in itertools.chain([stem], numbered) if each not in chosen)
        )
    return chosen


def _stem(name: str) -> str:
    unaccented = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    stem = "_".join(re.findall("[a-z0-9]+", unaccented.lower()[:_LONGEST])) or "x"
    if stem[0].isdigit():
        return f"x_{stem}"
    return f"{stem}_" if stem in _RESERVED else stem
