"""Number fields, absolute or relative, on the powers of one algebraic integer b.

Modulo a prime that splits completely, the field is a product of prime fields, in each of which the
kernels run. Where such primes are rare, one root modulo one prime gives the staircase, and FLINT
lifts the solution of a rational linear system.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import islice

from sage.rings.rational_field import QQ

from sage_fglm.linalg.fields.rationals import RationalField
from sage_fglm.linalg.layouts import Array
from sage_fglm.linalg.lifting import LARGE_PRIMES
from sage_fglm.linalg.primes import (
    SplitWork,
    compiled_product,
    powers_of_roots,
    primes_from,
    splits,
)
from sage_fglm.linalg.problems import ModularProblem
from sage_fglm.linalg.remainders import Rationals
from sage_fglm.runtime.aliases import SageField, Scalar

# The share of split primes is one over the order of the Galois group. These admit about 200.
PRIMES_SAMPLED, SPLIT_PRIMES_WANTED = 1600, 8


class NumberField(RationalField):
    """b is a whole multiple of the generator of Sage's absolute field."""

    def __init__(self, sage: SageField) -> None:
        super().__init__(sage)
        self._absolute = sage if sage.is_absolute() else sage.absolute_field("b")
        f = self._absolute.polynomial().monic()
        self.degree, self._scale = int(f.degree()), f.denominator()
        self.modulus = tuple(int(c * self._scale ** (self.degree - j)) for j, c in enumerate(f))
        self.entry_bytes = 100 + self.degree * super().entry_bytes

    @cached_property
    def has_many_primes(self) -> bool:  # type: ignore[override]
        sample = islice(primes_from(LARGE_PRIMES, 1), PRIMES_SAMPLED)
        found = islice((p for p in sample if splits(self.modulus, p)), SPLIT_PRIMES_WANTED)
        return len(list(found)) == SPLIT_PRIMES_WANTED

    def coordinates(self, elements: Sequence[Scalar]) -> list[Scalar]:
        if self._absolute is not self.sage:
            elements = list(map(self._absolute.structure()[1], elements))
        lists = [element.list() for element in elements]
        scales = [QQ(self._scale) ** -j for j in range(self.degree)]
        return [numbers[j] * scale for j, scale in enumerate(scales) for numbers in lists]

    def element(self, coordinates: Sequence[Scalar]) -> Scalar:
        found = self._absolute([c * self._scale**j for j, c in enumerate(coordinates)])
        return found if self._absolute is self.sage else self._absolute.structure()[0](found)

    def work(self, problem: ModularProblem, values: Rationals) -> SplitWork:
        return SplitWork(problem, values, self.modulus)

    def residues(self, values: Rationals, start: int) -> tuple[int, Array]:
        for p in primes_from(start, values.denominator):
            if len(powers := powers_of_roots(self.modulus, p)):
                break
        return p, compiled_product(powers[:1], values.modulo([p]).reshape(self.degree, -1), p)[0]
