"""Our own F4 beside Singular, over each kind of field and order."""

import os
import pickle
import re
import signal
import threading
from itertools import product

import gmpy2
import numpy as np
import pytest
from sage.all import (
    GF,
    QQ,
    BooleanPolynomialRing,
    NumberField,
    PolynomialRing,
    QuadraticField,
    TermOrder,
    matrix,
    polygen,
    prod,
    random_matrix,
    vector,
)
from sage.rings.ideal import Cyclic, Katsura
from support import ctrl_c_at, random_scalar, run_capped, run_python

from sage_fglm import TooLargeError, fglm, groebner_basis, groebner_representation
from sage_fglm.bases import (
    Generators,
    certificate,
    first_basis,
    modular_basis,
    reduced_polynomials,
    replay,
)
from sage_fglm.bases.f4 import KernelSystem
from sage_fglm.bases.traces import F4Trace
from sage_fglm.linalg.layouts import Means
from sage_fglm.runtime import progress
from sage_fglm.runtime.options import Options

BN254 = 21888242871839275222246405745257275088548364400416034343698204186575808495617
FIELDS = {
    "2": GF(2),
    "3": GF(3),
    "23 bits": GF(2**23 - 15),
    "24 bits": GF(2**23 + 9),
    "31 bits": GF(2**31 - 1),
    "Goldilocks": GF(2**64 - 2**32 + 1),
    "BN254": GF(BN254),
    "2^8": GF(2**8, "a"),
    "2^70": GF(2**70, "a"),
    "7^3": GF(7**3, "a"),
    "QQ": QQ,
    "sqrt 5": QuadraticField(5, "a"),
    "cubic": NumberField(3 * polygen(QQ) ** 3 - polygen(QQ) - 1, "a"),
}
ORDERS = {
    "degrevlex": "degrevlex",
    "lex": "lex",
    "deglex": "deglex",
    "invlex": "invlex",
    "weights": TermOrder("wdegrevlex", (3, 1, 2)),
    "blocks": TermOrder("lex", 1) + TermOrder("degrevlex", 2),
    "matrix": TermOrder(matrix([[0, 1, 2], [1, -1, 0], [0, 0, 1]])),
}
SLOW_IN_SAGE = "BN254", "2^70", "cubic"
P = 1073741827


def polynomial(ring, degree, count, chance):
    terms = [e for e in product(range(degree + 1), repeat=ring.ngens()) if sum(e) <= degree]
    chosen = chance.sample(terms, min(count, len(terms)))
    return ring({e: random_scalar(ring.base_ring(), chance) for e in chosen})


def dense(field, variables, equations, chance):
    ring = PolynomialRing(field, variables, "x")
    return ring.ideal([polynomial(ring, 2, 10**6, chance) for _ in range(equations)])


def by_f4(ideal, **options):
    """The engine alone, with no change of ordering."""
    return reduced_polynomials(
        Generators(ideal.gens(), ideal.ring()), Options(engine="f4", **options)
    )


def by_singular(ideal):
    slim = bool(2**30 < ideal.ring().characteristic() < 2**31)  # see support.singular_basis
    basis = ideal.ring().ideal(ideal.gens()).groebner_basis("libsingular:slimgb" * slim)
    return [f / f.lc() for f in basis if f]


@pytest.mark.parametrize("field", FIELDS)
def test_random_systems_of_any_dimension_give_singulars_basis(field, chance):
    cases = list(product(ORDERS.values(), (1, 2, 3, 4)))
    for order, count in chance.sample(cases, 8) if field in SLOW_IN_SAGE else cases:
        ring = PolynomialRing(FIELDS[field], 3, "x", order=order)
        degree = 3 if ring.characteristic() and count != 3 else 2
        system = [polynomial(ring, degree, chance.randint(2, 4), chance) for _ in range(count)]
        if count == 4:
            system = [f - f(1, 0, -1) for f in system]
        ideal, expected = ring.ideal(system), by_singular(ring.ideal(system))
        assert by_f4(ideal) == expected, (order, system)
        if count == 3:
            assert by_f4(ideal, proof=False) == expected, (order, system)
            assert groebner_basis(ideal) == expected, (order, system)


