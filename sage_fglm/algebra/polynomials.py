"""Factors and values of polynomials, and random elements of their fields."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import count
from random import Random

from sage.rings.abc import AlgebraicField_common
from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer import Integer
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.proof.proof import WithProof

from sage_fglm.algebra.errors import require_thread_for
from sage_fglm.linalg.fields import field_of
from sage_fglm.pattern.loop import Term
from sage_fglm.pattern.rings import SINGULAR_EXTENSION_LIMIT, is_polynomial_ring
from sage_fglm.pattern.terms import monomials_of
from sage_fglm.runtime.aliases import Polynomial, Ring, SageField, Scalar

Factors = list[tuple[Polynomial, int]]


def unused_name(name: str, taken: Container[str]) -> str:
    """``name``, with as many underscores after it as it takes to be new."""
    while name in taken:
        name += "_"
    return name


def drawn(field: SageField, size: int, chance: Random) -> Scalar:
    """One of the first ``size`` elements of the field, or of all if it has fewer."""
    p = field.characteristic()
    if not p:
        return field(chance.randint(-size // 2, size // 2))
    if field.is_finite():
        index = chance.randrange(min(size, field.order()))
        return field(index) if field.order() == p else field.from_integer(index)
    from sage.rings.algebraic_closure_finite_field import AlgebraicClosureFiniteField_generic

    # They are the digits on the powers of an element whose degree over GF(p) is high enough.
    digits = Integer(chance.randrange(size)).digits(p)
    is_closure = isinstance(field, AlgebraicClosureFiniteField_generic)
    base = field.gen(1 << len(digits).bit_length()) if is_closure else field.gen()
    return field.sum(digit * base**i for i, digit in enumerate(digits))


def random_forms(field: SageField, variables: int, least_size: int = 8) -> Iterator[list[Scalar]]:
    """Always the same linear forms, with ever larger coefficients."""
    chance = Random(0)
    for attempt in count():
        yield [drawn(field, least_size << attempt, chance) for _ in range(variables)]


def factors_of(f: Polynomial) -> Factors:
    """The monic factors with their exponents, as far as Sage finds them."""
    try:
        return [] if f.is_constant() else [(g * ~g.lc(), e) for g, e in f.factor()]
    except (NotImplementedError, OverflowError):
        return [(f * ~f.lc(), 1)]


def over_parameters(f: Polynomial, ring: Ring) -> Polynomial:
    """``f`` in ``ring``, whose field is that of the fractions in the last variables of ``f``."""
    field, size = ring.base_ring(), ring.ngens()
    parts: dict[Term, dict[Term, Scalar]] = defaultdict(dict)
    for w, c in monomials_of(f.parent()).coefficients(f).items():
        parts[w[:size]][w[size:]] = c
    element = monomials_of(field.ring()).element
    return monomials_of(ring).element({w: field(element(part)) for w, part in parts.items()})


def _without_denominators(f: Polynomial) -> Polynomial:
    """A multiple of ``f``, as a polynomial in its own variable and then the parameters."""
    terms = monomials_of(f.base_ring().ring())
    ring = PolynomialRing(terms.ring.base_ring(), terms.ring.ngens() + 1, "x")
    for e in f.exponents():
        f *= f[e].denominator()
    parts = (terms.coefficients(c.numerator() // c.denominator()) for c in f.list())
    return ring({(e, *w): c for e, part in enumerate(parts) for w, c in part.items()})


def where_roots_meet(f: Polynomial) -> list[Polynomial]:
    """The factors of a squarefree polynomial's discriminant and denominators, in its parameters."""
    if f.degree() < 2:
        return []
    whole = _without_denominators(f)
    t = whole.parent().gen(0)
    resultant = over_parameters(whole.resultant(whole.derivative(t), t), f.parent())
    return [g for g, _ in factors_of(resultant[0].numerator())]


def with_monic_denominator(value: Scalar) -> Scalar:
    """Sage leaves common constants in a fraction of several variables, as in 64*s/(128*t)."""
    if not _has_parameters(field := value.parent()):
        return value
    scale = ~value.denominator().lc()
    return type(value)(field, value.numerator() * scale, value.denominator() * scale, reduce=False)


