"""Linear algebra over finite fields. Terms are rows of exponents.

One item of an array is one element, of the field's ``dtype``. Where a field is asked for, a prime
below 2^64 will do. An order is a sequence of rows, each a sequence of (variable, weight) pairs.
A call's means are its threads, a function that is told of progress, and ``reserve(bytes, what)``,
which is called before a large allocation and raises to refuse it.
"""

from collections.abc import Callable, Sequence
from typing import Any, overload

from numpy import dtype as _DType
from numpy.typing import NDArray

_Array = NDArray[Any]
_Order = Sequence[Sequence[tuple[int, int]]]
_Progress = Callable[[float], None] | None
_Means = tuple[int, _Progress, Callable[[int, str], None] | None]
_Fields = Sequence[CompiledField | int]  # each gets one thread
_Arrays = Sequence[_Array] | _Array  # one for each of those fields
_Number = Sequence[int]  # a natural number in words of 64 bits, the lowest first
_NewBasis = tuple[_Array, _Array, _Array]  # N, the leading terms and their tails

class TooManyTerms(MemoryError): ...

class CompiledField:
    """Sums and products by entries keep their shape. Other results are matrices."""

    dtype: _DType[Any]
    cells: int  # an element takes so many times 8 bytes inside the kernel

    @staticmethod
    def prime(p: _Number, /) -> CompiledField: ...
    @staticmethod
    def binary(degree: int, tail: _Number, /) -> CompiledField:
        """GF(2)[a] with a^degree = tail, whose bits are its coefficients."""

    @staticmethod
    def extension(prime: CompiledField, tail: _Array, order: _Number, /) -> CompiledField:
        """prime[a] with a^len(tail) = tail."""

    def add(self, a: _Array, sign: int, b: _Array, /) -> _Array: ...
    def multiply(self, a: _Array, b: _Array, /) -> _Array: ...
    def inverses(self, row: _Array, /) -> _Array: ...
    def running_products(self, row: _Array, /) -> _Array:
        """The product of the first i entries, for i from 0 to their number."""

    def minors(self, matrices: _Array, threads: int, /) -> _Array:
        """For each matrix (A | b), a row: adj(A) b and then -det(A)."""

    def gcd(self, f: _Array, g: _Array, /) -> _Array: ...
    def linear_part(self, f: _Array, progress: _Progress, /) -> _Array:
        """The product of the distinct monic linear factors of a polynomial."""

    def roots(self, f: _Array, /) -> _Array:
        """The distinct roots, for an odd prime below 2^31."""

    def long_division(self, a: _Array, f: _Array, /) -> _Array:
        """The remainder of ``a`` by the monic ``f``, and from the degree of f on, the quotient."""

    def product(self, a: _Array, b: _Array, threads: int, /) -> _Array: ...
    def dependencies(self, rows: _Array, threads: int, /) -> tuple[_Array, _Array]:
        """Which rows are independent of those before, and the others' coefficients on them."""

def divisions(
    rows: _Arrays, fields: _Fields, times_derivative: bool, means: _Means, /
) -> list[_Array | None]:
    """Rows 2, 3, ... divided by row 1 modulo row 0, as polynomials; ``None`` where that fails."""

def linked_words(address: int, count: int, /) -> _Array:
    """The first values of a linked list in memory, whose nodes start with a pointer and a word."""

class Staircase:
    def __init__(
        self, leading: Sequence[Sequence[int]], order: _Order, variables: int, limit: int, /
    ) -> None: ...
    def normal(self) -> _Array: ...
    def indices(self, terms: list[tuple[int, ...]] | _Array, /) -> _Array:
        """Each term's index in N, or -1."""

    def products(self, k: int, /) -> _Array:
        """Each term of N times variable ``k``: its index in N, or ~(its index in the border)."""

    def minimal(self) -> list[int]:
        """The numbers of the minimal leading terms, by increasing term and without repeats."""

    def dense_rows(self, k: int, /) -> int: ...
    def is_immediate(self, k: int, /) -> bool:
        """Whether matrix ``k`` can be read off the basis, without the other matrices."""

class CompiledSource:
    def one(self) -> _Array: ...
    def image_of_variable(self, k: int, /) -> _Array: ...
    def is_graded(self) -> bool:
        """Whether the tails are dense, and a grading cuts the matrices into small blocks."""

    def apply(self, k: int, rows: _Array, means: _Means = ...) -> _Array: ...
    def matrix(self, k: int, means: _Means, /) -> _Array: ...
    def entries(self, k: int, means: _Means, /) -> tuple[_Array, _Array]:
        """The (row, column) of each nonzero entry of matrix ``k``, and their values."""

    def stored_entries(self, k: int, means: _Means, /) -> tuple[int, int]:
        """How many entries the sparse rows of matrix ``k`` hold, and how many the dense ones."""

    def block_pattern(self, order: _Order, max_degree: int, means: _Means, /) -> _NewBasis:
        """The run is graded unless ``max_degree`` is -1."""

    def parametrize(self, form: _Array, seed: int, means: _Means, /) -> _Array:
        """The table of a ``Shape``."""

class CompiledLayout:
    """The places of a source's values in a flattened table, whose rows are tails or are given."""

    @overload
    def __init__(self, staircase: Staircase, places: _Array, /) -> None: ...
    @overload
    def __init__(self, width: int, variables: int, places: _Array, /) -> None:
        """The rows are the image of 1, and then those of each matrix."""

    def source(self, values: _Array, field: CompiledField | int, /) -> CompiledSource: ...
    def block_patterns(
        self, values: _Arrays, fields: _Fields, order: _Order, max_degree: int, means: _Means, /
    ) -> list[_NewBasis]: ...
    def parametrizations(
        self, values: _Arrays, fields: _Fields, forms: _Arrays, means: _Means, /
    ) -> list[_Array]: ...
