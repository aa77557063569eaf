"""Rows of fractions from their residues modulo many primes."""

from __future__ import annotations

import random
import threading
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import gmpy2
import numpy as np
from sage.rings.integer_ring import ZZ

from sage_fglm.linalg.layouts import Array, Reserve
from sage_fglm.linalg.remainders import Remainders, Whole
from sage_fglm.runtime.aliases import Scalar

SPARE_BITS = 40  # a wrong fraction passes for a right one with probability 2^-SPARE_BITS
EXTRA_DENOMINATOR_BITS = 128
PROBE_BITS = 10
INTEGER_BYTES = 64  # beside the digits
LAST_ENTRIES = 3
PRIMES_TOGETHER = 8  # rows of nearly one size share their tree of primes


class Row(NamedTuple):
    """Rational numbers over one positive denominator."""

    numerators: list[Whole]
    denominator: Whole


def over_one_denominator(values: Sequence[Scalar], reserve: Reserve | None = None) -> Row:
    """Sage's rationals as gmpy2's integers over their least common denominator."""
    fractions = [value.__mpq__() for value in values]  # a hundred times faster than gmpy2.mpq()
    denominators = {fraction.denominator for fraction in fractions}
    common = gmpy2.lcm(1, *denominators)
    if reserve is not None:
        longest = max((f.numerator.bit_length() for f in fractions), default=0)
        each = INTEGER_BYTES + 2 * (longest + common.bit_length()) // 8
        reserve(len(values) * each, "the numbers over one denominator")
    scales = {denominator: common // denominator for denominator in denominators}
    return Row([f.numerator * scales[f.denominator] for f in fractions], common)


def _centred(number: Whole, modulus: Whole) -> Whole:
    return (number + modulus // 2) % modulus - modulus // 2


def pari_is_usable() -> bool:
    """Sage's PARI crashes on any thread but the main one."""
    return threading.current_thread() is threading.main_thread()


def _long_denominator(residue: Whole, modulus: Whole) -> Whole:
    """That of the fraction whose two parts are below the square root of the modulus."""
    if pari_is_usable():  # it takes nearly linear time
        from sage.libs.pari import pari

        return abs(ZZ(pari(modulus).halfgcd(residue % modulus)[0][1, 1]))
    with suppress(ArithmeticError, ValueError):
        return residue.rational_reconstruction(modulus).denominator()
    return ZZ.one()


def _short_denominator(residue: Whole, modulus: Whole, bits: int) -> Whole:
    """That of a fraction with so few bits below the line. The leading digits determine it."""
    cut = max(0, modulus.nbits() - 3 * bits - SPARE_BITS)
    leading = Fraction(int(residue >> cut), int(modulus >> cut))
    return ZZ(leading.limit_denominator(1 << min(bits, modulus.nbits() // 2)).denominator)


def find_fraction(
    residue: Whole, modulus: Whole, bits: int | None = None
) -> tuple[Whole, Whole] | None:
    """The fraction with this residue, if there is one with ``SPARE_BITS`` to spare.

    With ``bits``, its denominator has at most so many, and its numerator may have all the others.
    """
    if abs(residue) << SPARE_BITS < modulus:
        return residue, ZZ.one()
    if bits is None:
        denominator = _long_denominator(residue, modulus)
    else:
        denominator = _short_denominator(residue, modulus, bits)
    numerator = _centred(residue * denominator, modulus)
    fits = 0 < abs(numerator) * denominator << SPARE_BITS < modulus
    return (numerator, denominator) if fits and numerator.gcd(denominator) == 1 else None


class ResidueTables:
    """One table modulo each of many primes, and the rows rebuilt from them so far.

    A row agrees with the tables modulo some of the primes, whose product is over 2^``spare`` times
    its denominator and each of its numerators.
    """

    def __init__(self, spare: int = SPARE_BITS) -> None:
        self.primes: list[int] = []
        self.tables: list[Array] = []
        self.rows: list[Row] = []
        self._spare = spare
        self._bases: dict[int, Remainders] = {}
        self._random = random.Random(0)

    def add(self, p: int, table: Array) -> None:
        """Take the table modulo one more prime."""
        self.primes.append(p)
        self.tables.append(np.ascontiguousarray(table))

    def _basis(self, bits: int | None = None) -> Remainders:
        """The first primes, enough for a product of so many bits if there are; by default all."""
        count = len(self.primes)
        if bits is not None:
            enough = bits // (min(self.primes).bit_length() - 1) + 1
            count = min(count, enough + -enough % PRIMES_TOGETHER)
        if count not in self._bases:
            self._bases[count] = Remainders(self.primes[:count])
        return self._bases[count]

    def _probe(self, residues: Array) -> tuple[Whole, Whole] | None:
        """A random combination of the row, which has nearly all of the row's denominator."""
        basis = self._basis()
        noise = np.frombuffer(self._random.randbytes(2 * residues.shape[1]), np.uint16)
        weights = 1 + noise % ((1 << PROBE_BITS) - 1)
        (probe,) = basis.combine((residues @ weights % basis.primes)[:, None])
        longest = max((row.denominator for row in self.rows), default=ZZ.one())
        for known in dict.fromkeys([ZZ.one(), longest]):
            scaled = _centred(probe * known, basis.modulus)
            found = find_fraction(scaled, basis.modulus, EXTRA_DENOMINATOR_BITS)
            if found is not None:
                return found[0], found[1] * known
        return find_fraction(probe, basis.modulus)

    def _row(self, residues: Array, denominator: Whole, basis: Remainders, bits: int) -> Row | None:
        """The row, if from its end each entry adds at most so many bits to ``denominator``."""
        modulus, factor = basis.modulus, ZZ.one()
        numerators = basis.combine(residues[: len(basis.primes)], denominator)
        for number in reversed(numerators):
            found = find_fraction(_centred(number * factor, modulus), modulus, bits)
            if found is None:
                return None
            factor *= found[1]
        if factor != 1:
            numerators = [_centred(number * factor, modulus) for number in numerators]
        fits = max([denominator * factor, *map(abs, numerators)]) << self._spare < modulus
        return Row(numerators, denominator * factor) if fits else None

    def _by_growing_denominators(self, residues: Array) -> Row | None:
        """Those of a polynomial often grow slowly from its top. Half of the primes then suffice."""
        basis, bits = self._basis(), EXTRA_DENOMINATOR_BITS
        last = basis.combine(residues[:, np.flatnonzero(residues[0])[-LAST_ENTRIES:]])
        is_promising = all(find_fraction(number, basis.modulus, bits) for number in last)
        return self._row(residues, ZZ.one(), basis, bits) if is_promising else None

    def _rebuild(self, residues: Array) -> Row | None:
        """Once the denominator is known, the numerators need only half of the primes."""
        probe = self._probe(residues)
        if probe is None:
            return self._by_growing_denominators(residues)
        bits = max(part.nbits() for part in probe) + self._spare
        if bits > self._basis().modulus.nbits():
            return None
        bases = dict.fromkeys([self._basis(bits + EXTRA_DENOMINATOR_BITS), self._basis()])
        # The combination may have cancelled a small factor of the denominator.
        rows = (self._row(residues, probe[1], basis, SPARE_BITS) for basis in bases)
        return next(filter(None, rows), None)

    def rebuild(self) -> bool:
        """Rebuild as many rows as the primes allow. Return whether that is all of them."""
        self._bases = {}
        while len(self.rows) < len(self.tables[0]):
            residues = np.array([table[len(self.rows)] for table in self.tables], dtype=np.int64)
            if (row := self._rebuild(residues)) is None:
                return False
            self.rows.append(row)
        return True
