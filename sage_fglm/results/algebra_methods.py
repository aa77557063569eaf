"""The quotient as an algebra: Sage's elements in and out of the functions of ``algebra``."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from functools import cached_property

from sage.modules.free_module_element import vector
from sage.rings.integer import Integer

from sage_fglm.algebra.elements import inverse, kernel, socle
from sage_fglm.algebra.errors import require_thread_for
from sage_fglm.algebra.kinds import quotient_of
from sage_fglm.algebra.quotient import Element, ElementPowers, Quotient, restricted
from sage_fglm.algebra.routes import first_answer, from_quotient
from sage_fglm.algebra.splitting import characteristic_polynomial, components, reduced_quotient
from sage_fglm.algebra.targets import target_for
from sage_fglm.linalg.layouts import Array
from sage_fglm.pattern.rings import ideal_with_basis
from sage_fglm.pattern.terms import Monomials
from sage_fglm.results.parametrization import Parametrization, quotient_parametrization
from sage_fglm.results.solutions import Scope, SolutionList
from sage_fglm.runtime.aliases import Ideal, Option, Polynomial, Ring, SageMatrix, SageVector
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options
from sage_fglm.sources.known import KnownQuotient
from sage_fglm.sources.route import convert


class AlgebraMethods:
    """The methods of a representation in commuting variables.

    Each takes the options ``memory_limit``, ``threads``, ``progress``, ``proof`` and ``client``.
    """

    _known: KnownQuotient

    @abstractmethod
    def ideal(self) -> Ideal:
        """The Sage ideal."""

    @abstractmethod
    def _ideal_of(self, known: KnownQuotient) -> Ideal:
        """That of another quotient."""

    @property
    def _commuting_terms(self) -> Monomials:
        if not isinstance(terms := self._known.terms, Monomials):
            raise TypeError(f"the variables must commute, and in {terms.ring} they do not")
        return terms

    @cached_property
    def _quotients(self) -> dict[int, Quotient]:
        """By their sources. Each keeps what has been found in it, with the last options."""
        return {}

    def _quotient(self, options: dict[str, Option], own: bool = False) -> Quotient:
        """On our ``own`` N; or else the cheapest one, which a change of ordering started from."""
        checked = Options.parse(options, "proof", "client")
        field = self._commuting_terms.ring.base_ring()
        if not field.is_prime_field():  # even its elements may live in PARI
            require_thread_for(field)
        key = id(source := self._known.source(own))
        if key not in self._quotients or self._quotients[key].options != checked:
            self._quotients[key] = quotient_of(source, checked)
        return self._quotients[key]

    def _row(self, quotient: Quotient, f: Polynomial) -> Array:
        coefficients = self._commuting_terms.coefficients(self._known.element(f))
        entries = quotient.source.form_of(coefficients, quotient.options)
        row = quotient.field.zeros(quotient.width)
        row[list(entries)] = quotient.field.encode(entries.values())
        return row

    def _as_element(self, quotient: Quotient, f: Polynomial) -> Element:
        f, variables = self._known.element(f), self._commuting_terms.ring.gens()
        return variables.index(f) if f in variables else self._row(quotient, f)

    def _as_ideal(self, quotient: Quotient) -> Ideal:
        """The ideal, in our ring, of this quotient or of a smaller one."""
        if quotient.width == self._known.dimension:
            return self.ideal()
        return self._ideal_of(convert(quotient.source, self._commuting_terms, quotient.options))

    def _components(self, options: dict[str, Option]) -> list[Quotient]:
        quotient = self._quotient(options)
        return sorted(components(quotient) if quotient.width else [], key=lambda part: part.width)

    @frees_memory
    def coordinates(self, f: Polynomial, **options: Option) -> SageVector:
        """The coefficients of the canonical form of ``f`` on N, as a vector.

        EXAMPLES::

            sage: R.<x, y> = QQ[]
            sage: rep = groebner_representation(R.ideal(x^2 - y, y^2 - 2))
            sage: rep.normal_basis(), rep.coordinates(x^5 + 3)
            ([1, y, x, x*y], (3, 0, 2, 0))
        """
        quotient = self._quotient(options, own=True)
        return vector(quotient.field.sage, quotient.field.decode(self._row(quotient, f)))

    @frees_memory
    def multiplication_matrix(self, f: Polynomial, **options: Option) -> SageMatrix:
        """The matrix whose row i holds the coordinates of ``N[i] * f``.

        Its eigenvalues are the values of ``f`` at the solutions.

        EXAMPLES::

            sage: R.<x, y> = QQ[]
            sage: groebner_representation(R.ideal(x - y, y^2 - 2)).multiplication_matrix(x + 5)
            [5 1]
            [2 5]
        """
        if not (quotient := self._quotient(options, own=True)).width:
            return self.coordinates(f).row()[:0]
        return ElementPowers(quotient, self._as_element(quotient, f)).sage_matrix().__copy__()

    @frees_memory
    def minimal_polynomial(self, f: Polynomial, **options: Option) -> Polynomial:
        """The monic polynomial m in t of least degree with m(f) in the ideal.

        EXAMPLES::

            sage: R.<x, y> = QQ[]
            sage: groebner_representation(R.ideal(x^2 - 2, y^2 - 3)).minimal_polynomial(x + y)
            t^4 - 10*t^2 + 1
        """
        quotient = self._quotient(options)
        return ElementPowers(quotient, self._as_element(quotient, f)).minimal

    @frees_memory
    def characteristic_polynomial(self, f: Polynomial, **options: Option) -> Polynomial:
        """The product of t - f(P) over the solutions P, with their multiplicities.

        EXAMPLES::

            sage: R.<x, y> = QQ[]
            sage: rep = groebner_representation(R.ideal(x^2, x*y, y^2))
            sage: rep.characteristic_polynomial(x + y), rep.minimal_polynomial(x + y)
            (t^3, t^2)
        """
        quotient = self._quotient(options)
        return characteristic_polynomial(ElementPowers(quotient, self._as_element(quotient, f)))

    @frees_memory
    def inverse(self, f: Polynomial, **options: Option) -> Polynomial:
        """The canonical form of 1/f. A zero divisor raises ``ZeroDivisionError``.

        EXAMPLES::

            sage: R.<x, y> = QQ[]
            sage: groebner_representation(R.ideal(x^2 - 2, y^2 - 3)).inverse(x + y)
            -x + y
        """
        quotient = self._quotient(options, own=True)
        row = self._row(quotient, f)
        found = inverse(quotient, row) if quotient.width else row
        return self._known.combination(quotient.field.nonzero_entries(found))

    @frees_memory
    def number_of_solutions(self, **options: Option) -> Integer:
        """The number of distinct solutions over the algebraic closure.

        EXAMPLES::

            sage: R.<x, y> = QQ[]
            sage: rep = groebner_representation(R.ideal(x^2 + 1, y^3))
            sage: rep.number_of_solutions(), rep.dimension()
            (2, 6)
        """
        return Integer(reduced_quotient(self._quotient(options)).width)

    @frees_memory
    def is_radical(self, **options: Option) -> bool:
        """Whether the ideal is radical: whether each solution has multiplicity 1.

        EXAMPLES::

            sage: R.<x, y> = GF(5)[]
            sage: groebner_representation(R.ideal(x^5 - 2, y - x)).is_radical()
            False
        """
        return bool(self.number_of_solutions(**options) == self._known.dimension)

    @frees_memory
    def radical(self, **options: Option) -> Ideal:
        """The ideal of all polynomials that vanish at the solutions, with its reduced basis.

        EXAMPLES::

            sage: R.<x, y> = QQ[]
            sage: groebner_representation(R.ideal((x^2 + 1)^2, (y - x)^2)).radical().gens()
            [y^2 + 1, x - y]
        """
        return self._as_ideal(reduced_quotient(self._quotient(options)))

    @frees_memory
    def primary_decomposition(self, **options: Option) -> list[Ideal]:
        """The list of the primary components, by increasing dimension of their quotients.

        EXAMPLES::

            sage: R.<x, y> = QQ[]
            sage: rep = groebner_representation(R.ideal(x^3 - x^2, y - x))
            sage: [Q.gens() for Q in rep.primary_decomposition()]
            [[x - 1, y - 1], [y^2, x - y]]
        """
        return list(map(self._as_ideal, self._components(options)))

    @frees_memory
    def elimination_ideal(self, variables: Polynomial, **options: Option) -> Ideal:
        """The ideal, in the same ring, of the elements in which ``variables`` do not occur.

        INPUT: ``variables`` -- the variable to remove, or a list of them

        EXAMPLES::

            sage: R.<x, y> = QQ[]
            sage: rep = groebner_representation(R.ideal(x^2 + y^2 - 5, x*y - 2))
            sage: rep.elimination_ideal([y]).gens()
            [x^4 - 5*x^2 + 4]
        """
        quotient, terms = self._quotient(options), self._commuting_terms
        names = terms.ring.variable_names()
        several = isinstance(variables, list | tuple | set | frozenset)
        gone = list(map(str, variables if several else [variables]))
        if strangers := [name for name in gone if name not in names]:
            raise ValueError(f"not a ring variable: {strangers[0]}")
        if not quotient.width or not gone:
            return self.ideal()
        kept = [k for k, name in enumerate(names) if name not in gone]
        basis = kernel(quotient, kept, restricted(terms, kept)).basis if kept else []
        return ideal_with_basis(terms.given, list(map(terms.ring, basis)))

    @frees_memory
    def relations(self, elements: Iterable[Polynomial], ring: Ring, **options: Option) -> Ideal:
        """The kernel of the map that sends the generators of ``ring`` to ``elements``.

        INPUT:

        - ``elements`` -- polynomials, taken modulo the ideal
        - ``ring`` -- a polynomial ring over the same field, with a variable for each of them

        OUTPUT: an ideal of ``ring``, generated by its reduced Gröbner basis

        EXAMPLES::

            sage: R.<x, y> = QQ[]
            sage: rep = groebner_representation(R.ideal(x^2 + y^2 - 5, x*y - 2))
            sage: rep.relations([x + y, x*y], QQ["s, p"]).gens()
            [s^2 - 9, p - 2]
        """
        quotient, given, terms = self._quotient(options), list(elements), Monomials(ring)
        if ring.base_ring() != (field := quotient.field.sage):
            raise ValueError(f"the ring must be over {field}, not over {ring.base_ring()}")
        if ring.ngens() != len(given):
            raise ValueError(f"{len(given)} elements were given for {ring.ngens()} variables")
        rows = (self._as_element(quotient, f) for f in given)
        return self._ideal_of(kernel(quotient, rows, terms))

    @frees_memory
    def socle(self, **options: Option) -> list[Polynomial]:
        """A basis of the elements that the nilradical kills: the sum of the minimal ideals.

        EXAMPLES::

            sage: R.<x, y> = QQ[]
            sage: groebner_representation(R.ideal(x^3, x*y, y^2)).socle()
            [y, x^2]
        """
        if self.is_radical(**options):
            return list(map(self._commuting_terms.monomial, self._known.normal))
        quotient = self._quotient(options, own=True)
        rows = map(quotient.field.nonzero_entries, socle(quotient, self._quotient(options)))
        return list(map(self._known.combination, rows))

    @frees_memory
    def parametrization(self, **options: Option) -> Parametrization:
        """The :class:`Parametrization` of the solutions.

        EXAMPLES::

            sage: R.<x, y> = QQ[]
            sage: groebner_representation(R.ideal(x - y^2, y^3 - 2)).parametrization().eliminant()
            t^3 - 2
        """
        scope = Scope(self._commuting_terms.given.gens())
        return quotient_parametrization(self._quotient(options), scope)

    @frees_memory
    def solutions(
        self, ring: Ring | None = None, multiplicities: bool = False, **options: Option
    ) -> SolutionList:
        """The solutions with coordinates in ``ring``, as :func:`solve_system` gives them.

        EXAMPLES::

            sage: R.<x, y> = GF(7)[]
            sage: groebner_representation(R.ideal(x^2 - y, y^2 - 1)).solutions()
            [{y: 1, x: 1}, {y: 1, x: 6}]
        """
        quotient, scope = self._quotient(options), Scope(self._commuting_terms.given.gens())
        target = target_for(quotient.field.sage, ring, quotient.options)
        points, plan = first_answer(from_quotient(quotient, target, multiplicities))
        return scope.arranged(points, target, multiplicities, plan)

    @frees_memory
    def _primary_pairs(self, **options: Option) -> list[tuple[Ideal, Ideal]]:
        parts = self._components(options)
        return [(self._as_ideal(part), self._as_ideal(reduced_quotient(part))) for part in parts]
