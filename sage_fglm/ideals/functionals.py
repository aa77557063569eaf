"""Ideals given by linear functionals (Marinari, Möller and Mora) or by commuting matrices."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations_with_replacement, count, islice, product
from typing import Any

from sage.matrix.constructor import matrix
from sage.modules.free_module import VectorSpace
from sage.structure.element import Matrix

from sage_fglm.ideals.points import read_point, taylor_source
from sage_fglm.ideals.sources import MatrixSource
from sage_fglm.pattern.hooks import LinearDependency
from sage_fglm.pattern.observers import observed_run
from sage_fglm.pattern.representation import GroebnerRepresentation
from sage_fglm.pattern.rings import require_commuting
from sage_fglm.pattern.terms import Monomials
from sage_fglm.pattern.words import terms_of
from sage_fglm.resources import Options, frees_memory, whole_number

# How far a functional that is only a function is tested beyond the staircase.
PROBE_TERMS = 200
PROBE_DEGREE = 32
PROBE_BITS = 24


class Functional:
    """A linear combination of derivatives at points. It can be added, scaled and called.

    ``parts`` lists (coefficient, point, orders): the coefficient of (x - point)^orders.
    """

    def __init__(self, parts: Iterable[tuple[Any, Any, tuple[int, ...] | None]]) -> None:
        self.parts = list(parts)

    def read(self, ring: Any) -> Iterator[tuple[Any, tuple[Any, ...], tuple[int, ...]]]:
        """The parts over the field of ``ring``."""
        for coefficient, point, orders in self.parts:
            if orders is not None and len(orders) != ring.ngens():
                raise ValueError(f"the orders {orders} are not for {ring.ngens()} variables")
            yield (
                ring.base_ring()(coefficient),
                read_point(point, ring),
                orders or (0,) * ring.ngens(),
            )

    def __call__(self, f: Any) -> Any:
        ring = f.parent()
        return sum(
            (
                scale
                * value
                * math.prod(
                    math.comb(e, o) * a ** (e - o)
                    for e, o, a in zip(term, orders, point, strict=True)
                )
                for scale, point, orders in self.read(ring)
                for term, value in Monomials(ring).coefficients(f).items()
                if all(e >= o for e, o in zip(term, orders, strict=True))
            ),
            ring.base_ring().zero(),
        )

    def __add__(self, other: Functional) -> Functional:
        return (
            Functional(self.parts + other.parts)
            if isinstance(other, Functional)
            else NotImplemented
        )

    def __mul__(self, scalar: Any) -> Functional:
        return Functional((scalar * c, point, orders) for c, point, orders in self.parts)

    __rmul__ = __mul__

    def __neg__(self) -> Functional:
        return self * -1

    def __sub__(self, other: Functional) -> Functional:
        return self + -other

    def __repr__(self) -> str:
        return " + ".join(
            f"{c}*" * (c != 1)
            + (f"derivative_at({p}, {o}, hasse=True)" if o else f"evaluation_at({p})")
            for c, p, o in self.parts
        )


def evaluation_at(point: Any) -> Functional:
    """The functional f -> f(point).

    INPUT: ``point`` -- a sequence of coordinates

    OUTPUT: a functional for :func:`ideal_from_functionals`

    EXAMPLES::

        sage: R.<x, y> = QQ[]
        sage: (2*evaluation_at((1, 2)) - evaluation_at((0, 0)))(x*y + 1)
        5
    """
    return Functional([(1, point, None)])


def derivative_at(point: Any, orders: Iterable[int], hasse: bool = False) -> Functional:
    """The functional that differentiates ``orders[k]`` times by variable k, and evaluates.

    INPUT:

    - ``point`` -- a sequence of coordinates
    - ``orders`` -- one nonnegative integer for each variable
    - ``hasse`` -- divide by the factorials, as is needed in characteristic p

    OUTPUT: a functional for :func:`ideal_from_functionals`

    EXAMPLES::

        sage: R.<x, y> = QQ[]
        sage: derivative_at((1, 2), (2, 0))(x^3*y)
        12
    """
    counts = tuple(whole_number(order, "the order of a derivative", 0) for order in orders)
    return Functional([(1 if hasse else math.prod(map(math.factorial, counts)), point, counts)])


def _not_an_ideal(reason: str) -> ValueError:
    return ValueError(f"the common kernel is not an ideal: {reason}")


def _matrix_source(field: Any, vector: Any, matrices: Sequence[Any]) -> MatrixSource:
    return MatrixSource(field, len(vector), dict(vector.dict()), [dict(m.dict()) for m in matrices])


def _derivative_source(functionals: list[Functional], ring: Any) -> MatrixSource:
    """The source of these functionals alone, if their span is closed under each variable."""
    field, columns = ring.base_ring(), [list(functional.read(ring)) for functional in functionals]
    needed: dict[Any, set[tuple[int, ...]]] = {}

    def as_variables(orders: Iterable[int]) -> tuple[int, ...]:
        return tuple(k for k, order in enumerate(orders) for _ in range(order))

    for _, point, orders in (part for parts in columns for part in parts):
        needed.setdefault(point, set()).update(
            map(as_variables, product(*(range(o + 1) for o in orders)))
        )
    listed: dict[Any, Any] = {
        point: sorted(orders, key=lambda o: (len(o), o)) for point, orders in needed.items()
    }
    index = {
        place: i for i, place in enumerate((p, o) for p, orders in listed.items() for o in orders)
    }
    rows = matrix(field, len(columns), len(index), sparse=True)
    for i, parts in enumerate(columns):
        for value, point, orders in parts:
            rows[i, index[point, as_variables(orders)]] += value
    closure, echelon = taylor_source(ring, listed), rows.dense_matrix().echelon_form()
    if echelon.rank() == closure.width:
        return closure
    span, restricted = echelon.matrix_from_rows(range(echelon.rank())), []
    for k, name in enumerate(ring.variable_names()):
        moved = span * closure.matrix(k).transpose()
        coordinates = moved.matrix_from_columns(echelon.pivots())
        if coordinates * span != moved:
            raise _not_an_ideal(
                f"for some functional L, f -> L({name}*f) is no combination of them"
            )
        restricted.append(coordinates.transpose())
    return _matrix_source(field, span * closure.one(), restricted)


def _probes(found: GroebnerRepresentation) -> Iterator[Any]:
    """Random elements of the ideal that the basis generates."""
    ring, chance, basis = found.ring(), random.Random(0), found.groebner_basis()
    field, degree = ring.base_ring(), 2 * found.dimension() + PROBE_DEGREE
    by_degree = (c for d in count() for c in combinations_with_replacement(ring.gens(), d))
    monomials = [
        ring.prod(factors)
        for factors in islice(by_degree, min(PROBE_TERMS, degree ** ring.ngens()))
    ]
    monomials += [x**e for x in ring.gens() for e in range(degree)]
    choices = min(field.characteristic() or 2**PROBE_BITS, 2**PROBE_BITS)
    for _ in range(math.ceil(PROBE_BITS / math.log2(choices))):
        yield sum(g * sum(chance.randrange(choices) * m for m in monomials) for g in basis)


@frees_memory
def ideal_from_functionals(
    functionals: Iterable[Callable[[Any], Any]], ring: Any, **options: Any
) -> Any:
    """The common kernel of linear maps from a polynomial ring to its field.

    If the kernel is not an ideal, ``ValueError`` says so. For combinations of :func:`evaluation_at`
    and :func:`derivative_at` that is decided exactly. Other functions can only be tried, on random
    multiples of the basis.

    INPUT:

    - ``functionals`` -- functions from ``ring`` to its field
    - ``ring`` -- a polynomial ring, with the target order
    - options: as for :func:`fglm`

    OUTPUT: a Sage ideal, generated by its reduced Gröbner basis

    EXAMPLES::

        sage: R.<x, y> = QQ[]
        sage: functionals = [evaluation_at((0, 1)), derivative_at((0, 1), (1, 0))]
        sage: ideal_from_functionals(functionals, R).gens()
        [x^2, y - 1]
        sage: ideal_from_functionals([lambda f: f(0, 0), lambda f: f(1, 1)], R).gens()
        [y^2 - y, x - y]
    """
    checked, terms, maps = (
        Options.parse(options, "proof", "client"),
        Monomials(ring),
        list(functionals),
    )
    if not all(map(callable, maps)):
        raise TypeError("each functional must be a function from the ring to its field")
    derivatives = [functional for functional in maps if isinstance(functional, Functional)]
    if len(derivatives) == len(maps):
        return _derivative_source(derivatives, ring).representation(terms, checked).ideal()
    space = VectorSpace(ring.base_ring(), len(maps))
    hook, generators = LinearDependency(space), ring.gens()

    def values(f: Any) -> Any:
        return space([functional(f) for functional in maps])

    run = observed_run(
        terms,
        [ring.one()],
        lambda f, k: f * generators[k],
        lambda f: hook(values(f)),
        checked,
        len(maps),
    )
    found = GroebnerRepresentation(terms, *run)
    if any(map(values, [*found.border_basis(), *_probes(found)])):
        raise _not_an_ideal("it holds a polynomial, but not all its multiples")
    return found.ideal()


def read_matrices(matrices: Iterable[Any], ring: Any) -> list[Any]:
    """Square matrices of one size over the field of ``ring``, one for each generator."""
    matrices, field = list(matrices), ring.base_ring()
    if len(matrices) != ring.ngens():
        raise ValueError(f"{len(matrices)} matrices were given for {ring.ngens()} variables")
    for i, m in enumerate(matrices):
        if not isinstance(m, Matrix) or not field.has_coerce_map_from(m.base_ring()):
            raise TypeError(f"matrix {i} is not a Sage matrix over {field}")
        if m.dimensions() != (matrices[0].nrows(),) * 2:
            raise ValueError(f"the matrices must be square and of one size, and matrix {i} is not")
    return [m.change_ring(field).dense_matrix() for m in matrices]


@frees_memory
def ideal_from_matrices(
    matrices: Iterable[Any], vector: Any, ring: Any, order: Any = None, **options: Any
) -> Any:
    """All f with ``vector * f(matrices) == 0``.

    INPUT:

    - ``matrices`` -- one square matrix for each generator of ``ring``; they act on rows
    - ``vector`` -- a row vector
    - ``ring`` -- a polynomial ring, for commuting matrices; or a ``FreeAlgebra``, if the result
      is a two-sided ideal
    - ``order`` -- for a free algebra: ``"shortlex"``, or a weight for each letter
    - options: as for :func:`fglm`

    OUTPUT: an ideal, generated by its reduced Gröbner basis

    EXAMPLES::

        sage: A = matrix(QQ, [[0, 1], [2, 0]])
        sage: ideal_from_matrices([A, A + 1], vector([1, 0]), QQ["x, y"]).gens()
        [y^2 - 2*y - 1, x - y + 1]
    """
    checked, terms = Options.parse(options, "proof", "client"), terms_of(ring, order)
    maps, field = read_matrices(matrices, ring), ring.base_ring()
    if len(vector) != maps[0].nrows():
        raise ValueError(
            f"the vector has length {len(vector)}, but the matrices have size {maps[0].nrows()}"
        )
    space = VectorSpace(field, len(vector))
    start = space(list(vector))
    if isinstance(terms, Monomials):
        require_commuting(ring, lambda j, k: maps[j] * maps[k])
        return _matrix_source(field, start, maps).representation(terms, checked).ideal()
    run, trace = observed_run(
        terms, [start], lambda v, k: v * maps[k], LinearDependency(space), checked, len(start)
    )
    # The ideal is two-sided exactly if its relations also kill all the vectors that were reached.
    acts = {(): maps[0].parent().one()}
    for word in (*run.normal, *run.relations):
        acts[word] = acts[word[:-1]] * maps[word[-1]] if word else acts[word]
    reached = matrix(
        field, len(run.normal), len(start), [start * acts[word] for word in run.normal]
    )
    for word, tail in run.relations.items():
        if reached * (acts[word] - sum(value * acts[run.normal[i]] for i, value in tail.items())):
            raise _not_an_ideal(
                "it is only a right ideal; algebra_presentation gives the matrices' own relations"
            )
    return GroebnerRepresentation(terms, run, trace).ideal()