def _has_parameters(field: SageField) -> bool:
    if not isinstance(field, FractionField_generic) or not is_polynomial_ring(field.ring()):
        return False
    return isinstance(field.ring().base_ring(), NumberField | FiniteField | AlgebraicField_common)


def lacks_factors(field: SageField) -> bool:
    """Whether it has parameters over AA, QQbar, or a prime that is too large for Singular."""
    return _has_parameters(field) and (
        field.characteristic() > SINGULAR_EXTENSION_LIMIT
        or isinstance(field.ring().base_ring(), AlgebraicField_common)
    )


def _require_factors(field: SageField) -> None:
    if lacks_factors(field):
        other = ", or give the coefficients in a number field" * (not field.characteristic())
        raise NotImplementedError(
            f"Sage cannot factor over {field}; substitute values for the parameters{other}"
        )


def irreducible_factors(f: Polynomial) -> Factors:
    """The monic irreducible factors of ``f``, with their exponents."""
    if f.degree() <= 1:
        return [(f.monic(), 1)] * f.degree()
    require_thread_for(f.base_ring())
    _require_factors(f.base_ring())
    if _has_parameters(f.base_ring()):
        # By Gauss's lemma. Over fractions Sage often cannot factor, or starts another program.
        found = ((over_parameters(q, f.parent()), e) for q, e in _without_denominators(f).factor())
        return [(q.monic(), int(e)) for q, e in found if q.degree()]
    if not f.base_ring().is_finite():
        return [(q.monic(), int(e)) for q, e in f.factor()]
    with WithProof("arithmetic", False):  # or Sage proves on each call that p is a prime
        return [(q, int(e)) for q, e in f.factor()]


def squarefree_factors(f: Polynomial) -> Factors:
    """The monic product of the factors of ``f`` with each exponent that occurs, by exponent."""
    if f.degree() <= 1:
        return [(f, 1)] * f.degree()
    _require_factors(field := f.base_ring())
    if field_of(field).gcd(f, f.derivative()).degree() == 0:
        return [(f, 1)]
    perfect = field.is_finite() or not field.characteristic()
    products: dict[int, Polynomial] = {}
    for q, e in f.squarefree_decomposition() if perfect else irreducible_factors(f):
        products[int(e)] = products.get(e, 1) * q.monic()
    if any(q.gcd(q.derivative()).degree() for q in products.values() if not perfect):
        raise NotImplementedError(
            f"some solutions are inseparable over {field}; take p-th roots of its parameters"
        )
    return [(products[e], e) for e in sorted(products)]


def squarefree_part(f: Polynomial) -> Polynomial:
    """The monic product of the distinct factors of ``f``."""
    return f.parent().prod(q for q, _ in squarefree_factors(f))


def cofactor(f: Polynomial, divisor: Polynomial) -> Polynomial:
    """``f`` over a divisor, up to a constant. Over QQ, Sage's own division makes long fractions."""
    if f.base_ring() is not QQ:
        return f // divisor
    return f.parent()(f.numerator() // divisor.monic().numerator())


def value_at(coefficients: Mapping[Term, Scalar], point: Sequence[Scalar]) -> Scalar:
    """By Horner's rule. The coordinates may lie in any ring that takes the coefficients."""
    total = 0
    cofactors: dict[int, dict[int, dict[Term, Scalar]]] = defaultdict(lambda: defaultdict(dict))
    for term, c in coefficients.items():
        if (k := next((k for k, exponent in enumerate(term) if exponent), None)) is None:
            total = c
        else:
            cofactors[k][term[k]][*term[:k], 0, *term[k + 1 :]] = c
    for k, by_exponent in cofactors.items():
        exponents, value = sorted(by_exponent, reverse=True), 0
        for exponent, lower in zip(exponents, [*exponents[1:], 0], strict=True):
            value = value + value_at(by_exponent[exponent], point)
            value = value * point[k] ** (exponent - lower)
        total = total + value
    return total
