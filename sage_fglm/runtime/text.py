"""Users' text as numbered lines. Every step takes time linear in its size."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.runtime.options import format_bytes, whole_number

SIZE_LIMIT = 16_000_000
BYTES_AT_ONCE = 1 << 20
# Word processors' minus sign and space, and the invisible marks that copying and pasting leaves.
TYPOGRAPHY = str.maketrans({"\u2212": "-", "\xa0": " ", "\ufeff": "", "\u200b": "", "\x1a": ""})


class Line(NamedTuple):
    """Some text, and the number of the line where it starts."""

    number: int
    text: str

    def error(self, cause: object) -> ValueError:
        return ValueError(f"line {self.number}: {cause}")


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Start the message of any ``ValueError`` with ``place``."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None


def file_text(path: str | os.PathLike[str], size_limit: int) -> str:
    """The text of a file of at most ``size_limit`` bytes."""
    import webencodings

    data, limit = bytearray(), whole_number(size_limit, "size_limit")
    with open(os.fspath(path), "rb") as file:
        while len(data) <= limit and (piece := file.read(BYTES_AT_ONCE)):
            data += piece
        size = os.fstat(file.fileno()).st_size
    if len(data) > limit:
        raise TooLargeError(
            f"{path} has {size:,} bytes, but {limit:,} are allowed; "
            "raise the limit with size_limit= (in bytes)"
            if size > limit
            else f"{path} is a stream that does not end within the {format_bytes(limit)} "
            "of size_limit, and may be endless; save it to an ordinary file"
        )
    # What counts is ASCII, so a remark in an encoding that has no byte-order mark does no harm.
    return str(webencodings.decode(bytes(data), "utf-8", errors="replace")[0])


def all_lines(text: str) -> list[Line]:
    """The lines that are not blank."""
    texts = io.StringIO(text.translate(TYPOGRAPHY).replace("\r\r\n", "\n"), newline=None)
    return [Line(n, line.rstrip("\n")) for n, line in enumerate(texts, 1) if not line.isspace()]


def without_comments(lines: list[Line], comment: re.Pattern[str]) -> list[Line]:
    """The lines that hold more than a comment. GAP and Maple break long ones with a backslash."""
    kept, pieces = [], []
    for line in lines:
        text = comment.sub("", line.text)
        if "\0" in text:
            raise ValueError("it is not a text file; unpack it, or save it as plain text")
        pieces.append(text.removesuffix("\\"))
        if not text.endswith("\\") or line is lines[-1]:
            kept.append(Line(line.number, "".join(pieces)))
            pieces = []
    return [line for line in kept if line.text.strip()]
