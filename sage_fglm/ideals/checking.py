"""``cross_check``: the same ideal, built from its definition and solved by Singular."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations, zip_longest
from typing import Any, TypeAlias

from sage.coding.linear_code_no_metric import AbstractLinearCodeNoMetric
from sage.rings.ideal import Ideal_generic
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.element import Matrix, Vector

from sage_fglm.bases import Generators, reduced_polynomials
from sage_fglm.codes.definition import code_generators, code_of_result
from sage_fglm.monoids.actions import Member
from sage_fglm.monoids.monoid import read_generators
from sage_fglm.monoids.representation import MonoidRepresentation
from sage_fglm.pattern import boolean
from sage_fglm.pattern.rings import is_polynomial_ring, is_singular_ring, matching_variables
from sage_fglm.pattern.terms import Monomials
from sage_fglm.results.representation import GroebnerRepresentation
from sage_fglm.runtime.aliases import Ideal, Polynomial, Ring
from sage_fglm.runtime.errors import CrossCheckError
from sage_fglm.runtime.options import Options
from sage_fglm.sources.coordinates import Multiplicities, PointLike, read_points

Definition: TypeAlias = Any  # an ideal, a code, a matrix, points, or a monoid's generators


def _moved(polynomials: Iterable[Polynomial], source: Ring, ring: Ring) -> list[Polynomial]:
    """Polynomials of ``source`` in ``ring``, with the variables matched by name."""
    variables = matching_variables(source, ring)
    terms = map(Monomials(source).coefficients, polynomials)
    return [ring({tuple(term[k] for k in variables): c for term, c in f.items()}) for f in terms]


def _point_generators(
    points: list[PointLike], ring: Ring, multiplicities: Multiplicities, projective: bool
) -> list[Polynomial]:
    ideals = []
    for point, count in read_points(points, ring, multiplicities, projective).items():
        pairs = list(zip(ring.gens(), point, strict=True))
        forms = (
            [x * b - y * a for (x, a), (y, b) in combinations(pairs, 2)]
            if projective
            else [x - a for x, a in pairs]
        )
        ideals.append(ring.ideal([f for f in forms if f]) ** count)
    while len(ideals) > 1:
        ideals = [*ideals[2:], ring.ideal(ideals[0].intersection(ideals[1]).groebner_basis())]
    return list(ideals[0].gens()) if ideals else [ring.one()]


def _monoid_generators(generators: list[Member], ring: Ring) -> list[Polynomial]:
    """One binomial for each edge of the Cayley graph, found by a plain search."""
    monoid = read_generators(generators, None)
    while True:
        monomials, images, binomials = {monoid.one: ring.one()}, [monoid.one], []
        for image in images:
            for k, x in enumerate(ring.gens()):
                product = monoid.multiply(image, k)
                if product not in monomials:
                    monomials[product] = monomials[image] * x
                    images.append(product)
                binomials.append(monomials[image] * x - monomials[product])
        if not monoid.revise(images):
            return binomials


def _source_generators(
    result: GroebnerRepresentation | Ideal,
    source: Definition,
    ring: Ring,
    multiplicities: Multiplicities,
    projective: bool,
) -> list[Polynomial]:
    if isinstance(source, Ideal_generic):
        squares = [x**2 + x for x in ring.gens() if boolean.is_boolean(source.ring())]
        return _moved(source.gens(), source.ring(), ring) + squares
    code = code_of_result(result)
    is_matrix = hasattr(source, "shape") or isinstance(source, Matrix | list | tuple)
    if isinstance(source, AbstractLinearCodeNoMetric) or (code and is_matrix):
        return code_generators(source, ring, code)
    if isinstance(source, Matrix):
        binary_names = {f"x{i + 1}" for i in range(source.ncols())} == set(ring.variable_names())
        as_code = binary_names and all(f.number_of_terms() == 2 for f in _basis(result))
        if as_code or source.ncols() != ring.ngens():
            return code_generators(source, ring)
    if not isinstance(source, Iterable):
        raise TypeError(
            f"the source must be an ideal, a code, points or generators, not {source!r}"
        )
    items = list(source)
    if isinstance(result, MonoidRepresentation) or not all(_is_point(item, ring) for item in items):
        return _monoid_generators(items, ring)
    return _point_generators(items, ring, multiplicities, projective)


def _is_point(item: object, ring: Ring) -> bool:
    if isinstance(item, list | tuple | dict | Vector):
        return True
    return item in ring.base_ring() if ring.ngens() == 1 else hasattr(item, "dtype")


def _singular_takes(ring: Ring) -> bool:
    from sage.rings.polynomial.polynomial_singular_interface import can_convert_to_singular

    return is_singular_ring(ring) or bool(can_convert_to_singular(ring))


def _basis(result: GroebnerRepresentation | Ideal) -> list[Polynomial]:
    return list(
        result.groebner_basis() if isinstance(result, GroebnerRepresentation) else result.gens()
    )


def _compare(what: str, found: Iterable[Polynomial], expected: Iterable[Polynomial]) -> None:
    for i, (ours, theirs) in enumerate(zip_longest(found, expected, fillvalue="nothing")):
        if isinstance(ours, str) or isinstance(theirs, str) or ours != theirs:
            raise CrossCheckError(
                f"element {i} of {what} differs: the result has {ours}, but Singular has {theirs}"
            )


def cross_check(
    result: GroebnerRepresentation | Ideal,
    source: Definition,
    *,
    multiplicities: Multiplicities = None,
    projective: bool = False,
) -> bool:
    """Recompute ``result`` from ``source`` with Singular, trusting no cache.

    INPUT:

    - ``result`` -- a :class:`GroebnerRepresentation`, or an ideal from this package
    - ``source`` -- the ideal, the code or the matrix that gave it, the points, or the commuting
      generators of the monoid that it came from
    - ``multiplicities``, ``projective`` -- for points, as in :func:`vanishing_ideal`

    OUTPUT: ``True``; or :class:`CrossCheckError` names the first difference

    EXAMPLES::

        sage: C = codes.HammingCode(GF(2), 3)
        sage: cross_check(code_representation(C), C)
        True
        sage: R.<x, y> = QQ[]
        sage: cross_check(R.ideal(x, y - 1), [(0, 2)])
        Traceback (most recent call last):
        ...
        CrossCheckError: element 1 of the Gröbner basis differs: the result has y - 1,
        but Singular has y - 2
    """
    if not isinstance(result, GroebnerRepresentation | Ideal_generic):
        raise TypeError(
            f"the result must be a representation or an ideal, not a {type(result).__name__}"
        )
    own = result.ring()
    if not (is_polynomial_ring(own) or boolean.is_boolean(own)):
        raise TypeError(f"Singular checks only ideals of polynomial rings, not of {own}")
    order = own.term_order() if hasattr(own, "term_order") else "lex"
    ring = PolynomialRing(own.base_ring(), own.ngens(), own.variable_names(), order=order)
    if not _singular_takes(ring):
        raise ValueError(f"Singular cannot work in {ring}")
    is_boolean = boolean.is_boolean(own)

    def listed(polynomials: Iterable[Polynomial]) -> list[Polynomial]:
        moved = _moved(polynomials, own, ring)
        return [] if moved == [0] else moved

    generators = _source_generators(result, source, ring, multiplicities, projective)
    generators += [x**2 + x for x in ring.gens() if is_boolean]
    expected = reduced_polynomials(Generators(generators, ring), Options(engine="singular"))
    if is_boolean:
        expected = [f for f in expected if max(f.lm().exponents()[0]) < 2]
    _compare("the Gröbner basis", listed(_basis(result)), expected)
    if isinstance(result, GroebnerRepresentation):
        staircase = ring.ideal([f.lm() for f in expected])
        normal = [] if expected == [1] else sorted(staircase.normal_basis())
        _compare("the normal basis", listed(result.normal_basis()), normal)
    elif getattr(result.groebner_basis, "is_in_cache", bool)():
        _compare("the cached basis", listed(result.groebner_basis()), expected)
    return True
