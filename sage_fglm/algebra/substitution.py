"""Solutions from a triangular or a lex basis, one coordinate after the other.

This suits grids and systems with field equations, which have many solutions but few values for
each variable, and triangular systems with long coefficients. It needs no dense matrix.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter

import numpy as np

from sage_fglm.algebra.polynomials import lacks_factors
from sage_fglm.algebra.quotient import Quotient
from sage_fglm.algebra.splitting import reduced_quotient
from sage_fglm.algebra.targets.base import Points, RingTarget, Value
from sage_fglm.linalg.fields import field_of
from sage_fglm.pattern.rings import is_singular_ring, new_ring, ring_like, singular_is_sound
from sage_fglm.pattern.terms import Monomials
from sage_fglm.runtime.aliases import Polynomial, Scalar
from sage_fglm.runtime.progress import Progress
from sage_fglm.sources.route import convert

PAYS_FROM = 32


def _triangular_sequence(quotient: Quotient) -> list[int] | None:
    """The variables, such that each one's polynomial has no later ones; if the basis is so."""
    if len(quotient.source.leading) != quotient.variables:
        return None
    leaders = np.argmax(quotient.source.leading, axis=1).tolist()
    needs = {k: quotient.variables_of_tail(i) - {k} for i, k in enumerate(leaders)}
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError:
        return None


def _has_few_values(quotient: Quotient) -> bool:
    """Whether the basis has an equation in its cheapest variable alone, of a degree below D."""
    z = quotient.cheapest_variable
    row, term = next((i, w) for i, w in enumerate(quotient.source.leading) if w[z] == sum(w))
    return term[z] < quotient.width and quotient.variables_of_tail(row) <= {z}


def suits_substitution(quotient: Quotient) -> bool:
    """Whether it is worth a try. Over an infinite field, a dense lex basis is too long."""
    if lacks_factors(quotient.field.sage):
        return False
    is_finite = quotient.field.sage.is_finite()
    if not is_finite and _triangular_sequence(quotient):
        return True
    is_short = is_finite or quotient.source.is_sparse
    return quotient.width >= PAYS_FROM and is_short and _has_few_values(quotient)


def _in_arithmetic(
    basis: list[Polynomial], terms: Monomials, target: RingTarget[Value]
) -> list[Polynomial]:
    """The basis over the field in which the values are found."""
    field = target.arithmetic or target.field
    if field is target.field and is_singular_ring(terms.ring) and singular_is_sound(field):
        return basis
    include = target.value if target.arithmetic else field
    ring = new_ring(field, terms.ring.variable_names(), "lex", not singular_is_sound(field))
    return [ring({w: include(c) for w, c in terms.coefficients(f).items()}) for f in basis]


def _common_factor(polynomials: Iterable[Polynomial], x: Polynomial) -> Polynomial:
    """That of the polynomials that have no variable but ``x``."""
    line = field_of(x.base_ring()).polynomial_ring
    common = line.zero()
    for f in polynomials:
        if f.lm().variables() in ((), (x,)) and f.variables() in ((), (x,)):
            common = common.gcd(line({sum(w): c for w, c in f.monomial_coefficients().items()}))
    return common


def _substituted(
    basis: list[Polynomial], sequence: list[int], target: RingTarget[Value]
) -> Points[Scalar] | None:
    """The coordinates come in that sequence. A multiplicity is the product of its roots'."""
    # Partial solutions that leave the same equations go on together.
    states: dict[frozenset[Polynomial], Points[Scalar]] = {frozenset(basis): [((), 1)]}
    ring = basis[0].parent()
    with Progress("Substitution", target.options.progress, len(sequence)) as progress:
        for done, x in enumerate(map(ring.gen, sequence)):
            following: dict[frozenset[Polynomial], Points[Scalar]] = defaultdict(list)
            for polynomials, starts in states.items():
                f = _common_factor(polynomials, x)
                roots = [(-f[0] / f[1], 1)] if f.degree() == 1 else target.roots(f)
                if target.arithmetic is None and sum(e for _, e in roots) < f.degree():
                    return None
                for value, e in roots:
                    left = frozenset(filter(None, (ring(g.subs({x: value})) for g in polynomials)))
                    following[left] += [((*start, value), m * e) for start, m in starts]
                progress(done)
            states = following
    return [pair for pairs in states.values() for pair in pairs]


def by_substitution(
    quotient: Quotient, target: RingTarget[Value], multiplicities: bool
) -> Points[Value] | None:
    """The solutions; or ``None`` if they lie beyond the arithmetic, or multiplicities stay open."""
    terms = quotient.terms
    if sequence := _triangular_sequence(quotient):
        basis = quotient.polynomials()
    elif multiplicities and reduced_quotient(quotient).width < quotient.width:
        return None
    else:
        terms = Monomials(ring_like(terms.ring, "lex"))
        sequence = list(reversed(range(quotient.variables)))
        basis = list(convert(quotient.source, terms, quotient.options).basis)
    if (found := _substituted(_in_arithmetic(basis, terms, target), sequence, target)) is None:
        return None
    places = np.argsort(sequence).tolist()
    if target.arithmetic is None:
        return [(tuple(target.value(point[i]) for i in places), m) for point, m in found]
    return [(tuple(point[i] for i in places), m) for point, m in found]
