"""Permutation, monomial and semilinear equivalence of linear codes, and their groups."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from sage.arith.misc import divisors
from sage.coding.linear_code import LinearCode
from sage.combinat.permutation import Permutation
from sage.groups.perm_gps.permgroup import PermutationGroup

from sage_fglm.codes.cosets.alphabet import require_code
from sage_fglm.codes.cosets.given import read_checks
from sage_fglm.codes.equivalence.code_graphs import CodeGraph, MonomialMap
from sage_fglm.codes.equivalence.monomial_group import Isometry, MonomialGroup, transformations
from sage_fglm.codes.keywords import take_code
from sage_fglm.codes.representation import CodeRepresentation
from sage_fglm.runtime.aliases import Option, SageCode, SageField, SageGroup
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.model.modular import right_kernel

KINDS = ("permutation", "monomial", "semilinear")


def _graph(code: SageCode, scaling: bool, options: Options) -> CodeGraph:
    code = code.code() if isinstance(code, CodeRepresentation) else code
    alphabet = require_code(code)
    echelon = code.generator_matrix().dense_matrix().echelon_form()
    return CodeGraph(alphabet, echelon[: echelon.rank()], scaling, options)


def _require_kind(kind: str) -> None:
    if kind not in KINDS:
        raise ValueError(f"kind must be one of {', '.join(map(repr, KINDS))}, not {kind!r}")


def _transformation(found: MonomialMap, field: SageField, power: int = 0) -> Isometry:
    """In Sage, ``(g * c)[j]`` is ``autom(c[perm[j] - 1]) / v[j]``."""
    parts = {"v": [1 / x for x in found.scalars], "perm": [i + 1 for i in found.sources]}
    if power:
        parts["autom"] = field.hom([field.gen() ** field.characteristic() ** power])
    return transformations(field, len(found.sources))(**parts)


def _first_map(
    source: CodeGraph, target: CodeGraph, powers: Iterable[int]
) -> tuple[Isometry | None, int]:
    """A map onto the target with the first power of Frobenius that has one, or ``None``."""
    for power in powers:
        if (found := source.conjugate(power).map_onto(target)) is not None:
            return _transformation(found, source.alphabet.ring, power), power
    return None, source.alphabet.degree


@frees_memory
def permutation_equivalence(a: SageCode, b: SageCode, **options: Option) -> Permutation | None:
    """A permutation ``p`` with ``a.permuted_code(p) == b``, or ``None`` if there is none.

    A permutation is verified before it is returned. ``None`` is a proof: an invariant differs,
    or the canonical forms do. The cost is that of listing the light words.

    INPUT:

    - ``a``, ``b`` -- Sage linear codes
    - options: ``algorithm``, ``memory_limit``, ``threads``, ``progress``, ``client``

    OUTPUT: a Sage ``Permutation``, or ``None``

    EXAMPLES::

        sage: rows = [1, 1, 0], [0, 1, 1], [1, 2, 0]
        sage: a, b, c = (LinearCode(matrix(GF(3), [row])) for row in rows)
        sage: a.permuted_code(permutation_equivalence(a, b)) == b
        True
        sage: permutation_equivalence(a, c) is None
        True
    """
    checked = Options.parse(options, "client")
    found = _graph(a, False, checked).map_onto(_graph(b, False, checked))
    return None if found is None else Permutation([i + 1 for i in found.sources])


@frees_memory
def monomial_equivalence(
    a: SageCode, b: SageCode, semilinear: bool = False, **options: Option
) -> Isometry | None:
    """A map ``g`` such that the words ``g * c``, for c in ``a``, are ``b``; or ``None``.

    It permutes the positions and multiplies each by a scalar. A map is verified before it is
    returned, and ``None`` is a proof. The cost is that of listing the light words.

    INPUT:

    - ``a``, ``b`` -- Sage linear codes
    - ``semilinear`` -- whether the map may also apply an automorphism of the field
    - options: ``algorithm``, ``memory_limit``, ``threads``, ``progress``, ``client``

    OUTPUT: an element of Sage's ``SemimonomialTransformationGroup``, or ``None``

    EXAMPLES::

        sage: a, b = LinearCode(matrix(GF(3), [[1, 1]])), LinearCode(matrix(GF(3), [[1, 2]]))
        sage: g = monomial_equivalence(a, b)
        sage: all(g * c in b for c in a), permutation_equivalence(a, b)
        (True, None)
    """
    checked = Options.parse(options, "client")
    source, target = _graph(a, True, checked), _graph(b, True, checked)
    return _first_map(source, target, range(source.alphabet.degree if semilinear else 1))[0]


@frees_memory
def automorphism_group(code: SageCode, kind: str = "permutation", **options: Option) -> SageGroup:
    """The maps of one kind that take a linear code to itself.

    INPUT:

    - ``code`` -- a Sage linear code
    - ``kind`` -- ``"permutation"``, of the positions; ``"monomial"``, with a scalar for each
      position; or ``"semilinear"``, with an automorphism of the field as well
    - options: ``algorithm``, ``memory_limit``, ``threads``, ``progress``, ``client``

    OUTPUT: a Sage ``PermutationGroup`` on 1, ..., n; for the other kinds, a group with ``order()``,
    ``in``, ``as_permutation_group()``, and ``gens()`` in Sage's ``SemimonomialTransformationGroup``

    EXAMPLES::

        sage: automorphism_group(codes.GolayCode(GF(2))).order()
        244823040
        sage: automorphism_group(codes.GolayCode(GF(3)), "monomial")
        Monomial automorphism group of order 190080 of a [12, 6] code over GF(3)
    """
    _require_kind(kind)
    graph = _graph(code, kind != "permutation", Options.parse(options, "client"))
    alphabet, (maps, order) = graph.alphabet, graph.automorphisms()
    if kind == "permutation":
        images = [Permutation([i + 1 for i in found.sources]).inverse() for found in maps]
        return PermutationGroup(list(map(list, images)), domain=range(1, alphabet.length + 1))
    generators = [_transformation(found, alphabet.ring) for found in maps]
    if kind == "semilinear":  # the powers of Frobenius that occur form a subgroup
        powers = map(int, divisors(alphabet.degree)[:-1])
        element, power = _first_map(graph, graph, powers)
        generators += [] if element is None else [element]
        order *= alphabet.degree // power
    return MonomialGroup(kind, graph.generator, generators, order)


@frees_memory
def canonical_code(code: SageCode = None, kind: str = "permutation", **options: Option) -> SageCode:
    """An equivalent code that is the same for all equivalent codes, and so only for them.

    Which one that is may change with the version of Sage or of this package.

    INPUT:

    - ``code`` -- a Sage linear code or its representation; or give ``check_matrix`` or
      ``generator_matrix``, and ``base_ring``, as to :func:`code_representation`
    - ``kind`` -- the equivalence, as for :func:`automorphism_group`
    - options: ``algorithm``, ``memory_limit``, ``threads``, ``progress``, ``client``

    OUTPUT: a Sage ``LinearCode`` whose generator matrix is in reduced echelon form

    EXAMPLES::

        sage: a, b = LinearCode(matrix(GF(3), [[1, 1, 0]])), LinearCode(matrix(GF(3), [[0, 1, 2]]))
        sage: canonical_code(a) == canonical_code(b)
        False
        sage: canonical_code(a, "monomial") == canonical_code(b, "monomial")
        True
    """
    _require_kind(kind)
    given = take_code(code, options)
    # The leaders' colours would choose another form.
    checked = replace(Options.parse(options, "client"), algorithm=None, trace=False)
    if code is None or given.matrix_keywords:
        checks = read_checks(given, checked)
        words = right_kernel(checks.residues(), checks.alphabet.p)
        code = checks.sage_code(checks.alphabet.matrix(checks.generator_symbols(words)))
    graph = _graph(code, kind != "permutation", checked)
    powers = range(graph.alphabet.degree if kind == "semilinear" else 1)
    forms = (graph.conjugate(power).canonical_generator() for power in powers)
    return LinearCode(min(forms, key=lambda rows: graph.alphabet.integers(rows.list())))
