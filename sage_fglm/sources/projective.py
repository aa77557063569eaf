"""The pattern degree by degree, for the homogeneous ideal of projective points."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from sage_fglm.linalg.layouts import as_terms, tail_blocks
from sage_fglm.pattern.hooks import LinearDependency
from sage_fglm.pattern.loop import Combination, Run, Term
from sage_fglm.pattern.observers import observed_run
from sage_fglm.pattern.terms import Monomials
from sage_fglm.runtime.aliases import Polynomial, Ring, SageVector
from sage_fglm.runtime.options import Options
from sage_fglm.sources.known import KnownQuotient
from sage_fglm.sources.linear import MatrixSource
from sage_fglm.sources.tables import BasisTable


def _is_whole_basis(normal: Sequence[Term], leading: Sequence[Term], conditions: int) -> bool:
    """Whether the leading terms alone keep the Hilbert function at its limit from here on."""
    from sage.rings.polynomial.hilbert import first_hilbert_series

    degree, counts = sum(normal[-1]), Counter(map(sum, normal))
    if counts[degree] < conditions or not leading:
        return len(normal[0]) == 1 and counts[degree] == conditions
    ring = PolynomialRing(QQ, len(normal[0]), "x")
    numerator = first_hilbert_series(ring.ideal([ring.monomial(*term) for term in leading]))
    t, values = numerator.parent().gen(), [counts[d] for d in range(degree)]
    expected = (1 - t) * numerator.parent()(values) + conditions * t**degree
    return bool(numerator == expected * (1 - t) ** (ring.ngens() - 1))


class GradedMonomials(Monomials):
    """Monomials degree by degree, until the Hilbert function shows that the basis is whole."""

    def __init__(self, ring: Ring, conditions: int) -> None:
        super().__init__(ring)
        self.order = (tuple((k, 1) for k in range(ring.ngens())), *self.order)
        self._conditions, self._degree = conditions, 0

    def stops_before(self, term: Term, run: Run) -> bool:
        if sum(term) == self._degree:
            return False
        self._degree = sum(term)
        return _is_whole_basis(run.normal, list(run.relations), self._conditions)


class GradedDependency:
    """A hook for pairs (degree, vector): images of different degrees are independent."""

    def __init__(self) -> None:
        self._degree, self._first, self._accepted = -1, 0, 0

    def __call__(self, image: tuple[int, SageVector]) -> Combination | None:
        degree, vector = image
        if degree > self._degree:
            self._degree, self._first = degree, self._accepted
            self._hook = LinearDependency(vector.parent())
        answer = self._hook(vector)
        self._accepted += answer is None
        return answer and {self._first + i: value for i, value in answer.items()}


def projective_run(
    source: MatrixSource, ring: Ring, options: Options
) -> tuple[list[Term], list[Polynomial]]:
    """N as far as the run went, and the basis."""
    terms = GradedMonomials(ring, source.width)
    if not source.has_kernel(options):

        def multiply(image: tuple[int, SageVector], k: int) -> tuple[int, SageVector]:
            return image[0] + 1, source.multiply(image[1], k)

        run, _ = observed_run(terms, [(0, source.one())], multiply, GradedDependency(), options)
        return run.normal, list(KnownQuotient(terms, run).basis)
    operators, degree = source.operators(options), 1
    while True:
        tails, normal, leading = operators.eliminate(terms.order, degree)
        if _is_whole_basis(as_terms(normal), as_terms(leading), source.width):
            break
        degree += 1 + degree // 2
    basis = []
    for rows, columns in tail_blocks(leading, normal, graded=True):
        support = normal[columns]  # a tail is on the normal terms of its own degree
        basis += BasisTable(support, leading[rows], tails[rows, : len(support)]).basis(terms)
    return as_terms(normal), basis
