"""Objectives, constraints and their operators in slow, plain Python."""

from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from reference import below, evaluate, fork, heat_bath_key, stream_of, window_start


@dataclass
class Shop:
    """The fields are those of an Instance, as lists."""

    times: list
    constraint: str = "none"
    setups: list | None = None
    release: list | None = None
    due: list | None = None
    weights: list | None = None
    objective: str = "makespan"

    def setup(self, machine, before, job):
        if self.setups is None:
            return 0
        if not isinstance(self.setups[0][0], list):
            return self.setups[job][machine]
        return 0 if before is None else self.setups[machine][before][job]

    def walk(self, order):
        """When each job leaves each machine, by the definitions in docs/shops.md."""
        left, before = [0] * len(self.times[0]), None
        for job in order:
            ready = [free + self.setup(at, before, job) for at, free in enumerate(left)]
            now, times, starts = self.release[job] if self.release else 0, self.times[job], []
            if self.constraint == "no-wait":
                now = max(now, *(free - sum(times[:at]) for at, free in enumerate(ready)))
            for free, time in zip(ready, times, strict=True):
                starts.append(max(now, free))
                now = starts[-1] + time
            ends = [start + time for start, time in zip(starts, times, strict=True)]
            left, before = [*starts[1:], now] if self.constraint == "blocking" else ends, job
            yield left

    def value(self, completions):
        """`completions` maps jobs to their ends."""
        if self.objective == "makespan":
            return max(completions.values(), default=0)
        since = self.release if "flowtime" in self.objective else self.due
        charges = [
            (self.weights[job] if "weighted" in self.objective else 1)
            * max(0, end - (since[job] if since else 0))
            for job, end in completions.items()
        ]
        if self.objective == "late-jobs":
            return sum(charge > 0 for charge in charges)
        return max(charges, default=0) if self.objective == "max-tardiness" else sum(charges)

    def cost(self, order):
        return self.value(
            {job: left[-1] for job, left in zip(order, self.walk(order), strict=True)}
        )

    def energy(self, order):
        return self.cost(order)

    def front(self, order):
        return [[0] * len(self.times[0]), *self.walk(order)][-1]


def simulate(shop, order):
    """Each operation's start, from a clock that ticks and machines that change state.

    A no-wait job is sent in at the first call from which it gets through without waiting.
    """
    launches = {job: shop.release[job] if shop.release else 0 for job in order}
    for count, job in enumerate(order, 1):
        while shop.constraint == "no-wait":
            starts = _play(shop, order[:count], launches)[job]
            if starts == list(accumulate([launches[job], *shop.times[job][:-1]])):
                break
            launches[job] += 1
    return _play(shop, order, launches)


def _play(shop, order, launches):
    machines = len(shop.times[0])
    starts, turn, holding = {job: [] for job in order}, [0] * machines, [None] * machines
    set_up_at = [shop.setup(machine, None, order[0]) for machine in range(machines)]

    def vacate(machine):
        job, holding[machine] = holding[machine], None
        if turn[machine] < len(order):
            set_up_at[machine] = clock + shop.setup(machine, job, order[turn[machine]])

    def done(job, machine):
        return (
            len(starts[job]) > machine and starts[job][machine] + shop.times[job][machine] <= clock
        )

    clock = 0
    while turn[-1] < len(order):
        before = turn[:], holding[:]
        for machine in range(machines):
            may_leave = shop.constraint != "blocking" or machine == machines - 1
            if holding[machine] is not None and may_leave and done(holding[machine], machine):
                vacate(machine)
            if holding[machine] is None and turn[machine] < len(order):
                job = order[turn[machine]]
                arrived = done(job, machine - 1) if machine else launches[job] <= clock
                if arrived and set_up_at[machine] <= clock:
                    starts[job].append(clock)
                    holding[machine], turn[machine] = job, turn[machine] + 1
                    if machine and holding[machine - 1] == job:
                        vacate(machine - 1)
        clock += before == (turn, holding)
    return starts


def neh(shop, jobs):
    order = []
    for job in jobs:
        trials = [[*order[:at], job, *order[at:]] for at in range(len(order) + 1)]
        order = min(trials, key=lambda trial: (shop.cost(trial), shop.front(trial)[-1]))
    return order


