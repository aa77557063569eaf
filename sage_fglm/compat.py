"""Every touch of Sage's private parts, and every difference between Sage's versions."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from sage_fglm.runtime.aliases import (
    Ideal,
    Option,
    Picture,
    Polynomial,
    Ring,
    SageCode,
    SageField,
    SageGraph,
    Scalar,
)

if TYPE_CHECKING:  # NumPy is slow to import
    import numpy as np
    from numpy.typing import NDArray

Keywords = dict[str, Option]
Syllables = tuple[tuple[int, int], ...]  # letters and their exponents
ResidueArray: TypeAlias = "NDArray[np.generic]"
Algebraic: TypeAlias = Any  # an element of AA or QQbar
Node: TypeAlias = Any  # of the expression tree of such an element
Interval: TypeAlias = Any
Enclosure = Callable[[int], Interval]
Recipe = Callable[[bool], Algebraic]
SageDecoder: TypeAlias = Any  # or its class
SageTable: TypeAlias = Any
CodeMethod: TypeAlias = Any  # of a code, cached or not

# Starting Sage

# Sage's modules import each other in circles, and only these entry points untangle them.
ENTRY_POINTS = ("sage.all", "sage.all__sagemath_singular", "sage.all__sagemath_modules")
LEAST_SAGE = (10, 5)


@cache
def _entry_point() -> str | None:
    try:
        return next(filter(find_spec, ENTRY_POINTS), None)
    except ImportError:
        return None


def has_sage() -> bool:
    """Whether this Python has a Sage. Asking does not start it."""
    return _entry_point() is not None


def start_sage(user: str = "this part of sage_fglm") -> None:
    """Import Sage, or say that ``user`` needs it."""
    if (entry_point := _entry_point()) is None:
        raise ImportError(
            f"{user} needs SageMath, which this Python does not have. Install the package into "
            "your Sage (`python -m pip install .` with Sage's Python), or get Sage with "
            "`conda install -c conda-forge sage` or `pip install passagemath-standard`."
        )
    import_module(entry_point)
    version = import_module("sage.version").version
    if tuple(map(int, re.findall(r"\d+", version)[:2])) < LEAST_SAGE:
        least = ".".join(map(str, LEAST_SAGE))
        raise ImportError(f"sage_fglm needs SageMath {least} or later, but this is {version}")


# Ideals


def declare_groebner_basis(ideal: Ideal, basis: Sequence[Polynomial]) -> None:
    """Make ``gens()`` and ``groebner_basis()`` of a multivariate ideal return ``basis``."""
    ideal.gens.set_cache(basis)
    ideal.groebner_basis.set_cache(basis)


def declare_boolean_basis(ideal: Ideal, basis: Sequence[Polynomial]) -> None:
    """Make an ideal of a Boolean ring reduce by ``basis``."""
    from sage.rings.polynomial.pbori.pbori import GroebnerStrategy

    strategy = GroebnerStrategy(ideal.ring())
    for f in basis:
        strategy.add_generator(f)
    # Cython mangles the attribute's name in some versions.
    for name in ("__gb", "_BooleanPolynomialIdeal__gb"):
        setattr(ideal, name, strategy)


def cached_groebner_basis(ideal: Ideal) -> Sequence[Polynomial] | None:
    """A full Gröbner basis that Sage has cached on ``ideal``, by any algorithm; or ``None``."""
    cache = getattr(ideal.groebner_basis, "cache", None) or {}
    for (arguments, keywords), basis in cache.items():
        if not keywords and arguments[1:3] == (None, None):  # no bound on degree or multiplicity
            return cast(Sequence[Polynomial], basis)
    return None


def residue_reader(ring: Ring) -> Callable[[Polynomial], ResidueArray] | None:
    """A function for a polynomial's residues, straight from Singular's list of its terms.

    It is 30 times as fast as ``coefficients()``. ``None`` unless a sample of ``ring`` reads right.
    """
    from ctypes import c_void_p, sizeof

    from sage.rings.polynomial.multi_polynomial_libsingular import MPolynomial_libsingular as Kind

    from sage_fglm.kernels.modular import linked_words

    # The class adds two fields to its base: the list, and Singular's ring.
    offset, sample = Kind.__base__.__basicsize__, ring.gen() - 1
    if type(sample) is not Kind or Kind.__basicsize__ != offset + 2 * sizeof(c_void_p):
        return None

    def read(f: Polynomial) -> ResidueArray:
        return linked_words(c_void_p.from_address(id(f) + offset).value or 0, f.number_of_terms())

    return read if read(sample).tolist() == [1, ring.characteristic() - 1] else None


def free_algebra_element(algebra: Ring, coefficients: Mapping[Syllables, Scalar]) -> Polynomial:
    """The element with these coefficients, by word."""
    monoid = algebra.monoid()
    return algebra._from_dict(
        {
            monoid.element_class(monoid, list(powers), check=False): value
            for powers, value in coefficients.items()
        }
    )


def let_converting_dicts_unpickle(converting_dict: ModuleType) -> None:
    """Open stored solutions: pickle fills a ``KeyConvertingDict`` before it gives it its state."""
    converting_dict.KeyConvertingDict.key_conversion_function = staticmethod(lambda key: key)


# Algebraic numbers


@cache
def _on_demand() -> type[Node]:
    from sage.rings.qqbar import AA, ANDescr, _binop_algo, an_binop_expr

    class OnDemand(ANDescr):
        """A node of the expression trees of Sage's algebraic numbers."""

        def __init__(self, ring: Ring, real: bool, interval: Enclosure, expression: Recipe) -> None:
            self._ring, self._real = ring, real
            self._interval_fast, self._expression = interval, expression

        def _plain(self, exact: bool) -> Algebraic:
            number = self._expression(exact)
            if exact:
                number.exactify()
            return AA(number) if self._ring is AA and exact else number

        def is_complex(self) -> bool:
            return not self._real

        def exactify(self) -> Node:
            return self._plain(True)._descr

        def _tree(self) -> Node:
            number = self._plain(False)
            return (number.real() if self._ring is AA else number)._descr

        def handle_sage_input(self, *arguments: object) -> object:
            return self._tree().handle_sage_input(*arguments)

        def __reduce__(self) -> tuple[object, ...]:
            return operator.getitem, ([self._tree()], 0)

    for other in {OnDemand, *(left for left, _ in _binop_algo)}:
        _binop_algo[OnDemand, other] = _binop_algo[other, OnDemand] = an_binop_expr
    return OnDemand


