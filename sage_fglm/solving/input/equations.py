"""``read_input``: the one step from what the user wrote to an ideal over an exact field."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain

from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.ideal import Ideal_generic
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.element import Expression, get_coercion_model

from sage_fglm.algebra.errors import require_main_thread, require_ring
from sage_fglm.algebra.targets.base import RingTarget, Value, is_symbolic_ring
from sage_fglm.pattern.boolean import is_boolean
from sage_fglm.results.solutions import Scope, Variable
from sage_fglm.runtime.aliases import Ideal, Ring, SageField
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.text import blaming
from sage_fglm.solving.input.encoding import (
    STRICT,
    encode,
    in_natural_order,
    sage_name,
    sage_names,
    saturating,
)
from sage_fglm.solving.input.formulas import (
    Formula,
    Irrational,
    Parameter,
    Power,
    Relation,
    Statement,
    Sum,
    atoms,
    names_in,
)
from sage_fglm.solving.input.lists import read_list, significant_lines
from sage_fglm.solving.input.objects import (
    TextOrElement,
    assumed,
    claim_of,
    items,
    ring_of_variables,
)
from sage_fglm.solving.input.parameters import generic_ideal
from sage_fglm.solving.input.parser import NAME
from sage_fglm.solving.input.scalars import FLOATS, exact_field, generators, scalars_of

SIGNS = {Relation.POSITIVE: {1}, Relation.NONNEGATIVE: {0, 1}, Relation.REAL: {-1, 0, 1}}


@dataclass(frozen=True)
class System:
    """An ideal over an exact field, and what is asked of the generators of its ring, by number.

    The ideal may keep components that the conditions rule out. The ``saturated`` system, which
    costs more, then has none of them.
    """

    ideal: Ideal
    scope: Scope
    conditions: Sequence[tuple[Relation, int]] = ()
    is_groebner: bool = False
    saturated: System | None = None

    @property
    def has_signs(self) -> bool:
        """Whether some condition holds for real numbers only."""
        return any(relation is not Relation.NONZERO for relation, _ in self.conditions)

    def admits(self, point: Sequence[Value], target: RingTarget[Value]) -> bool:
        """Whether a solution meets the conditions."""
        return all(_holds(relation, point[k], target) for relation, k in self.conditions)


def _holds(relation: Relation, value: Value, target: RingTarget[Value]) -> bool:
    if relation in SIGNS:
        return target.sign(value) in SIGNS[relation]
    return target.is_integer(value) if relation is Relation.INTEGER else not target.is_zero(value)


def read_input(
    system: object,
    ring: Ring | None,
    unknowns: object,
    conditions: Mapping[Relation, object],
    is_groebner: bool,
    options: Options,
    assumes: bool = False,
) -> System:
    """The system that the arguments of ``solve_system`` describe; and what Sage ``assumes``."""
    require_ring(ring)
    wanted = None if unknowns is None else list(items(unknowns, "unknowns="))
    asked = {
        relation: list(items(given, f"{relation.name.lower()}="))
        for relation, given in conditions.items()
        if given is not None
    }
    is_bare = wanted is None and not any(asked.values())
    # Our own ideals make their generators only on demand, and those may not be needed.
    if is_bare and isinstance(system, Ideal_generic) and _is_plain(system.ring()):
        ideal = system
    else:
        equations = list(items(system, "the system"))
        ideal = _plain_ideal(equations) if is_bare and equations else None
    if ideal is not None:
        return System(_over_a_field(ideal), Scope(ideal.ring().gens(), ring), (), is_groebner)
    require_main_thread("reading symbolic equations, text or side conditions")
    return _WrittenSystem(equations, wanted, asked, ring).encoded(assumes, options)


def _is_plain(ring: Ring) -> bool:
    """Whether the elements of ``ring`` are polynomials with exact coefficients."""
    has_variables = ring_of_variables(ring) is ring
    return bool(has_variables and ring.ngens() and ring.base_ring().is_exact())


def _plain_ideal(equations: list[TextOrElement]) -> Ideal | None:
    with suppress(TypeError):
        ring = get_coercion_model().common_parent(*equations)
        if not any(isinstance(f, str) for f in equations) and _is_plain(ring):
            return ring.ideal([ring(f) for f in equations])
    return None


def _over_a_field(ideal: Ideal) -> Ideal:
    """``ideal`` itself if it can be: it may hold a basis already."""
    if (field := exact_field(ideal.base_ring())) is ideal.base_ring():
        return ideal
    wider = ideal.ring().change_ring(field)
    return wider.ideal([wider(f) for f in ideal.gens()])


def _rings(given: Iterable[TextOrElement]) -> list[Ring]:
    """The polynomial rings of some items."""
    parents = dict.fromkeys(item.parent() for item in given if not isinstance(item, str))
    return [ring for ring in map(ring_of_variables, parents) if ring is not None]


def _scalar_ring(ring: Ring) -> Ring:
    """The coefficients, below any rings of parameters."""
    inner = ring_of_variables(ring)
    return ring if inner is None else _scalar_ring(inner.base_ring())


def _inner_names(ring: Ring) -> list[str]:
    inner = ring_of_variables(ring)
    return [] if inner is None else [*inner.variable_names(), *_inner_names(inner.base_ring())]


def _statements(
    given: list[TextOrElement], what: str, relation: Relation, constants: Mapping[str, Formula]
) -> Iterator[Statement]:
    for k, item in enumerate(given):
        place = f"{what}[{k}]" if len(given) > 1 else what
        with blaming(place):
            if isinstance(item, str):
                found = read_list(significant_lines(item), constants, relation)
                found = [s._replace(place=f"{place}: {s.place}") for s in found]
            else:
                found = [Statement(*claim_of(item, relation), place)]
            if relation is not Relation.ZERO and any(s.relation is Relation.ZERO for s in found):
                raise ValueError(f"{item} is an equation, and belongs in the system")
        yield from found


def _names(unknowns: list[TextOrElement]) -> list[str]:
    names: list[str] = []
    for item in unknowns:
        if isinstance(item, str) and not NAME.sub("", item).strip(", ;\t\n[]()"):
            names += [name.replace(" ", "") for name in NAME.findall(item)]
        elif isinstance(item, Expression) and item.is_symbol():
            names.append(repr(item))
        elif any(item in ring.gens() for ring in _rings([item])):
            names.append(str(item))
        else:
            raise ValueError(f"the unknowns must be variables, and {item} is none")
    if not names:
        raise ValueError("there are no unknowns; leave unknowns= out to solve for all variables")
    return list(dict.fromkeys(names))


class _WrittenSystem:
    """The ``statements``, and which of their variables are ``unknowns`` and ``parameters``.

    Text is read over the field of the polynomials beside it, or else over ``ring`` if that suits.
    """

    def __init__(
        self,
        equations: list[TextOrElement],
        unknowns: list[TextOrElement] | None,
        conditions: Mapping[Relation, list[TextOrElement]],
        ring: Ring | None,
    ) -> None:
        self._items = [*equations, *(unknowns or ()), *chain(*conditions.values())]
        self.ring, self.rings = ring, _rings(equations)
        self.is_symbolic = any(isinstance(item, Expression) for item in equations)
        self._has_symbols = any(isinstance(x, Expression) for x in chain(equations, unknowns or ()))
        offered = [name for own in self.rings for name in own.variable_names()]
        wanted = [] if unknowns is None else _names(unknowns)

        self.fields = [base for base in map(_scalar_ring, self.rings) if base.is_exact()]
        fields = self.fields or [ring] * isinstance(ring, FiniteField | NumberField)
        constants = {name: c for base in fields for name, c in generators(base).items()}
        constants = {name: constants[name] for name in constants.keys() - {*offered, *wanted}}
        self.statements = list(_statements(equations, "system", Relation.ZERO, constants))
        if not self.statements:
            raise ValueError("the system has no equations")
        typed = (s.formula for s in self.statements if self.is_symbolic or s.tokens < math.inf)
        spelled = sage_names(names_in(typed))
        for relation, given in conditions.items():
            self.statements += _statements(given, relation.name.lower(), relation, constants)

        formulas = [statement.formula for statement in self.statements]
        occurring = in_natural_order(names_in(formulas))
        # Outside the equations, and beside a ring's variable, x[1] and x_1 are one variable.
        self.spelled = {x: sage_name(x) for x in [*wanted, *offered, *occurring]} | spelled
        known = {self.spelled[x] for x in [*offered, *occurring]}
        for name in wanted:
            if self.spelled[name] not in known and any(isinstance(x, str) for x in unknowns or ()):
                raise ValueError(
                    f"the unknown {name} is no variable of the system; and a ring must be a Sage "
                    "field, not its name"
                )
        if unknowns is None:
            inner = {str(atom) for atom in atoms(formulas) if isinstance(atom, Parameter)}
            inner |= {x for own in self.rings for x in _inner_names(own.base_ring())}
            wanted = [name for name in dict.fromkeys(offered + occurring) if name not in inner]
            wanted = in_natural_order(wanted) if self.is_symbolic else wanted
        self.unknowns = list(dict.fromkeys(str(self.spelled[name]) for name in wanted))
        used = dict.fromkeys(str(self.spelled[name]) for name in occurring)
        self.parameters = [name for name in used if name not in self.unknowns]
        if any(map(is_boolean, self.rings)):
            self._add_field_equations(wanted)

    def _add_field_equations(self, names: list[str]) -> None:
        if self.parameters:
            raise ValueError(
                f"a Boolean variable has two values, and none is generic; make "
                f"{self.parameters[0]} an unknown, or substitute its value"
            )
        self.statements += (Statement(Sum((Power(x, 2), x)), Relation.ZERO, x) for x in names)

    def _keys(self, own: Ring) -> tuple[Variable, ...]:
        """The unknowns as the user has them; else as the variables of the ring ``own``."""
        if self._has_symbols:
            from sage.symbolic.ring import SR

            expressions = (item for item in self._items if isinstance(item, Expression))
            known = {self.spelled.get(repr(x)): x for item in expressions for x in item.variables()}
            return tuple(
                known[name] if name in known else SR.symbol(name) for name in self.unknowns
            )
        rings = (*_rings(self._items), own)
        variables = next(r for r in rings if {*self.unknowns} <= {*r.variable_names()}).gens_dict()
        return tuple(variables[name] for name in self.unknowns)

    def _default_ring(self, field: SageField) -> Ring | None:
        """That of the coefficients; but ``QQbar`` if the equations name no field."""
        from sage.rings.qqbar import QQbar

        bases = [ring.base_ring() for ring in self.rings]
        if (floats := [base for base in bases if isinstance(base, FLOATS)]) and not self.parameters:
            return get_coercion_model().common_parent(*floats)
        is_open = not bases or any(map(is_symbolic_ring, bases))
        constants = atoms(statement.formula for statement in self.statements)
        is_open = is_open or self.is_symbolic or any(isinstance(c, Irrational) for c in constants)
        return QQbar if is_open and QQbar.has_coerce_map_from(field) else None

    def encoded(self, assumes: bool, options: Options) -> System:
        """The statements in one ring. With parameters, it lies over the field of these."""
        unknowns, parameters, fields, ring = self.unknowns, self.parameters, self.fields, self.ring
        statements, spelled = list(self.statements), self.spelled
        if parameters and isinstance(ring, FiniteField | NumberField):
            fields = [*fields, ring]
        elif ring is not None and ring.characteristic() and not fields:
            fields = [GF(exact_field(ring).characteristic())]
        are_numbers = not parameters and not any(field.characteristic() for field in fields)
        if assumes and self._has_symbols and are_numbers:
            statements += assumed({name for name in spelled if spelled[name] in unknowns})
        scalars = scalars_of((s.formula for s in statements), fields, unknowns + parameters)
        ideal, conditions = encode(saturating(statements), unknowns, parameters, scalars, spelled)
        keys = self._keys(PolynomialRing(scalars.field, len(unknowns), unknowns))
        scope = Scope(keys, self._default_ring(scalars.field) if ring is None else ring)
        # An inverse is never zero.
        system = System(ideal, scope, [c for c in conditions if c[0] is not Relation.NONZERO])
        if parameters and system.has_signs:
            names = ", ".join(parameters)
            raise ValueError(f"signs depend on the values of {names}; substitute some for them")
        if parameters:
            return System(*generic_ideal(ideal, len(parameters), scope, options), is_groebner=True)
        if not any(statement.relation in STRICT for statement in statements):
            return system
        ideal, conditions = encode(statements, unknowns, [], scalars, spelled)
        return System(ideal, scope, conditions, saturated=system)