def exchanged(order, first, second, taken, given):
    moved = (
        order[second : second + given],
        order[first + taken : second],
        order[first : first + taken],
    )
    return order[:first] + [job for part in moved for job in part] + order[second + given :]


def sum_trials(order, plan, draws, position):
    """Each trial's order, or None, and the draw of noise."""
    taken, given, distances = plan.moves[below(draws, 3 * position, len(plan.moves))].tolist()
    least, last = taken + (0 in (taken, given)), len(order) - given
    if position + least > last:
        return [], 0
    apart = least + below(draws, 3 * position + 1, min(distances, last - least - position + 1))
    firsts = [position + trial % 4 for trial in range(32)]
    return [
        exchanged(
            order, min(first, last - least), min(first + apart + trial // 4, last), taken, given
        )
        for trial, first in enumerate(firsts)
    ], below(draws, 3 * position + 2, 4096)


def no_wait_trials(order, plan, draws, position):
    step, jobs = fork(draws, position), len(order)

    def next_cut(cut, near, byte):
        if near:
            return min(max(cut + [*range(-8, 0), *range(1, 9)][byte % 16], 0), jobs)
        fitting = plan.successors[[jobs, *order][cut]].tolist()
        return [*order, jobs].index(fitting[byte * byte * len(fitting) // 2**16])

    trials = []
    for trial in range(32):
        bytes_ = fork(step, trial // 4).to_bytes(8, "little")[2 * (trial % 4) :]
        second = next_cut(position, trial % 4 < plan.near, bytes_[0])
        third = next_cut(second, trial // 4 % 4 < plan.near, bytes_[1])
        low, middle, high = sorted([position, second, third])
        moved = exchanged(order, low, middle, middle - low, high - middle)
        trials.append(moved if low < middle < high else None)
    return trials, below(step, 32, 4096)


def anneal_by_trials(trials_at, shop, order, record, seed, call, penguin, plan, heats, noise):
    """The order and the record."""
    start = window_start(seed, call, len(order), plan.window)
    for this_round, heat in enumerate(heats):
        for position in range(start, start + plan.window):
            draws, now = fork(stream_of(seed, call, penguin), this_round), shop.energy(order)
            trials, draw = trials_at(order, plan, draws, position)
            share = int(plan.shares[position])
            keyed = [
                (
                    256 * heat_bath_key(heat, 0, shop.energy(trial) - now)
                    + share * noise[draw + at],
                    trial,
                )
                for at, trial in [(32, order), *enumerate(trials)]
                if trial
            ]
            order = min(keyed, key=lambda pair: pair[0])[1]
            record = min(record or order, order, key=shop.cost)
    return order, record


def advance_forward(shop, prefixes, guide, level):
    """The next prefixes of a forward beam, and how many children survived pruning."""
    weights, prices = guide.weights[level.stage].tolist(), guide.prices[level.stage].tolist()

    def outlook(prefix, front):
        waiting = sum(price for job, price in enumerate(prices) if job not in prefix)
        return (
            guide.cost_weight * shop.cost(prefix) + waiting + sum(map(int.__mul__, weights, front))
        )

    origin, children = outlook(prefixes[0], shop.front(prefixes[0])), []
    for prefix in prefixes:
        for child in ([*prefix, job] for job in range(len(prices)) if job not in prefix):
            growth, front = np.float32(0), shop.front(prefix)
            for weight, old, new in zip(weights, front, shop.front(child), strict=True):
                growth += np.float32(new - old) * np.float32(weight)
            if shop.cost(child) < level.ceiling:
                ahead = np.int64(outlook(child, front) - origin).astype(np.float32)
                children.append((ahead + growth, child))
    best = sorted(range(len(children)), key=lambda index: children[index][0])[: level.width]
    return [children[index][1] for index in sorted(best)], len(children)


def anneal_front(costs_of, order, seed, call, chain, plan, noise):
    """The order, and what is in each slot of its finds: costs and an order, or None."""
    slots, known = [None] * 16, plan.known.tolist()

    def covers(one, other):
        return all(left <= right for left, right in zip(one, other, strict=True))

    def offer(found, lane):
        own = costs_of(found)
        if not any(covers(other, own) for other in known + [slot[0] for slot in slots if slot]):
            slots[:] = [None if not slot or covers(own, slot[0]) else slot for slot in slots]
            slots[slots.index(None) if None in slots else lane % 16] = own, found

    def weighed(numbers):
        one, two, three = plan.weights[chain] * np.array(numbers, np.float32)
        return one + two + three

    offer(order, 0)
    start = window_start(seed, call, len(order), plan.window)
    for this_round, temperature in enumerate(plan.temperatures[chain]):
        for position in range(start, start + plan.window):
            draws, now = fork(stream_of(seed, call, chain), this_round), costs_of(order)
            trials, draw = sum_trials(order, plan, draws, position)
            heat = temperature * weighed(plan.heats[position])
            keyed = [(np.float32(noise[draw + 32]) * heat, order)]
            for lane, trial in enumerate(trials):
                offer(trial, lane)
                change = weighed(np.subtract(costs_of(trial), now))
                keyed.append((change + np.float32(noise[draw + lane]) * heat, trial))
            order = min(keyed, key=lambda pair: pair[0])[1]
    return order, slots


def anneal_factories(times, order, record, seed, call, penguin, plan, heats, noise):
    """The order and the record. The last rows of `times` are dividers."""
    first_divider, count = len(times) - plan.factories + 1, plan.factories

    def parts_of(order):
        cuts = [-1, *(at for at, job in enumerate(order) if job >= first_divider), len(order)]
        return [order[start + 1 : end] for start, end in pairwise(cuts)]

    def length(jobs):
        return evaluate(times, jobs) if jobs else 0

    def cost(order):
        return max(map(length, parts_of(order)))

    def placed(jobs, out, job, pivot, must_move=False):
        places = [at for at in range(len(jobs) + 1) if not (must_move and at - out in (0, 1))]
        options = [
            [one for one in [*jobs[:at], None, *jobs[at:]] if one not in jobs[out : out + 1]]
            for at in places
        ]
        options = [[x for one in own for x in (job if one is None else [one])] for own in options]
        keys = [
            (length(own), at > pivot, abs(at - pivot))
            for own, at in zip(options, places, strict=True)
        ]
        return options[keys.index(min(keys))]

    record = min(record or order, order, key=cost)
    for step in range(plan.rounds * plan.window):
        draws, parts = fork(stream_of(seed, call, penguin), step), parts_of(order)
        level = min(sum(map(length, parts)) // count, cost(record) - 1)
        one, is_within = below(draws, 33, count), below(draws, 34, 4) == 0
        other = one if is_within else (one + 1 + below(draws, 35, count - 1)) % count
        ours, theirs = parts[one], parts[other]
        if len(ours) <= is_within:
            continue
        pivots, trials = (below(draws, 36, len(ours) + 1), below(draws, 37, len(theirs) + 1)), []
        for lane in range(32):
            bits, new = fork(draws, lane), parts[:]
            at = bits % 2**16 * len(ours) >> 16
            twin = len(theirs) if lane < 2 else (bits >> 48) * len(theirs) >> 16
            new[one] = placed(ours, at, theirs[twin : twin + 1], pivots[0])
            new[other] = placed(theirs, at if is_within else twin, [ours[at]], pivots[1], is_within)
            trials.append(new)
        energies = [
            sum(n + max(n - level, 0) for n in map(length, own)) for own in (parts, *trials)
        ]
        if plan.by_excess and penguin % 2:
            excess = [[n - cost(record) + 1 for n in map(length, own)] for own in (parts, *trials)]
            energies = [4 * sum(max(one, 0) for one in own) for own in excess]
        draw, heat = below(draws, 38, 4096), heats[step // plan.window]
        keys = [
            heat_bath_key(heat, noise[draw + at], energy - energies[0])
            for at, energy in zip([32, *range(32)], energies, strict=True)
        ]
        dividers = [[job] for job in order if job >= first_divider] + [[]]
        pairs = zip([parts, *trials][keys.index(min(keys))], dividers, strict=True)
        order = [job for own, divider in pairs for job in own + divider]
        record = min(record, order, key=cost)
    return order, record