@pytest.mark.parametrize("field", ["2", "3", "23 bits", "31 bits", "2^8"])
@pytest.mark.parametrize(("variables", "equations"), [(6, 6), (6, 4), (7, 10)])
def test_threads_and_random_rows_do_not_change_a_basis(field, variables, equations, chance):
    ideal = dense(FIELDS[field], variables, equations, chance)
    ideal = ideal.ring().ideal([f - f.constant_coefficient() for f in ideal.gens()])
    expected = by_singular(ideal)
    for threads, proof in (1, True), (3, True), (3, False):
        assert by_f4(ideal, threads=threads, proof=proof) == expected


@pytest.mark.parametrize("field", [GF(P), QQ], ids=str)
def test_systems_with_solutions_at_infinity(field):
    for ideal in (Cyclic(PolynomialRing(field, n, "x")) for n in (4, 5)):
        assert by_f4(ideal) == by_f4(ideal, proof=False) == by_singular(ideal)
    forms = Cyclic(PolynomialRing(field, 6, "x"), 5, homog=True)
    assert by_f4(forms) == by_singular(forms)


WIDE_ORDERS = [2**2, 2**13, 2**64, 2**61 - 1, 2**64 - 59, 2**127 - 1, 2**192 - 237, BN254]
WIDE_ORDERS += [2**256 - 189, 2**320 - 197, (2**40 + 15) ** 2]


@pytest.mark.parametrize("order", WIDE_ORDERS, ids=lambda q: f"{q.bit_length()} bits, {q % 1000}")
def test_long_sums_in_wide_fields_keep_all_the_roots(order, chance):
    """Products of linear forms have known roots, and these determine the basis."""
    field, count = GF(order, "a", proof=False), 6
    ring = PolynomialRing(field, count, "x")
    while (change := random_matrix(field, count)).is_singular():
        pass
    roots = [(a := random_scalar(field, chance), a + 1) for _ in range(count)]
    forms = change * vector(ring.gens())
    ideal = ring.ideal([(f - a) * (f - b) for f, (a, b) in zip(forms, roots, strict=True)])
    basis, inverse = by_f4(ideal), ~change
    leading = PolynomialRing(GF(2), count, "x")
    staircase = leading.ideal([leading.monomial(*f.lm().exponents()[0]) for f in basis])
    assert staircase.vector_space_dimension() == 2**count
    point = list(inverse * vector(chance.choice(pair) for pair in roots))
    values = {e: prod(map(pow, point, e)) for e in {e for f in basis for e in f.exponents()}}
    assert not any(sum(c * values[e] for e, c in f.monomial_coefficients().items()) for f in basis)


BASES_OF_QUADRICS = f"""
from hashlib import sha256
from sage_fglm.bases import first_basis
from sage_fglm.runtime.options import Options
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
digest = sha256()
for order in 251, {P}, 2**64 - 59, {BN254}, 2**64:
    field = GF(order, "a", proof=False)
    x = PolynomialRing(field, 6, "x").gens()
    scalars = (field.from_integer(pow(3, k * k, order)) for k in range(9, 999))
    terms = [1, *(a * b for i, a in enumerate(x) for b in (1, *x[i:]))]
    ideal = x[0].parent().ideal([sum(next(scalars) * t for t in terms) for _ in x])
    digest.update(first_basis(ideal, Options()).arrays.coefficients.tobytes())
print(digest.hexdigest())
"""


