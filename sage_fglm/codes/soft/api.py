"""Soft decoding of any code, with or without a table."""

from __future__ import annotations

from sage_fglm.codes.cosets.given import read_checks, table_of
from sage_fglm.codes.keywords import take_code
from sage_fglm.codes.soft.decoder import Decoded, SoftDecoder, Symbols
from sage_fglm.codes.soft.values import Reals
from sage_fglm.runtime.aliases import MatrixLike, Option, SageCode, SageVector
from sage_fglm.runtime.options import Options


def _decoder(code: SageCode, keywords: dict[str, Option]) -> tuple[SoftDecoder, Options]:
    given, options = take_code(code, keywords), Options.parse(keywords)
    return code._soft if table_of(given) else SoftDecoder(read_checks(given, options)), options


def decode_soft(
    code: SageCode = None,
    values: MatrixLike = None,
    max_steps: int | None = None,
    **options: Option,
) -> Decoded:
    """A likeliest codeword for each row of ``values``, exactly. The code needs no table.

    An infinite value makes a symbol certain or impossible. If no codeword agrees with all of
    those, the result contradicts as few as can be.

    INPUT:

    - ``code`` -- a Sage code or a :class:`CodeRepresentation`; or give ``check_matrix=`` or
      ``generator_matrix=``, with ``base_ring=`` and ``additive=`` as in :func:`code_representation`
    - ``values`` -- for a binary code, words x n log-likelihood ratios log(P(0) / P(1)); for any
      code, words x n x q costs, such as -log P(symbol); or one such word alone
    - ``max_steps`` -- the most candidates to try for each row
    - options: ``algorithm``, ``threads``, ``progress``, ``memory_limit``

    OUTPUT: an array of symbols; for one word alone, a vector. With ``max_steps``, the pair
    ``(codewords, proved)``: the best word found for each row, and whether it is proved likeliest.

    EXAMPLES:

    Two weak errors are likelier than one strong error::

        sage: C = codes.HammingCode(GF(2), 3)
        sage: decode_soft(C, [-0.3, -0.4, 2.5, 1.9, 3.0, 2.2, oo])
        (0, 0, 0, 0, 0, 0, 0)
        sage: decode_soft(C, [-0.3, -0.4, 2.5, 1.9, 3.0, 2.2, oo], max_steps=100)
        ((0, 0, 0, 0, 0, 0, 0), True)
    """
    decoder, checked = _decoder(code, options)
    return decoder.decode(values, max_steps, checked)


def list_decode(
    code: SageCode = None, values: MatrixLike = None, size: int | None = None, **options: Option
) -> Symbols | list[SageVector]:
    """The ``size`` likeliest codewords for each row of ``values``, exactly, the best first.

    INPUT: as for :func:`decode_soft`, and ``size``. A code with fewer words gives them all.

    OUTPUT: an array of words x ``size`` x n symbols; for one word alone, a list of vectors

    EXAMPLES::

        sage: list_decode(codes.HammingCode(GF(2), 3), [-0.3, -0.4, 2.5, 1.9, 3.0, 2.2, 4], 2)
        [(0, 0, 0, 0, 0, 0, 0), (1, 1, 1, 0, 0, 0, 0)]
    """
    decoder, checked = _decoder(code, options)
    return decoder.lists(values, size, checked)


def posteriors(code: SageCode = None, values: MatrixLike = None, **options: Option) -> Reals:
    """Each symbol's exact probability given its whole row of ``values``, from the code's trellis.

    INPUT: as for :func:`decode_soft`

    OUTPUT: an array in the form of ``values``: ratios log(P(0) / P(1)), or costs -log P(symbol)

    EXAMPLES:

    The positions of a repetition code pool their ratios::

        sage: posteriors(generator_matrix=[[1, 1, 1]], values=[1, -0.5, 2]).round(9r).tolist()
        [2.5, 2.5, 2.5]
    """
    decoder, checked = _decoder(code, options)
    return decoder.posteriors(values, checked)
