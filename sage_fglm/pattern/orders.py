"""Sage's term orders as integer matrices: terms compare by their products with the rows."""

from __future__ import annotations

from collections.abc import Sequence

from sage.rings.polynomial.term_order import TermOrder, inv_singular_name_mapping

from sage_fglm.pattern.rings import is_singular_ring, ring_like
from sage_fglm.runtime.aliases import Ring, SageOrder

# A row lists (variable, weight) pairs, so that an order on n variables has size O(n).
Order = Sequence[Sequence[tuple[int, int]]]

# name: (has a degree row, ties start from the last variable, sign of the ties)
NAMED_ORDERS = {
    "lex": (False, False, 1),
    "invlex": (False, True, 1),
    "deglex": (True, False, 1),
    "wdeglex": (True, False, 1),
    "degrevlex": (True, True, -1),
    "wdegrevlex": (True, True, -1),
    "degneglex": (True, False, -1),
}

WEIGHTED_ORDERS = ("wdeglex", "wdegrevlex")


def given_order(order: SageOrder, variables: int) -> SageOrder:
    """The Sage ``TermOrder`` on so many variables for a name, a matrix or a ``TermOrder``."""
    if isinstance(order, TermOrder):
        any_length = not order.is_block_order() and not order.weights()
        if len(order) not in (0, variables) and not any_length:
            raise ValueError(f"the term order is on {len(order)} variables, not on {variables}")
    elif not isinstance(order, str | tuple | list) and not hasattr(order, "nrows"):
        raise TypeError(f"an order must be a name, a TermOrder or a polynomial ring, not {order!r}")
    return TermOrder(order, variables)


def effective_order(order: SageOrder, in_singular: bool = True) -> SageOrder:
    """The ``TermOrder`` by which a ring that was given ``order`` really sorts, by its long name.

    Sage's two kinds of ring differ on odd orders, such as lex with weights.
    """
    name = inv_singular_name_mapping.get(order.name(), order.name())
    if name == "block":
        blocks = [effective_order(block, in_singular) for block in order.blocks()]
        return TermOrder("block", blocks)
    if name == "matrix":
        rows = order.matrix()
        whole = rows.apply_map(int) if in_singular else rows * rows.denominator()
        return order if whole == rows else TermOrder(whole)
    if name in WEIGHTED_ORDERS:
        if not order.weights():
            raise ValueError(f"the order {name} needs weights, as in TermOrder({name!r}, (1, 2))")
        return order if name == order.name() else TermOrder(name, order.weights())
    if name not in NAMED_ORDERS:
        raise _not_global(order)
    if order.weights() and in_singular and name != "degneglex":
        name = "degrevlex"  # Sage's stand-in for a name that it cannot pass on to Singular
    return order if name == order.name() and not order.weights() else TermOrder(name, len(order))


def as_term_order(order: SageOrder, variables: int) -> SageOrder:
    """The effective order on so many variables for a name, a matrix or a ``TermOrder``."""
    return effective_order(given_order(order, variables))


def order_weights(order: SageOrder) -> tuple[int, ...] | None:
    """The weights that a ring with this ``TermOrder`` heeds, if it heeds any."""
    weights = effective_order(order).weights()
    return weights and tuple(map(int, weights))


def _not_global(order: SageOrder) -> ValueError:
    return ValueError(
        f"the term order must be global (1 below every variable), but this one is local, "
        f"mixed or unknown: {order.name()}"
    )


def order_rows(order: SageOrder, variables: int, in_singular: bool = True) -> Order:
    """The rows of a Sage ``TermOrder``. An order that is not global raises ``ValueError``."""
    order = effective_order(order, in_singular)
    name = order.name()
    if name == "block":
        rows: list[tuple[tuple[int, int], ...]] = []
        offset = 0
        for block in order.blocks():
            for row in order_rows(block, len(block)):
                rows.append(tuple((i + offset, weight) for i, weight in row))
            offset += len(block)
        return tuple(rows)
    if name == "matrix":
        matrix = order.matrix()
        if matrix.rank() < variables:
            raise ValueError(f"the matrix of a term order must be invertible: {order}")
        if any(next(entry for entry in column if entry) < 0 for column in matrix.columns()):
            raise _not_global(order)
        return tuple(tuple((i, int(w)) for i, w in enumerate(row) if w) for row in matrix.rows())
    graded, backwards, sign = NAMED_ORDERS[name]
    degree = tuple(enumerate(map(int, order.weights() or [1] * variables)))
    ties = tuple(((i, sign),) for i, _ in (reversed(degree) if backwards else degree))
    return (degree, *ties) if graded else ties


def renamed_order(order: Order, numbers: Sequence[int]) -> Order:
    """The same order, where variable k has become variable ``numbers[k]``."""
    return tuple(tuple((numbers[k], weight) for k, weight in row) for row in order)


def ring_order(ring: Ring) -> Order:
    """The rows of a polynomial ring's order, for either of Sage's kinds of ring."""
    if hasattr(ring, "term_order"):
        return order_rows(ring.term_order(), ring.ngens(), is_singular_ring(ring))
    return (((0, 1),),)


def generic_ring(ring: Ring) -> Ring:
    """The ring with the same variables and order, outside Singular: it takes any exponent."""
    return ring_like(ring, effective_order(ring.term_order(), is_singular_ring(ring)), generic=True)
