"""Where a first basis comes from: Sage's cache, the generators as they are, or an engine."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from sage_fglm.bases.engine import BasisArrays, Engine, Generators
from sage_fglm.bases.f4 import F4
from sage_fglm.bases.giac import Giac
from sage_fglm.bases.looks import have_coprime_leads, suits_own_order
from sage_fglm.bases.msolve import Msolve
from sage_fglm.bases.polybori import PolyBoRi
from sage_fglm.bases.replay import LiftedF4, LongProofError, ModularBasis
from sage_fglm.bases.singular import Singular
from sage_fglm.compat import cached_groebner_basis
from sage_fglm.runtime.aliases import Ideal, Polynomial, Ring
from sage_fglm.runtime.errors import EngineError, TooLargeError
from sage_fglm.runtime.options import Options

# Without ``engine=``, the first that takes the system and is quick for it. Singular takes any.
ENGINES: tuple[Engine, ...] = PolyBoRi(), F4(), LiftedF4(), Singular(), Msolve(), Giac()


@dataclass(frozen=True)
class FirstBasis:
    """A Gröbner basis for the order of ``ring``: an engine's arrays, or else Sage's polynomials.

    The polynomials need not be reduced.
    """

    origin: str
    ring: Ring
    polynomials: Sequence[Polynomial] = ()
    arrays: BasisArrays | None = None


def engine_for(generators: Generators, options: Options) -> Engine:
    """The engine that is named, or else the fastest for these polynomials."""
    candidates = [engine for engine in ENGINES if options.engine in (None, engine.name)]
    for engine in candidates:
        reason = engine.refusal(generators)
        if reason is None and (options.engine or engine.is_quick_for(generators)):
            return engine
    raise EngineError(f"{reason}; leave engine= out to use another engine")


def _run_engine(generators: Generators, options: Options) -> FirstBasis:
    """An engine's basis: for the order that is asked for, or for degrevlex if it has no other."""
    engine = engine_for(generators, options)
    if not engine.takes_any_order:
        generators = generators.in_degrevlex()
    try:
        arrays = engine.basis(generators, options)
    except LongProofError as long:
        rival = Singular(long.seconds / 2)
        with suppress(EngineError, TooLargeError):
            arrays = rival.basis(generators, options)
            return FirstBasis(f"{rival.title}'s basis", generators.ring, arrays=arrays)
        arrays = engine.basis(generators, replace(options, engine=engine.name))
    except EngineError as error:
        remedy = "supply one as the ideal's generators, and pass is_groebner=True"
        if engine is not engine_for(generators, Options()):
            remedy = "leave engine= out to use another engine"
        raise EngineError(f"{error}; {remedy}") from None
    return FirstBasis(f"{engine.title}'s basis", generators.ring, arrays=arrays)


def reduced_polynomials(generators: Generators, options: Options) -> list[Polynomial]:
    """The reduced basis in ``generators.ring``, as Sage lists it: the greatest first."""
    if not generators.polynomials:
        return []
    found = _run_engine(generators, options)
    assert found.arrays is not None
    basis = found.arrays.polynomials(found.ring)
    if found.ring is generators.ring:
        return basis[::-1]
    # The engine that was named has only degrevlex. The default one goes on from there.
    return reduced_polynomials(Generators(basis, generators.ring), replace(options, engine=None))


def _at_hand(ideal: Ideal, generators: Generators, options: Options) -> FirstBasis | None:
    """A basis that needs no work, unless an engine is named."""
    if options.engine is None and (cached := cached_groebner_basis(ideal)) is not None:
        return FirstBasis("Sage's cached basis", ideal.ring(), cached)
    listed = generators.polynomials
    if not listed or (options.engine is None and have_coprime_leads(listed)):
        return FirstBasis("the generators' basis", ideal.ring(), listed)
    return None


def stays_in_own_order(generators: Generators, options: Options) -> bool:
    """Whether the basis of one or more polynomials is no quicker to find for degrevlex."""
    if suits_own_order(generators.polynomials):
        return True
    if options.engine is not None:
        return options.engine == PolyBoRi.name
    return PolyBoRi().refusal(generators) is None and PolyBoRi().is_quick_for(generators)


def first_basis(ideal: Ideal, options: Options) -> FirstBasis:
    """The basis that is cheapest to get, of an ideal of a multivariate ring over a field."""
    generators = Generators(ideal.gens(), ideal.ring())
    if (found := _at_hand(ideal, generators, options)) is not None:
        return found
    stays = stays_in_own_order(generators, options)
    return _run_engine(generators if stays else generators.in_degrevlex(), options)


def modular_basis(ideal: Ideal, options: Options) -> ModularBasis | None:
    """The degrevlex basis modulo primes, where ``first_basis`` would lift that one from them."""
    generators = Generators(ideal.gens(), ideal.ring())
    if _at_hand(ideal, generators, options) or suits_own_order(generators.polynomials):
        return None
    generators = generators.in_degrevlex()
    lifts = isinstance(engine_for(generators, options), LiftedF4)
    return ModularBasis(generators, options) if lifts else None
