"""The order that a user names, and a known quotient's way to it."""

from __future__ import annotations

from sage.structure.parent import Parent

from sage_fglm.pattern import boolean
from sage_fglm.pattern.hooks import LinearDependency
from sage_fglm.pattern.loop import Run
from sage_fglm.pattern.multiplication import Multiplication
from sage_fglm.pattern.observers import observed_run
from sage_fglm.pattern.orders import effective_order, given_order
from sage_fglm.pattern.rings import is_singular_ring, matching_variables, ring_like
from sage_fglm.pattern.terms import Monomials, RingTerms, monomials_of
from sage_fglm.pattern.traces import Trace
from sage_fglm.pattern.words import WordOrder, Words
from sage_fglm.runtime.aliases import Ring, SageOrder, SageVector
from sage_fglm.runtime.options import Options
from sage_fglm.sources.known import KnownQuotient, TableQuotient
from sage_fglm.sources.route import OrderingRoute, TargetOrder


def target_ring(ring: Ring, target: Ring | SageOrder) -> Ring:
    """The ring that ``target`` names: itself, or ``ring`` with that order."""
    if target is None or isinstance(target, Parent):
        return ring if target is None else target
    order = given_order(target, ring.ngens())
    effective = effective_order(order)
    if boolean.is_boolean(ring):
        return ring.change_ring(order=effective)
    if not hasattr(ring, "term_order"):
        Monomials(ring_like(ring, order))  # refuses a local order
        return ring
    try:
        found = ring_like(ring, order)
    except OverflowError:  # weights that Singular cannot hold
        return ring_like(ring, effective, generic=True)
    # Only Singular's rings know an order by its short name.
    return found if is_singular_ring(found) else ring_like(ring, effective)


def read_target(ring: Ring, target: Ring | SageOrder) -> TargetOrder:
    """The target of an ideal of ``ring``. A Boolean ring stands for the ring that covers it."""
    wanted = target_ring(ring, target)
    terms = monomials_of(boolean.cover_ring(wanted) if boolean.is_boolean(wanted) else wanted)
    return TargetOrder(terms, matching_variables(ring, wanted), not isinstance(target, Parent))


def reordered(
    known: KnownQuotient, target: Ring | SageOrder, order: WordOrder, options: Options
) -> KnownQuotient:
    """The same quotient for another order. ``order`` is for a target that is a free algebra."""
    if isinstance(known.terms, Words):
        return _in_words(known, target, order, options)
    ring, wanted = known.terms.ring, read_target(known.terms.ring, target)
    is_same = (
        wanted.variables == sorted(wanted.variables) and known.terms.order == wanted.terms.order
    )
    is_kept = is_same and wanted.terms.ring is ring and isinstance(known, TableQuotient)
    if is_kept and not options.wants_pattern:
        return known
    return OrderingRoute(known.source(own=is_same), wanted, options).run()


def _in_words(
    known: KnownQuotient, target: Ring | WordOrder, order: WordOrder, options: Options
) -> KnownQuotient:
    if target is None and order is None and not options.wants_pattern:
        return known
    ring, table = known.terms.ring, known.multiplication
    if isinstance(target, Parent):
        terms = Words(target, order)
    else:
        terms = Words(ring, next((o for o in (target, order) if o is not None), known.terms.order))
    found = run_on_table(table, known.terms, terms, matching_variables(ring, terms.ring), options)
    return KnownQuotient(terms, *found)


def run_on_table(
    table: Multiplication, old: RingTerms, new: RingTerms, variables: list[int], options: Options
) -> tuple[Run, Trace | None]:
    """The pattern on canonical forms. Generator k of ``new`` is ``variables[k]`` of ``old``."""

    def multiply(image: SageVector, k: int) -> SageVector:
        return table.vector(table.times(image.dict(), variables[k]))

    first = [table.vector(table.form(term)) for term in old.first()]
    hook = LinearDependency(table.space)
    return observed_run(new, first, multiply, hook, options, len(table.index))
