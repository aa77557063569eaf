"""Large fields and thin staircases: whole calls on the systems of ``ciphers``."""

from __future__ import annotations

import random
from collections.abc import Iterator
from typing import Any

from sage.all import GF

from benchmarks.ciphers import anemoi, mimc, thin
from benchmarks.measure import (
    Clock,
    Row,
    alone,
    beside,
    compared,
    digest,
    first_call,
    merged,
    require_equal,
    verdict,
)
from sage_fglm import fglm, groebner_representation, solve_system
from sage_fglm.linalg.fields import field_of
from sage_fglm.linalg.fields.finite import unpack

BLS12_381 = 0x73EDA753299D7D483339D80809A1D80553BDA402FFFE5BFEFFFFFFFF00000001
FIELDS = {
    "GF(2^31 - 1)": 2**31 - 1,
    "Goldilocks": 2**64 - 2**32 + 1,
    "BLS12-381": BLS12_381,
    "GF(2^64)": 2**64,
}
SMALL, WORD, *LARGE = FIELDS
MIMC_ROUNDS, SIZE = 7, 400


def _field(name: str) -> Any:
    return GF(FIELDS[name], "a", proof=False)


def _coefficients(polynomial: Any) -> list[Any]:
    """Those of a polynomial in the last variable, from the top down."""
    return list(polynomial.coefficients())


def _to_lex(clock: Clock, system: Any, field: str, size: int) -> str:
    ideal, _ = system(_field(field), size)
    with clock:
        basis = fglm(ideal, is_groebner=True).gens()
    return digest(_coefficients(basis[-1]))


def _solved(clock: Clock, system: Any, field: str, size: int) -> int:
    ideal, known = system(_field(field), size)
    with clock:
        solutions = solve_system(ideal, is_groebner=True)
    require_equal(known in solutions, True)
    for solution in solutions:
        point = [solution[x] for x in ideal.ring().gens()]
        require_equal({f(*point) for f in ideal.gens()}, {0})
    return len(solutions)


def _by_substitution(clock: Clock, field: str, rounds: int) -> str:
    """MiMC is triangular, so Sage's polynomials in the key give its eliminant without FGLM."""
    ideal, _ = mimc(_field(field), rounds)
    key = ideal.base_ring()["k"].gen()
    with clock:
        values = [0 * key] * (rounds - 1) + [key]
        for i, f in enumerate(ideal.gens()):
            terms = f.monomial_coefficients().items()
            found = sum(c * key.parent().prod(map(pow, values, e)) for e, c in terms)
            values[i] = found
    return digest(found.coefficients()[::-1])


def _mimc_fields(work: str, trial: Any) -> Iterator[Row]:
    small = first_call(trial, mimc, SMALL, MIMC_ROUNDS)
    for name, bound in (WORD, 8), *((name, 60) for name in LARGE):
        ours = first_call(trial, mimc, name, MIMC_ROUNDS)
        yield compared(f"{work}, {name}", ours, SMALL, small, 1 / bound)


def mimc_fields() -> Iterator[Row]:
    yield from _mimc_fields("to lex", _to_lex)
    yield from _mimc_fields("to the key", _solved)


def mimc_by_hand() -> Iterator[Row]:
    for name in WORD, LARGE[0]:
        ours = first_call(_to_lex, mimc, name, MIMC_ROUNDS, processes=1)
        theirs = first_call(_by_substitution, name, MIMC_ROUNDS, processes=1)
        yield beside(f"to lex, {name}", ours, "NTL, substituting round by round", theirs)


def thin_staircase() -> Iterator[Row]:
    small, large = (first_call(_solved, thin, SMALL, d, processes=1) for d in (343, 3430))
    row = compared(f"solving at D = 92,610, {SMALL}", large, "D = 9,261", small, 1 / 20)
    target = f"{row.target}; {verdict('1 GB', large.peak < 10**9)}"
    yield row._replace(ours=large.with_peak(), target=target)


def _flint_eliminant(clock: Clock, field: str, rounds: int) -> str:
    from flint import nmod_mat

    ideal, _ = anemoi(_field(field), rounds)
    found = groebner_representation(ideal, is_groebner=True)
    rows = found.multiplication_matrix(ideal.ring().gens()[-1]).rows()
    matrix = nmod_mat([list(map(int, row)) for row in rows], FIELDS[field])
    with clock:
        eliminant = matrix.charpoly()
    return digest(int(c) for c in eliminant.coeffs()[::-1] if c)


def anemoi_rounds() -> Iterator[Row]:
    ours, theirs = first_call(_to_lex, anemoi, WORD, 4), first_call(_flint_eliminant, WORD, 4)
    peer = "FLINT's characteristic polynomial, given the matrix"
    yield beside(f"to lex at D = 625, {WORD}", ours, peer, theirs)
    yield alone("at D = 3,125", first_call(_to_lex, anemoi, WORD, 5, processes=1))
    yield alone("to its solutions", first_call(_solved, anemoi, WORD, 5, processes=1))


def _random_rows(name: str) -> tuple[Any, Any]:
    """A square matrix and one more row."""
    field = field_of(_field(name))
    return field, field.random((SIZE + 1) * SIZE, random.Random(5)).reshape(-1, SIZE)


def _our_elimination(clock: Clock, name: str) -> str:
    field, rows = _random_rows(name)
    with clock:
        _, table = field.dependencies(rows)
    return digest(unpack(table))


def _by_flint(clock: Clock, name: str, with_filling: bool) -> str:
    """The same system by FLINT's solver."""
    from flint import fmpz_mod_ctx, fmpz_mod_mat, nmod_mat

    (_, rows), p = _random_rows(name), FIELDS[name]
    make, modulus = (nmod_mat, p) if p < 2**64 else (fmpz_mod_mat, fmpz_mod_ctx(p))

    def fill() -> list[Any]:
        return [make(SIZE, len(part), unpack(part.T), modulus) for part in (rows[:-1], rows[-1:])]

    ready = None if with_filling else fill()
    with clock:
        matrix, right = ready or fill()
        found = matrix.solve(right)
    return digest(found.entries())


def _by_ntl(clock: Clock, name: str) -> str:
    """The same by NTL's row echelon form. Only that is timed, without the back substitution."""
    from sage.libs.ntl import all as ntl

    field, rows = _random_rows(name)
    context = ntl.GF2EContext(field.sage.modulus())
    # NTL reads hexadecimal digits from the lowest up.
    entries = [ntl.GF2E(ntl.GF2X("0x" + f"{n:x}"[::-1]), context) for n in unpack(rows.T)]
    matrix = ntl.mat_GF2E(context, SIZE, SIZE + 1, entries)
    with clock:
        matrix.gauss()
    found: dict[int, Any] = {}
    for i in reversed(range(SIZE)):
        rest = matrix[i, SIZE]
        for j, x in found.items():
            rest += matrix[i, j] * x
        found[i] = rest / matrix[i, i]
    return digest(sum(int(c) << k for k, c in enumerate(found[i].list())) for i in range(SIZE))


def arithmetic() -> Iterator[Row]:
    for name in WORD, *LARGE:
        ours = first_call(_our_elimination, name, processes=1)
        if FIELDS[name] % 2 == 0:
            yield beside(name, ours, "NTL's `gauss`", first_call(_by_ntl, name, processes=1))
        else:
            runs = (first_call(_by_flint, name, filling, processes=1) for filling in (False, True))
            yield merged(name, (beside(name, ours, "FLINT's `solve`", run) for run in runs))


BENCHMARKS = [arithmetic, mimc_fields, mimc_by_hand, thin_staircase, anemoi_rounds]
