"""Linear algebra on the elements of a quotient: inverses, the socle, and relations."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from sage_fglm.algebra.polynomials import squarefree_part
from sage_fglm.algebra.quotient import SQUARES_AT_ONCE, Element, ElementPowers, Quotient
from sage_fglm.linalg.layouts import Array, Entries
from sage_fglm.pattern.loop import Run
from sage_fglm.pattern.terms import Monomials
from sage_fglm.sources.known import KnownQuotient, TableQuotient
from sage_fglm.sources.linear import MatrixSource
from sage_fglm.sources.route import convert
from sage_fglm.sources.tables import BasisTable


def inverse(quotient: Quotient, element: Array) -> Array:
    """The row whose product with ``element`` is 1."""
    rows = np.vstack([quotient.multiplication(element), quotient.units([0])])
    independent, table = quotient.field.dependencies(rows)
    if not independent[:-1].all():
        raise ZeroDivisionError("the element is a zero divisor: it vanishes at some solution")
    row: Array = table[0]
    return row


def socle(quotient: Quotient, cheapest: Quotient) -> Array:
    """A basis of what the nilradical kills, if that is not zero.

    ``cheapest`` is the same algebra, on any N.
    """
    minimal = [ElementPowers(cheapest, k).minimal for k in range(quotient.variables)]
    # These generate the nilradical.
    parts = {k: part for k, f in enumerate(minimal) if (part := squarefree_part(f)) != f}
    quotient.require_squares(SQUARES_AT_ONCE + 4 * (len(parts) - 1))
    blocks = [
        quotient.multiplication(ElementPowers(quotient, k).value(f)) for k, f in parts.items()
    ]
    independent, table = quotient.field.dependencies(np.hstack(blocks))
    rows = quotient.units(np.flatnonzero(~independent))
    rows[:, independent] = quotient.field.negative(table)
    return rows


def kernel(quotient: Quotient, given: Iterable[Element], terms: Monomials) -> KnownQuotient:
    """The quotient by the relations among elements, with a variable of ``terms`` for each.

    They are read only once the work is known to fit.
    """
    if len(terms.one) > 1:
        quotient.require_squares(SQUARES_AT_ONCE * len(terms.one))
    field, options, elements = quotient.field, quotient.options, list(given)
    if not quotient.width:
        return KnownQuotient(terms, Run([], {terms.one: {}}))
    if len(elements) == 1:
        minimal = ElementPowers(quotient, elements[0]).minimal
        powers = np.arange(minimal.degree() + 1, dtype=np.int32)[:, None]
        tail = field.coefficients(-minimal, len(powers))[None, :-1]
        return TableQuotient(terms, BasisTable(powers[:-1], powers[-1:], tail), options)
    places, values = [np.array([[-1, 0, 0]])], [quotient.units([0])[0, :1]]
    for k, t in enumerate(elements):
        used = field.nonzero(matrix := ElementPowers(quotient, t).matrix)
        places.append(np.insert(np.argwhere(used).astype(np.int32), 0, k, axis=1))
        values.append(matrix[used])
    layout = Entries(quotient.width, len(elements), np.vstack(places, dtype=np.int32))
    source = MatrixSource(field.sage, layout, np.concatenate(values))
    return convert(source, terms, options)
