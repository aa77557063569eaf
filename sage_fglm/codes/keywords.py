"""The keywords that give a code by a matrix. Taking them needs no Sage."""

from __future__ import annotations

from typing import NamedTuple

from sage_fglm.runtime.aliases import MatrixLike, Option, SageCode, SageField

MATRIX_KEYWORDS = "check_matrix", "generator_matrix", "base_ring", "additive"


class GivenCode(NamedTuple):
    """A code as the user gave it, not yet checked."""

    code: SageCode = None
    check_matrix: MatrixLike = None
    generator_matrix: MatrixLike = None
    base_ring: SageField = None
    additive: bool = False

    @property
    def matrix_keywords(self) -> list[str]:
        """The names of those that were given."""
        _, *values = self._asdict().items()
        return [name for name, value in values if value is not None and value is not False]


def take_code(code: SageCode, keywords: dict[str, Option]) -> GivenCode:
    """Remove the code's keywords from those of a call, which leaves its options."""
    names = keywords.keys() & MATRIX_KEYWORDS
    return GivenCode(code, **{name: keywords.pop(name) for name in names})
