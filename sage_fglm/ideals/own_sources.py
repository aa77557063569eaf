"""The pattern on a user's own source of images, whose kernel has yet to be shown an ideal.

The generators act on the span of the images of N. In a polynomial ring these actions must commute
with each other. In a free algebra they must commute with the multiplications from the left.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations, product
from typing import Generic

from sage.modules.free_module import VectorSpace
from sage.structure.element import Matrix, Vector

from sage_fglm.pattern.boolean import is_boolean, require_field_equations
from sage_fglm.pattern.hooks import LinearDependency
from sage_fglm.pattern.loop import Combination, Hook, Image, Multiply, Run, Term
from sage_fglm.pattern.observers import observed_run
from sage_fglm.pattern.sparse import combination, has_sparse_tails, matrix_of_rows
from sage_fglm.pattern.terms import Monomials, RingTerms
from sage_fglm.pattern.words import WordOrder, terms_of
from sage_fglm.results.representation import GroebnerRepresentation
from sage_fglm.runtime.aliases import Option, Ring, SageField
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options
from sage_fglm.sources.known import KnownQuotient

Rows = Sequence[Combination]

NO_IDEAL = "the kernel of this source is not an ideal"
NOT_CLOSED = f"{NO_IDEAL}: the maps do not commute, or the hook's answers do not respect products"
ONE_SIDED = (
    f"{NO_IDEAL}: it is only a right ideal; let the image of 1 be the identity matrix, or use "
    "algebra_presentation, to get the maps' own relations"
)


class _CheckedHook(Generic[Image]):
    """A user's hook, with its answers checked and put in ``field``. It keeps what it accepts."""

    def __init__(self, hook: Hook[Image], field: SageField) -> None:
        self._hook, self._field = hook, field
        self.verdict = getattr(hook, "verdict", "independent")
        self.accepted: list[Image] = []

    def __call__(self, image: Image) -> Combination | None:
        if (answer := self._hook(image)) is None:
            self.accepted.append(image)
            return None
        if not hasattr(answer, "items"):
            raise TypeError(
                f"a hook must return None or a mapping from indices to coefficients, not {answer!r}"
            )
        for index, _ in answer.items():
            if not 0 <= index < len(self.accepted):
                raise ValueError(
                    f"the hook named image {index}, but this run has accepted only "
                    f"{len(self.accepted)}; each run needs a fresh hook"
                )
        return {int(index): c for index, value in answer.items() if (c := self._field(value))}


def _first_not_commuting(
    maps: Sequence[Rows], pairs: Iterable[tuple[int, int]], field: SageField
) -> tuple[int, int] | None:
    """The first of ``pairs`` whose square matrices, given by their rows' entries, don't commute."""
    size = len(maps[0])
    if has_sparse_tails([len(row) for rows in maps for row in rows], size):

        def commute(j: int, k: int) -> bool:
            return all(
                combination(first, maps[k]) == combination(second, maps[j])
                for first, second in zip(maps[j], maps[k], strict=True)
            )
    else:
        dense = [matrix_of_rows(field, rows).dense_matrix() for rows in maps]

        def commute(j: int, k: int) -> bool:
            return bool(dense[j] * dense[k] == dense[k] * dense[j])

    return next((pair for pair in pairs if not commute(*pair)), None)


def _from_the_left(run: Run, right: Sequence[Rows], j: int) -> Rows:
    """The images of letter ``j`` times each normal word."""
    rows: dict[Term, Combination] = {(): right[j][0]}
    for word in run.normal[1:]:
        rows[word] = combination(rows[word[:-1]], right[word[-1]])
    return list(rows.values())


