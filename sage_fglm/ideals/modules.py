"""Change of ordering for submodules of finite codimension.

The term m e_i is kept as a monomial in a ring that has the unit vectors as further variables.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations_with_replacement
from typing import Any, TypeAlias

from sage.modules.free_module import FreeModule
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.element import parent
from sage.structure.parent import Parent
from sage.structure.sequence import Sequence as SageSequence

from sage_fglm.bases import Generators, reduced_polynomials
from sage_fglm.pattern.boolean import is_boolean
from sage_fglm.pattern.loop import Combination, Run, Term
from sage_fglm.pattern.multiplication import Multiplication
from sage_fglm.pattern.observers import observed_run
from sage_fglm.pattern.orders import Order
from sage_fglm.pattern.rings import is_polynomial_ring, matching_variables
from sage_fglm.pattern.terms import Monomials
from sage_fglm.runtime.aliases import Option, Polynomial, Ring, SageOrder, SageVector, Scalar
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options, whole_number
from sage_fglm.sources.reordering import run_on_table, target_ring
from sage_fglm.sources.staircases import require_pure_powers

Vectors: TypeAlias = Any  # a Sage submodule, a matrix, or a list of vectors


class ModuleTerms(Monomials):
    """The terms of a free module: the ring's last ``rank`` variables are its unit vectors."""

    def __init__(self, ring: Ring, rank: int, order: Order | None = None) -> None:
        super().__init__(ring, order)
        self.variables = ring.ngens() - rank

    def first(self) -> Sequence[Term]:
        return [self.times(self.one, k) for k in range(self.variables, len(self.one))]

    def successors(self, term: Term) -> Iterable[Term]:
        return [self.times(term, k) for k in range(self.variables)]

    def powers(self, term: Term) -> list[tuple[int, int]]:
        return super().powers(term[: self.variables])


def _extended_ring(ring: Ring, rank: int) -> Ring:
    names = ring.variable_names()
    prefix = "e" * (1 + max(len(name) - len(name.lstrip("e")) for name in names))
    return PolynomialRing(ring.base_ring(), [*names, *(f"{prefix}{i}" for i in range(rank))])


def _quotient(
    vectors: list[list[Polynomial]], ring: Ring, options: Options
) -> tuple[ModuleTerms, Multiplication]:
    """Multiplication in the quotient module, from a degrevlex basis."""
    rank, plain = len(vectors[0]), Monomials(ring)
    terms = ModuleTerms(_extended_ring(ring, rank), rank)
    units = [unit[terms.variables :] for unit in terms.first()]
    generators = [
        terms.element(
            {
                t + unit: c
                for f, unit in zip(v, units, strict=True)
                for t, c in plain.coefficients(f).items()
            }
        )
        for v in vectors
    ]
    generators += [
        a * b for a, b in combinations_with_replacement(terms.ring.gens()[terms.variables :], 2)
    ]
    relations = {}
    for f in reduced_polynomials(Generators(generators, terms.ring), options):
        (lead, _), *tail = terms.coefficients(f).items()
        if sum(lead[terms.variables :]) == 1:
            relations[lead] = tail
    for i, unit in enumerate(units):
        leading = [term[: terms.variables] for term in relations if term[terms.variables :] == unit]
        require_pure_powers(
            leading, ring.variable_names(), f"the codimension is infinite in component {i}"
        )
    # With each term as its own image, the pattern lists the staircase of the known leading terms.
    quiet = Options(
        max_dimension=options.max_dimension, memory_limit=options.memory_limit, progress=False
    )
    stairs, _ = observed_run(
        terms, terms.first(), terms.times, lambda t: {} if t in relations else None, quiet
    )
    index = {term: i for i, term in enumerate(stairs.normal)}
    tails: dict[Term, Combination] = {
        lead: {index[term]: -c for term, c in relations[lead]} for lead in stairs.relations
    }
    return terms, Multiplication(terms, Run(stairs.normal, tails))


