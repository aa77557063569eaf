"""Running the loop under observers: limits, a progress bar and the trace."""

from __future__ import annotations

import html
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sage.misc.latex import latex
from sage.structure.sage_object import SageObject

from sage_fglm.errors import TooLargeError
from sage_fglm.pattern.loop import Hook, Run, Step, run_pattern
from sage_fglm.progress import Progress
from sage_fglm.resources import Options, dimension_error, format_bytes, resident_memory

# Defaults for a run that may never end. They stop it within seconds.
OPEN_ENDED_DIMENSION = 500_000
OPEN_ENDED_MEMORY = 2 << 30
MEMORY_CHECK_SECONDS = 0.02


class Limits:
    """Stops a run that outgrows its dimension or its memory."""

    def __init__(self, options: Options, bounded: bool) -> None:
        self._options, self._bounded = options, bounded
        self._dimension = options.max_dimension or (
            sys.maxsize if bounded else OPEN_ENDED_DIMENSION
        )
        self._due = time.monotonic() + MEMORY_CHECK_SECONDS
        self._start = self._allowed = 0

    def __call__(self, step: Step, run: Run) -> None:
        if len(run.normal) > self._dimension:
            raise dimension_error(self._dimension)
        if time.monotonic() >= self._due:
            self._check_memory(len(run.normal))
            self._due = time.monotonic() + MEMORY_CHECK_SECONDS

    def _check_memory(self, found: int) -> None:
        if not self._start:
            self._start, self._allowed = resident_memory(), self._options.allowed_memory()
            if not self._bounded and self._options.memory_limit is None:
                self._allowed = min(self._allowed, OPEN_ENDED_MEMORY)
        if resident_memory() - self._start > self._allowed:
            raise TooLargeError(
                f"the quotient is infinite or too large: after {found} normal terms the run needs "
                f"more than the {format_bytes(self._allowed)} allowed; raise the limit with "
                "memory_limit= (in bytes), or stop sooner with max_dimension="
            )


class Trace(SageObject):
    """The steps of a run, as a table for a terminal or a notebook.

    EXAMPLES::

        sage: R.<x> = QQ[]
        sage: rep = fglm_pattern(R, 1, lambda image, k: -image, Membership(), trace=True)
        Term  Image  Hook's answer  Added
        ----  -----  -------------  ------------
        1     1      independent    1 to N
        x     -1     independent    x to N
        x^2   1      image of 1     x^2 - 1 to G
        sage: len(rep.trace().rows())
        3
    """

    HEADER = ("Term", "Image", "Hook's answer", "Added")

    def __init__(self, terms: Any) -> None:
        self._terms = terms
        self._rows: list[tuple[str, str, str, str]] = []

    def __call__(self, step: Step, run: Run) -> None:
        term = self._terms.monomial(step.term)
        image = " ".join(str(step.image).split())
        if step.skipped:
            image, answer, added = "", "not asked", "nothing: a multiple of a leading term"
        elif step.combination is None:
            answer, added = "independent", f"{term} to N"
        else:
            tail = self._terms.element({run.normal[i]: c for i, c in step.combination.items()})
            # In characteristic 2 Sage would print the paper's binomials with a plus.
            binomial = list(step.combination.values()) == [1]
            answer = f"image of {tail}"
            added = f"{term} - {tail} to G" if binomial else f"{term - tail} to G"
        self._rows.append((str(term), image, answer, added))

    def rows(self) -> list[tuple[str, str, str, str]]:
        """For each term taken: the term, its image, the hook's answer and what it added."""
        return list(self._rows)

    def _repr_(self) -> str:
        widths = [max(map(len, column)) for column in zip(self.HEADER, *self._rows, strict=True)]
        lines = [self.HEADER, ["-" * width for width in widths], *self._rows]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)

    def _repr_html_(self) -> str:
        def line(cells: Sequence[str], tag: str) -> str:
            style = 'style="text-align:left"'
            return "".join(f"<{tag} {style}>{html.escape(cell)}</{tag}>" for cell in cells)

        lines = [line(self.HEADER, "th"), *(line(row, "td") for row in self._rows)]
        return "<table>" + "".join(f"<tr>{cells}</tr>" for cells in lines) + "</table>"

    def _latex_(self) -> str:
        lines = (" & ".join(map(latex, row)) for row in [self.HEADER, *self._rows])
        return r"\begin{array}{llll}" + r" \\ ".join(lines) + r"\end{array}"

    def show(self) -> None:
        """Display the table: as HTML in a notebook, as text anywhere else."""
        ipython = sys.modules.get("IPython")
        if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
            from IPython.display import display

            display({"text/html": self._repr_html_(), "text/plain": repr(self)}, raw=True)
        else:
            print(self)


def _checked(hook: Hook, field: Any) -> Hook:
    """``hook``, with its answers checked and their coefficients put in ``field``."""
    accepted = 0

    def ask(image: Any) -> Mapping[int, Any] | None:
        nonlocal accepted
        answer = hook(image)
        if answer is None:
            accepted += 1
            return None
        if not hasattr(answer, "items"):
            raise TypeError(
                f"a hook must return None or a mapping from indices to coefficients, not {answer!r}"
            )
        for index, _ in answer.items():
            if not 0 <= index < accepted:
                raise ValueError(
                    f"the hook named image {index}, but this run has accepted only {accepted}; "
                    "each run needs a fresh hook"
                )
        return {int(index): c for index, value in answer.items() if (c := field(value))}

    return ask


def observed_run(
    terms: Any,
    first_images: Sequence[Any],
    multiply: Callable[[Any, int], Any],
    hook: Hook,
    options: Options,
    bound: int | None = None,
) -> tuple[Run, Trace | None]:
    """Run the pattern as ``options`` ask. ``bound`` is a known bound on the size of N."""
    limits = Limits(options, bounded=bound is not None)
    trace = Trace(terms) if options.trace else None
    with Progress("FGLM pattern", options.progress, bound, "terms") as progress:

        def observe(step: Step, run: Run) -> None:
            limits(step, run)
            progress(len(run.normal))
            if trace is not None:
                trace(step, run)

        hook = _checked(hook, terms.ring.base_ring())
        run = run_pattern(terms, first_images, multiply, hook, observe)
    if trace is not None:
        trace.show()
    return run, trace