@pytest.mark.parametrize("width", [pytest.param(16, marks=pytest.mark.long), 32])
def test_narrow_vectors_give_the_same_basis(width, capsys):
    exec(BASES_OF_QUADRICS, {})
    narrow = os.environ | {"SAGE_FGLM_VECTOR_BYTES": str(width)}
    assert run_python(BASES_OF_QUADRICS, env=narrow) == capsys.readouterr().out


def test_the_result_is_sages_list_in_the_odd_cases():
    ring = PolynomialRing(QQ, "x, y")
    x, y = ring.gens()
    for system in [0], [3], [x, x + 1], [2 * x, x, 0], [x**2 * y, y**3], [x * y - 1, x * y - 1]:
        found, expected = groebner_basis(ring.ideal(system)), ring.ideal(system).groebner_basis()
        assert (found, type(found)) == (expected, type(expected))
    t = polygen(GF(5))
    assert groebner_basis(t.parent().ideal(t**2 - 1, 2 * t - 2)) == [t - 1]
    with pytest.raises(ValueError, match="must be global"):
        groebner_basis(PolynomialRing(QQ, "x, y", order="neglex").ideal(1))


@pytest.mark.parametrize("order", ["lex", "deglex"])
def test_boolean_ideals_give_polyboris_basis(order, chance):
    ring = BooleanPolynomialRing(7, "x", order=order)
    for count in 2, 8, 12:
        ideal = ring.ideal([ring.random_element(2, 12) for _ in range(count)])
        assert groebner_basis(ideal) == ring.ideal(ideal.gens()).groebner_basis()


@pytest.mark.parametrize("order", ["lex", "deglex"])
def test_sparse_boolean_systems_go_to_polybori_and_dense_ones_to_f4(order, chance):
    ring = BooleanPolynomialRing(11, "x", order=order)
    x = ring.gens()
    gates = ring.ideal([x[i] + prod(chance.sample(x[i + 1 :], 2)) + x[i + 1] for i in range(7)])
    full = ring.ideal([ring.random_element(2, 30) for _ in x])
    for ideal, title in (gates, "PolyBoRi"), (gates + ring.ideal(x[0], x[0] + 1), ""), (full, "F4"):
        assert title in groebner_representation(ideal).plan().source
        expected = groebner_basis(ideal, engine="f4")
        assert groebner_basis(ideal, engine="polybori") == expected
        assert list(fglm(ideal, order, engine="polybori").gens()) == expected
    with pytest.raises(ValueError, match=r"hold x\^2 \+ x"):
        groebner_basis(PolynomialRing(GF(2), 2, "x", order=order).ideal(1), engine="polybori")


def test_a_curve_in_lex_needs_only_small_matrices(chance):
    ring = PolynomialRing(GF(32003), 4, "x", order="lex")
    ideal = ring.ideal([polynomial(ring, 2, 15, chance) for _ in range(3)])
    assert groebner_basis(ideal, memory_limit=20_000_000) == by_singular(ideal)


def test_weights_that_lower_bezouts_number_are_kept():
    x, y = PolynomialRing(GF(P), "x, y", order=TermOrder("wdegrevlex", (2, 5))).gens()
    ideal = x.parent().ideal(x**5 + y**2 + x, x**5 + 3 * y**2 + x * y + 1)
    assert first_basis(ideal, Options()).ring is x.parent()


def test_large_exponents():
    ring = PolynomialRing(GF(P), "x, y", implementation="generic")
    x, y = ring.gens()
    big = 10**9
    assert by_f4(ring.ideal(x**big * y - 1, x**big - y**2)) == [x**big - y**2, y**3 - 1]
    assert by_f4(ring.ideal(x**100_001 - y, x**2 - 1)) == [y**2 - 1, x - y]
    lex = PolynomialRing(GF(P), "x, y", order="lex", implementation="generic")
    x, y = lex.gens()
    with pytest.raises(TooLargeError, match=r"exponent of 2\^31"):
        by_f4(lex.ideal(x - y**big, x**3 - 1))


