"""Groups the passes into stages, each of which needs only one tile of the table at a time."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from itertools import cycle

import numpy as np

from sage_fglm.syndromes.building.geometry import Geometry
from sage_fglm.syndromes.building.semirings import Columns
from sage_fglm.syndromes.model.arrays import Array, place_values
from sage_fglm.syndromes.model.model import Model
from sage_fglm.syndromes.model.modular import cyclic_form, howell_form

LOOKAHEAD = 128  # columns that a stage may pass over; this keeps the planning linear


class Tile:
    """A subgroup of the chunks' numbers, which grows until it has ``target`` elements.

    Its elements are written as residues modulo p, in which the digit d of modulus m is d * p / m.
    """

    def __init__(self, p: int, moduli: tuple[int, ...], target: int) -> None:
        self._p, self._moduli, self._target = p, moduli, target
        self._scales = np.array([p // modulus for modulus in moduli], dtype=np.int64)
        self._rows, self._size = np.zeros((0, len(moduli)), dtype=np.uint32), 1
        self._leads: dict[int, int] = {}

    def admit(self, generators: Array) -> bool:
        """Take these elements in, if a subgroup of the target's size can still hold them all."""
        rows, pivots = howell_form(np.vstack([self._rows, generators]), self._p)
        leads = {pivot: int(row[pivot]) for row, pivot in zip(rows, pivots, strict=True)}
        size = math.prod(self._p // lead for lead in leads.values())
        if self._target % size:
            return False
        self._rows, self._leads, self._size = rows, leads, size
        return True

    def fill_up(self) -> None:
        """Grow to the target's size with multiples of the unit vectors."""
        units = np.diag(self._scales)
        multiples = [
            unit * factor
            for unit, modulus in zip(units, self._moduli, strict=True)
            for factor in (np.flatnonzero(modulus % np.arange(1, modulus) == 0) + 1).tolist()
        ]
        for multiple in cycle(multiples):
            if self._size == self._target:
                return
            self.admit(multiple[None])

    def cosets(self, offsets: Array) -> Iterator[Array]:
        """The numbers of each tile's chunks, from the digits of the first tile's."""
        moduli, corners = np.array(self._moduli, np.int64), self._corners()
        scales, steps = place_values(self._moduli), place_values(corners)
        for tile in range(math.prod(corners)):
            yield (offsets + tile // steps % np.array(corners, np.int64)) % moduli @ scales

    def _corners(self) -> tuple[int, ...]:
        """Each coset has one element whose digits are all below these."""
        scales = self._scales.tolist()
        return tuple(self._leads.get(i, self._p) // scale for i, scale in enumerate(scales))

    def coordinates(self, members: Array) -> tuple[tuple[int, ...], Array, Array]:
        """The moduli of the subgroup's own digits, those digits of the columns ``members``, and
        the chunks' digits of all elements, by their own index."""
        count = len(self._rows)
        local, moduli, _ = cyclic_form(np.hstack([self._rows.T, members]), self._p)
        both, own = np.array([*moduli, *self._moduli], dtype=np.int64), slice(len(moduli))
        scales, elements = place_values(moduli), np.zeros((1, len(both)), dtype=np.int64)
        for generator in np.hstack([local[:, :count].T, self._rows // self._scales]):
            known, cosets = set((elements[:, own] @ scales).tolist()), [elements]
            while int((moved := (cosets[-1] + generator) % both)[0, own] @ scales) not in known:
                cosets.append(moved)
            elements = np.concatenate(cosets)
        return moduli, local[:, count:], elements[np.argsort(elements[:, own] @ scales), own.stop :]


def plan_stages(
    model: Model, geometry: Geometry, slots: Array, chunk_digits: int, tile_digits: int
) -> list[tuple[Columns, Iterator[Array]]]:
    """These slots in groups, each with the tiles that its columns map to themselves.

    The chunks' numbers form a group, and the tiles are the cosets of a subgroup.
    """
    degree, split = model.degree, chunk_digits * geometry.width
    moduli, target = model.moduli[split:], math.prod(geometry.sizes[chunk_digits:tile_digits])
    low, high = model.rows[:split], model.residues[split:]
    pending, stages = deque(slots.tolist()), list[tuple[Columns, Iterator[Array]]]()
    while pending or not stages:
        tile, members, passed = Tile(model.p, moduli, target), list[int](), list[int]()
        while pending and len(passed) < LOOKAHEAD:
            slot = pending.popleft()
            admitted = tile.admit(high[:, slot * degree : (slot + 1) * degree].T)
            (members if admitted else passed).append(slot)
        assert members or not passed, "a tile has room for any one column"
        pending.extendleft(reversed(passed))
        tile.fill_up()
        digits = [slot * degree + i for slot in members for i in range(degree)]
        own_moduli, local, offsets = tile.coordinates(high[:, digits])
        rows = np.vstack([low[:, digits], local])
        columns = Columns(model.moduli[:split] + own_moduli, rows, np.array(members, np.int64))
        stages.append((columns, tile.cosets(offsets)))
    return stages
