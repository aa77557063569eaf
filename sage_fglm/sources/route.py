"""The one route that runs a source: choose the methods, then run them until one answers.

Every choice of method is made in ``_choose_methods``. All methods give the pattern's answer.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from sage_fglm.linalg.layouts import Array
from sage_fglm.linalg.lifting import wants_proof
from sage_fglm.pattern.hooks import LinearDependency
from sage_fglm.pattern.loop import Hook, Image, Multiply, Run, Term
from sage_fglm.pattern.observers import observed_run
from sage_fglm.pattern.orders import Order, generic_ring, renamed_order
from sage_fglm.pattern.plans import Plan
from sage_fglm.pattern.rings import holds_exponent
from sage_fglm.pattern.sparse import FilledIn, Meter, SparseDependency
from sage_fglm.pattern.terms import Monomials
from sage_fglm.pattern.traces import Trace
from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.runtime.options import Options
from sage_fglm.sources.known import KnownQuotient, TableQuotient
from sage_fglm.sources.linear import LinearSource
from sage_fglm.sources.quotient import QuotientSource
from sage_fglm.sources.tables import BasisTable

# Up to this width, elimination takes less time than a try at shape position.
SHAPE_PAYS_ABOVE = 24
# Up to this one, dicts are done before a kernel's arrays or Sage's matrices are set up.
TINY_WIDTH = 6
BYTES_PER_ELEMENT = 40

Eliminated = BasisTable | tuple[Run, Trace | None]  # in the target's variables


class TargetOrder(NamedTuple):
    """The terms of the result, whose generator k is the source's variable ``variables[k]``.

    If the user named only an order, the ring is ours to choose: ``any_ring``.
    """

    terms: Monomials
    variables: list[int]
    any_ring: bool = False

    def holding(self, exponent: int) -> Monomials:
        """The terms in a ring that can have this exponent."""
        ring = self.terms.ring
        if holds_exponent(ring, exponent):
            return self.terms
        if self.any_ring:
            return Monomials(generic_ring(ring), self.terms.order)
        raise TooLargeError(
            f"the basis can need the exponent {exponent}, which is beyond Singular's largest in "
            f"{ring}; make that ring with implementation='generic'"
        )


class OrderingMethod(NamedTuple):
    """``run`` gives ``None`` if the method does not apply after all.

    ``memory`` is about what its dense matrices take; 0 if it has none, or only its run can tell.
    """

    name: str
    run: Callable[[OrderingRoute], Eliminated | None]
    memory: Callable[[OrderingRoute], int] = lambda route: 0


class OrderingRoute:
    """The way from a source to a target: the ``methods`` that may apply, the quickest first."""

    def __init__(self, source: LinearSource, target: TargetOrder, options: Options) -> None:
        self.source, self.target, self.options = source, target, options
        self.terms = terms = target.terms  # in the source's variables
        if target.variables != sorted(target.variables):
            self.terms = Monomials(terms.ring, renamed_order(terms.order, target.variables))
        self.methods = _choose_methods(self)

    def run(self) -> KnownQuotient:
        """Run the methods until one of them answers."""
        for step, method in enumerate(self.methods):
            try:
                if (found := method.run(self)) is not None:
                    return self._known(found, step)
            except TooLargeError:
                if SPARSE not in self.methods[step + 1 :]:  # the one method that may need less
                    raise
        raise AssertionError("the last method of a route always answers")

    def _plan(self, step: int) -> Plan:
        source, method = self.source, self.methods[step]
        notes = tuple(f"{tried.name} was tried first" for tried in self.methods[:step])
        field, memory = repr(source.arithmetic), method.memory(self)
        proof = "" if wants_proof(self.options) else "none was asked for"
        return Plan(method.name, field, source.width, memory, source.origin, notes, proof=proof)

    def _known(self, found: Eliminated, step: int) -> KnownQuotient:
        """The result keeps a source basis, which may be shorter than its own."""
        source, target, plan = self.source, self.target, self._plan(step)
        source.drop_operators()
        if not isinstance(found, BasisTable):
            return KnownQuotient(target.holding(max(map(max, found[0].relations))), *found, plan)
        self.options.require_dimension(len(found.normal))
        terms, origin = target.holding(int(found.leading.max())), None
        if isinstance(source, QuotientSource) and self.methods[step] is not SAME_TERMS:
            origin = partial(source.in_variables, terms.ring, target.variables)
        return TableQuotient(terms, found, self.options, plan, origin)

    @cached_property
    def increasing(self) -> list[int]:
        """The source's variables, in the target's order."""
        terms = self.terms
        return sorted(self.target.variables, key=lambda k: terms.key(terms.times(terms.one, k)))

    @cached_property
    def shape_terms(self) -> list[Term]:
        """The leading terms of a basis in shape position."""
        times, (z, *others) = partial(self.terms.times, self.terms.one), self.increasing
        return [times(z, self.source.width), *map(times, others)]

    @property
    def quotient(self) -> QuotientSource:
        """The source, for the methods that start from a basis."""
        assert isinstance(self.source, QuotientSource)
        return self.source


def convert(source: LinearSource, terms: Monomials, options: Options) -> KnownQuotient:
    """The result for a ring whose generators are the source's variables."""
    return OrderingRoute(source, TargetOrder(terms, list(range(len(terms.one)))), options).run()


# The choice


