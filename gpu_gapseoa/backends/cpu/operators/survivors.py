"""Picks the best orders that are not too near each other.

Candidates lie in order of cost, in tiles of a few vectors. A tile learns of the survivors so far
only when it is looked at, and the first tile with a candidate clear of them all ends the look.
Most distances are cut short too: a few jobs show that a survivor is no nearer than an earlier one.
"""

from typing import NamedTuple

import numpy as np

from ...protocol.spacing import Spacing
from ..jit import helper, kernel
from ..lanes import (
    lane_bits,
    largest_lane,
    lowest_bit,
    maximum,
    minimum,
    registers,
    skip,
    splat,
    vectors,
)
from ..target import lane_array, lane_count, narrowest
from .populations import Rows, copy_row

VECTORS_IN_A_TILE, JOBS_AT_ONCE = 4, 8
# The counts that a run keeps between two calls.
PICKED, FIRST_OPEN_TILE = range(2)
PAUSED = -1
Pools = tuple[Rows, Rows]  # The children and the parents.


class Shortlists(NamedTuple):
    """One for each run. A room is 1 + the distance from the nearest survivor, up to `apart`."""

    rows: np.ndarray  # candidates: each one's index among the children and then the parents
    places: np.ndarray  # tiles x jobs x vectors x lanes: where each candidate has each job
    rooms: np.ndarray  # tiles x vectors x lanes; 0 for a survivor, or for a spare lane
    known: np.ndarray  # tiles: how many survivors each tile's rooms allow for
    picked_places: np.ndarray  # survivors x jobs
    counts: np.ndarray

    @classmethod
    def of(cls, rows: np.ndarray, jobs: int, size: int, most: int) -> "Shortlists":
        """`most` is above any sum of a room and the distances of JOBS_AT_ONCE jobs."""
        (runs, candidates), dtype = rows.shape, narrowest(most)
        tiles = -(-candidates // (VECTORS_IN_A_TILE * lane_count(dtype)))
        return cls(
            rows,
            lane_array(runs, tiles, jobs, VECTORS_IN_A_TILE, dtype=dtype),
            lane_array(runs, tiles, VECTORS_IN_A_TILE, dtype=dtype),
            np.full((runs, tiles), -1),
            np.empty((runs, size, jobs), dtype),
            np.zeros((runs, 2), np.int64),
        )


@helper
def member(pools: Pools, run: int, index: int) -> tuple[Rows, int]:
    """The pool that has this one of a run's children and parents, and its row there."""
    children = pools[0].size
    pool = pools[int(index >= children)]
    return pool, run * pool.size + index - children * (index >= children)


@helper
def fill(
    tile: np.ndarray, rooms: np.ndarray, rows: np.ndarray, pools: Pools, run: int, spacing: Spacing
) -> None:
    """A tile of the candidates at these `rows`."""
    aparts, places, lanes = spacing.aparts, spacing.places, rooms.shape[1]
    for at in range(min(len(rows), rooms.size)):
        (_, orders, _), row = member(pools, run, rows[at])
        vector, lane = at // lanes, at % lanes
        rooms[vector, lane] = aparts[run] + 1
        for position in range(len(places) if aparts[run] else 0):
            tile[orders[row, position], vector, lane] = places[position]


@helper
def measure_from(own: np.ndarray, tile: np.ndarray, room_array: np.ndarray) -> None:
    """Lowers a tile's rooms to their distances from the survivor that has its jobs at `own`."""
    places, rooms = vectors(tile), vectors(room_array)
    sums = registers(rooms, VECTORS_IN_A_TILE)
    for at in range(VECTORS_IN_A_TILE):
        sums[at] = splat(rooms, 1)
    for first in range(0, len(own), JOBS_AT_ONCE):
        for job in range(first, min(first + JOBS_AT_ONCE, len(own))):
            place = splat(places, own[job])
            for at in range(VECTORS_IN_A_TILE):
                sums[at] = sums[at] + (maximum(places[at], place) - minimum(places[at], place))
            places = skip(places, VECTORS_IN_A_TILE)
        lacking = splat(rooms, 0)
        for at in range(VECTORS_IN_A_TILE):
            sums[at] = minimum(sums[at], rooms[at])
            lacking = maximum(lacking, rooms[at] - sums[at])
        if not lane_bits(lacking >= 1):
            return
    for at in range(VECTORS_IN_A_TILE):
        rooms[at] = sums[at]


@helper
def roomiest(room_array: np.ndarray) -> tuple[int, int]:
    """The largest room in a tile, and the first candidate that has it."""
    rooms, most, first = vectors(room_array), 0, 0
    for at in range(VECTORS_IN_A_TILE):
        room = largest_lane(rooms[at])
        if room > most:
            lanes = lane_bits(rooms[at] >= room)
            most, first = room, at * room_array.shape[1] + lowest_bit(lanes)
    return most, first


@kernel
def survivors(
    first: int,
    last: int,
    shortlists: Shortlists,
    kept: Rows,
    pools: Pools,
    spacing: Spacing,
    most_work: int,
) -> None:
    """Items are runs. Each pauses once it has set `most_work` survivors against a tile."""
    kept, pools = Rows(*kept), (Rows(*pools[0]), Rows(*pools[1]))
    size, aparts = kept.size, spacing.aparts
    for run in range(first, last):
        rows, places, rooms = shortlists.rows[run], shortlists.places[run], shortlists.rooms[run]
        known, picked_places, counts = (
            shortlists.known[run],
            shortlists.picked_places[run],
            shortlists.counts[run],
        )
        in_a_tile, lanes, work = rooms[0].size, rooms.shape[2], 0
        while counts[PICKED] < size and work < most_work:
            picked, chosen, most = counts[PICKED], 0, 0
            # Once no tile has a clear candidate left, the one with the most room is anywhere.
            for tile in range(counts[FIRST_OPEN_TILE] % len(known), len(known)):
                if known[tile] < 0:
                    fill(places[tile], rooms[tile], rows[tile * in_a_tile :], pools, run, spacing)
                    known[tile] = 0
                for survivor in range(known[tile], picked if aparts[run] else 0):
                    measure_from(picked_places[survivor], places[tile], rooms[tile])
                behind, known[tile] = picked - known[tile], picked
                work += 1 + behind
                if behind and work >= most_work:
                    chosen = PAUSED
                    break
                room, at = roomiest(rooms[tile])
                if room > most:
                    most, chosen = room, tile * in_a_tile + at
                if counts[FIRST_OPEN_TILE] < len(known):
                    break
            if chosen == PAUSED:
                break
            if most <= aparts[run] and counts[FIRST_OPEN_TILE] < len(known):
                counts[FIRST_OPEN_TILE] += 1
                continue
            tile, vector, lane = chosen // in_a_tile, chosen % in_a_tile // lanes, chosen % lanes
            rooms[tile, vector, lane], counts[PICKED] = 0, picked + 1
            for job in range(picked_places.shape[1]):
                picked_places[picked, job] = places[tile, job, vector, lane]
            pool, row = member(pools, run, rows[chosen])
            copy_row(kept, run * size + picked, pool, row)
