"""Running the loop under observers: limits, a progress bar and the trace."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Sequence

from sage_fglm.pattern.loop import Hook, Image, Multiply, Run, Turn, run_pattern
from sage_fglm.pattern.terms import RingTerms
from sage_fglm.pattern.traces import Trace, describe_step
from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.runtime.machine import resident_memory
from sage_fglm.runtime.options import Options, dimension_error, format_bytes
from sage_fglm.runtime.progress import Progress

# Defaults for a run that may never end. They stop it within seconds.
OPEN_ENDED_DIMENSION = 500_000
OPEN_ENDED_MEMORY = 2 << 30
MEMORY_CHECK_SECONDS = 0.02
FASTEST_GROWTH = 2e9  # bytes a second
USABLE_SHARE = 0.8  # the rest is for a table that doubles between two checks, and for the result


class Limits:
    """Stops a run that outgrows its dimension or its memory. Call it with the size of N so far.

    Whenever it looks at the memory, it also moves the ``progress`` bar.
    """

    def __init__(self, options: Options, bounded: bool, progress: Progress | None = None) -> None:
        self._options, self._bounded, self._progress = options, bounded, progress
        self._dimension = options.max_dimension or (
            sys.maxsize if bounded else OPEN_ENDED_DIMENSION
        )
        # Asking the system costs more than a short run, so only a given limit is watched at once.
        self._watched = None if options.memory_limit is None else self._start_watching()
        self._due = time.monotonic() + MEMORY_CHECK_SECONDS * (self._watched is None)

    def _start_watching(self) -> tuple[int, int]:
        allowed = self._options.allowed_memory()
        if not self._bounded and self._options.memory_limit is None:
            allowed = min(allowed, OPEN_ENDED_MEMORY)
        return resident_memory(), allowed

    def __call__(self, found: int) -> None:
        if found > self._dimension:
            raise dimension_error(self._dimension)
        if time.monotonic() >= self._due:
            self._check_memory(found)
            if self._progress is not None:
                self._progress(found)

    def _check_memory(self, found: int) -> None:
        start, allowed = self._watched = self._watched or self._start_watching()
        room = allowed * USABLE_SHARE - (resident_memory() - start)
        if room < 0:
            raise TooLargeError(
                f"the quotient is {'' if self._bounded else 'infinite or '}too large: after "
                f"{found} normal terms the run needs more than the {format_bytes(allowed)} "
                "allowed; raise the limit with memory_limit= (in bytes)"
            )
        pause = min(MEMORY_CHECK_SECONDS, max(room / FASTEST_GROWTH, MEMORY_CHECK_SECONDS / 20))
        self._due = time.monotonic() + pause


def observed_run(
    terms: RingTerms,
    first_images: Sequence[Image],
    multiply: Multiply[Image],
    hook: Hook[Image],
    options: Options,
    bound: int | None = None,
    shown: Callable[[Image], object] = lambda image: image,
) -> tuple[Run, Trace | None]:
    """Run the pattern as ``options`` ask. ``bound`` is a known bound on the size of N.

    A trace shows ``shown(image)`` for each image, and the hook's ``verdict`` if it has one.
    """
    steps, verdict = [], getattr(hook, "verdict", "independent")
    with Progress("FGLM pattern", options.progress, bound, "terms") as progress:
        limits = Limits(options, bound is not None, progress)

        def observe(step: Turn[Image], run: Run) -> None:
            limits(len(run.normal))
            if options.trace:
                steps.append(describe_step(terms, step, run, verdict, shown))

        run = run_pattern(terms, first_images, multiply, hook, observe)
    if not options.trace:
        return run, None
    (trace := Trace(steps)).show()
    return run, trace
