"""The file format of saved tables. docs/file-format.md describes it."""

from __future__ import annotations

import json
import os
import struct
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, TypeAlias, TypeVar

from sage_fglm.runtime import atomic
from sage_fglm.runtime.errors import TableFileError
from sage_fglm.syndromes.files.contents import CHECKED_BYTES, CHECKSUM, PAGE_BYTES, SavedContents
from sage_fglm.syndromes.model.arrays import Array

MAGIC = b"\x89FGLM\r\n\x1a"
VERSION = 3
# magic, version, bytes of table, bytes of description, checksum of all that follows the table
PREAMBLE = struct.Struct("<8sIQQI")
Json: TypeAlias = Any
Restored = TypeVar("Restored")


class Description(NamedTuple):
    """All that a file says besides its table, and the lowest version whose readers get it right."""

    data: dict[str, Json]
    version: int


def checksums(pieces: Iterable[Array]) -> bytes:
    """The packed checksums of the blocks of a table, which comes in pieces of any sizes."""
    sums, room = [], 0
    for piece in pieces:
        view = memoryview(piece).cast("B")
        while view:
            if not room:
                sums.append(0)
                room = CHECKED_BYTES
            part, view = view[:room], view[room:]
            sums[-1], room = zlib.crc32(part, sums[-1]), room - len(part)
    return b"".join(map(CHECKSUM.pack, sums))


def seal(file: BinaryIO, size: int, sums: bytes, description: Description) -> None:
    """Complete a file that holds ``size`` bytes of table in their place, and sync it."""
    text = json.dumps(description.data, separators=(",", ":")).encode()
    file.seek(PAGE_BYTES + size)
    file.write(sums + text)
    file.truncate()
    page = PREAMBLE.pack(MAGIC, description.version, size, len(text), zlib.crc32(sums + text))
    page = page.ljust(PAGE_BYTES - CHECKSUM.size, b"\0")
    file.seek(0)
    file.write(page + CHECKSUM.pack(zlib.crc32(page)))
    file.flush()
    os.fsync(file.fileno())


def write(
    path: Path, description: Description, pieces: Iterable[Array], replace: bool = True
) -> None:
    """Write a table. ``path`` changes in one step at the end, or not at all."""
    with atomic.writing(path, replace) as file:

        def written() -> Iterator[Array]:
            for piece in pieces:
                file.write(piece.data)
                yield piece

        file.seek(PAGE_BYTES)
        sums = checksums(written())
        seal(file, file.tell() - PAGE_BYTES, sums, description)


def _read_frame(file: BinaryIO, path: Path) -> tuple[int, bytes, bytes]:
    """The table's size, its checksums and the description, all checked."""
    actual = os.fstat(file.fileno()).st_size
    page = file.read(PAGE_BYTES)
    if not page or not MAGIC.startswith(page[: len(MAGIC)]):
        raise TableFileError(f"{path} is not a sage-fglm table" + ("" if page else ": it is empty"))
    if len(page) < PAGE_BYTES:
        raise TableFileError(f"{path} is truncated: it has only {actual} bytes")
    _, version, size, text_size, tail_sum = PREAMBLE.unpack_from(page)
    intact = CHECKSUM.pack(zlib.crc32(page[: -CHECKSUM.size])) == page[-CHECKSUM.size :]
    if version > VERSION:
        doubt = "" if intact else ", or is corrupted"
        raise TableFileError(
            f"{path} has the newer format version {version}{doubt}; "
            f"this release reads up to version {VERSION}, so upgrade sage-fglm"
        )
    if not intact:
        raise TableFileError(f"{path} is corrupted: its header fails its checksum")
    sums_size = -(-size // CHECKED_BYTES) * CHECKSUM.size
    expected = PAGE_BYTES + size + sums_size + text_size
    if actual != expected:
        state = "truncated" if actual < expected else "corrupted"
        raise TableFileError(f"{path} is {state}: it has {actual} bytes instead of {expected}")
    file.seek(PAGE_BYTES + size)
    tail = file.read()
    if zlib.crc32(tail) != tail_sum:
        raise TableFileError(f"{path} is corrupted: its description fails its checksum")
    return size, tail[:sums_size], tail[sums_size:]


def is_table_file(path: Path) -> bool:
    """Whether the file starts as ours do."""
    with open(path, "rb") as file:
        return file.read(len(MAGIC)) == MAGIC


def read(
    path: Path, restore: Callable[[dict[str, Json], SavedContents | None], Restored]
) -> Restored:
    """``restore(description, table)``. Each block of the table is checked when it is first read."""
    with open(path, "rb") as file:
        size, sums, text = _read_frame(file, path)
        contents = SavedContents(path.absolute(), size, sums, file.fileno()) if size else None
    if contents is not None:
        contents.block(0)
    try:
        return restore(json.loads(text), contents)
    except TableFileError:
        raise
    except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError) as error:
        raise TableFileError(f"{path} is corrupted: bad description ({error})") from error
