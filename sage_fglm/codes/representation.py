"""The Gröbner representation of a code: every question that its table answers."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np
from sage.misc.latex import latex
from sage.rings.infinity import Infinity
from sage.rings.integer import Integer
from sage.structure.element import Vector

from sage_fglm.codes.algebra import CodeAlgebra
from sage_fglm.codes.building.by_pattern import SyndromeRun
from sage_fglm.codes.building.plan import summary
from sage_fglm.codes.cosets.given import TableHolder
from sage_fglm.codes.cosets.table import CodeTable
from sage_fglm.codes.decoders import by_table
from sage_fglm.codes.distances.questions import code_question
from sage_fglm.codes.files import storage
from sage_fglm.codes.soft.decoder import SoftDecoder
from sage_fglm.codes.soft.erasures import decode_erased, read_erasures
from sage_fglm.codes.study import channel, leaders, minimal, structure
from sage_fglm.kernels.cosets import Kind
from sage_fglm.pattern.hooks import frozen
from sage_fglm.pattern.plans import Plan
from sage_fglm.pattern.rings import require_exact_field
from sage_fglm.results.ideals import ideal_of
from sage_fglm.results.representation import GroebnerRepresentation
from sage_fglm.runtime.aliases import (
    Ideal,
    MatrixLike,
    Option,
    Picture,
    Polynomial,
    SageCode,
    SageField,
    SageMatrix,
    SageVector,
    Scalar,
)
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.pickles import reduced, restores
from sage_fglm.sources.known import KnownQuotient
from sage_fglm.syndromes.model.arrays import Array


@restores("code")
class CodeRepresentation(GroebnerRepresentation, TableHolder):
    """The cosets of a code, with one normal term each. See :func:`code_representation`.

    Large results are lazy sequences: ``len`` counts them, and items are made on demand.

    EXAMPLES::

        sage: rep = code_representation(codes.GolayCode(GF(2), extended=False)); rep
        Gröbner representation of a [23, 12] code over GF(2), with 2048 cosets under degrevlex
        sage: rep.coset_weight_distribution(), rep.minimum_distance()
        ([1, 23, 253, 1771], 7)
        sage: rep.groebner_basis()
        Sequence of 8878 binomials
        sage: rep.normal_basis()[-1]
        x23*x22*x21
    """

    def __init__(
        self, table: CodeTable, pattern: SyndromeRun | None = None, plan: Plan | None = None
    ) -> None:
        self._table, self._alphabet = table, table.alphabet
        self._ideal = ideal = CodeAlgebra(table, pattern)
        trace, plan = pattern.trace if pattern else None, plan or summary(table.problem)
        super().__init__(KnownQuotient(lambda: ideal.terms, ideal.run, trace, plan))

    def _options(self, given: dict[str, Option], *extra: str) -> Options:
        own = {"threads": self._table.options.threads, "progress": self._table.options.progress}
        return Options.parse(own | given, *extra)

    # The code and its parameters

    def code(self) -> SageCode:
        """The code, as a Sage ``LinearCode``. Sage has those only for linear codes over fields."""
        return self._table.problem.checks.sage_code(self.generator_matrix())

    def check_matrix(self) -> SageMatrix:
        """The matrix H of :meth:`syndrome`: the user's own, the code's, or one in echelon form.

        That of an additive code is over the prime field, with a column for each digit of a word.

        EXAMPLES::

            sage: G = matrix(Zmod(4), [[1, 1], [0, 2]])
            sage: code_representation(generator_matrix=G).check_matrix()
            [2 2]
        """
        checks = self._table.problem.checks
        return checks.syndromes.matrix(checks.symbols)

    def generator_matrix(self) -> SageMatrix:
        """Rows in echelon form that span the code; an additive one, over the prime field."""
        checks, words = self._table.problem.checks, self._table.spanning_words()
        return self._alphabet.matrix(checks.generator_symbols(words))

    def coset_weight_distribution(self) -> list[Integer]:
        """The number of cosets of each weight; up to ``max_degree`` if that was given."""
        self._table.require_metric("the coset weight distribution")
        return list(map(Integer, self._table.distribution()))

    def covering_radius(self) -> Integer:
        """The greatest weight of a coset."""
        self._table.require_weights("the covering radius")
        return Integer(len(self._table.distribution()) - 1)

    @cached_property
    def _searched_distance(self) -> Integer:
        table = self._table
        is_lee, lower = table.variables.metric == "Lee", 2 * table.reach + 1
        return code_question(table.problem.checks, is_lee, lower).distance(table.options)

    @frees_memory
    def minimum_distance(self) -> Integer:
        """d; ``+Infinity`` for the zero code.

        If ``max_degree`` stopped the run before it met d, the search of :func:`minimum_distance`
        goes on from there.
        """
        table = self._table
        table.require_metric("the minimum distance d")
        if table.problem.codewords == 1:
            return Infinity
        return Integer(table.distance) if table.knows_distance else self._searched_distance

    def error_correcting_capacity(self) -> Integer:
        """t, the number of errors that are always corrected. For the zero code, all of them."""
        self._table.require_metric("the error-correcting capacity t")
        distance = self.minimum_distance()
        return Integer(self._table.heaviest) if distance is Infinity else (distance - 1) // 2

    def decoding_radius(self) -> Integer:
        """The errors that ``decode`` corrects: t, or ``max_degree`` if that is less."""
        return Integer(self._table.radius)

    def newton_radius(self) -> Integer:
        """The greatest weight of a coset that has only one leader."""
        self._table.require_weights("the Newton radius")
        return Integer(leaders.newton_radius(self._table))

    def word_error_rate(self, p: Scalar) -> Scalar:
        """The failure rate of complete decoding if each symbol is wrong with probability ``p``.

        The result is exact if ``p`` is: a rational, or a polynomial's variable.

        EXAMPLES::

            sage: code_representation(codes.HammingCode(GF(2), 3)).word_error_rate(1/10)
            93559/625000
        """
        self._table.require_hamming("the word error rate")
        return channel.word_error_rate(self._alphabet, self._table.distribution(), p)

    # Decoding

    def coset_leader(self, word: SageVector) -> SageVector:
        """The least costly word of the coset; under other orders, the canonical form's vector."""
        return by_table.coset_leader(self._table, word)

    def decode(
        self, word: SageVector, complete: bool = False, erasures: object = None
    ) -> SageVector:
        """The codeword within t errors of ``word``; beyond that, Sage's ``DecodingError``.

        With ``complete=True`` it is a nearest codeword, or a cheapest one under ``weights=``.
        ``erasures`` lists positions whose symbols are unknown; twice the errors plus the erasures
        must then stay below d.

        EXAMPLES::

            sage: rep = code_representation(codes.HammingCode(GF(2), 3))
            sage: rep.decode([1, 1, 1, 1, 0, 1, 1])
            (1, 1, 1, 1, 1, 1, 1)
        """
        table = self._table
        if erasures is None or not (erased := read_erasures(erasures, self._alphabet.length)):
            return by_table.decode(table, word, complete)
        table.require_costs("decoding")
        distance = math.inf if complete else by_table.proved_distance(table)
        prices = table.problem.costs.prices
        return decode_erased(self._soft, word, erased, prices, distance, self._options({}))

    def decode_many(self, words: MatrixLike, **options: Option) -> tuple[MatrixLike, Array]:
        """A nearest codeword for each row of ``words``, and the distances to them.

        INPUT:

        - ``words`` -- a NumPy or Dask array of symbols, a Sage matrix, or a list of words
        - options: ``threads``, ``progress``, ``memory_limit``, ``client``

        OUTPUT: ``(codewords, distances)``. The codewords have the form of the input (an array,
        for a list). A distance is the number of changed symbols, or the Lee distance under
        ``weights="lee"``. A row beyond ``max_degree`` stays as it is, with the distance -1.

        EXAMPLES::

            sage: import numpy as np
            sage: rep = code_representation(codes.HammingCode(GF(2), 3))
            sage: codewords, distances = rep.decode_many(np.eye(2r, 7r, dtype=np.uint8))
            sage: codewords.tolist(), distances.tolist()
            ([[0, 0, 0, 0, 0, 0, 0], [0, 0, 0, 0, 0, 0, 0]], [1, 1])
        """
        return by_table.decode_many(self._table, words, self._options(options, "client"))

    def syndrome(self, word: SageVector) -> SageVector:
        """``H * word``, for the H of :meth:`check_matrix`: the very rows that were given.

        EXAMPLES::

            sage: rep = code_representation(check_matrix=[[1, 1, 0], [0, 1, 1], [1, 0, 1]])
            sage: rep.syndrome([0, 1, 0])
            (1, 1, 0)
        """
        checks = self._table.problem.checks
        symbols = np.array([self._alphabet.read_symbols(word)], dtype=np.int64)
        return checks.syndromes.vector(checks.syndromes_of(symbols)[0])

    def decode_syndrome(self, syndrome: SageVector) -> SageVector:
        """The leader of the coset with this syndrome: an error of least cost.

        Dependent rows leave vectors that are the syndrome of no word. They raise ``ValueError``.

        EXAMPLES::

            sage: rep = code_representation(check_matrix=[[1, 1, 0], [0, 1, 1], [1, 0, 1]])
            sage: rep.decode_syndrome([1, 1, 0])
            (0, 1, 0)
            sage: rep.decode_syndrome([1, 0, 0])
            Traceback (most recent call last):
            ...
            ValueError: no word has the syndrome (1, 0, 0)
        """
        return by_table.decode_syndrome(self._table, syndrome)

    def decode_syndromes(self, syndromes: MatrixLike, **options: Option) -> tuple[Array, Array]:
        """The leader for each row of ``syndromes``, and its cost.

        INPUT:

        - ``syndromes`` -- an array of integers, a Sage or SciPy matrix, or a list of syndromes
        - options: ``threads``, ``progress``, ``memory_limit``

        OUTPUT: the arrays ``(errors, costs)``. Costs are in the units of ``weights=``, and are
        floats unless those are integers. Where no word has the syndrome, or none within
        ``max_degree``, the error is zero and the cost is -1.

        EXAMPLES::

            sage: H = [[1, 1, 0], [0, 1, 1], [1, 0, 1]]
            sage: rep = code_representation(check_matrix=H, weights=[1, 5, 2])
            sage: errors, costs = rep.decode_syndromes([[1, 1, 0], [1, 0, 0]])
            sage: errors.tolist(), costs.tolist()
            ([[1, 0, 1], [0, 0, 0]], [3, -1])
        """
        return by_table.decode_syndromes(self._table, syndromes, self._options(options))

    @cached_property
    def _soft(self) -> SoftDecoder:
        return SoftDecoder(self._table.problem.checks, self._table)

    def decode_soft(
        self, values: MatrixLike, max_steps: int | None = None, **options: Option
    ) -> MatrixLike:
        """A likeliest codeword for each row of ``values``, exactly. Any table of the code will do.

        An infinite value makes a symbol certain or impossible. If no codeword agrees with all of
        those, the result contradicts as few as can be.

        INPUT:

        - ``values`` -- for a binary code, words x n log-likelihood ratios log(P(0) / P(1)); for
          any code, words x n x q costs, such as -log P(symbol); or one such word alone
        - ``max_steps`` -- end each row's search after so many steps
        - options: ``algorithm``, ``threads``, ``progress``, ``memory_limit``

        OUTPUT: an array of symbols; for one word alone, a vector. With ``max_steps``, the pair
        ``(codewords, proved)``: the best words found, and whether each is proved likeliest.

        EXAMPLES:

        Two weak errors are likelier than one strong error::

            sage: rep = code_representation(codes.HammingCode(GF(2), 3))
            sage: rep.decode([1, 1, 0, 0, 0, 0, 0])
            (1, 1, 1, 0, 0, 0, 0)
            sage: rep.decode_soft([-0.3, -0.4, 2.5, 1.9, 3.0, 2.2, oo])
            (0, 0, 0, 0, 0, 0, 0)
        """
        return self._soft.decode(values, max_steps, self._options(options))

    # Lists of words

    def coset_leaders(self, word: SageVector) -> Sequence[SageVector]:
        """Every cheapest word of the coset, lazily, by first position and symbol, then second."""
        self._table.require_costs("listing leaders")
        return leaders.of_coset(self._table, word, lambda leader: leader)

    def nearest_codewords(self, word: SageVector) -> Sequence[SageVector]:
        """Every codeword nearest to ``word``, lazily, in the sequence of :meth:`coset_leaders`."""
        self._table.require_costs("listing nearest codewords")
        received = self._alphabet.read_word(word).__copy__()
        return leaders.of_coset(self._table, received, lambda leader: frozen(received - leader))

    def all_coset_leaders(self) -> Sequence[SageVector]:
        """Every leader of every coset, in one lazy sequence; the cosets come in the order of N."""
        self._table.require_leaders("listing all leaders")
        return leaders.of_all_cosets(self._table, self._ideal.of_kind(Kind.normal))

    @cached_property
    def _leader_codewords(self) -> Array:
        return leaders.leader_codewords(self._table)

    @cached_property
    def _test_set(self) -> Array:
        return leaders.basis_codewords(self._table, self._ideal.of_kind(Kind.leading))

    def leader_codewords(self) -> Sequence[SageVector]:
        """L, by weight: the nonzero codewords a + e - b, for leaders a, b and one more symbol e."""
        self._table.require_leaders("finding the leader codewords")
        leaders.require_position_costs(self._table, "finding the leader codewords")
        return leaders.lazy_rows(lambda: self._leader_codewords, self._table.variables.word)

    def test_set(self) -> Sequence[SageVector]:
        """T: the distinct nonzero codewords that are a leading term's vector minus its tail's."""
        self._table.require_whole_basis("the test set")
        return leaders.lazy_rows(
            lambda: self._test_set, lambda row: frozen(self._alphabet.read_word(row))
        )

    def minimum_weight_codewords(self) -> Sequence[SageVector]:
        """All codewords of weight d, lazily. ``len`` counts them without storing them."""
        distance = self.minimum_distance()
        return [] if distance is Infinity else leaders.minimum_words(self._table, int(distance))

    @frees_memory
    def minimal_codewords(self) -> Sequence[SageVector]:
        """The nonzero codewords whose support holds no smaller one, as a lazy sequence.

        Of each set of scalar multiples it has the word that starts with 1. Over ``Zmod(m)`` and
        for an additive code, it has the least of the multiples by integers that are units.

        EXAMPLES::

            sage: code_representation(codes.GolayCode(GF(2), extended=False)).minimal_codewords()
            Sequence of 3335 codewords
        """
        return minimal.minimal_codewords(self._table)

    def deep_holes(self) -> Sequence[SageVector]:
        """The leader of each coset of greatest weight, as a lazy sequence.

        EXAMPLES::

            sage: holes = code_representation(codes.GolayCode(GF(2))).deep_holes()
            sage: len(holes), holes[0].hamming_weight()
            (1771, 4)
        """
        return structure.deep_holes(self._table)

    def intersection_array(self) -> tuple[list[Integer], list[Integer]] | None:
        """``([b_0, ...], [c_1, ...])`` if the code is completely regular, and else ``None``.

        A word at distance i from the code then has b_i neighbours at distance i + 1, and c_i at
        distance i - 1. With ``weights="lee"``, distance and neighbours are those of Lee.

        EXAMPLES::

            sage: code_representation(codes.GolayCode(GF(3), extended=False)).intersection_array()
            ([22, 20], [1, 2])
        """
        return structure.intersection_array(self._table)

    @frees_memory
    def weight_distribution(self, word: SageVector = None) -> list[Integer]:
        """The number of words of each Hamming weight 0, ..., n in the coset of ``word``.

        Without a word, the coset is the code. It takes q^min(k, n - k) steps, and no table.

        EXAMPLES::

            sage: rep = code_representation(codes.HammingCode(GF(2), 3))
            sage: rep.weight_distribution([1, 0, 0, 0, 0, 0, 0])
            [0, 1, 3, 4, 4, 3, 1, 0]
        """
        alphabet = self._alphabet
        symbols = [0] * alphabet.length if word is None else alphabet.read_symbols(word)
        return structure.weights_of_coset(self._table, np.array(symbols))

    # The ideal

    def dimension(self) -> int:
        """The number of cosets; with ``max_degree=``, of those that the run reached."""
        return self._table.size

    def normal_basis(self) -> Sequence[Polynomial]:
        """N, increasing, as a lazy sequence. An index costs a few scans of the table."""
        return self._ideal.normal_basis()

    def groebner_basis(self) -> Sequence[Polynomial]:
        """The reduced basis, decreasing, as a lazy sequence; up to any ``max_degree``."""
        return self._ideal.binomials(Kind.leading)

    def border_basis(self) -> Sequence[Polynomial]:
        """The border basis, decreasing, as a lazy sequence."""
        self._table.require_whole_basis("the border basis")
        return self._ideal.binomials(Kind.border)

    def matphi(self) -> Sequence[SageMatrix]:
        """For each generator, a lazy view of its matrix's rows, with a ``matrix()`` method."""
        return self._ideal.matphi()

    def canonical_form(self, element: Polynomial) -> Polynomial:
        """The canonical form of a polynomial of ``ring()``."""
        return self._ideal.canonical_form(self._known.element(element))

    def term(self, word: SageVector) -> Polynomial:
        """The term of ``ring()`` with one variable for each nonzero symbol of ``word``.

        EXAMPLES::

            sage: rep = code_representation(codes.HammingCode(GF(3), 2))
            sage: rep.term([0, 2, 0, 1])
            x4_1*x2_2
        """
        symbols = self._alphabet.read_symbols(word)
        return self._ideal.monomial(self._table.variables.term_of_symbols(symbols))

    def word(self, term: Polynomial) -> SageVector:
        """The vector of a term of ``ring()``: the sum of its variables' symbols.

        EXAMPLES::

            sage: rep = code_representation(codes.HammingCode(GF(3), 2))
            sage: rep.word(rep.term([0, 2, 0, 1])^2)
            (0, 1, 0, 2)
        """
        return self._ideal.word(self._known.element(term))

    @frees_memory
    def ideal(self, base_ring: SageField = None) -> Ideal:
        """The code's ideal I(C), over any field; by default over that of ``ring()``."""
        if base_ring is not None:
            require_exact_field(base_ring)
            if base_ring is not self._table.variables.base_ring:
                return type(self)(self._table.over(base_ring), self._ideal.pattern).ideal()
        basis = self._ideal.listed_basis()
        return ideal_of(self, lambda: basis)

    # Sage's habits

    def save(self, path: str | os.PathLike[str], **options: Option) -> None:
        """Write the table to ``path``, atomically, for :func:`load_representation`.

        Sage's function ``save(rep, name)`` writes a pickle for Sage's ``load`` instead.
        """
        if options or str(path).endswith(".sobj"):  # as Sage's save() calls this method
            super().save(str(path), **options)
        else:
            storage.save(self._table, Path(path))

    def plot(self, kind: str | None = None, **keywords: Option) -> Picture:
        """A Sage graphic.

        INPUT:

        - ``kind`` -- ``"weights"`` (the default), the coset weight distribution;
          ``"word_error_rate"``, exact beside simulated, with ``samples=`` and ``seed=``, or with
          ``channel="awgn"`` soft against hard decoding over Eb/N0; ``"tanner"``, with ``error=``
          and its syndrome; ``"matphi"``, with the path of ``word=`` to its canonical form; or
          ``"staircase"``
        - Sage's usual keywords, such as ``color``, ``xmin`` and ``title``

        EXAMPLES:

        Simulated rates have 95% error bars. In a sum of charts, each code gets its own colour::

            sage: reps = [code_representation(codes.HammingCode(GF(2), r)) for r in (3, 4)]
            sage: chart = sum(rep.plot("word_error_rate", samples=1000) for rep in reps)
            sage: graph = reps[0].plot("tanner", error=[0, 0, 0, 0, 1, 0, 0])
        """
        from sage_fglm.codes.study import pictures

        word = keywords.pop("word", None)
        if kind is None:
            kind = "weights" if word is None and self._table.variables.metric else "matphi"
            kind = "tanner" if "error" in keywords else kind
        if kind not in pictures.KINDS:
            is_vector = isinstance(word, Vector | list | tuple | np.ndarray)
            return super().plot(kind, word=self.term(word) if is_vector else word, **keywords)
        if word is not None:
            raise ValueError(
                "word= marks a path in the graph of matphi; use kind='matphi', or error= with "
                "kind='tanner'"
            )
        return pictures.KINDS[kind](self._table, **keywords)

    def _repr_(self) -> str:
        table = self._table
        noun, order = table.problem.checks.noun, table.variables.order_name
        notes = "" if table.max_degree is None else f", up to degree {table.max_degree}"
        return (
            f"Gröbner representation of a {table.problem.parameters} {noun} over "
            f"{self._alphabet.name}, with {Integer(table.problem.cosets)} cosets under "
            f"{order}{notes}" + (", weights only" if table.contents is None else "")
        )

    def _latex_(self) -> str:
        ring, length = latex(self._alphabet.ring), self._alphabet.length
        space = rf"{ring}^{{{length}}}" if self._alphabet.is_field else rf"({ring})^{{{length}}}"
        size = re.sub(r"\^(\d+)", r"^{\1}", self._table.problem.parameters).replace("*", r"\cdot")
        return rf"{space} / C_{{{size}}}"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, CodeRepresentation):
            whole = self._table.contents is not None and self._table.max_degree is None
            return whole and super().__eq__(other)
        if self._table.variables.base_ring != other._table.variables.base_ring:
            return False
        return storage.describe_job(self._table.problem) == storage.describe_job(
            other._table.problem
        )

    def __hash__(self) -> int:
        return hash(self._table.problem.cosets)

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("code", self._table)
