"""The Froidure-Pin enumeration of a monoid whose elements are tuples of points."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

class TooManyElements(MemoryError): ...

def enumerate(
    one: NDArray[Any],
    generators: NDArray[Any],
    composed: bool,
    limit: int,
    progress: Callable[[float], None] | None,
    /,
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The (prefix, last letter) of each normal word in shortlex order, the right Cayley graph,
    the (prefix, last letter) of each leading word, and the elements."""
