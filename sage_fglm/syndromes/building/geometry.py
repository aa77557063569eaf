"""The sizes of a dense table. They count in *digits*, each ``width`` rows of the model."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from sage_fglm.kernels import passes

BLOCK_BYTES = 1024
TILE_BYTES = 1 << 21


@dataclass(frozen=True)
class Geometry:
    """A value of ``value_bytes`` for each syndrome; with ``nibbles``, two in a byte."""

    moduli: tuple[int, ...]
    width: int
    value_bytes: int
    nibbles: bool = False

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        """The number of values of each digit."""
        starts = range(0, len(self.moduli), self.width)
        return tuple(math.prod(self.moduli[i : i + self.width]) for i in starts)

    @property
    def digits(self) -> int:
        """The digits of the whole table."""
        return len(self.sizes)

    @cached_property
    def block_digits(self) -> int:
        """The digits of a block, which the kernels move as a whole."""
        sizes, digits, room = self.sizes, 0, BLOCK_BYTES // self.value_bytes
        while digits < len(sizes) // 2 and math.prod(sizes[: digits + 1]) <= room:
            digits += 1
        return digits or int(len(sizes) > 1 and sizes[0] ** 2 * self.value_bytes <= TILE_BYTES)

    @cached_property
    def _block(self) -> int:
        return math.prod(self.sizes[: self.block_digits])

    def layout(self, step_bits: int = 0, ceiling: int = 0) -> passes.BlockLayout:
        """The kernels' view."""
        block = self.block_digits * self.width, self._block
        return passes.BlockLayout(*block, step_bits, self.value_bytes, self.nibbles, ceiling)

    @cached_property
    def block_size(self) -> int:
        """The bytes of a block."""
        return (self._block + 1) // 2 if self.nibbles else self._block * self.value_bytes

    def size(self, digits: int) -> int:
        """The bytes of the values of so many digits."""
        return self.block_size * math.prod(self.sizes[self.block_digits : digits])

    @cached_property
    def whole_size(self) -> int:
        """The bytes of the table."""
        return self.size(self.digits)

    def digits_within(self, size: int) -> int:
        """The most digits whose values fit in ``size`` bytes; at least a block's."""
        fitting = range(self.digits, self.block_digits, -1)
        return next((d for d in fitting if self.size(d) <= size), self.block_digits)