def _require_ideal(
    terms: RingTerms, run: Run, multiply: Multiply[Image], hook: _CheckedHook[Image]
) -> None:
    """Raise unless the elements whose image is zero form a two-sided ideal."""
    names, field = terms.ring.variable_names(), terms.ring.base_ring()
    count, commutative = len(names), isinstance(terms, Monomials)

    def row(image: Image, k: int) -> Combination:
        if (answer := hook(multiply(image, k))) is None:
            raise ValueError(NOT_CLOSED if commutative else ONE_SIDED)
        return answer

    maps: list[Rows] = [[row(image, k) for image in hook.accepted] for k in range(count)]
    if not commutative:
        maps += [_from_the_left(run, maps, j) for j in range(count)]
        if _first_not_commuting(maps, product(range(count), range(count, 2 * count)), field):
            raise ValueError(ONE_SIDED)
    elif pair := _first_not_commuting(maps, combinations(range(count), 2), field):
        raise ValueError(
            f"{NO_IDEAL}: the maps for {names[pair[0]]} and {names[pair[1]]} do not commute, but "
            "the ring is commutative; use a FreeAlgebra"
        )


def closed_run(
    terms: RingTerms,
    one: Image,
    multiply: Multiply[Image],
    hook: Hook[Image],
    options: Options,
    bound: int | None,
) -> KnownQuotient:
    """The quotient by the kernel of a source; ``ValueError`` if that is no ideal."""
    checked = _CheckedHook(hook, terms.ring.base_ring())
    run, trace = observed_run(terms, [one], multiply, checked, options, bound)
    if run.normal and terms.ring.ngens() > 1:
        _require_ideal(terms, run, multiply, checked)
    return KnownQuotient(terms, run, trace)


@frees_memory
def fglm_pattern(
    ring: Ring,
    one: Image,
    multiply: Multiply[Image],
    dependency: Hook[Image] | None = None,
    *,
    order: WordOrder = None,
    **options: Option,
) -> GroebnerRepresentation:
    """Run the FGLM pattern (the paper's Algorithm 1) on a source of images.

    INPUT:

    - ``ring`` -- a polynomial ring, with the target order, or a ``FreeAlgebra``
    - ``one`` -- the image of 1
    - ``multiply`` -- ``multiply(image, k)`` returns the image of the term times ``ring.gen(k)``,
      and leaves ``image`` as it is
    - ``dependency`` -- a fresh hook; by default :class:`LinearDependency` on the space of ``one``.
      Syndromes and other elements of a monoid need :class:`Membership`: to the linear hook the
      zero syndrome is dependent, and the ideal comes out as (1).
    - ``order`` -- for a free algebra: ``"shortlex"``, or a weight for each letter
    - options: ``max_dimension`` (default 500,000), ``memory_limit`` (default 2 GiB),
      ``progress``, ``trace``

    OUTPUT: a :class:`GroebnerRepresentation`; or ``ValueError`` if the elements with image zero
    form no two-sided ideal. To tell, the hook is asked about each product of N with a generator.

    EXAMPLES:

    Evaluation at three points::

        sage: R.<x, y> = PolynomialRing(QQ, order="lex")
        sage: values = [vector(QQ, [1, 3, 5]), vector(QQ, [2, 4, 6])]
        sage: one = vector(QQ, [1, 1, 1])
        sage: rep = fglm_pattern(R, one, lambda v, k: v.pairwise_product(values[k]))
        sage: rep.groebner_basis()
        [x - y + 1, y^3 - 12*y^2 + 44*y - 48]
    """
    checked = Options.parse(options)
    terms = terms_of(ring, order)
    bound = None
    if dependency is None:
        if not isinstance(one, Vector | Matrix):
            raise TypeError(
                f"the image of 1 is {one!r}, not a Sage vector or matrix; "
                "give a hook for it, such as dependency=Membership()"
            )
        bound = len(one) if isinstance(one, Vector) else one.nrows() * one.ncols()
        dependency = LinearDependency(VectorSpace(ring.base_ring(), bound, sparse=one.is_sparse()))
    if not callable(multiply) or not callable(dependency) or isinstance(dependency, type):
        raise TypeError("multiply and dependency must be functions, or hooks such as Membership()")
    known = closed_run(terms, one, multiply, dependency, checked, bound)
    if is_boolean(ring):
        require_field_equations(terms.ring, lambda f: not known.form_of(f))
    return GroebnerRepresentation(known)
