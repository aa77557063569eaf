"""Sage's own ``groebner_basis()``, which is Singular's wherever Singular has the field.

It runs in a copy of this process. Singular takes no limit on memory, and Ctrl-C inside it leaves it
in a state in which the next call fails.
"""

from __future__ import annotations

import math
import pickle
from collections import defaultdict
from contextlib import suppress

from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.polynomial.term_order import TermOrder

from sage_fglm.bases.engine import BasisArrays, Engine, Generators
from sage_fglm.bases.looks import suits_own_order
from sage_fglm.pattern.loop import Term
from sage_fglm.pattern.orders import effective_order
from sage_fglm.pattern.rings import (
    divides_soundly,
    is_singular_ring,
    remainder,
    singular_errs,
    singular_is_sound,
)
from sage_fglm.runtime.aliases import Polynomial, SageField, Scalar
from sage_fglm.runtime.children import in_copy
from sage_fglm.runtime.options import Options


def _over_prime_field(generators: Generators) -> list[Polynomial]:
    """The basis over GF(p^k), from one over GF(p) that has the field's generator as a variable."""
    ring, field = generators.ring, generators.field.sage
    order = effective_order(ring.term_order(), is_singular_ring(ring)) + TermOrder("lex", 1)
    larger = PolynomialRing(field.prime_subfield(), ring.ngens() + 1, "x", order=order)
    equations = [field.modulus()(larger.gens()[-1])]
    for f in generators.polynomials:
        digits = ((w, c.polynomial()) for w, c in f.monomial_coefficients().items())
        equations.append(larger({(*w, e): c for w, g in digits for e, c in enumerate(g)}))
    basis = []
    for f in larger.ideal(equations).groebner_basis("libsingular:slimgb"):
        sums: dict[Term, Scalar] = defaultdict(int)
        for (*w, e), c in f.monomial_coefficients().items():
            sums[tuple(w)] += c * field.gen() ** e
        basis.append(ring(dict(sums)))
    return basis


def _by_buchberger(waiting: list[Polynomial]) -> list[Polynomial]:
    """Sage's own version of this would divide in Singular."""
    from sage.rings.polynomial.toy_buchberger import select, spol, update

    basis, pairs = set[Polynomial](), set[tuple[Polynomial, Polynomial]]()
    while waiting or pairs:
        if not waiting:
            pairs.remove(pair := select(pairs))
            waiting.append(spol(*pair))
        if f := remainder(waiting.pop(), list(basis)):
            basis, pairs = update(basis, pairs, f * ~f.lc())
    return [f.lt() + remainder(f - f.lt(), list(basis)) for f in basis]


def _by_sage(generators: Generators) -> BasisArrays:
    ring, field = generators.ring, generators.field.sage
    if isinstance(field, FiniteField) and not singular_is_sound(field):
        basis = _over_prime_field(generators)
    elif singular_errs(field):
        basis = _by_buchberger(list(generators.in_ring()))
    else:
        listed = generators.in_ring()
        # Even from a lex basis, Singular's default would take the long way through degrevlex.
        is_near = divides_soundly(ring) and suits_own_order(listed)
        is_basis = is_near and ring.ideal(listed).basis_is_groebner()
        basis = ring.ideal(listed).groebner_basis("libsingular:std" if is_basis else "")
    monic = sorted((f * ~f.lc() for f in basis if f), key=lambda f: f.lm())
    return BasisArrays.of(Generators(monic, ring))


def _survives_pickling(field: SageField) -> bool:
    """The closure of a finite field, for one, comes back as another field."""
    with suppress(pickle.PicklingError, AttributeError, TypeError):
        return bool(pickle.loads(pickle.dumps(field)) == field)
    return False


class Singular(Engine):
    name, title = "singular", "Singular"

    def __init__(self, seconds: float = math.inf) -> None:
        self._seconds = seconds

    def refusal(self, generators: Generators) -> None:
        return None

    def basis(self, generators: Generators, options: Options) -> BasisArrays:
        if not is_singular_ring(generators.ring) and not _survives_pickling(generators.field.sage):
            return _by_sage(generators)  # by Sage's own Python code, which Ctrl-C does not harm
        return in_copy(lambda: _by_sage(generators), self.title, options, self._seconds)