def _read_vectors(generators: Vectors) -> list[list[Polynomial]]:
    """The generators of a Sage submodule, the rows of a matrix, or the vectors of a list."""
    if isinstance(generators, Parent):  # Sage 10.5 keeps a submodule's entries as fractions
        generators = [list(map(generators.base_ring(), vector)) for vector in generators.gens()]
    vectors = []
    for generator in generators:
        if is_polynomial_ring(parent(generator)):
            raise TypeError(f"a generator must be a vector or a list, not {generator!r}")
        vectors.append(list(generator))
    if len({len(vector) for vector in vectors}) != 1 or not vectors[0]:
        raise ValueError(
            "the generators must be one or more vectors, all of the same positive length"
        )
    return vectors


def _module_order(
    terms: Monomials, rank: int, position: str, shifts: Iterable[int] | None
) -> Order:
    """The order of the ring, with the unit vectors as further variables."""
    if position not in ("TOP", "POT"):
        raise ValueError(f"position must be 'TOP' or 'POT', not {position!r}")
    shifts = [0] * rank if shifts is None else [whole_number(s, "a shift", None) for s in shifts]
    if len(shifts) != rank:
        raise ValueError(f"{len(shifts)} shifts were given for vectors of length {rank}")
    count, (degree, *ties) = terms.ring.ngens(), terms.order
    degree = (*degree, *((count + i, shift - min(shifts)) for i, shift in enumerate(shifts)))
    # In one variable the position breaks a tie, as in a shifted Popov form.
    rows = (degree, *ties) if count > 1 else (degree,)
    places = tuple(((count + i, 1),) for i in range(rank))
    return rows + places if position == "TOP" else places + rows


@frees_memory
def module_fglm(
    generators: Vectors,
    target: Ring | SageOrder,
    position: str = "TOP",
    *,
    shifts: Iterable[int] | None = None,
    **options: Option,
) -> list[SageVector]:
    """The reduced Gröbner basis of a submodule of finite codimension.

    The first unit vector is the greatest, as in Singular's module order ``c``.

    INPUT:

    - ``generators`` -- vectors or lists of polynomials, all of one length; or a Sage submodule
    - ``target`` -- an order's name, a ``TermOrder``, or a ring with the same variable names
    - ``position`` -- ``"TOP"`` (term over position) or ``"POT"`` (position over term)
    - ``shifts`` -- for ``"TOP"``, an integer for each position, which is added to the degree of its
      terms (in lex, to the first exponent). Ties go by the ring's order, and then by position; in
      one variable, by position at once, which gives a shifted Popov form.
    - options: ``memory_limit``, ``max_dimension``, ``progress``, ``trace``

    OUTPUT: a list of monic vectors over the target ring, by decreasing leading term

    EXAMPLES::

        sage: R.<x, y> = QQ[]
        sage: module_fglm([(x, y), (y, 0), (0, x - 1), (1, y^2)], "lex", "POT")
        [(1, 0), (0, x - 1), (0, y)]
        sage: t = polygen(QQ, "t")
        sage: module_fglm([(t^4, 0), (1 + t + 2*t^2 + 3*t^3, 1)], "lex", shifts=[0, 1])
        [(-1, t^2 + t - 1), (t^2 - t + 2, -3*t + 2)]
    """
    checked, vectors = Options.parse(options), _read_vectors(generators)
    ring = SageSequence([f for vector in vectors for f in vector]).universe()
    if not is_polynomial_ring(ring) and isinstance(target, Parent):
        ring = target
    if is_boolean(ring):
        raise TypeError(
            "modules over a Boolean ring are not supported; use a PolynomialRing over GF(2), "
            "and add x^2 + x times each unit vector, for each variable x"
        )
    Monomials(ring)
    result, rank = Monomials(target_ring(ring, target)), len(vectors[0])
    order = _module_order(result, rank, position, shifts)
    variables, count = matching_variables(ring, result.ring), ring.ngens()
    source, table = _quotient([[ring(f) for f in vector] for vector in vectors], ring, checked)

    terms = ModuleTerms(_extended_ring(result.ring, rank), rank, order)
    run, _ = run_on_table(table, source, terms, variables, checked)

    module, basis = FreeModule(result.ring, rank), []
    for lead, tail in reversed(run.relations.items()):
        entries: list[dict[Term, Scalar]] = [{} for _ in range(rank)]
        for term, value in [(lead, 1), *((run.normal[i], -c) for i, c in tail.items())]:
            entries[term.index(1, count) - count][term[:count]] = value
        basis.append(module([result.element(entry) for entry in entries]))
    return basis
