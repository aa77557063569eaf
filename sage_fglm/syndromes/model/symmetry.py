"""Finds the shift, the scalars and the multiplier of a cyclic code, as maps of its syndromes.

A *step* is the syndrome of a symbol of weight 1, and a coset's weight is the least number of steps
that add up to it. So a linear map that permutes the steps keeps every weight. Maps are guessed from
a few columns and then put to that test, so nothing is assumed of the code.

Matrices are over GF(p), and act on columns.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate, count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sage_fglm.syndromes.model.arrays import product_modulo
from sage_fglm.syndromes.model.modular import howell_form, right_kernel, solve_left

Residues = NDArray[np.int64]
SPARE_COLUMNS = 16  # beyond those that decide a map; they soon show that a code is not cyclic


class Automorphism(NamedTuple):
    """A map of the syndromes that keeps their weights, and its order."""

    matrix: Residues
    order: int


class Symmetry(NamedTuple):
    """Automorphisms, written in the basis that ``into`` leads to.

    Each normalizes the group of the later ones.
    """

    into: Residues
    generators: list[Automorphism]


def inverse_matrix(matrix: Residues, p: int) -> Residues:
    """The inverse modulo p."""
    return solve_left(matrix, np.eye(len(matrix), dtype=np.int64), p)[0].astype(np.int64)


def _power(matrices: Residues, exponent: int, p: int) -> Residues:
    if exponent <= 1:
        return matrices if exponent else np.eye(matrices.shape[-1], dtype=np.int64)
    square = _power(matrices @ matrices % p, exponent // 2, p)
    return square @ matrices % p if exponent % 2 else square


def _powers(matrix: Residues, number: int, p: int) -> Residues:
    first = _power(matrix, 0, p)
    return np.array([*accumulate(range(number - 1), lambda m, _: m @ matrix % p, initial=first)])


def _divisors(number: int) -> list[int]:
    small = [d for d in range(1, math.isqrt(number) + 1) if number % d == 0]
    return sorted({*small, *(number // d for d in small)})


def _order(matrix: Residues, multiple: int, p: int) -> int | None:
    """The matrix's order, if it divides ``multiple``."""
    one = _power(matrix, 0, p)
    if (_power(matrix, multiple, p) != one).any():
        return None
    return next(d for d in _divisors(multiple) if (_power(matrix, d, p) == one).all())


def _independent(rows: Residues, p: int) -> Residues:
    """The rows that are no combination of earlier ones."""
    return rows[howell_form(rows.T, p)[1]]


