"""``sinter_decoders``, which imports sinter only when it is called."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from sage_fglm.quantum.decoder import parse_options
from sage_fglm.quantum.lookup import FilePath
from sage_fglm.quantum.stim_files import from_extra
from sage_fglm.runtime.aliases import Option
from sage_fglm.runtime.options import real_number
from sage_fglm.runtime.pickles import restores

if TYPE_CHECKING:
    from sage_fglm.quantum.for_sinter import SinterDecoder

FOLDER_VARIABLE = "SAGE_FGLM_DECODERS"
NAMES = "fglm", "fglm-lookup", "fglm-trellis"


@restores("sinter decoder")
@restores("named sinter decoder")
def _decoder(
    folder: str | None, options: dict[str, Option], name: str = "fglm", beam: float | None = None
) -> SinterDecoder:
    from_extra("sinter")
    from sage_fglm.quantum.for_sinter import SinterDecoder

    return SinterDecoder(folder, options, name, beam)


def sinter_decoders(
    folder: FilePath | None = None, *, beam: float | None = None, **options: Option
) -> dict[str, SinterDecoder]:
    """Our decoders by name, for sinter's ``custom_decoders`` and for its command line.

    ``"fglm"`` takes a table where that is quick to build, and else the trellis. ``"fglm-lookup"``
    and ``"fglm-trellis"`` always take one of them.

    INPUT:

    - ``folder`` -- keep each model's table here, so that one worker builds it, once, and the
      others load it. The default is the environment's ``SAGE_FGLM_DECODERS``; without that, each
      worker builds its own.
    - ``beam`` -- as for :class:`TrellisDecoder`
    - options, for each worker: ``memory_limit``, ``max_dimension``, ``threads`` (1), ``progress``

    OUTPUT: a dictionary

    EXAMPLES::

        sage: list(sinter_decoders())
        ['fglm', 'fglm-lookup', 'fglm-trellis']
    """
    options = {"progress": False, "threads": 1} | options
    parse_options(options)
    folder = os.environ.get(FOLDER_VARIABLE) if folder is None else folder
    folder = os.path.abspath(folder) if folder else None
    beam = None if beam is None else real_number(beam, "beam")
    return {name: _decoder(folder, options, name, beam) for name in NAMES}
