"""Sage's PolyBoRi, for systems over GF(2) that hold x^2 + x for each variable.

Its decision diagrams keep the long polynomials of sparse systems, such as circuits, short. Like
Singular it runs in a copy of this process.
"""

from __future__ import annotations

from importlib import import_module

from sage_fglm.bases.engine import BasisArrays, Engine, Generators
from sage_fglm.pattern import boolean
from sage_fglm.runtime.aliases import Ideal, Polynomial
from sage_fglm.runtime.children import in_copy
from sage_fglm.runtime.options import Options

MODULE = "sage.rings.polynomial.pbori.pbori"
ORDERS = "lex", "deglex"
FEW_VARIABLES = 10  # F4 is done with so few before a process has started


def _field_equations(generators: Generators) -> set[Polynomial]:
    return {x**2 + x for x in generators.polynomials[0].parent().gens()}


def boolean_basis(ideal: Ideal, options: Options) -> list[Polynomial]:
    """The reduced basis of a Boolean ring's ideal. Its terms, which may be many, are not listed."""
    ring = ideal.ring()
    found = in_copy(
        lambda: list(ring.ideal(ideal.gens()).groebner_basis()), PolyBoRi.title, options
    )
    return [ring(f) for f in found if f]


def _by_polybori(generators: Generators) -> BasisArrays:
    cover = generators.ring
    ring = import_module(MODULE).BooleanPolynomialRing(
        cover.ngens(), cover.variable_names(), order=cover.term_order().name()
    )
    ideal = ring.ideal([boolean.boolean_polynomial(ring, f) for f in generators.polynomials])
    basis = [boolean.lifted(f, cover) for f in ideal.groebner_basis() if f]
    leads = {f.lm() for f in basis}
    squares = [] if cover.one() in leads else [x**2 + x for x in cover.gens() if x not in leads]
    return BasisArrays.of(Generators(sorted(basis + squares, key=lambda f: f.lm()), cover))


class PolyBoRi(Engine):
    name, title = "polybori", "PolyBoRi"

    def refusal(self, generators: Generators) -> str | None:
        ring = generators.ring
        if ring.characteristic() != 2 or ring.base_ring().cardinality() != 2:
            return "polybori takes only GF(2)"
        if ring.term_order().name() not in ORDERS:
            return "polybori takes only lex and deglex"
        if not _field_equations(generators) <= set(generators.polynomials):
            return "polybori takes only systems that hold x^2 + x for each variable"
        try:
            import_module(MODULE)
        except ImportError:
            return "polybori is not installed"
        return None

    def is_quick_for(self, generators: Generators) -> bool:
        """F4 is the faster on dense systems with few solutions."""
        count, others = int(generators.ring.ngens()), set(generators.polynomials)
        sizes = [f.number_of_terms() for f in others - _field_equations(generators)]
        return count > FEW_VARIABLES and (sum(sizes) < count * len(sizes) or 2 * len(sizes) < count)

    def basis(self, generators: Generators, options: Options) -> BasisArrays:
        return in_copy(lambda: _by_polybori(generators), self.title, options)