def test_a_large_characteristic_in_an_extension_field(chance):
    field = GF((2**31 - 1) ** 2, "a")
    ideal = dense(field, 3, 3, chance)
    assert groebner_basis(ideal) == groebner_basis(ideal, engine="singular")


def test_other_fields_go_to_singular():
    ring = PolynomialRing(PolynomialRing(QQ, "t").fraction_field(), "x, y")
    (x, y), t = ring.gens(), ring.base_ring().gen()
    ideal = ring.ideal(x * y - t, x**2 + y**2 - 1)
    assert groebner_basis(ideal) == by_singular(ideal)
    assert fglm(ideal).plan().source.startswith("Singular")
    with pytest.raises(ValueError, match="f4 takes finite fields"):
        groebner_basis(ideal, engine="f4")


@pytest.fixture
def unlucky(monkeypatch):
    """A prime, which is the first one that F4 learns from."""
    p, start = int(gmpy2.next_prime(3 << 29)), replay.random_start
    starts = iter([p - 1])
    monkeypatch.setattr(replay, "random_start", lambda: next(starts, None) or start())
    return p


UNLUCKY = {
    "a root is lost": lambda x, y, p: [p * x - 1, y**2 - x * y - 1],
    "a root is lost later": lambda x, y, p: [x * y + x - 1, (p + 1) * x * y + x - 2],
    "equations meet": lambda x, y, p: [x * y - 1, x * y + p * x**2 - 1, x**3 - y**2 + x - 1],
    "a curve appears": lambda x, y, p: [x * y + x, x * y + x + p * (y**2 - 2)],
    "a term vanishes": lambda x, y, p: [x**2 + x * y + 1, x**2 + 2 * x * y + y**2 + p * x + y],
    "no root is left": lambda x, y, p: [x * y - 1, x**2 * y - x + p, x**2 + y**2 - 3],
}


@pytest.mark.parametrize("kind", UNLUCKY)
@pytest.mark.parametrize("proof", [True, False])
def test_an_unlucky_first_prime_is_found_out(kind, proof, unlucky):
    ring = PolynomialRing(QQ, "x, y")
    ideal = ring.ideal(UNLUCKY[kind](*ring.gens(), unlucky))
    assert by_f4(ideal, proof=proof) == by_singular(ideal)


def test_a_prime_that_loses_a_root_proves_no_bound(unlucky):
    x, y = PolynomialRing(QQ, "x, y").gens()
    ideal = x.parent().ideal(x * y - 1, x * y + unlucky * x**2 + x - 2)
    first, second = modular_basis(ideal, Options()), modular_basis(ideal, Options())
    assert sorted(first.leading.tolist()) == [[0, 1], [1, 0]]
    assert not first.bounds_dimension()
    assert not first.confirmed()
    assert second.bounds_dimension()
    assert second.confirmed()


def test_the_proof_refuses_values_that_are_right_modulo_its_first_primes(monkeypatch):
    start = 3 << 29
    monkeypatch.setattr(certificate, "random_start", lambda: start)
    primes = [start := int(gmpy2.next_prime(start)) for _ in range(40)]
    start = 3 << 29
    lifted = replay.ModularBasis._lifted

    def tampered(self, wanted, checked):
        parts = lifted(self, wanted, checked)
        parts[-1].numerators[0, -1] += int(np.prod(primes, dtype=object))
        return parts

    honest = modular_basis(Cyclic(PolynomialRing(QQ, 5, "x")), Options())
    assert honest.basis() is not None
    monkeypatch.setattr(replay.ModularBasis, "_lifted", tampered)
    assert honest.basis() is None
    assert not honest.bounds_dimension()


