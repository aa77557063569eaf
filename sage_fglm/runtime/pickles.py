"""Pickles that outlive the package's layout.

A pickle names one function of ours, ``restorer``, and holds a kind and plain data. The kind comes
first, so that its module, and Sage if it needs Sage, is ready before the data is read.
"""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple, TypeVar

Restorer = TypeVar("Restorer", bound=Callable[..., object])
_RESTORERS: dict[str, Callable[..., object]] = {}
# Importing these modules, in turn, defines every kind. The package's __init__ lists them.
HOMES_OF_KINDS: list[str] = []


def restores(kind: str) -> Callable[[Restorer], Restorer]:
    """Mark the function or class that makes a ``kind`` again from its pickled arguments.

    Released kinds and their arguments never change: other arguments take a new kind.
    """

    def register(function: Restorer) -> Restorer:
        _RESTORERS[kind] = function
        return function

    return register


def restorer(kind: str) -> Callable[..., Any]:
    """The function that makes this kind of object from its pickled arguments.

    As with ``pickle.load``, only the caller knows the type.
    """
    homes = iter(HOMES_OF_KINDS)
    while kind not in _RESTORERS:
        if (home := next(homes, None)) is None:
            raise ValueError(f"a newer sage-fglm pickled this {kind}; upgrade sage-fglm to load it")
        import_module(home)
    return _RESTORERS[kind]


class _Kind(NamedTuple):
    name: str

    def __call__(self, *arguments: object) -> object:
        return restorer(self.name)(*arguments)

    def __reduce__(self) -> tuple[object, ...]:
        return restorer, (self.name,)


def reduced(kind: str, *arguments: object) -> tuple[object, ...]:
    """What ``__reduce__`` returns."""
    return _Kind(kind), arguments
