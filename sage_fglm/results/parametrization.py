"""``Parametrization``: all solutions of a system, as fractions in the roots of one polynomial."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from sage.misc.latex import latex
from sage.structure.sage_object import SageObject

from sage_fglm.algebra.errors import require_ring
from sage_fglm.algebra.kinds import quotient_of
from sage_fglm.algebra.polynomials import squarefree_factors, unused_name, where_roots_meet
from sage_fglm.algebra.quotient import Quotient
from sage_fglm.algebra.routes import first_answer, from_quotient
from sage_fglm.algebra.separation import parametrize
from sage_fglm.algebra.targets import target_for
from sage_fglm.linalg.fields import field_of
from sage_fglm.linalg.shape import Shape
from sage_fglm.results.solutions import Scope, SolutionList, Variable, validity
from sage_fglm.runtime.aliases import Option, Polynomial, Ring, SageField, Scalar
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.pickles import reduced, restores
from sage_fglm.sources.quotient import QuotientSource

# The form's coefficients, f, the g_k, and the factors of f by their solutions' multiplicity.
Data = tuple[
    tuple[Scalar, ...], Polynomial, tuple[Polynomial, ...], Sequence[tuple[Polynomial, int]]
]


@restores("parametrization")
@restores("parametrization with a scope")
class Parametrization(SageObject):
    """The solutions are x_k = g_k(t) / f'(t), one for each root t of the eliminant f.

    EXAMPLES::

        sage: R.<x, y> = QQ[]
        sage: P = parametrization([x^2 + y^2 - 5, x*y - 2]); P
        Parametrization of 4 solutions by t = y
        sage: P.eliminant(), P.numerators()
        (t^4 - 5*t^2 + 4, [8*t^2 - 20, 10*t^2 - 16])
        sage: P.solutions()[0]
        {y: -1, x: -2}
    """

    def __init__(
        self,
        ring: Ring,
        variables: Sequence[Variable],
        data: Data,
        basis: Sequence[Polynomial] | None = None,
        *scope: Ring | Sequence[Variable],
    ) -> None:
        """``variables`` name the first generators of ``ring``, which determine the others.

        If ``data`` lies over a larger field than ``ring``, ``basis`` is the ideal's.
        The arguments after it are the other fields of ``Scope``.
        """
        self._ring, self._data, self._basis = ring, data, basis
        self._scope = Scope(tuple(variables), *scope)

    @cached_property
    def _name(self) -> str:
        """That of t, which is none of the user's."""
        taken = {*self._ring.variable_names(), *self._ring.base_ring().gens_dict_recursive()}
        return unused_name(self._data[1].variable_name(), taken)

    def _renamed(self, f: Polynomial) -> Polynomial:
        return f if f.variable_name() == self._name else f.change_variable_name(self._name)

    def base_ring(self) -> SageField:
        """The field of t, f and the g_k: the system's own, or an extension of a small one.

        EXAMPLES::

            sage: R.<x, y> = GF(2)[]
            sage: parametrization([x^2 + x, y^2 + y]).base_ring()
            Finite Field in z2 of size 2^2
        """
        return self.eliminant().base_ring()

    def variables(self) -> tuple[Variable, ...]:
        """The variables x_k, in the sequence of the numerators."""
        return tuple(self._scope.variables)

    def linear_form(self) -> Polynomial:
        """The polynomial t, which takes different values at different solutions."""
        ring = self._ring.change_ring(self.base_ring())
        return ring.sum(c * x for c, x in zip(self._data[0], ring.gens(), strict=True))

    def eliminant(self) -> Polynomial:
        """The monic, squarefree polynomial f whose roots are the values of t at the solutions."""
        return self._renamed(self._data[1])

    def numerators(self) -> list[Polynomial]:
        """The polynomials g_k, of lower degree than f, with x_k = g_k(t) / f'(t)."""
        return list(map(self._renamed, self._data[2][: len(self._scope.variables)]))

    def excluded(self) -> list[Variable]:
        """Polynomials in the system's parameters. Where none is zero, these are the solutions.

        Those of the eliminant's discriminant are among them, since f'(t) must not be zero.

        EXAMPLES::

            sage: R.<x, s> = QQ[]
            sage: parametrization([s*x^2 - 1], [x]).excluded()
            [s]
            sage: parametrization([x^2 - s + 1], [x]).excluded()
            [s - 1]
        """
        *_, parameters, excluded = self._scope
        return sorted({*excluded, *where_roots_meet(self._data[1])}, key=str) if parameters else []

    @frees_memory
    def solutions(
        self, ring: Ring | None = None, multiplicities: bool = False, **options: Option
    ) -> SolutionList:
        """The solutions with coordinates in ``ring``, as :func:`solve_system` gives them.

        EXAMPLES::

            sage: R.<x, y> = QQ[]
            sage: P = parametrization([x^2 - 2, (y - x)^2])
            sage: P.solutions(), P.solutions(RDF, multiplicities=True)[1]
            ([], ({y: 1.4142135623730951, x: 1.4142135623730951}, 2))
        """
        checked = Options.parse(options, "proof")
        require_ring(ring)
        if self._scope.parameters and ring is not None and not ring.is_exact():
            raise ValueError("for formulas in the parameters, pass SR to solve_system itself")
        ring = self._scope.ring if ring is None else ring
        target = target_for(self._ring.base_ring(), ring, checked)
        if self._basis is None:
            form, f, numerators, factors = self._data
            whole, field = f.parent().prod(q**e for q, e in factors), field_of(self.base_ring())
            shape = Shape.of_polynomials(field, form, whole, f.derivative(), numerators)
            found, plan = target.points(shape), None
        else:  # the wanted ring need not hold the field of t
            source = QuotientSource.of_polynomials(self._ring, self._basis, checked, "a kept basis")
            quotient = quotient_of(source, checked)
            found, plan = first_answer(from_quotient(quotient, target, multiplicities))
        return self._scope.arranged(found, target, multiplicities, plan)

    def _repr_(self) -> str:
        count, (*_, parameters, excluded) = self.eliminant().degree(), self._scope
        head = f"Parametrization of {count} solution{'s' * (count != 1)}"
        divisors = [*excluded, *[f"f'({self._name})"] * (count > 1)]  # a discriminant takes long
        tail = f"\n{validity(parameters, divisors)}" if parameters else ""
        return f"{head} by {self._name} = {self.linear_form()}{tail}"

    def _latex_(self) -> str:
        f, pairs = self.eliminant(), zip(self._scope.variables, self.numerators(), strict=True)
        lines = [f"{latex(f.parent().gen())} &= {latex(self.linear_form())}", f"0 &= {latex(f)}"]
        lines += [
            rf"{latex(x)} &= \frac{{{latex(g)}}}{{{latex(f.derivative())}}}" for x, g in pairs
        ]
        body = r" \\ ".join(lines if f.degree() else lines[:2])
        return rf"\begin{{aligned}} {body} \end{{aligned}}"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Parametrization)
            and self._ring.variable_names() == other._ring.variable_names()
            and self.base_ring() == other.base_ring()
            and self._data == other._data
        )

    def __hash__(self) -> int:
        return hash((self._ring.variable_names(), self.eliminant().degree()))

    def __reduce__(self) -> tuple[object, ...]:
        parts = self._ring, self.variables(), self._data, self._basis, *self._scope[1:]
        return reduced("parametrization with a scope", *parts)


def shape_parametrization(
    shape: Shape, ring: Ring, scope: Scope, basis: Sequence[Polynomial] | None = None
) -> Parametrization:
    """That of a shape, with a squarefree eliminant whose derivative is the denominator."""
    field, (whole, denominator, numerators) = shape.field, shape.polynomials()
    factors = squarefree_factors(whole)
    f = whole.parent().prod(q for q, _ in factors)
    if denominator != f.derivative():
        rests = [g % f for g in numerators]
        shape = Shape.of_polynomials(field, shape.form, f, denominator % f, rests)
        numerators = list(map(field.polynomial, shape.over_derivative()))
    data = tuple(map(field.sage, shape.form_coefficients())), f, tuple(numerators), tuple(factors)
    return Parametrization(ring, scope.variables, data, basis, *scope[1:])


def quotient_parametrization(quotient: Quotient, scope: Scope) -> Parametrization:
    """That of all the solutions of a quotient."""
    shape = parametrize(quotient, len(scope.variables))
    basis = None if shape.field.sage == quotient.field.sage else quotient.polynomials()
    return shape_parametrization(shape, quotient.terms.ring, scope, basis)
