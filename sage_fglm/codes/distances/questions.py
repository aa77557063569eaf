"""The distance of a code over one of Sage's rings, as a question for the search."""

from __future__ import annotations

import numpy as np
from sage.rings.integer import Integer

from sage_fglm.codes.cosets.checks import Checks
from sage_fglm.syndromes.distance.additive import AdditiveCode, rank
from sage_fglm.syndromes.distance.questions import PresentedSpace, Question
from sage_fglm.syndromes.distance.residues import ResidueCode
from sage_fglm.syndromes.distance.spaces import WordSpace
from sage_fglm.syndromes.model.arrays import product_modulo, symbols_of


def field_code(checks: Checks) -> AdditiveCode:
    """A code over a field, by its digits. Even an additive one is linear if scalars keep it."""
    alphabet, rows = checks.alphabet, checks.residues()
    p, degree = alphabet.p, alphabet.degree
    field = alphabet.multiples(p ** np.arange(degree))
    is_linear = checks.syndromes.degree == degree
    if not is_linear:
        scaled = [product_modulo(rows.reshape(-1, degree), scalar.T, p) for scalar in field]
        is_linear = rank(np.vstack(scaled).reshape(-1, rows.shape[1]), p) == rank(rows, p)
    return AdditiveCode(p, rows, None, degree, field if is_linear else None)


def code_question(checks: Checks, is_lee: bool = False, lower: int = 1) -> Question:
    """The lightest nonzero codeword, where none weighs less than ``lower``."""
    alphabet, p, degree = checks.alphabet, checks.alphabet.p, checks.alphabet.degree

    def times(factor: int, space: WordSpace) -> PresentedSpace:
        return PresentedSpace(space, lambda w: alphabet.vector(factor * symbols_of(w, p, degree)))

    is_lee = is_lee and p > 3
    by_field = alphabet.is_field and not is_lee
    whole = times(1, field_code(checks) if by_field else ResidueCode(p, checks.residues(), is_lee))
    parts = [whole]
    if not alphabet.is_field and not is_lee:
        # Under Hamming's weight, some multiple of each word has a prime order, and is no heavier.
        primes = map(int, Integer(p).prime_divisors())
        parts = [times(p // q, AdditiveCode(q, checks.residues() % q)) for q in primes]
    return Question(parts, lambda: whole, integer=Integer, lower=lower)