def algebraic_on_demand(
    ring: Ring, real: bool, interval: Enclosure, expression: Recipe
) -> Algebraic:
    """The element of AA or QQbar that ``interval(bits)`` encloses.

    ``expression(exact)`` gives the same in QQbar. It is called only for an exact question or a
    pickle, which so names nothing of ours.
    """
    from sage.rings.qqbar import AA, AlgebraicNumber, AlgebraicReal

    node = _on_demand()(ring, real, interval, expression)
    return AlgebraicReal(node) if ring is AA else AlgebraicNumber(node)


# Fields and rings


def is_unnamed_field(field: SageField) -> bool:
    """Whether this is ``GF(q)`` without a name: a field of its own in Sage, with embeddings."""
    return hasattr(field, "_prefix")


def field_implementation(field: SageField) -> str:
    """The name by which ``GF`` knows the library behind a finite field."""
    classes = " ".join(kind.__name__ for kind in type(field).__mro__)
    return next((name for name in ("givaro", "ntl", "pari_ffelt") if name in classes), "modn")


def field_with_implementation(
    implementation: str, *arguments: object, **keywords: Option
) -> SageField:
    """``GF(...)`` on a given library. Sage renamed the keyword for that."""
    from inspect import getdoc

    from sage.rings.finite_rings.finite_field_constructor import GF

    name = "implementation" if "``implementation``" in (getdoc(type(GF)) or "") else "impl"
    return GF(*arguments, **keywords, **{name: implementation})


def set_latex_names(ring: Ring, names: list[str]) -> None:
    """Say how a polynomial ring typesets its variables. Its constructor has no such keyword."""
    ring._latex_names = names


# Codes and decoders


def default_encoder_name(code: SageCode) -> object:
    """The name that ``Decoder.__init__`` wants."""
    return code._default_encoder_name


