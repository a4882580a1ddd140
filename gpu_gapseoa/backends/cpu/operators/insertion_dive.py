"""Insertion dives: take jobs out, improve the rest, put them back, improve the whole."""

from typing import NamedTuple

import numpy as np

from ...protocol import THRESHOLDS, DivePlan
from ..jit import helper, kernel
from ..lanes import chunk_size, look_up, skip, splat, vectors
from .evaluate import sweep
from .insertion import mend_tails, scan, shift
from .populations import copy
from .random import below, fork, run_stream_of, stream_of


class DiveScratch(NamedTuple):
    table: np.ndarray  # jobs x row length, as a row of insertion.py
    mirrored: np.ndarray  # the same with the machines reversed, which makes tails out of `sweep`
    offsets: np.ndarray  # jobs x lanes, as in evaluate.py
    rows: np.ndarray  # these four as in insertion.py
    slots: np.ndarray
    tails: np.ndarray
    first_heads: np.ndarray
    heads: np.ndarray
    outcome: np.ndarray  # (place of the job still held, makespan) x lanes
    trial: np.ndarray  # one penguin's window


class Divers(NamedTuple):
    orders: np.ndarray
    makespans: np.ndarray
    records: np.ndarray
    record_makespans: np.ndarray
    size: int


@helper
def coprime_stride(stream: np.uint64, draw: int, count: int) -> int:
    """A step that visits each of `count` positions before it repeats one."""
    stride = below(stream, draw, count)
    while True:
        stride += 1
        divisor, rest = stride, count
        while rest:
            divisor, rest = rest, divisor % rest
        if divisor == 1:
            return stride


@helper
def sweep_outside(
    table: np.ndarray,
    offsets: np.ndarray,
    fronts: np.ndarray,
    orders: np.ndarray,
    start: int,
    step: int,
    count: int,
) -> None:
    for lane in range(len(orders)):
        for index in range(count):
            offsets[index, lane] = orders[lane, start + step * index] * table.shape[1]
    sweep(table, offsets[:count], fronts)


@helper
def reinsert(scratch: DiveScratch, shared: np.uint64, plan: DivePlan) -> int:
    """All moves of one dive. One job is always held outside the sequence; returns its row."""
    _, _, _, rows, slots, tails, first_heads, heads, outcome, _ = scratch
    _, window, removed, partial_moves, full_moves, _ = plan
    for position in range(window):
        slots[position] = position
    length = held = gap = window - removed - 1
    free, stride, machines = window, 0, tails.shape[1]
    result = vectors(outcome)
    place = makespan = splat(result, length)
    for move in range(partial_moves + removed + full_moves):
        for position in range(length, gap, -1):
            slots[np.uint64(position)] = slots[np.uint64(position - 1)]
        slots[gap], last_changed = free, gap
        for step in range(-1, 2, 2):
            last_changed = shift(rows, slots, machines, held, place, gap, step)
        good_tails, free = length - last_changed if move else 0, held
        if 0 <= move - partial_moves < removed:
            held = length = length + 1
            stride = 0
        else:
            if stride:
                gap = (gap + stride) % (length + 1)
            else:
                gap = below(shared, 3 * move + 1, length + 1)
                stride = coprime_stride(shared, 3 * move + 2, length + 1)
            held, good_tails = slots[gap], min(good_tails, length - gap)
            copy(slots[gap:], slots[gap + 1 : length + 1])
        mend_tails(rows, slots, tails, good_tails, length)
        cut = below(shared, 3 * move + 3, length + 1)
        place, makespan = scan(rows, slots, tails, first_heads, heads, length, held, cut)
    result[0], result[1] = place, makespan
    return held


@kernel
def insertion_dive(
    first: int,
    last: int,
    scratch: DiveScratch,
    divers: Divers,
    seeds: np.ndarray,
    tick: int,
    plan: DivePlan,
) -> None:
    """Items are blocks, and no block spans two runs. Spare lanes work on leftovers."""
    table, mirrored, offsets, rows, slots, tails, first_heads, _, outcome, trial = scratch
    orders, makespans, records, record_makespans, size = divers
    dives, window, removed, _, _, thresholds = plan
    (jobs, lanes), machines = offsets.shape, tails.shape[1]
    blocks_per_run = (size + lanes - 1) // lanes
    for block in range(first, last):
        run, member = block // blocks_per_run, block % blocks_per_run * lanes
        base, count = run * size + member, min(lanes, size - member)
        for dive in range(dives):
            shared = fork(run_stream_of(seeds, tick, run), dive)
            start = min(max(below(shared, 0, jobs) - window // 2, 0), jobs - window)
            for end in range(2):
                sweep_outside(
                    table if end else mirrored,
                    offsets,
                    first_heads,
                    orders[base : base + count],
                    0 if end else jobs - 1,
                    1 if end else -1,
                    start if end else jobs - start - window,
                )
                for machine in range(0 if end else machines):
                    vectors(tails)[machine] = vectors(first_heads)[machines - 1 - machine]

            for lane in range(count):
                own = fork(stream_of(seeds, tick, base + lane, size), dive)
                copy(trial, orders[base + lane, start : start + window])
                for out in range(removed):
                    position = below(own, out + 1, window - out)
                    job = trial[position]
                    copy(trial[position:], trial[position + 1 : window - out])
                    trial[window - out - 1] = job
                for position in range(window):
                    offsets[position, lane] = trial[position] * table.shape[1]
            for position in range(window):
                for machine in range(0, table.shape[1], chunk_size(table)):
                    row = skip(vectors(rows[position]), machine)
                    look_up(row, table, offsets[position], machine)

            held = reinsert(scratch, shared, plan)

            for lane in range(count):
                penguin, place, makespan = base + lane, outcome[0, lane], outcome[1, lane]
                own = fork(stream_of(seeds, tick, penguin, size), dive)
                if makespan > makespans[penguin] + thresholds[below(own, 0, THRESHOLDS)]:
                    continue
                for position in range(window):
                    slot = held if position == place else slots[position - (position > place)]
                    orders[penguin, start + position] = rows[slot, machines, lane]
                makespans[penguin] = makespan
                if makespan < record_makespans[penguin]:
                    copy(records[penguin], orders[penguin])
                    record_makespans[penguin] = makespan
