"""The options that all public functions share, and the limits that they set."""

from __future__ import annotations

from dataclasses import dataclass

from sage_fglm.runtime.aliases import Client, Option
from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.runtime.holdings import current_holdings
from sage_fglm.runtime.machine import available_memory, installed_memory, usable_cores

# Asking the system costs more than a small job, and a job this small always fits.
ALWAYS_FITS = 1 << 24
COMMON_OPTIONS = ("algorithm", "memory_limit", "max_dimension", "threads", "progress", "trace")
ENGINE_NAMES = ("f4", "msolve", "giac", "singular", "polybori")


def whole_number(value: Option, name: str, least: int | None = 1) -> int:
    """Return ``value`` as an ``int`` of at least ``least``, or say what is wrong with it."""
    try:
        number = int(value)
    except (TypeError, ValueError, OverflowError):
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if number != value:
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if least is not None and number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    return number


def real_number(value: Option, name: str) -> float:
    """Return ``value`` as a ``float`` of at least 0, or say what is wrong with it."""
    if isinstance(value, str | bytes) or not hasattr(value, "__float__"):
        raise TypeError(f"{name} must be a real number, not {value!r}")
    if not float(value) >= 0:
        raise ValueError(f"{name} must be at least 0, not {value}")
    return float(value)


def format_bytes(count: int) -> str:
    """A size for people to read."""
    if count >= 10**21:
        return f"about 2^{count.bit_length() - 1} bytes"
    for power, unit in ((18, "EB"), (15, "PB"), (12, "TB"), (9, "GB"), (6, "MB"), (3, "kB")):
        if count >= 10**power:
            return f"{count / 10**power:.1f} {unit}"
    return f"{count} bytes"


@dataclass(frozen=True)
class Options:
    """The checked keyword options of one call. ``docs/guide.md`` describes them."""

    algorithm: str | None = None
    memory_limit: int | None = None
    max_dimension: int | None = None
    threads: int | None = None
    proof: bool | None = None
    progress: bool | None = None
    trace: bool = False
    client: Client = None
    engine: str | None = None

    @classmethod
    def parse(
        cls, given: dict[str, Option], *extra: str, algorithms: tuple[str, ...] = ("pattern",)
    ) -> Options:
        """Check ``given``, which may hold the common options and those named in ``extra``."""
        values, choices = dict(given), {"algorithm": algorithms, "engine": ENGINE_NAMES}
        for name, value in given.items():
            if name not in COMMON_OPTIONS + extra:
                known = ", ".join(COMMON_OPTIONS + extra)
                raise TypeError(f"unknown option {name!r}; the options are {known}")
            if value is None:
                continue
            if name in ("memory_limit", "max_dimension", "threads"):
                values[name] = whole_number(value, name)
            elif name in choices and value not in choices[name]:
                known = " or ".join(map(repr, (None, *choices[name])))
                raise ValueError(f"{name} must be {known}, not {value!r}")
            elif name == "client" and not hasattr(value, "scheduler_info"):
                raise TypeError(f"client must be a dask.distributed Client, not {value!r}")
        return cls(**values)

    def passed_on(self) -> dict[str, Option]:
        """The keywords for a further call under the same limits. It shows no trace."""
        return {name: getattr(self, name) for name in COMMON_OPTIONS if name != "trace"}

    @property
    def wants_pattern(self) -> bool:
        """Whether kernels are ruled out. Only the pattern has steps to trace."""
        return self.algorithm is not None or bool(self.trace)

    @property
    def thread_count(self) -> int:
        """The threads to use: as asked, or one for each core that we may run on."""
        return usable_cores() if self.threads is None else self.threads

    def allowed_memory(self) -> int:
        """The bytes that the job may still take."""
        if self.memory_limit is None:
            return available_memory()
        return max(0, self.memory_limit - current_holdings().beside())

    def require_memory(self, needed: int, what: str, advice: str = "") -> None:
        """Raise ``TooLargeError`` unless ``what`` can have ``needed`` bytes, beside all else.

        Asking for the same ``what`` again, whatever numbers it names, replaces the earlier request.
        """
        if (limit := self.memory_limit) is None:
            if needed > ALWAYS_FITS and needed > (available := available_memory()):
                raise memory_error(what, needed, available, advice)
            return
        holdings = current_holdings()
        held = 0 if needed > limit else holdings.beside(what, harmless=limit - needed)
        if needed + held > limit:
            what += f", with the {format_bytes(held)} held already," * bool(held)
            raise memory_error(what, needed + held, limit, advice)
        holdings.grant(needed, what)

    def require_dimension(self, dimension: int) -> None:
        """Raise ``TooLargeError`` if ``dimension`` is above ``max_dimension``."""
        if self.max_dimension is not None and dimension > self.max_dimension:
            raise TooLargeError(
                f"the quotient has dimension {dimension}, but {self.max_dimension} is allowed; "
                "raise the limit with max_dimension="
            )


def memory_error(what: str, needed: int, allowed: int, advice: str = "") -> TooLargeError:
    """The error for work that needs more bytes than are allowed."""
    remedy = "raise the limit with memory_limit= (in bytes)"
    if needed > installed_memory():
        remedy = "that is beyond this machine at any memory_limit, so use a larger machine"
    sizes = format_bytes(needed), format_bytes(allowed)
    if sizes[0] == sizes[1]:
        sizes = f"{needed} bytes", f"{allowed} bytes"
    return TooLargeError(f"{what} needs {sizes[0]}, but {sizes[1]} are allowed; {remedy}{advice}")


def dimension_error(limit: int) -> TooLargeError:
    """The error for a run that has found more than ``limit`` normal terms."""
    return TooLargeError(
        f"the quotient is infinite, or its dimension is above the {limit} allowed; "
        "raise the limit with max_dimension="
    )