def test_singular_is_tried_before_a_long_proof(monkeypatch):
    ideal = Cyclic(PolynomialRing(QQ, 4, "x"))
    monkeypatch.setattr(replay, "LONG_SECONDS", -1000)
    for seconds, origin in (10, "Singular's basis"), (0, "F4's basis"):
        monkeypatch.setattr(certificate, "PRIME_SECONDS", seconds)
        found = first_basis(ideal, Options())
        assert found.origin == origin
        assert found.arrays.polynomials(found.ring)[::-1] == by_singular(
            ideal.ring().ideal(ideal.gens())
        )


@pytest.mark.long
def test_a_trace_travels_and_replays_on_a_cluster(client, monkeypatch):
    ideal = Cyclic(PolynomialRing(QQ, 5, "x"))
    trace = modular_basis(ideal, Options())._trace
    assert pickle.loads(pickle.dumps(trace)).stages == trace.stages
    monkeypatch.setattr(certificate, "CLUSTER_PRIMES", 20)
    assert groebner_basis(ideal, client=client) == by_singular(ideal)


@pytest.mark.parametrize("field", [GF(P), QQ], ids=str)
def test_a_matrix_that_does_not_fit_is_refused(field):
    ideal = Katsura(PolynomialRing(field, 13, "x"))
    with pytest.raises(TooLargeError, match=r"F4, with .* but (3\.0 MB|3000000 bytes) are allowed"):
        groebner_basis(ideal, memory_limit=3_000_000)


@pytest.mark.slow
def test_the_basis_and_the_matrices_together_keep_the_memory_limit():
    script = """
*x, last = PolynomialRing(GF(1073741827), 12, "x").gens()
sums = [sum(a * b for a, b in zip([1, *x], x[k:])) for k in range(11)]
eco = [total * last - (k + 1) for k, total in enumerate(sums)] + [1 + sum(x)]
solve = lambda limit: solve_system(eco, memory_limit=limit, threads=1)
assert peak_of(lambda: refusal(lambda: solve(9 * 10**7))) < 9 * 10**7
assert peak_of(lambda: solve(15 * 10**7)) < 15 * 10**7
"""
    run_capped(script)


def test_singular_is_stopped_at_the_memory_limit():
    x, y, z = PolynomialRing(GF(32003), "x, y, z", order="lex").gens()
    ideal = x.parent().ideal(x - (y + z + 1) ** 9, x**4000 - y)
    with pytest.raises(TooLargeError, match="Singular needs more than"):
        groebner_basis(ideal, engine="singular", memory_limit=1_000_000)


@pytest.mark.parametrize("engine", ["f4", "singular"])
def test_ctrl_c_stops_an_engine_and_the_next_call_works(engine):
    hard, easy = (Cyclic(PolynomialRing(GF(32003), n, "x")) for n in (11, 4))
    timer = threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        groebner_basis(hard, engine=engine)
    assert groebner_basis(easy, engine=engine) == by_singular(easy)


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_is_not_lost_in_a_replay(threads):
    ideal, p = Katsura(PolynomialRing(GF(2**31 - 1), 9, "x")), 2**31 - 1
    generators = Generators(ideal.gens(), ideal.ring())
    residues = generators.field.encode(generators.coefficients)
    trace = F4Trace(KernelSystem.of(generators), p, residues)
    rows, last = np.tile(residues[trace.run.sequence], (2000, 1)), np.array([trace.stages[-1] - 1])

    def interrupt(done):
        raise KeyboardInterrupt

    for _ in range(3):
        with pytest.raises(KeyboardInterrupt):
            trace.replay(rows, [p] * len(rows), last, Means(threads, interrupt))
    assert trace.replay(rows[:2], [p, p], last, Means(threads))[1].all()


def test_progress_names_the_degree_and_the_matrix(monkeypatch, capsys):
    monkeypatch.setattr(progress, "DELAY_SECONDS", 0)
    with ctrl_c_at("F4"):
        fglm(Cyclic(PolynomialRing(GF(BN254), 11, "x")), "degrevlex", progress=True)
    assert re.search(r"F4, degree \d+, \d+ x \d+", capsys.readouterr().err)
