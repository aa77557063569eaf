"""The FGLM pattern for SageMath: codes, decoders, polynomial systems, points, monoids and cycles.

A public name is imported when it is first used, so Sage starts only for a name that needs it.
"""

from importlib import import_module as _import_module
from pkgutil import iter_modules as _iter_modules
from typing import Any as _Any

from sage_fglm import compat, stored
from sage_fglm.runtime.imports import after_import as _after_import
from sage_fglm.runtime.pickles import HOMES_OF_KINDS as _HOMES_OF_KINDS
from sage_fglm.stored.renames import serve_released_paths as _serve_released_paths

_WITHOUT_SAGE = {
    "CrossCheckError": "runtime.errors",
    "TableFileError": "runtime.errors",
    "TooLargeError": "runtime.errors",
    "LookupDecoder": "quantum.lookup",
    "StabilizerCode": "quantum.stabilizer_codes",
    "TrellisDecoder": "quantum.trellis",
    "distance_bounds": "codes.distances.api",
    "generalized_weights": "codes.distances.api",
    "low_weight_codewords": "codes.distances.api",
    "minimum_distance": "codes.distances.api",
    "weight_distribution": "codes.distances.api",
    "sinter_decoders": "quantum.sinter_api",
}
_WITH_SAGE = {
    "LinearDependency": "pattern.hooks",
    "Membership": "pattern.hooks",
    "GroebnerRepresentation": "results.representation",
    "Parametrization": "results.parametrization",
    "SolutionList": "results.solutions",
    "fglm_pattern": "ideals.own_sources",
    "algebra_presentation": "ideals.algebras",
    "derivative_at": "ideals.functionals",
    "evaluation_at": "ideals.functionals",
    "fglm": "ideals.conversion",
    "groebner_basis": "ideals.groebner",
    "groebner_representation": "ideals.conversion",
    "hilbert_function": "ideals.points",
    "ideal_from_functionals": "ideals.dual_spaces",
    "ideal_from_matrices": "ideals.algebras",
    "ideal_from_table": "ideals.recurrences",
    "interpolate": "ideals.interpolation",
    "module_fglm": "ideals.modules",
    "separators": "ideals.interpolation",
    "vanishing_ideal": "ideals.points",
    "parametrization": "solving.systems",
    "solve_system": "solving.systems",
    "read_system": "solving.input.files",
    "CodeRepresentation": "codes.representation",
    "GroebnerDecoder": "codes.decoders.sage_decoder",
    "automorphism_group": "codes.equivalence.maps",
    "canonical_code": "codes.equivalence.maps",
    "code_ideal": "codes.api",
    "code_representation": "codes.api",
    "load_representation": "codes.api",
    "monomial_equivalence": "codes.equivalence.maps",
    "permutation_equivalence": "codes.equivalence.maps",
    "decode_soft": "codes.soft.api",
    "list_decode": "codes.soft.api",
    "posteriors": "codes.soft.api",
    "read_matrix": "codes.matrix_files.matrices",
    "MonoidRepresentation": "monoids.representation",
    "monoid_representation": "monoids.representation",
    "minimal_cycles": "graphs.cycles",
    "minimum_cycle_basis": "graphs.cycles",
    "cross_check": "ideals.checking",
}
_HOMES = _WITH_SAGE | _WITHOUT_SAGE
__all__ = sorted(_HOMES if compat.has_sage() else _WITHOUT_SAGE)


def __getattr__(name: str) -> _Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name in _WITH_SAGE:
        compat.start_sage(name)
    globals()[name] = value = getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__


def _register_decoder(linear_code: object) -> None:
    compat.register_decoder("Groebner", lambda: __getattr__("GroebnerDecoder"))


_HOMES_OF_KINDS += [f"{__name__}.{home}" for home in (_WITHOUT_SAGE | _WITH_SAGE).values()]
_HOMES_OF_KINDS += [module.name for module in _iter_modules(stored.__path__, "sage_fglm.stored.")]
_serve_released_paths()
_after_import("sage.coding.linear_code", _register_decoder)
_after_import("sage.misc.converting_dict", compat.let_converting_dicts_unpickle)
