"""Shape position over QQ or a number field: f(t), and each variable as a polynomial in t.

Those polynomials are about D times as long as f. So f is lifted first, and gives each of them
exactly as a quotient of short polynomials. Only that division needs many primes.
"""

from __future__ import annotations

import random
from collections.abc import Sequence

import gmpy2
import numpy as np
from sage.rings.integer_ring import ZZ

from sage_fglm.linalg.exact_operators import ExactOperators
from sage_fglm.linalg.fields.rationals import RationalField
from sage_fglm.linalg.fractions import INTEGER_BYTES, SPARE_BITS, Row, pari_is_usable
from sage_fglm.linalg.horner import IntegerMatrix
from sage_fglm.linalg.layouts import Array, Means
from sage_fglm.linalg.lifting import LARGE_PRIMES, lift, random_start, wants_proof
from sage_fglm.linalg.problems import Division
from sage_fglm.linalg.remainders import Rationals, Whole
from sage_fglm.linalg.shape import Form, Shape, coefficients_of
from sage_fglm.pattern.sparse import combination
from sage_fglm.runtime.options import Options

FUNCTIONAL_BITS = 4
TABLE_COPIES = 3
FEW_BITS = 2000  # a proof that needs no more than these is not worth a factorization


def _map_onto_polynomials(
    times_t: IntegerMatrix, images: IntegerMatrix, f: Array, bits: int, show: bool | None
) -> Array | None:
    """The rows of ``images`` under a linear map to K[t] / (f); ``None`` unless it commutes with t.

    For a random functional l, it sends a to the polynomial part of f(t) * sum l(a t^i) / t^(i+1).
    Horner's rule on the column of l gives that map, and ends in zero exactly if it commutes.
    """
    chance, functional = random.Random(bits), 0 * f[:, 1:]
    functional[0] += np.array([1 + chance.getrandbits(bits) for _ in functional[0]], dtype=object)
    found = []
    for column, denominator in times_t.horner(f, functional, show):
        found.append((images @ column, denominator))
    if column.any():
        return None
    common = gmpy2.lcm(*(denominator for _, denominator in found))
    # The last sum, which is zero, pads the polynomials to the length of f.
    table = np.array([values * (common // d) for values, d in [*found[-2::-1], found[-1]]])
    rows: Array = table.transpose(1, 2, 0) // (gmpy2.gcd(*table.ravel()) or 1)
    return rows


def _length_bits(numbers: Sequence[Whole] | Array) -> int:
    return int(sum(map(abs, numbers)).bit_length())


def _root_height(modulus: Sequence[int], f: Array) -> tuple[int, int]:
    """Bounds for the roots of f: on their Weil heights in bits, and on their multiplicities."""
    norm = ZZ["t"](list(map(ZZ, f[0])))
    if len(f) > 1:
        ring = ZZ["t"]["b"]
        whole = ring([list(map(ZZ, row)) for row in f])
        # The resultant, but not by PARI, which would crash on any thread but the main one.
        norm = ring(list(modulus)).sylvester_matrix(whole).charpoly(algorithm="df")[0]
    if 2 * f.shape[1] * _length_bits(norm.list()) <= FEW_BITS or not pari_is_usable():
        return _length_bits(norm.list()), f.shape[1]
    factors = (norm // norm.content()).factor()
    heights = (-(-_length_bits(q.list()) // q.degree()) for q, _ in factors)
    return int(max(heights)), max(int(count) for _, count in factors)


def bits_that_prove(modulus: Sequence[int], rows: Array) -> int:
    """By how many bits a product M of primes must exceed a row h / c of a ``Division`` to prove it.

    Let P be h d - c g, or h d lc(f) - c g f'. At a root of f, P and as many derivatives as its
    multiplicity asks for are divisible by M. By Liouville's inequality they are zero, if M is above
    their length times the heights of the root and of b, each to the degree that it has in P.
    """
    size = rows.shape[2]
    height, multiplicity = _root_height(modulus, rows[:, 0])
    length = _length_bits(rows.ravel()) + _length_bits(rows[:, 0].ravel())
    length += (2 * len(modulus) * size * size).bit_length()
    derivatives = (multiplicity - 1) * (2 * size).bit_length()
    return max(SPARE_BITS, length + derivatives + 2 * size * height + 2 * _length_bits(modulus))


class LiftedShape(Shape):
    """``integers`` has multiples of f, and of d and the g_k, by power of b and by polynomial."""

    field: RationalField

    def __init__(
        self, field: RationalField, form: Form, f: Row, integers: Array, options: Options
    ) -> None:
        others = [Row(list(g.ravel()), 1) for g in integers.swapaxes(0, 1)[1:]]
        super().__init__(field, form, field.from_rows([f, *others], integers.shape[2]))
        self._integers, self._options = integers, options

    def _divide(self, times_derivative: bool) -> Array:
        integers, size, proved = self._integers, len(self.eliminant), wants_proof(self._options)
        work = self.field.work(Division(size, times_derivative), Rationals(integers.ravel()))
        spare = bits_that_prove(self.field.modulus, integers) if proved else SPARE_BITS
        start, proof = LARGE_PRIMES, (lambda answer, rows: True) if proved else None
        while (found := lift(work, start, proof, self._options, spare)) is None:
            start = random_start()
        return self.field.from_rows(found[1], size - 1)


def proved_shape(operators: ExactOperators, form: Form, eliminant: Row) -> Shape | None:
    """The shape for a form that generates the quotient modulo a prime, if f is its eliminant.

    Once the image d of 1 is a unit modulo f, the map onto polynomials is a bijection.
    """
    field, options, one = operators.field, operators.options, operators.sparse_one()
    assert isinstance(field, RationalField)
    size, bits = operators.width + 1, FUNCTIONAL_BITS
    f = np.fromiter(map(gmpy2.mpz, eliminant.numerators), dtype=object).reshape(field.degree, -1)
    weights = {k: c for k, c in enumerate(coefficients_of(form, operators.variables)) if c}
    parts = ({k: operators.row(k, i) for k in weights} for i in range(operators.width))
    times_t = IntegerMatrix(field, [combination(weights, rows) for rows in parts])
    variables = [operators.times(one, k) for k in range(operators.variables)]
    images = IntegerMatrix(field, [one, *variables])
    longest = _length_bits(f.ravel()) + (times_t.denominator * images.denominator).bit_length()
    numbers = TABLE_COPIES * f.size * (1 + len(variables))
    options.require_memory(numbers * (INTEGER_BYTES + longest // 8), "the exact parametrization")
    while (rows := _map_onto_polynomials(times_t, images, f, bits, options.progress)) is not None:
        integers = np.concatenate([f[:, None], rows], axis=1)
        p, residues = field.residues(Rationals(integers[:, :3].ravel()), random_start())
        if Division(size).solve(residues[None], [p], Means())[0] is not None:
            return LiftedShape(field, form, eliminant, integers, options)
        bits *= 2
    return None
