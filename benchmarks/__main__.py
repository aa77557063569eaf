"""``python -m benchmarks [NAME ...]`` runs benchmarks, or modules of them, and updates the docs.

A name is a module, such as ``codes``, or one of its benchmarks, such as ``codes.binary_table``.
"""

from __future__ import annotations

import argparse
import compileall
import re
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from pathlib import Path

from benchmarks.measure import CACHE, Row

FOLDER = Path(__file__).parent
REPORT = FOLDER.parent / "docs" / "benchmarks.md"
MODULES = sorted(f.stem for f in FOLDER.glob("[!_]*.py") if "\nBENCHMARKS = " in f.read_text())
HEADER = "| Work | Ours | Peer | Speed | Target |\n|---|---|---|---|---|\n"
BLOCK = re.compile(r"\| \*\*(\w+)\*\*: .*\n(?:\| (?!\*\*).*\n)*")  # the rows of one benchmark


def _benchmarks(module: str) -> dict[str, Callable[[], Iterable[Row]]]:
    return {run.__name__: run for run in import_module(f"benchmarks.{module}").BENCHMARKS}


def _lines(name: str, rows: Iterable[Row]) -> Iterator[str]:
    """A benchmark's rows in Markdown. Its name leads them, and a peer is named when it changes."""
    lead, named = f"**{name}**: ", ""
    for work, ours, peer, theirs, *results in rows:
        if peer not in ("", named):
            theirs, named = f"{peer}: {theirs}", peer
        yield " | ".join([f"| {lead}{work}", ours, theirs, *results]).rstrip("| ") + " |\n"
        lead = ""


def _record(module: str, name: str, lines: list[str]) -> None:
    """Put these rows into the table that follows the module's comment in the report."""
    text = REPORT.read_text()
    table = re.search(rf"^<!-- {module} -->\n\n((?:\|.*\n)*)", text, re.MULTILINE)
    if table is None:
        sys.exit(f"{REPORT} needs the line <!-- {module} -->, and an empty line after it")
    blocks = {found[1]: found[0] for found in BLOCK.finditer(table[1])} | {name: "".join(lines)}
    rows = "".join(blocks.get(other, "") for other in _benchmarks(module))
    rest = text[table.end(1) :].lstrip("\n")
    REPORT.write_text(text[: table.start(1)] + HEADER + rows + "\n" + rest)


def _chosen(wanted: str) -> list[tuple[str, str]]:
    module, _, name = wanted.partition(".")
    if module in MODULES:
        return [(module, other) for other in _benchmarks(module) if name in ("", other)]
    return [(module, wanted) for module in MODULES if wanted in _benchmarks(module)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(MODULES))
    parser.add_argument("--dry", action="store_true", help="leave the docs as they are")
    arguments = parser.parse_args()
    chosen = {wanted: _chosen(wanted) for wanted in arguments.names or MODULES}
    if unknown := [wanted for wanted, found in chosen.items() if not found]:
        parser.error(f"there is no benchmark {unknown[0]}")
    CACHE.mkdir(parents=True, exist_ok=True)
    compileall.compile_dir(FOLDER.parent / "sage_fglm", quiet=1)  # as an install does
    failed = []
    for module, name in (pair for found in chosen.values() for pair in found):
        lines = []
        try:
            for line in _lines(name, _benchmarks(module)[name]()):
                lines.append(line)
                print(line, end="", flush=True)
        except Exception:
            traceback.print_exc()
            failed.append(name)
        else:
            if not arguments.dry:
                _record(module, name, lines)
    sys.exit(f"failed: {', '.join(failed)}" if failed else None)


if __name__ == "__main__":
    main()
