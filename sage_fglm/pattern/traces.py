"""The steps of a run as a table: text in a terminal, and typeset in a notebook or a paper."""

from __future__ import annotations

import html
import re
import sys
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, cast

from sage.misc.latex import latex
from sage.misc.table import table
from sage.structure.sage_object import SageObject

from sage_fglm.compat import table_html
from sage_fglm.pattern.loop import Image, Run, Turn
from sage_fglm.pattern.terms import RingTerms
from sage_fglm.runtime.pickles import reduced, restores

Cells = tuple[str, ...]
DisplayManager: TypeAlias = Any  # Sage's
HEADER = ("Term", "Image", "Hook's answer", "Added")
# Sage sets the variable x2_1 as the word "x2" with the index 1.
TWO_INDICES = re.compile(r"\\mathit\{([A-Za-z])(\d+)\}_\{(\d+)\}")


def typeset(value: object) -> str:
    """LaTeX for ``value``, between dollars. The variable ``x2_1`` becomes ``x_{2,1}``."""
    return "$" + TWO_INDICES.sub(r"\1_{\2,\3}", " ".join(str(latex(value)).split())) + "$"


def _plain(value: object) -> str:
    return " ".join(str(value).split())


def describe_step(
    terms: RingTerms, step: Turn[Image], run: Run, verdict: str, shown: Callable[[Image], object]
) -> tuple[Cells, Cells]:
    """A step's row of the table, as text and typeset. ``verdict`` is for an accepted image."""
    term = terms.monomial(step.term)

    def row(write: Callable[[object], str], normal: str, basis: str) -> Cells:
        if step.skipped:
            return write(term), "", "not asked", "nothing: a multiple of a leading term"
        image = write(shown(cast(Image, step.image)))
        if step.combination is None:
            return write(term), image, verdict, f"{write(term)} to {normal}"
        tail = terms.element({run.normal[i]: c for i, c in step.combination.items()})
        return write(term), image, f"image of {write(tail)}", f"{write(term - tail)} to {basis}"

    return row(_plain, "N", "G"), row(typeset, "$N$", "$G$")


@restores("trace")
class Trace(SageObject):
    """The steps of a run, as a table for a terminal or a notebook.

    EXAMPLES::

        sage: R.<x> = QQ[]
        sage: rep = fglm_pattern(R, 1, lambda image, k: -image, Membership(), trace=True)
          Term   Image   Hook's answer   Added
        ├──────┼───────┼───────────────┼──────────────┤
          1      1       new             1 to N
          x      -1      new             x to N
          x^2    1       image of 1      x^2 - 1 to G
        sage: len(rep.trace().rows())
        3
    """

    def __init__(self, steps: Sequence[tuple[Cells, Cells]]) -> None:
        self._steps = list(steps)

    def rows(self) -> list[Cells]:
        """For each term taken: the term, its image, the hook's answer and what it added."""
        return [plain for plain, _ in self._steps]

    def _typeset_table(self, escape: Callable[[str], str]) -> table:
        rows = [HEADER, *(typeset for _, typeset in self._steps)]
        return table([list(map(escape, row)) for row in rows], header_row=True)

    def _repr_(self) -> str:
        return repr(table([HEADER, *self.rows()], header_row=True))

    def _repr_html_(self) -> str:
        return table_html(self._typeset_table(lambda cell: html.escape(cell, quote=False)))

    def _rich_repr_(self, display_manager: DisplayManager, **keywords: object) -> object:
        # Else Sage's show() would give MathJax the LaTeX, whose tabular it cannot set.
        output = display_manager.types.OutputHtml
        return output(self._repr_html_()) if output in display_manager.supported_output() else None

    def _latex_(self) -> str:
        return str(latex(self._typeset_table(str)))

    def show(self) -> None:
        """Display the table: typeset in a notebook, as text anywhere else."""
        ipython = sys.modules.get("IPython")
        if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
            from IPython.display import display

            display({"text/html": self._repr_html_(), "text/plain": repr(self)}, raw=True)
        else:
            print(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Trace) and self.rows() == other.rows()

    def __hash__(self) -> int:
        return hash(len(self._steps))

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("trace", self._steps)

    def __setstate__(self, state: dict[str, list[Cells]]) -> None:
        """Release 1.0 kept only the text."""
        self._steps = [
            (row, tuple(cell and f"${latex(cell)}$" for cell in row)) for row in state["_rows"]
        ]
