"""Everything that the package offers, for the tests that must miss none of it."""

import inspect

import isobandit as ib
from isobandit import experiments, sklearn

MODULES = (ib, experiments, sklearn)
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in MODULES
    for name in module.__all__
    if callable(getattr(module, name))
}
CLASSES = {name: each for name, each in PUBLIC.items() if inspect.isclass(each)}


def members(kind):
    """A class's public members, each as the first of our own classes to have it defines it."""
    found = {}
    for base in reversed(kind.__mro__):
        if base.__module__.startswith("isobandit"):
            found |= vars(base)
    public = [name for name in found if name[0] != "_" or name == "__call__"]
    # scikit-learn adds members of its own to each estimator.
    return {name: found[name] for name in public if not is_from(found[name], "sklearn")}


def is_from(member, library):
    return type(member).__module__.startswith(library)


def function_of(member):
    """That behind a method or a property, or None for data."""
    function = member.fget if isinstance(member, property) else getattr(member, "__func__", member)
    return function if inspect.isfunction(function) else None
