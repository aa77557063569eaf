"""The lex basis of an ideal in shape position: f(z), and x - g(z) for each other variable x.

Over QQ the coefficients of g are about D times as long as those of f. So f is lifted first, and
gives each g exactly as a quotient of short polynomials. Only that division needs many primes.
"""

from __future__ import annotations

from typing import Any

import gmpy2
import numpy as np
from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_fglm.ideals.quotient import QuotientSource
from sage_fglm.ideals.sources import SMALL_WIDTH, wants_proof
from sage_fglm.ideals.tables import Solution
from sage_fglm.linalg.lifting import Row, lift
from sage_fglm.linalg.primes import Work, blas_threads
from sage_fglm.linalg.problems import Answer, Division, MinimalPolynomial
from sage_fglm.linalg.remainders import Rationals
from sage_fglm.pattern.terms import Monomials
from sage_fglm.progress import Progress
from sage_fglm.resources import Options

SMALLEST_PRIME = 1 << 30
TRIES = 2
FORM_BITS = 4


def _adjugate_columns(source: QuotientSource, z: int, f: list[Any]) -> list[Any] | None:
    """For a small linear form l, the columns w_j of the map b -> sum of w_j[b] z^j onto QQ[z]/(f).

    Horner's rule gives them. It ends in zero exactly if that map commutes with z.
    """
    times_z, scale = source.multiplication.matrix(z)._clear_denom()
    entries = np.random.default_rng(0).integers(1, 1 << FORM_BITS, source.width).tolist()
    form = matrix(ZZ, source.width, 1, entries)
    column, denominator, columns = 0 * form, ZZ(1), []
    for coefficient in reversed(f):
        denominator *= scale
        column = times_z * column + (coefficient * denominator) * form
        common = denominator
        for entry in column.list():
            common = common.gcd(entry)
        column, denominator = (
            matrix(ZZ, source.width, 1, [c // common for c in column.list()]),
            denominator // common,
        )
        columns.append((column, denominator))
    return None if columns.pop()[0] else columns[::-1]


def _rational_rows(
    source: QuotientSource, z: int, others: list[int], options: Options
) -> list[Row] | None:
    """The tails of z^D and of the other variables."""
    columns: list[Any] = []

    def integral(row: Row) -> list[Any]:
        return [*(ZZ(-c) for c in row.numerators), ZZ(row.denominator)]

    def annihilates(answer: Answer, rows: list[Row]) -> bool:
        columns[:] = _adjugate_columns(source, z, integral(rows[0])) or []
        return bool(columns)

    first = lift(
        Work(MinimalPolynomial(source.tails, z), source.rationals),
        SMALLEST_PRIME,
        annihilates,
        options,
    )
    if first is None or not others:
        return first and first[1]
    ring, one = ZZ["z"], source.one()
    images, _ = matrix(QQ, [one, *(source.multiply(one, k) for k in others)])._clear_denom()
    common = ZZ(gmpy2.lcm(*(gmpy2.mpz(denominator) for _, denominator in columns)))
    table = matrix(ZZ, [((images * column) * (common // d)).list() for column, d in columns])
    f, divisor, *numerators = ring(integral(first[1][0])), *(ring(list(c)) for c in table.columns())

    def divides(answer: Answer, rows: list[Row]) -> bool:
        # The divisor is a unit modulo f, as it is so modulo a prime. Hence the map is a bijection.
        return all(
            not (
                ring(list(map(ZZ, row.numerators))) * divisor - ZZ(row.denominator) * numerator
            ).quo_rem(f // f.content())[1]
            for row, numerator in zip(rows, numerators, strict=True)
        )

    size = source.width + 1
    values = Rationals([int(c) for g in (f, divisor, *numerators) for c in g.padded_list(size)])
    second = lift(
        Work(Division(size), values),
        SMALLEST_PRIME,
        divides if wants_proof(options) else None,
        options,
    )
    return second and first[1] + second[1]


def solve_shape(source: QuotientSource, target: Monomials, options: Options) -> Solution | None:
    """The basis for the order of ``target``, whose ring is the source's, if it has that shape."""
    count, size = len(target.one), source.width
    z, *others = sorted(range(count), key=lambda k: target.key(target.times(target.one, k)))
    leading = [target.times(target.one, z, size), *(target.times(target.one, k) for k in others)]
    if size <= SMALL_WIDTH or leading != sorted(leading, key=target.key):
        return None
    staircase = source.tails.staircase
    rows = staircase.dense_rows(z) if staircase.is_immediate(z) else source.dense_rows()
    options.require_memory(
        12 * (rows + 8 * count) * size, f"the multiplication matrices in dimension {size}"
    )
    tails: Any = None
    if source.field is QQ:
        tails = _rational_rows(source, z, others, options)
    else:
        kernel = source.shape_kernel(z)
        with (
            Progress("Powers of the last variable", options.progress) as progress,
            blas_threads(options.threads),
        ):
            # A second random form is worth trying only where the first often fails by chance.
            for seed in range(TRIES if source.field.order() < size else 1):
                table = kernel.shape(z, seed, options.thread_count, progress)
                if table is not None:
                    tails = table[[0, *(k + 1 for k in others)]]
                    break
    if tails is None:
        return None
    normal = np.zeros((size, count), dtype=np.int32)
    normal[:, z] = np.arange(size)
    return Solution(normal, np.array(leading), tails)