def _primitive_element(products: Residues, p: int) -> Residues:
    """The matrix that multiplies a symbol's digits by a generator of the field's units."""
    units, scales = p ** len(products) - 1, p ** np.arange(len(products))
    matrices = (np.tensordot(symbol // scales % p, products, 1).T % p for symbol in count(1))
    return next(matrix for matrix in matrices if _order(matrix, units, p) == units)


class Steps:
    """The steps of a code, and the maps that permute them.

    ``columns[:, i, j]`` is the syndrome of the symbol p^j at position i. ``symbols`` has a row of
    digits for each symbol of weight 1.
    """

    def __init__(self, columns: Residues, symbols: Residues, p: int) -> None:
        self.columns, self._symbols, self.p, self.digits = columns, symbols, p, len(columns)

    def _values(self, forms: Residues) -> Residues:
        """The values of some linear forms, with a column for each step."""
        p, degree = self.p, self.columns.shape[2]
        columns = product_modulo(forms, self.columns.reshape(self.digits, -1), p)
        values = product_modulo(columns.reshape(-1, degree), self._symbols.T, p)
        return values.reshape(len(forms), -1)

    def _numbers(self, forms: Residues) -> Residues:
        """Each step's values as one number, sorted."""
        scales = self.p ** np.arange(len(forms))
        numbers: Residues = np.einsum("i,ij->j", scales, self._values(forms))
        return np.sort(numbers)

    @property
    def syndromes(self) -> Residues:
        """A column of digits for each step."""
        return self._values(np.eye(self.digits, dtype=np.int64))

    @cached_property
    def _own_numbers(self) -> Residues:
        return self._numbers(np.eye(self.digits, dtype=np.int64))

    def told_apart(self, forms: Residues) -> int:
        """The number of different values that these linear forms take on the steps."""
        return 1 + int(np.count_nonzero(np.diff(self._numbers(_independent(forms, self.p)))))

    def automorphism(self, sources: Residues, images: Residues, bound: int) -> Automorphism | None:
        """The one map that takes the sources to the images, if it permutes the steps and its order
        divides ``bound``."""
        pairs = np.vstack([sources.reshape(self.digits, -1), images.reshape(self.digits, -1)])
        echelon, pivots = howell_form(pairs.T, self.p)
        if pivots != list(range(self.digits)):
            return None
        matrix = echelon[:, self.digits :].T.astype(np.int64)
        if (self._numbers(matrix) != self._own_numbers).any():
            return None
        order = _order(matrix, bound, self.p)
        return Automorphism(matrix, order) if order else None


def _scalar(steps: Steps, columns: Residues, primitive: Residues) -> Automorphism:
    """The multiplication of the greatest order that keeps the weights; at worst, that by 1."""
    p, units = steps.p, steps.p ** len(primitive) - 1
    images = (columns @ _power(primitive, exponent, p) % p for exponent in _divisors(units))
    return next(found for image in images if (found := steps.automorphism(columns, image, units)))


def _multiplier(
    steps: Steps, fixed: Residues, first: Residues, primitive: Residues, shift: Automorphism
) -> Automorphism | None:
    """c x^i -> c^p x^(a i). Here a is p on the roots of unity, and 1 modulo the repeats of each."""
    p, degree = steps.p, len(primitive)
    repeats = math.gcd(shift.order, p ** shift.order.bit_length())
    roots = math.lcm(shift.order // repeats, p**degree - 1)
    factor = p + roots * ((1 - p) * pow(roots, -1, repeats) % repeats)

    def columns(step: int, exponent: int) -> Residues:
        symbols = _powers(_power(primitive, exponent, p), degree, p)[:, :, 0].T
        moved = _powers(_power(shift.matrix, step, p), steps.digits + 1, p) @ first % p
        return np.asarray(np.hstack([fixed, moved.transpose(1, 0, 2)]) @ symbols % p)

    order = next(k for k in count(1) if pow(p, k, roots) == 1 % roots)
    return steps.automorphism(columns(1, 1), columns(factor, p), order)


def _idempotents(shift: Residues, scalar: Residues, degree: int, p: int) -> list[Residues]:
    """The projections onto the parts that belong to each irreducible factor of g.

    As in Berlekamp's method, they span the solutions of a^p = a in the algebra of the two maps.
    """
    size = len(shift)
    spanning = _powers(scalar, degree, p)[:, None] @ _powers(shift, size, p) % p
    basis = _independent(spanning.reshape(-1, size**2), p).reshape(-1, size, size)
    moved = (_power(basis, p, p) - basis).reshape(len(basis), -1) % p
    solutions = np.tensordot(right_kernel(moved.T, p).astype(np.int64), basis, 1)
    one = np.eye(size, dtype=np.int64)
    parts = [one]
    for solution in solutions:
        by_value = one - _power((solution - np.arange(p)[:, None, None] * one) % p, p - 1, p)
        by_value = by_value[by_value.any(axis=(1, 2))]
        parts = [piece for part in parts for piece in part @ by_value % p if piece.any()]
    return parts


def _layers(steps: Steps, shift: Automorphism, parts: list[Residues]) -> Iterator[Residues]:
    """Linear forms, in groups. The symmetries keep the span of the first groups, however many.

    The parts on which they act most freely come first. A repeated factor f gives f, f^2, ...
    """
    p, one = steps.p, np.eye(steps.digits, dtype=np.int64)
    roots = shift.order // math.gcd(shift.order, p ** shift.order.bit_length())
    radical = (_power(shift.matrix, roots, p) - one) % p
    taken, parts = one[:0], sorted(parts, key=steps.told_apart, reverse=True)
    while parts:
        joint = [steps.told_apart(np.vstack([taken, part])) for part in parts]
        chain = [parts.pop(joint.index(max(joint)))]
        taken = _independent(np.vstack([taken, chain[0]]), p)
        while (deeper := chain[-1] @ radical % p).any():
            chain.append(deeper)
        yield from reversed(chain)


def _in_layers(
    layers: Iterator[Residues], maps: list[Automorphism], p: int
) -> tuple[Symmetry, list[int]]:
    """The maps in a basis whose last digits are the first layers, less any that mixes them."""
    spans: list[Residues] = [*accumulate(layers, lambda span, layer: np.vstack([span, layer]))]
    heads = [len(_independent(span, p)) for span in spans]
    into = _independent(spans[-1], p)[::-1]
    back = inverse_matrix(into, p)
    moved = [Automorphism(into @ matrix % p @ back % p, order) for matrix, order in maps]
    kept = [one for one in moved if not any(one.matrix[-h:, :-h].any() for h in heads)]
    return Symmetry(into, [one for one in kept if one.order > 1]), heads


def cyclic_symmetry(steps: Steps, products: Residues) -> tuple[Symmetry, list[int]] | None:
    """The symmetry of a cyclic or constacyclic code, which may be extended at either end.

    With it come the numbers h for which an image's last h digits depend on the last h digits alone.
    ``products[i, j]`` has the digits of the symbol p^i times the symbol p^j.
    """
    p, columns, (digits, length, degree) = steps.p, steps.columns, steps.columns.shape
    for begin, end in (0, length), (0, length - 1), (1, length):
        cycle = columns[:, begin:end][:, : digits + SPARE_COLUMNS]
        fixed = np.hstack([columns[:, :begin], columns[:, end:]])
        sources, images = np.hstack([fixed, cycle[:, :-1]]), np.hstack([fixed, cycle[:, 1:]])
        if shift := steps.automorphism(sources, images, (end - begin) * (p**degree - 1)):
            break
    else:
        return None
    primitive = _primitive_element(products, p)
    scalar = _scalar(steps, np.hstack([fixed, cycle]), primitive)
    multiplier = _multiplier(steps, fixed, cycle[:, 0], primitive, shift)
    layers = _layers(steps, shift, _idempotents(shift.matrix, scalar.matrix, degree, p))
    return _in_layers(layers, [*filter(None, [multiplier]), scalar, shift], p)
