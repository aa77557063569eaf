"""A code by its check matrix, and the model that this gives."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import cached_property

import numpy as np
from sage.coding.linear_code import LinearCode
from sage.rings.integer import Integer

from sage_fglm.codes.cosets.alphabet import Alphabet, alphabet_of
from sage_fglm.runtime.aliases import SageCode, SageMatrix
from sage_fglm.runtime.pickles import reduced, restores
from sage_fglm.syndromes.files.frames import Json
from sage_fglm.syndromes.model.arrays import Array, product_modulo, symbols_of
from sage_fglm.syndromes.model.model import Model
from sage_fglm.syndromes.model.modular import cyclic_form, howell_form, right_kernel, span_size

# Gets the number of cosets before a check matrix is made, and raises if they are too many.
Guard = Callable[[int], None]


def _symbol_rows(residues: Array, p: int, degree: int) -> Array:
    """The inverse of ``Checks.residues``, on an echelon form, for scalars of this degree."""
    return residues if degree == 1 else symbols_of(residues[:, ::degree].T, p, degree).T


class Checks:
    """A code, by the symbols of a check matrix. Syndromes are taken in these very rows.

    ``is_given`` says that the user chose the rows; if not, they are in echelon form. Files name
    the ``kind``: ``"linear"`` over a field, ``"residues"`` over ``Zmod(m)``, or ``"additive"`` for
    a subgroup of the words over GF(p^e). Its matrix is over GF(p), with a column for each digit.
    """

    def __init__(
        self, alphabet: Alphabet, symbols: Array, is_given: bool = True, additive: bool = False
    ) -> None:
        self.alphabet, self.symbols, self.is_given = alphabet, symbols, is_given
        self.kind = "linear" if alphabet.is_field else "residues"
        self._degree = alphabet.degree  # of the scalars that keep the code, over the prime ring
        if additive and alphabet.degree > 1:
            self.kind, self._degree = "additive", 1

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("checks", self.kind, self.alphabet, self.symbols, self.is_given)

    @classmethod
    def of_generator(cls, alphabet: Alphabet, rows: Array, additive: bool, guard: Guard) -> Checks:
        """The checks of the span of the rows; over the prime field, if ``additive``."""
        p, degree = alphabet.p, 1 if additive else alphabet.degree
        words = alphabet.multiples(rows).swapaxes(1, 2) if degree > 1 else alphabet.digits(rows)
        words = words.reshape(-1, alphabet.length * alphabet.degree)
        backwards = howell_form(words[:, ::-1], p)[0]  # the elimination that the kernel needs too
        guard(alphabet.q**alphabet.length // span_size(backwards, p))
        kernel = right_kernel(backwards[:, ::-1], p)
        return cls(alphabet, _symbol_rows(kernel, p, degree), False, additive)

    @classmethod
    def restore(cls, alphabet: Alphabet, data: dict[str, Json]) -> Checks:
        """The checks in a file's description."""
        job, given = data["job"], data.get("rows")
        rows, kind = job["check_matrix"] if given is None else given, job.get("kind", "linear")
        width, q = alphabet.length, alphabet.q
        if kind == "additive":
            width, q = width * alphabet.degree, alphabet.p
        if any(len(row) != width or not all(0 <= symbol < q for symbol in row) for row in rows):
            raise ValueError("the check matrix does not match the length and the field")
        checks = _unpickled(kind, alphabet, np.array(rows, np.uint32).reshape(-1, width), True)
        if checks.kind != kind:
            raise ValueError(f"no code over {alphabet.name} is of the kind {kind!r}")
        return checks.in_echelon_form() if given is None else checks

    def job_entries(self) -> dict[str, Json]:
        """What a file must say besides the rows. Version 1 of the format has nothing."""
        return {} if self.kind == "linear" else {"kind": self.kind}

    def model_entries(self, model: Model) -> dict[str, Json]:
        """What it must say of the model, on which its keys depend, unless that is the echelon."""
        if self.kind == "linear":
            return {}
        return {"syndromes": {"moduli": list(model.moduli), "rows": model.rows.tolist()}}

    def residues(self) -> Array:
        """The matrix modulo p that takes a word's digits to those of its syndrome."""
        if self._degree == 1:
            return self.symbols
        # Each entry acts on a symbol's digits as a small square matrix.
        blocks = self.alphabet.multiples(self.symbols).transpose(0, 3, 1, 2)
        return blocks.reshape(-1, self.alphabet.length * self._degree)

    def from_residues(self, echelon: Array) -> Array:
        """The inverse of ``residues``, on an echelon form."""
        return _symbol_rows(echelon, self.alphabet.p, self._degree)

    def in_echelon_form(self) -> Checks:
        """The same code, in the rows that it gets if the user chooses none."""
        rows = self.from_residues(howell_form(self.residues(), self.alphabet.p)[0])
        return Checks(self.alphabet, rows, False, self.kind == "additive")

    def model(self, echelon: Array, pivots: list[int], weights: Array) -> Model:
        """The model, from the Howell form of ``residues`` with the columns by slot."""
        p, degree = self.alphabet.p, self.alphabet.degree
        if self.kind == "residues":  # the Smith form numbers the syndromes that occur
            return Model(p, 1, *cyclic_form(echelon, p), weights)
        if degree > 1:
            # Only a slot whose digits are all pivots is a pivot of the model. Those come first.
            slots = [pivot // degree for pivot in pivots]
            counts = Counter(slots)
            echelon = echelon[np.argsort([counts[slot] < degree for slot in slots], kind="stable")]
            pivots = [slot for slot, count in counts.items() if count == degree]
        return Model(p, degree, echelon, (p,) * len(echelon), pivots, weights)

    @cached_property
    def syndromes(self) -> Alphabet:
        """The alphabet and the length of the syndromes."""
        ring = self.alphabet.prime_field if self.kind == "additive" else self.alphabet.ring
        return alphabet_of(ring, len(self.symbols))

    @cached_property
    def _transposed(self) -> Array:
        return self.residues().T

    def syndromes_of(self, words: Array) -> Array:
        """The syndrome of each row of symbols."""
        digits = product_modulo(self.alphabet.digits(words), self._transposed, self.alphabet.p)
        return symbols_of(digits, self.alphabet.p, self._degree)

    def is_generated_by(self, rows: Array) -> bool:
        """Whether a user who made this code, and now shows these rows, means generators.

        One who gave no check matrix does, if they are codewords and not these very checks.
        """
        if self.kind == "additive":
            return True
        if self.is_given or self.syndromes_of(rows).any():
            return False
        as_checks = Checks(self.alphabet, rows).in_echelon_form()
        return not np.array_equal(as_checks.symbols, self.symbols)

    def generator_symbols(self, words: Array) -> Array:
        """A generator matrix, from the Howell form of the digits of all codewords."""
        return symbols_of(words[:: self._degree], self.alphabet.p, self.alphabet.degree)

    def sage_code(self, generator: SageMatrix) -> SageCode:
        """The Sage code of a generator matrix."""
        if self.kind == "linear":
            return LinearCode(generator)
        name = self.alphabet.name if self.kind == "residues" else self.kind
        raise ValueError(
            f"Sage has no class for {name} codes; use generator_matrix() or check_matrix()"
        )

    @property
    def noun(self) -> str:
        """What to call the code."""
        return "additive code" if self.kind == "additive" else "code"

    def parameters(self, words: int) -> str:
        """The usual brackets for a code of so many words."""
        alphabet, size = self.alphabet, Integer(words)
        if self.kind == "linear":
            return f"[{alphabet.length}, {size.exact_log(alphabet.q)}]"
        primes = [(p, size.valuation(p)) for p in Integer(alphabet.p).prime_divisors()]
        powers = [f"{p}^{exponent}" for p, exponent in primes if exponent or alphabet.is_field]
        return f"({alphabet.length}, {' * '.join(powers) or 1})"


@restores("checks")
def _unpickled(kind: str, alphabet: Alphabet, symbols: Array, is_given: bool) -> Checks:
    return Checks(alphabet, symbols, is_given, kind == "additive")
