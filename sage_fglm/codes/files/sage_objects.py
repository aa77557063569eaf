"""Rings of symbols, fields of coefficients and term orders as plain data, for saved tables."""

from __future__ import annotations

from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.polynomial.term_order import TermOrder
from sage.rings.rational_field import QQ

from sage_fglm.codes.cosets.alphabet import is_root_field, numbering
from sage_fglm.compat import field_implementation, field_with_implementation, is_unnamed_field
from sage_fglm.pattern.orders import order_weights
from sage_fglm.runtime.aliases import SageField, SageOrder
from sage_fglm.syndromes.files.frames import Json


def describe_field(ring: SageField) -> dict[str, Json] | None:
    """QQ, a finite field or ``Zmod(m)``; ``None`` for any other ring."""
    if ring is QQ:
        return {"p": 0}
    if not ring.is_finite():
        return None
    if is_root_field(ring):
        number = numbering(ring.base_ring())[0]
        return {
            "base": describe_field(ring.base_ring()),
            "modulus": [number(c) for c in ring.modulus().list()],
            "generator": ring.variable_name(),
            "variable": ring.polynomial_ring().variable_name(),
        }
    if not ring.is_field():
        return {"m": int(ring.order())}
    if ring.degree() == 1:
        return {"p": int(ring.order())}
    return {
        "p": int(ring.characteristic()),
        "modulus": [int(c) for c in ring.modulus().list()],
        "generator": ring.variable_name(),
        "conway": is_unnamed_field(ring),
    }


def implementation_of(ring: SageField) -> str | None:
    """The library behind a finite field, which has no bearing on a table."""
    return field_implementation(ring) if ring.is_finite() and not is_root_field(ring) else None


def order_of(data: dict[str, Json]) -> int:
    """The number of elements of a described ring."""
    base = order_of(data["base"]) if "base" in data else data.get("m") or data["p"]
    return int(base ** max(1, len(data.get("modulus", ())) - 1))


def restore_field(data: dict[str, Json], implementation: str | None = None) -> SageField:
    """The ring that ``describe_field`` described, on the same library if this Sage has that."""
    if "m" in data:
        return Zmod(data["m"])
    if "base" in data:
        base = restore_field(data["base"])
        modulus = PolynomialRing(base, data["variable"])(
            [*map(numbering(base)[1], data["modulus"])]
        )
        return modulus.root_field(data["generator"])
    if "modulus" not in data:
        return GF(data["p"]) if data["p"] else QQ
    order = order_of(data)
    named = {"name": data["generator"], "modulus": data["modulus"]}
    unnamed = {"prefix": data["generator"].rstrip("0123456789")}
    keywords = named
    if data["conway"] and GF(order, **unnamed).modulus().list() == data["modulus"]:
        keywords = unnamed
    field = GF(order, **keywords)
    if implementation in (None, field_implementation(field)):
        return field
    try:
        return field_with_implementation(implementation, order, **keywords)
    except ImportError:
        return field


def describe_order(order: SageOrder) -> dict[str, Json]:
    """A ``TermOrder`` as plain data."""
    if order.name() == "block":
        return {"name": "block", "blocks": [describe_order(block) for block in order.blocks()]}
    if order.name() == "matrix":
        return {"name": "matrix", "rows": [list(map(int, row)) for row in order.matrix().rows()]}
    weights = order_weights(order)
    return {"name": order.name(), "variables": len(order), "weights": weights and [*weights]}


def restore_order(data: dict[str, Json]) -> SageOrder:
    """The ``TermOrder`` that ``describe_order`` described."""
    if data["name"] == "block":
        first, *rest = map(restore_order, data["blocks"])
        return sum(rest, first)
    if data["name"] == "matrix":
        return TermOrder(matrix(ZZ, data["rows"]))
    return TermOrder(data["name"], tuple(data["weights"] or ()) or data["variables"])


def count_variables(data: dict[str, Json]) -> int:
    """The number of variables of a described order."""
    if data["name"] == "block":
        return sum(map(count_variables, data["blocks"]))
    return len(data["rows"]) if data["name"] == "matrix" else int(data["variables"])