def set_decoder_type(decoder: SageDecoder, kinds: set[str]) -> None:
    """Set what ``decoder_type()`` gives, for a class or for one decoder."""
    decoder._decoder_type = kinds


def canonical_labels(graph: SageGraph, cells: list[list[int]]) -> dict[int, int]:
    """Each vertex's canonical label. Only with bliss can Sage leave out the relabelled graph."""
    label = partial(graph.canonical_label, partition=cells, certificate=True)
    try:
        return dict(label(algorithm="bliss", return_graph=False)[1])
    except ImportError:  # conda's Sage 10.5 has the module, but not its library
        return dict(label(algorithm="sage")[1])


def _as_tuples(value: Option) -> object:
    from sage.structure.element import Element, Matrix, Vector

    is_listed = isinstance(value, Iterable) and not isinstance(value, str | dict | set | Element)
    return (
        tuple(map(_as_tuples, value)) if is_listed or isinstance(value, Vector | Matrix) else value
    )


class _WithHashableKeywords:
    """Sage's cached method ``decoder``, which can take only what it can hash."""

    def __init__(self, method: CodeMethod, name: str) -> None:
        self.__wrapped__, self._name = method, name

    def __call__(self, *arguments: object, **keywords: Option) -> SageDecoder:
        is_ours = (arguments[0] if arguments else keywords.get("decoder_name")) == self._name
        if is_ours and "weights" in keywords:
            keywords["weights"] = _as_tuples(keywords["weights"])
        return self.__wrapped__(*arguments, **keywords)

    def __getattr__(self, name: str) -> object:
        return getattr(self.__wrapped__, name)

    def __reduce__(self) -> tuple[object, ...]:
        return getattr, (self.__wrapped__._instance, "decoder")

    __doc__ = property(lambda self: self.__wrapped__.__doc__)


class _Registering:
    """Stands in for a method of linear codes, and calls ``prepare`` whenever it is looked up.

    Sage keeps one registry per class, and one per code that was unpickled or given a decoder.
    Most classes are imported lazily, so no walk over them could find all.
    """

    def __init__(
        self, codes: type, name: str, prepare: Callable[[SageCode, CodeMethod], CodeMethod]
    ) -> None:
        self._name, self._prepare = name, prepare
        self._method = next(vars(c)[name] for c in codes.__mro__[1:] if name in vars(c))

    def __get__(self, code: SageCode, owner: type) -> CodeMethod:
        if code is None:
            return self._method.__get__(None, owner)
        return self._prepare(code, vars(code).get(self._name) or self._method.__get__(code, owner))

    # Sage's cached methods store themselves on the code. With these, we are still asked first.
    def __set__(self, code: object, method: CodeMethod) -> None:
        vars(code)[self._name] = method

    def __delete__(self, code: object) -> None:
        del vars(code)[self._name]


def register_decoder(name: str, decoder: Callable[[], type]) -> None:
    """Give every linear code the class ``decoder()``, and keep it out of the codes' pickles."""
    from sage.coding.linear_code import AbstractLinearCode as Code

    def entered(code: SageCode, method: CodeMethod) -> CodeMethod:
        code._registered_decoders.setdefault(name, decoder())
        return method

    def wrapped(code: SageCode, method: CodeMethod) -> CodeMethod:
        return _WithHashableKeywords(entered(code, method), name)

    def state_without_ours(code: SageCode) -> Keywords:
        state: Keywords = super(Code, code).__getstate__()
        known = state["_registered_decoders"].items()
        return state | {"_registered_decoders": {n: d for n, d in known if n != name}}

    Code.decoder = _Registering(Code, "decoder", wrapped)
    Code.decoders_available = _Registering(Code, "decoders_available", entered)
    Code.__getstate__ = state_without_ours


# Graphics and tables


def table_html(table: SageTable) -> str:
    """The HTML of a ``table``, in which what stood between dollars is set by MathJax."""
    return str(table._html_())


def set_show_keywords(picture: Picture, keywords: Keywords) -> None:
    """Make ``show`` and ``save`` draw a ``Graphics`` with these keywords."""
    picture._set_extra_kwds(keywords)
