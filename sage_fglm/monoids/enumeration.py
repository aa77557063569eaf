"""The three ways to list a monoid's elements: the kernel, a search by breadth, and the pattern."""

from __future__ import annotations

from array import array
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from sage_fglm.kernels import monoids
from sage_fglm.monoids.actions import Action, Member
from sage_fglm.monoids.monoid import Monoid
from sage_fglm.monoids.normal_words import Enumeration
from sage_fglm.pattern.hooks import Membership
from sage_fglm.pattern.loop import Term
from sage_fglm.pattern.observers import Limits, observed_run
from sage_fglm.pattern.terms import RingTerms
from sage_fglm.pattern.traces import Trace
from sage_fglm.pattern.words import Words
from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.runtime.options import Options, dimension_error, format_bytes
from sage_fglm.runtime.progress import Progress

# Per element and at the peak, when the kernel's arrays double.
BYTES_PER_ELEMENT = 56
BYTES_PER_LETTER = 24
BYTES_PER_OBJECT = 130  # at least, on the other routes
MOST_ELEMENTS = 2**32 - 2
TRIAL_BYTES = 1 << 25
# From this many elements on, a few are inspected each time that their number doubles.
FIRST_INSPECTED = 32
INSPECTED = 6

Enumerated = tuple[Enumeration, Trace | None]


def _require_room(least: int, each: int, options: Options, what: str = "") -> None:
    options.require_dimension(least)
    options.require_memory(least * each, what or f"a monoid of at least {least} elements")


def _by_kernel(monoid: Monoid, action: Action, options: Options) -> Enumeration:
    one = action.encode(monoid.one)
    point_bytes = np.min_scalar_type(action.generators.shape[1] - 1).itemsize
    each = BYTES_PER_ELEMENT + BYTES_PER_LETTER * monoid.count + 3 * len(one) * point_bytes
    (least, most), allowed = monoid.size_bounds(), options.allowed_memory()
    _require_room(least, each, options)
    limit = min(allowed // each, MOST_ELEMENTS, options.max_dimension or MOST_ELEMENTS)
    run = partial(monoids.enumerate, one, action.generators, action.composed)
    tuples = action.generators.shape[1] ** len(one)  # each element is one of these
    if min(most or tuples, tuples) > limit and TRIAL_BYTES // each < limit:
        # If the monoid is not small, its group of units may show at once that it cannot fit.
        with suppress(monoids.TooManyElements):
            return Enumeration(*run(TRIAL_BYTES // each, None))
        units = action.order_of_units()
        _require_room(units, each, options, f"a monoid with a group of order {units}")
    total = most if least == most else None
    try:
        with Progress("Monoid", options.progress, total, "elements") as bar:
            return Enumeration(*run(limit, bar))
    except monoids.TooManyElements:
        if limit == options.max_dimension:
            raise dimension_error(limit) from None
        raise TooLargeError(
            f"the monoid has more than {limit} elements, and needs more than the "
            f"{format_bytes(allowed)} allowed; raise the limit with memory_limit= (in bytes)"
        ) from None


class _Elements:
    """The images found so far, by number. Now and then it looks for signs of infinity."""

    verdict = Membership.verdict

    def __init__(self, monoid: Monoid) -> None:
        self.images: list[Member] = []
        self.numbers: dict[Member, int] = {}
        self._monoid = monoid

    def __call__(self, image: Member) -> dict[int, int] | None:
        """The pattern's hook, as ``Membership`` is."""
        count = len(self.images)
        try:
            number = self.numbers.setdefault(image, count)
        except TypeError as error:
            raise TypeError(
                f"a monoid's elements must be hashable, and {image!r} is not"
            ) from error
        if number < count:
            return {number: 1}
        self.images.append(image)
        if count >= FIRST_INSPECTED and not count & count - 1:
            self._monoid.inspect(self.images[-INSPECTED:])
        return None


def _size_bound(monoid: Monoid, options: Options) -> int | None:
    """A bound on the size, if the monoid is sure to be finite and may well fit."""
    least, most = monoid.size_bounds()
    _require_room(least, BYTES_PER_OBJECT, options)
    return most if most and most * BYTES_PER_OBJECT <= options.allowed_memory() else None


def _by_search(monoid: Monoid, options: Options) -> Enumeration:
    """Under shortlex, a search by breadth meets the normal words in order, and spells out none."""
    limits, found = Limits(options, _size_bound(monoid, options) is not None), _Elements(monoid)
    parents, right, rules, suffixes = array("I", [0, 0]), array("I"), array("I"), array("I", [0])
    found(monoid.one)
    with Progress("Monoid", options.progress, None, "elements") as progress:
        for u, image in enumerate(found.images):  # the list grows meanwhile
            for k in range(monoid.count):
                known, suffix = found(monoid.multiply(image, k)), suffixes[u]
                right.extend(known or [len(suffixes)])
                rest = right[suffix * monoid.count + k] if u else 0
                if known is None:
                    parents.extend((u, k))
                    suffixes.append(rest)
                    limits(len(suffixes))
                elif not u or (rest and (parents[2 * rest], parents[2 * rest + 1]) == (suffix, k)):
                    rules.extend((u, k))  # the word is normal without its first letter too
            progress(u)
    shaped = (parents, 2), (right, monoid.count), (rules, 2)
    arrays = (np.frombuffer(values, np.uintc).reshape(-1, width) for values, width in shaped)
    return Enumeration(next(arrays), next(arrays), next(arrays), found.images)


def _by_pattern(monoid: Monoid, terms: RingTerms, options: Options) -> Enumerated:
    found, bound = _Elements(monoid), _size_bound(monoid, options)
    shown = partial(monoid.export, terms=terms)
    run, trace = observed_run(terms, [monoid.one], monoid.multiply, found, options, bound, shown)
    numbers = {term: i for i, term in enumerate(run.normal)}

    def factors(term: Term) -> tuple[int, int]:
        *_, (letter, _) = terms.powers(term)
        *_, prefix = terms.predecessors(term)
        return numbers[prefix], letter

    parents = np.array([(0, 0), *map(factors, run.normal[1:])])
    products = (monoid.multiply(image, k) for image in found.images for k in range(monoid.count))
    right = np.fromiter(map(found.numbers.__getitem__, products), np.uint32)
    rules = np.array(list(map(factors, run.relations)))
    return Enumeration(parents, right.reshape(-1, monoid.count), rules, found.images), trace


def _until_settled(monoid: Monoid, run: Callable[[], Enumerated]) -> Enumerated:
    monoid.inspect([monoid.product([k]) for k in range(monoid.count)])
    while monoid.revise((result := run())[0].images):
        pass
    return result


def enumerate_monoid(monoid: Monoid, terms: RingTerms, options: Options) -> tuple[str, Enumerated]:
    """The name of the fastest method that applies, and what it finds."""
    # Only the pattern follows other orders than shortlex.
    if options.wants_pattern or not isinstance(terms, Words) or len(set(terms.order)) > 1:
        return "pattern", _until_settled(monoid, lambda: _by_pattern(monoid, terms, options))
    fits = options.memory_limit is None or monoid.action_bytes() <= options.memory_limit / 2
    if fits and monoid.action:
        return "Froidure and Pin's kernel", (_by_kernel(monoid, monoid.action, options), None)
    return "search by breadth", _until_settled(monoid, lambda: (_by_search(monoid, options), None))
