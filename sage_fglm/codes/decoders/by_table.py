"""Decoding with the table: one word, many words, a Dask array, or syndromes."""

from __future__ import annotations

import math
import operator
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from sage.coding.decoder import DecodingError
from sage.structure.element import Matrix

from sage_fglm.codes.cosets.table import CodeTable
from sage_fglm.runtime.aliases import MatrixLike, SageVector
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.progress import Progress
from sage_fglm.runtime.workers import prepare
from sage_fglm.syndromes.model.arrays import Array, require_symbols
from sage_fglm.syndromes.stores.reader import UNREACHED, Reader, within_memory

DaskArray: TypeAlias = Any


def too_many_errors(radius: int) -> Exception:
    """The error for a word that is too far from the code."""
    error: Exception = DecodingError(f"the word has more than {radius} error{'s' * (radius != 1)}")
    return error


def _nearest_codeword(table: CodeTable, word: SageVector) -> tuple[SageVector, int]:
    """A new vector, ``word`` minus its coset's leader, and the leader's weight or ``UNREACHED``."""
    alphabet, reader = table.alphabet, table.reader
    symbols = word.list() if alphabet.converts_to_int else alphabet.integers(word)
    error = within_memory(reader.kernel.error_of, symbols, reader.memory)
    codeword = word.__copy__()
    for position, symbol in error or ():
        codeword[position] -= alphabet.element(symbol)
    if error is None or (
        reader.is_shortened and not reader.are_codewords(np.array([alphabet.integers(codeword)]))[0]
    ):
        return word, UNREACHED
    if reader.weighed:
        return codeword, sum(int(table.problem.costs.prices[place]) for place in error)
    return codeword, len(error)


def decode(table: CodeTable, word: SageVector, complete: bool) -> SageVector:
    """The codeword within t errors; or, if ``complete``, a nearest one."""
    table.require_costs("decoding")
    radius = None if complete else table.radius
    codeword, weight = _nearest_codeword(table, table.alphabet.read_word(word))
    if weight == UNREACHED or (radius is not None and weight > radius):
        raise too_many_errors(table.reach if radius is None else radius)
    return codeword


def coset_leader(table: CodeTable, word: SageVector) -> SageVector:
    """The cheapest word of the coset, or the vector of its normal term."""
    alphabet, variables = table.alphabet, table.variables
    if not variables.costs.is_closed:
        return alphabet.read_word(word) - decode(table, word, complete=True)
    term = variables.term_of_symbols(alphabet.read_symbols(word))
    return variables.word(table.reached_term(term)).__copy__()


def proved_distance(table: CodeTable) -> float:
    """d; or, if the run stopped before it met that, the least that it can be."""
    least = 2 * table.radius + 1
    if table.problem.codewords == 1:
        return math.inf
    return (table.knows_distance and table.distance) or least


def _decode_dask_array(
    table: CodeTable, words: DaskArray, options: Options
) -> tuple[DaskArray, DaskArray]:
    import dask
    import dask.array as da

    reader, client = table.reader, options.client
    prepare(client)
    # Bad input fails now, and not when the result is computed.
    dtype = table.alphabet.read_array(np.empty((0, *words.shape[1:]), words.dtype)).dtype
    reader = replace(reader, contents=reader.contents.for_workers(client, table.options))
    shared = dask.delayed(reader, traverse=False)
    words, dtype = words.rechunk({1: -1}), reader.symbol_type(dtype)
    codewords, distances, first_row = [], [], 0
    for block, rows in zip(words.to_delayed().ravel(), words.chunks[0], strict=True):
        pair = dask.delayed(Reader.decode)(shared, block, options.threads or 1, None, first_row)
        first_row += rows
        first, second = (dask.delayed(operator.getitem)(pair, i) for i in (0, 1))
        codewords.append(da.from_delayed(first, (rows, words.shape[1]), dtype))
        distances.append(da.from_delayed(second, (rows,), np.int64))
    arrays = [da.concatenate(parts) for parts in (codewords, distances)]
    first, second = client.persist(arrays, optimize_graph=False) if client else arrays
    return first, second


@frees_memory
def decode_many(table: CodeTable, words: MatrixLike, options: Options) -> tuple[MatrixLike, Array]:
    """The codewords, in the form in which the words came, and their distances."""
    table.require_costs("decoding")
    alphabet = table.alphabet
    if hasattr(words, "to_delayed"):
        return _decode_dask_array(table, words, options)
    array = alphabet.read_array(words)
    if options.client is not None:
        import dask.array as da

        pieces = 4 * sum(options.client.nthreads().values())
        spread = da.from_array(array, chunks=(len(array) // max(pieces, 1) + 1, -1))
        parts = _decode_dask_array(table, spread, options)
        codewords, distances = options.client.compute(list(parts), sync=True)
    else:
        options.require_memory(array.nbytes, "the decoded words")
        with Progress("Decoding", options.progress) as progress:
            codewords, distances = table.reader.decode(array, options.thread_count, progress)
    return alphabet.matrix(codewords) if isinstance(words, Matrix) else codewords, distances


def decode_syndrome(table: CodeTable, syndrome: SageVector) -> SageVector:
    """The leader of one syndrome in the user's rows."""
    table.require_costs("decoding")
    given = table.problem.checks.syndromes
    symbols = np.array([given.read_symbols(syndrome, "syndrome")], np.int64)
    digits, occurs = table.problem.translate(symbols)
    if not occurs[0]:
        raise ValueError(f"no word has the syndrome {given.vector(symbols[0])}")
    errors, distances = table.reader.leaders(digits, 1)
    if distances[0] == UNREACHED:
        raise table.beyond_the_run()
    return table.alphabet.vector(errors[0])


@frees_memory
def decode_syndromes(
    table: CodeTable, syndromes: MatrixLike, options: Options
) -> tuple[Array, Array]:
    """The leaders of syndromes in the user's rows, and their costs."""
    table.require_costs("decoding")
    problem, alphabet = table.problem, table.alphabet
    given = problem.checks.syndromes
    array = given.read_array(syndromes, "syndrome")
    require_symbols(array, given.q)
    row_bytes = alphabet.length * alphabet.dtype.itemsize + 16 * (given.length * given.degree + 2)
    options.require_memory(len(array) * row_bytes, "the errors")
    digits, occur = problem.translate(array)
    with Progress("Decoding", options.progress) as progress:
        errors, distances = table.reader.leaders(digits, options.thread_count, progress)
    costs, missing = problem.costs.of_words(errors, distances), ~occur | (distances == UNREACHED)
    errors[missing], costs[missing] = 0, UNREACHED
    return errors, costs
