"""``GroebnerDecoder``, and its place in every linear code's list of decoders."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from sage.coding.decoder import Decoder
from sage.misc.latex import latex
from sage.rings.integer import Integer
from sage.structure.element import Vector

from sage_fglm.codes.api import code_representation
from sage_fglm.codes.cosets.alphabet import require_code
from sage_fglm.codes.decoders.by_table import too_many_errors
from sage_fglm.codes.representation import CodeRepresentation
from sage_fglm.compat import default_encoder_name, set_decoder_type
from sage_fglm.runtime.aliases import MatrixLike, Option, SageCode, SageVector
from sage_fglm.runtime.pickles import reduced, restores
from sage_fglm.syndromes.model.arrays import Array

if TYPE_CHECKING:
    from sage_fglm.codes.decoders.by_descent import CodewordDescent

# Pickles have these attributes, by these names.
HELD = {
    "_complete",
    "_method",
    "_settings",
    "_symbol_costs",
    "_radius",
    "_representation",
    "_descent",
}


def _descent_class(method: str) -> type[CodewordDescent]:
    from sage_fglm.codes.decoders.by_descent import METHODS  # it takes as long as a small table

    if method not in METHODS:
        raise ValueError(f"method must be one of {['table', *METHODS]}, not {method!r}")
    return METHODS[method]


class GroebnerDecoder(Decoder):
    """A Sage decoder for any linear code. ``code.decoder("Groebner", ...)`` makes one too.

    INPUT:

    - ``code`` -- a Sage linear code
    - ``complete`` -- beyond t errors, return a nearest codeword and raise no ``DecodingError``
    - ``method`` -- ``"table"``; or, to drop the table once it has been read, ``"reduction"`` (by
      the Gröbner basis), ``"test_set"`` or ``"leader_codewords"`` (descent with these codewords)
    - ``max_degree``, ``order``, ``weights``, ``path`` and the other options of
      :func:`code_representation`

    EXAMPLES::

        sage: C = codes.BCHCode(GF(2), 15, 5)
        sage: D = C.decoder("Groebner"); D
        Groebner decoder for [15, 7] BCH Code over GF(2) with designed distance 5
        sage: c = C.random_element()
        sage: channel = channels.StaticErrorRateChannel(C.ambient_space(), D.decoding_radius())
        sage: D.decode_to_code(channel(c)) == c
        True
    """

    _symbol_costs = None  # costs by position are part of the order

    def __init__(
        self, code: SageCode, complete: bool = False, method: str = "table", **options: Option
    ) -> None:
        descent = None if method == "table" else _descent_class(method)
        if options.get("weights_only"):
            raise ValueError("a decoder needs the coset leaders, which weights_only=True drops")
        if options.get("max_degree") is not None and method != "table":
            raise ValueError("a basis cut off at max_degree= does not decode; use method='table'")
        representation = code_representation(code, **options)
        self._complete, self._method = bool(complete), method
        table = representation._table
        variables = table.variables
        self._settings = self._complete, method, variables.order, variables.names, table.max_degree
        self._radius = None
        if np.ptp(variables.costs.prices[:, 1:], axis=1).any():
            self._symbol_costs = variables.costs.describe()
        kinds = {"hard-decision", "unique"} | ({"error-erasure"} if method == "table" else set())
        if complete:
            table.require_leaders("complete decoding")
            kinds |= {"complete", "always-succeed" if variables.by_degree else "not-always-closest"}
        else:
            self._radius = representation.decoding_radius()
            kinds |= {"bounded-distance", "always-succeed"}
            if table.distance is not None and table.distance <= 2 * self._radius + 2:
                kinds.add("half-minimum-distance")
        self._attach(code, kinds)
        self._representation = representation if method == "table" else None
        if descent:
            self._descent = descent(representation)
            if complete and variables.by_degree:
                self._radius = representation.covering_radius()

    def _attach(self, code: SageCode, kinds: set[str]) -> None:
        super().__init__(code, code.ambient_space(), default_encoder_name(code))
        set_decoder_type(self, kinds)
        self._alphabet = require_code(code)

    def representation(self) -> CodeRepresentation:
        """The table that this decoder uses."""
        if self._representation is None:
            raise ValueError(
                f"a decoder with method={self._method!r} keeps no table; use method='table'"
            )
        return self._representation

    def decoding_radius(self) -> Integer:
        """t, or ``max_degree`` if that is less; for a complete decoder, the covering radius."""
        if self._radius is not None:
            return self._radius
        if self._representation is None:
            raise ValueError("the covering radius needs a degree-compatible order")
        return self._representation.covering_radius()

    def decode_to_code(self, word: SageVector) -> SageVector:
        """The codeword for a vector, list, tuple or array.

        With the table, it also takes the pair of a word and its erasures, as Sage's
        ``ErrorErasureChannel`` gives it.

        EXAMPLES::

            sage: C = codes.GolayCode(GF(2))
            sage: c = C.random_element()
            sage: channel = channels.ErrorErasureChannel(C.ambient_space(), 2, 3)
            sage: C.decode_to_code(channel(c), "Groebner") == c
            True
        """
        is_pair = isinstance(word, tuple | list) and len(word) == 2
        if is_pair and isinstance(word[0], Vector | list | tuple | np.ndarray):
            return self.representation().decode(word[0], self._complete, erasures=word[1])
        if self._representation is not None:
            return self._representation.decode(word, self._complete)
        received = self._alphabet.read_word(word)
        error = self._descent.leader(received)
        if not self._complete and error.hamming_weight() > self.decoding_radius():
            raise too_many_errors(self.decoding_radius())
        return received - error

    def decode_many(self, words: MatrixLike, **options: Option) -> tuple[MatrixLike, Array]:
        """As :meth:`CodeRepresentation.decode_many`."""
        return self.representation().decode_many(words, **options)

    def decode_soft(
        self, values: MatrixLike, max_steps: int | None = None, **options: Option
    ) -> MatrixLike:
        """As :meth:`CodeRepresentation.decode_soft`."""
        return self.representation().decode_soft(values, max_steps, **options)

    def __reduce__(self) -> tuple[object, ...]:
        held = {name: value for name, value in vars(self).items() if name in HELD}
        return reduced("groebner decoder", self.code(), sorted(self.decoder_type()), held)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, GroebnerDecoder)
            and (self._settings, self._symbol_costs) == (other._settings, other._symbol_costs)
            and self.code() == other.code()
        )

    def __hash__(self) -> int:
        return hash((self.code().length(), self.code().dimension(), self._complete, self._method))

    def _repr_(self) -> str:
        return f"{'Complete ' * self._complete}Groebner decoder for {self.code()}"

    def _latex_(self) -> str:
        kind = "Complete " * self._complete
        return rf"\textnormal{{{kind}Gr\"obner decoder for }}{latex(self.code())}"


@restores("descent")
def _restore_descent(method: str, state: dict[str, object]) -> CodewordDescent:
    descent = object.__new__(_descent_class(method))
    vars(descent).update(state)
    return descent


@restores("groebner decoder")
def _restore(code: SageCode, kinds: list[str], held: dict[str, object]) -> GroebnerDecoder:
    decoder: GroebnerDecoder = GroebnerDecoder.__new__(GroebnerDecoder)
    decoder._attach(code, set(kinds))
    for name, value in held.items():
        setattr(decoder, name, value)
    return decoder


# Sage picks the decoders of punctured codes by these types, so erasures are not among them.
set_decoder_type(GroebnerDecoder, {"hard-decision", "unique", "always-succeed", "dynamic"})