def _choose_methods(route: OrderingRoute) -> list[OrderingMethod]:
    source, options = route.source, route.options
    general = BLOCKS if source.has_kernel(options) else PATTERN
    sparse = [SPARSE] * source.is_sparse
    if options.wants_pattern:
        return [PATTERN]
    if not isinstance(source, QuotientSource):
        return [*sparse, general]
    if _keeps_leading_terms(source, route.terms):
        return [SAME_TERMS]
    if source.width <= TINY_WIDTH:
        return [SPARSE, general]
    if general is PATTERN or not _shape_may_pay(route):
        return [*sparse, general]
    if sparse and _stays_sparse(source):
        return [SPARSE, SHAPE, BLOCKS]
    route.target.holding(source.width)  # refuses at once an exponent that the ring cannot have
    return [SHAPE, *sparse, BLOCKS]


def _keeps_leading_terms(source: QuotientSource, target: Monomials) -> bool:
    """If so, the basis is the target's too: they leave a staircase of the right size."""
    if target.order == source.terms.order:
        return True
    key = cache(lambda j: target.key(source.normal[j].tolist()))
    return all(
        all(map(target.key(lead).__gt__, map(key, source.tails.columns(i).tolist())))
        for i, lead in enumerate(source.leading)
    )


def _shape_may_pay(route: OrderingRoute) -> bool:
    source, leading, z = route.quotient, route.shape_terms, route.increasing[0]
    if source.width <= SHAPE_PAYS_ABOVE or leading != sorted(leading, key=route.terms.key):
        return False
    # Shape position may need all the matrices in full, where elimination needs only blocks.
    needs_all = not source.is_sparse and not source.stairs.staircase.is_immediate(z)
    return not (needs_all and source.operators(route.options).is_graded)


def _stays_sparse(source: QuotientSource) -> bool:
    """Modulo binomials an image is one term, and modulo forms it stays within its degree."""
    degrees = source.normal.sum(axis=1)
    return max(source.tails.sizes) <= 1 or all(
        (degrees[source.tails.columns(i)] == sum(lead)).all()
        for i, lead in enumerate(source.leading)
    )


# The methods


def _sorting(terms: Array, order: Order) -> Array:
    """The permutation that sorts rows of exponents."""
    fits = all(abs(weight) < 2**31 / terms.shape[1] for row in order for _, weight in row)
    exponents = terms.astype(np.int64 if fits else object)
    return np.lexsort([sum(exponents[:, k] * weight for k, weight in row) for row in order[::-1]])


def _by_same_terms(route: OrderingRoute) -> BasisTable:
    table, order = route.quotient.table(route.options), route.terms.order
    if order != route.quotient.terms.order:
        table = table.rearranged(_sorting(table.leading, order), _sorting(table.normal, order))
    return table.in_variables(route.target.variables)


def _by_shape(route: OrderingRoute) -> BasisTable | None:
    width, field, (z, *others) = route.source.width, route.source.arithmetic, route.increasing
    if (shape := route.quotient.shape(z, route.options)) is None:
        return None
    leading = np.array(route.shape_terms, dtype=np.int32)
    normal = np.zeros((width, len(leading)), dtype=np.int32)
    normal[:, z] = np.arange(width)
    tails = np.vstack([field.negative(shape.eliminant[:width]), shape.coordinates()[others]])
    return BasisTable(normal, leading, tails).in_variables(route.target.variables)


def _by_sparse_elimination(route: OrderingRoute) -> BasisTable | None:
    meter = Meter(route.source.width, route.options)
    try:
        run, _ = _run_loop(route, *route.source.sparse_maps(meter), SparseDependency(meter))
    except FilledIn:
        return None
    return BasisTable.of_run(run, route.target.terms)


def _by_blocks(route: OrderingRoute) -> BasisTable:
    found = route.source.operators(route.options).eliminate(route.terms.order)
    return BasisTable(found.normal, found.leading, found.table).in_variables(route.target.variables)


def _by_pattern(route: OrderingRoute) -> Eliminated:
    one = route.source.one()
    if one.is_dense():
        what = f"the pattern in dimension {route.source.width}"
        route.options.require_memory(_pattern_bytes(route), what)
    run, trace = _run_loop(route, one, route.source.multiply, LinearDependency(one.parent()))
    if route.options.wants_pattern:  # whoever asks for it gets its own multiplication too
        return run, trace
    return BasisTable.of_run(run, route.target.terms)


def _run_loop(
    route: OrderingRoute, one: Image, multiply: Multiply[Image], hook: Hook[Image]
) -> tuple[Run, Trace | None]:
    (terms, variables, _), options, width = route.target, route.options, route.source.width
    return observed_run(terms, [one], lambda v, k: multiply(v, variables[k]), hook, options, width)


def _shape_bytes(route: OrderingRoute) -> int:
    source, z = route.quotient, route.increasing[0]
    rows = source.stairs.staircase.dense_rows(z) * source.stairs.staircase.is_immediate(z)
    return rows * source.width * source.arithmetic.entry_bytes


def _block_bytes(route: OrderingRoute) -> int:
    source = route.source
    return (source.dense_rows() + 3 * source.width) * source.width * source.arithmetic.entry_bytes


def _pattern_bytes(route: OrderingRoute) -> int:
    return 3 * route.source.width**2 * BYTES_PER_ELEMENT


SAME_TERMS = OrderingMethod("same leading terms", _by_same_terms)
SHAPE = OrderingMethod("shape position", _by_shape, _shape_bytes)
SPARSE = OrderingMethod("sparse elimination", _by_sparse_elimination)
BLOCKS = OrderingMethod("block elimination", _by_blocks, _block_bytes)
PATTERN = OrderingMethod("pattern", _by_pattern, _pattern_bytes)
