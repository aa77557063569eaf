"""What solving refuses: rings that cannot hold solutions, and threads on which PARI crashes."""

from __future__ import annotations

from sage.categories.rings import Rings

from sage_fglm.linalg.fractions import pari_is_usable
from sage_fglm.runtime.aliases import Ring

FLINT_BITS = 63  # modulo a shorter prime, Sage's polynomials need no PARI


class UnsuitableRingError(ValueError):
    """The coordinates of solutions cannot lie in the ring that was asked for."""


def require_ring(ring: Ring | None) -> None:
    """Raise unless this is an argument that ``ring=`` may have."""
    if ring is not None and ring not in Rings():
        raise TypeError(f"ring must be a Sage field, such as QQ, AA, RIF or GF(9), not {ring!r}")


def require_main_thread(what: str) -> None:
    """Raise unless this is the main thread. ``what`` names the work that needs it."""
    if not pari_is_usable():
        raise RuntimeError(
            f"{what} needs PARI, which works on Python's main thread only; call it there, or use "
            "processes, as Sage's @parallel does"
        )


def require_thread_for(ring: Ring) -> None:
    """Raise unless polynomials over ``ring`` can be factored on this thread."""
    if not pari_is_usable():
        p = ring.characteristic()
        if not (0 < p < 1 << FLINT_BITS and ring.is_finite() and ring.order() == p):
            require_main_thread(f"algebra over {ring}")
