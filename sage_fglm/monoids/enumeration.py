"""Lists a monoid's elements, by the pattern or by the kernel, as parallel arrays."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sage_fglm.errors import TooLargeError
from sage_fglm.kernels import monoids
from sage_fglm.monoids.actions import Action, Array
from sage_fglm.monoids.monoid import Monoid
from sage_fglm.pattern.hooks import Membership
from sage_fglm.pattern.loop import Term
from sage_fglm.pattern.observers import Trace, observed_run
from sage_fglm.pattern.terms import RingTerms
from sage_fglm.pattern.words import Words
from sage_fglm.progress import Progress
from sage_fglm.resources import Options, dimension_error, format_bytes

# Per element and at the peak, when the kernel's arrays double.
BYTES_PER_ELEMENT = 56
BYTES_PER_LETTER = 24


@dataclass
class Enumeration:
    """The elements in the order of their normal words.

    ``parents`` and ``rules`` give normal words and leading words as (prefix, last letter), and
    ``right[i, k]`` is element i times generator k. ``images`` is a list, or an array of points.
    """

    parents: Array
    right: Array
    rules: Array
    images: Any
    trace: Trace | None = None

    @cached_property
    def _indices(self) -> dict[Any, int]:
        return {image: i for i, image in enumerate(self.images)}

    @cached_property
    def _sorted_rows(self) -> tuple[Array, Array]:
        rows = self.images.view(
            np.dtype((np.void, self.images.shape[1] * self.images.itemsize))
        ).ravel()
        return rows, np.argsort(rows)

    def index(self, monoid: Monoid, element: Any) -> int | None:
        """The number of an element as users give it, or ``None`` if it is not in the monoid."""
        try:
            image = monoid.read(element)
            if isinstance(self.images, list):
                return self._indices.get(image)
            points = np.array(monoid.action.encode(image), dtype=self.images.dtype)  # type: ignore[union-attr]
            rows, ranks = self._sorted_rows
            found = int(
                ranks[np.searchsorted(rows, points.view(rows.dtype)[0], sorter=ranks) % len(rows)]
            )
        except (TypeError, ValueError, LookupError):
            return None
        return found if (self.images[found] == points).all() else None


def _by_kernel(monoid: Monoid, action: Action, options: Options) -> Enumeration:
    one = np.array(action.encode(monoid.one))
    point_bytes = np.min_scalar_type(action.generators.shape[1] - 1).itemsize
    each = BYTES_PER_ELEMENT + BYTES_PER_LETTER * monoid.count + 3 * len(one) * point_bytes
    allowed = options.allowed_memory()
    fitting = min(allowed // each, 2**32 - 2)
    order = monoid.known_order()
    if order is not None:
        options.require_dimension(order)
        options.require_memory(order * each, f"a group of order {order}")
    try:
        with Progress("Monoid", options.progress, order, "elements") as progress:
            limit = min(fitting, options.max_dimension or fitting)
            return Enumeration(
                *monoids.enumerate(one, action.generators, action.composed, limit, progress)
            )
    except monoids.TooManyElements:
        if limit == options.max_dimension:
            raise dimension_error(limit) from None
        raise TooLargeError(
            f"the monoid has more than {limit} elements, and needs more than the "
            f"{format_bytes(allowed)} allowed; raise the limit with memory_limit= (in bytes)"
        ) from None


def _by_pattern(monoid: Monoid, terms: RingTerms, options: Options) -> Enumeration:
    run, trace = observed_run(terms, [monoid.one], monoid.multiply, Membership(), options)
    numbers = {term: i for i, term in enumerate(run.normal)}

    def factors(term: Term) -> tuple[int, int]:
        *_, (letter, _) = terms.powers(term)
        *_, prefix = terms.predecessors(term)
        return numbers[prefix], letter

    parents, images = [(0, 0), *map(factors, run.normal[1:])], [monoid.one]
    for prefix, letter in parents[1:]:
        images.append(monoid.multiply(images[prefix], letter))
    if monoid.revise(images):
        return _by_pattern(monoid, terms, options)
    indices = {image: i for i, image in enumerate(images)}
    right = [[indices[monoid.multiply(image, k)] for k in range(monoid.count)] for image in images]
    return Enumeration(
        np.array(parents),
        np.array(right),
        np.array(list(map(factors, run.relations))),
        images,
        trace,
    )


def enumerate_monoid(monoid: Monoid, terms: RingTerms, options: Options) -> Enumeration:
    """The elements, by the kernel if the order is shortlex and the monoid acts on points."""
    if (
        isinstance(terms, Words)
        and len(set(terms.order)) == 1
        and not options.wants_pattern
        and monoid.action
    ):
        return _by_kernel(monoid, monoid.action, options)
    return _by_pattern(monoid, terms, options)
