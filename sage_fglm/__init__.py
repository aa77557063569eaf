"""The FGLM pattern for SageMath: change of ordering, linear codes, points, monoids and cycles."""

# isort: off
from sage_fglm import startup as _startup  # noqa: F401

# isort: on
from sage_fglm.codes.cycles import minimal_cycles, minimum_cycle_basis
from sage_fglm.codes.decoder import GroebnerDecoder
from sage_fglm.codes.equivalence import automorphism_group, permutation_equivalence
from sage_fglm.codes.representation import (
    CodeRepresentation,
    code_ideal,
    code_representation,
    load_representation,
)
from sage_fglm.errors import CrossCheckError, TableFileError, TooLargeError
from sage_fglm.pattern.hooks import LinearDependency, Membership
from sage_fglm.pattern.representation import GroebnerRepresentation, fglm_pattern
__all__ = [n for n in dir() if n[0] != "_" and n not in ("codes","pattern","kernels","errors","progress","resources","sequences","startup")]
