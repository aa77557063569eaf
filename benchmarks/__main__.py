"""``python -m benchmarks [NAME ...]`` runs benchmarks, or modules of them, and updates the docs."""

from __future__ import annotations

import argparse
import re
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

from benchmarks import codes, family, ordering, scale
from benchmarks.measure import CACHE, Row

REPORT = Path(__file__).parent.parent / "docs" / "benchmarks.md"
MODULES = {module.__name__.split(".")[-1]: module for module in (codes, ordering, family, scale)}
BENCHMARKS = {run.__name__: run for module in MODULES.values() for run in module.BENCHMARKS}


def _line(name: str, row: Row) -> str:
    verdict = {None: "", True: ": met", False: ": **missed**"}[row.met]
    return f"| {' | '.join(row[:-1])}{verdict} | `{name}` |"


def _run_here(name: str) -> None:
    lines = []
    for row in BENCHMARKS[name]():
        lines.append(_line(name, row))
        print(lines[-1], flush=True)
    old_lines = rf"(^\|.*\| `{name}` \|\n)+"
    text, found = re.subn(
        old_lines, "\n".join([*lines, ""]), REPORT.read_text(), flags=re.MULTILINE
    )
    if found != 1:
        sys.exit(f"{REPORT} needs one run of rows that end with `{name}`")
    REPORT.write_text(text)


def _expand(names: Iterable[str]) -> Iterable[str]:
    for name in names:
        yield from [run.__name__ for run in MODULES[name].BENCHMARKS] if name in MODULES else [name]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join([*MODULES, *BENCHMARKS]))
    names = list(_expand(parser.parse_args().names or MODULES))
    if unknown := [name for name in names if name not in BENCHMARKS]:
        parser.error(f"there is no benchmark {unknown[0]}")
    CACHE.mkdir(parents=True, exist_ok=True)
    if len(names) == 1:
        _run_here(names[0])
        return
    # A process for each, so that none inherits another's memory or caches.
    failed = [name for name in names if subprocess.call([sys.executable, "-m", "benchmarks", name])]
    sys.exit(f"failed: {', '.join(failed)}" if failed else None)


if __name__ == "__main__":
    main()
