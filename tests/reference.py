"""Every operator in slow, plain Python, on lists. The backends must match it exactly."""

from itertools import permutations

import numpy as np

MASK = 2**64 - 1


def fork(key, index):
    bits = (key + 0x9E3779B97F4A7C15 * (index + 1)) & MASK
    bits = ((bits ^ bits >> 30) * 0xBF58476D1CE4E5B9) & MASK
    bits = ((bits ^ bits >> 27) * 0x94D049BB133111EB) & MASK
    return bits ^ bits >> 31


def stream_of(seed, call, penguin):
    return fork(fork(seed, call), penguin)


def below(stream, draw, bound):
    return (fork(stream, draw) >> 32) * bound >> 32


def distinct_pair(stream, draw, bound):
    rest = list(range(bound))
    one = rest.pop(below(stream, draw, bound))
    return sorted([one, rest[below(stream, draw + 1, bound - 1)]])


def fronts(times, order):
    """When each machine is free after `order`."""
    free = [0] * len(times[0])
    for job in order:
        end = 0
        for machine, time in enumerate(times[job]):
            end = free[machine] = max(end, free[machine]) + time
    return free


def evaluate(times, order):
    """`times` may be a `Shop` of reference_variants.py."""
    return fronts(times, order)[-1] if isinstance(times, list) else times.cost(order)


def brute_force(times):
    return min(evaluate(times, order) for order in permutations(range(len(times))))


def johnson(times):
    jobs = range(len(times))
    early = sorted((j for j in jobs if times[j][0] < times[j][1]), key=lambda j: times[j][0])
    return early + sorted((j for j in jobs if j not in early), key=lambda j: -times[j][1])


def initialise(jobs, stream):
    order = []
    for job in range(jobs):
        order.append(job)
        place = below(stream, job, job + 1)
        order[place], order[job] = order[job], order[place]
    return order


def add(order, swaps):
    for one, other in swaps:
        order = [other if job == one else one if job == other else job for job in order]
    return order


def subtract(goal, order):
    """The swaps of jobs that turn `order` into `goal`, from left to right."""
    swaps = []
    for position, wanted in enumerate(goal):
        if order[position] != wanted:
            swaps.append((wanted, order[position]))
            order = add(order, swaps[-1:])
    return swaps


def multiply(ratio, swaps):
    return swaps[: int(ratio * len(swaps))]


def dive(order, leader, stream, oxygen):
    for breath in range(oxygen):
        ratio = (fork(stream, breath) >> 32) / 2**32
        order = add(order, multiply(ratio, subtract(leader, order)))
    return order


def select(makespans, stream, tournament):
    entrants = [below(stream, draw, len(makespans)) for draw in range(tournament)]
    return min(entrants, key=makespans.__getitem__)


def cross_at(mother, father, low, high):
    daughter = mother[:low] + father[low:high] + mother[high:]
    son = father[:low] + mother[low:high] + father[high:]
    outside = [*range(low), *range(high, len(mother))]
    spare_in_daughter = [at for at in outside if daughter.count(daughter[at]) == 2]
    spare_in_son = [at for at in outside if son.count(son[at]) == 2]
    for here, there in zip(spare_in_daughter, spare_in_son, strict=True):
        daughter[here], son[there] = son[there], daughter[here]
    return daughter, son


def cross_two_point(mother, father, stream, chance):
    if below(stream, 0, 2**32) >= chance:
        return mother, father
    return cross_at(mother, father, *distinct_pair(stream, 1, len(mother) + 1))


def mutate(order, stream, chance):
    if len(order) < 2 or below(stream, 0, 2**32) >= chance:
        return order
    low, high = distinct_pair(stream, 1, len(order))
    return add(order, [(order[low], order[high])])


def mutate_by(kind, order, stream):
    low, high = distinct_pair(stream, 1, len(order))
    if kind == "reverse":
        return reverse(order, low, high)
    source, target = (low, high) if below(stream, 3, 2) else (high, low)
    moved = list(order)
    moved.insert(target, moved.pop(source))
    return moved


def order_crossover(mother, father, low, high):
    rest = [job for job in father[high:] + father[:high] if job not in mother[low:high]]
    return rest[len(mother) - high :] + mother[low:high] + rest[: len(mother) - high]


def mapped_crossover(mother, father, low, high):
    """Goldberg and Lingle's, as swaps in the father."""
    child = list(father)
    for at in range(low, high):
        other = child.index(mother[at])
        child[at], child[other] = child[other], child[at]
    return child


def insertions(order, job):
    return [[*order[:at], job, *order[at:]] for at in range(len(order) + 1)]


def reinsert(cost, order, removed):
    order = [job for job in order if job not in removed]
    for job in removed:
        order = min(insertions(order, job), key=cost)
    return order


def improving_pass(cost, order, turns):
    for job in turns:
        order = min(order, reinsert(cost, order, [job]), key=cost)
    return order


def reverse(order, low, high):
    return order[:low] + order[low : high + 1][::-1] + order[high + 1 :]


def two_opt(times, order, stream, tries):
    for attempt in range(tries if len(order) >= 4 else 0):
        low, high = distinct_pair(stream, 2 * attempt, len(order) - 2)
        trial = reverse(order, low + 1, high + 1)
        if evaluate(times, trial) < evaluate(times, order):
            order = trial
    return order


def partner(population, penguin, size):
    return population[penguin * len(population) // size]


def adopt(times, penguins, challengers, rivals):
    adopted = []
    for index, penguin in enumerate(penguins):
        challenger, rival = (partner(f, index, len(penguins)) for f in (challengers, rivals))
        better = evaluate(times, challenger) < evaluate(times, rival)
        adopted.append(challenger if better else penguin)
    return adopted


def members(group, groups, size):
    return [penguin for penguin in range(size) if penguin * groups // size == group]


def elect(times, leaders, penguins):
    """A leader may be None, before the first election."""
    elected = []
    for group, leader in enumerate(leaders):
        candidates = [penguins[at] for at in members(group, len(leaders), len(penguins))]
        sitting = [leader] if leader else []
        elected.append(min(sitting + candidates, key=lambda order: evaluate(times, order)))
    return elected


def migrate(times, penguins, leaders):
    ranking = sorted(range(len(leaders)), key=lambda group: evaluate(times, leaders[group]))
    best, worst = leaders[ranking[0]], ranking[-1]
    penguins, leaders = list(penguins), list(leaders)
    if evaluate(times, leaders[worst]) > evaluate(times, best):
        leaders[worst] = best
        for penguin in members(worst, len(leaders), len(penguins)):
            penguins[penguin] = best
    return penguins, leaders


def neh(times):
    order = []
    for job in sorted(range(len(times)), key=lambda job: -sum(times[job])):
        trials = [[*order[:at], job, *order[at:]] for at in range(len(order) + 1)]
        order = min(trials, key=lambda trial: evaluate(times, trial))
    return order


def ga_pseoa(times, seed, generations, population, oxygen, groups, interval, tries):
    """Algorithm 3, a penguin at a time. Returns the last population and the best order."""

    def makespan(order):
        return evaluate(times, order)

    penguins = [initialise(len(times), stream_of(seed, 0, i)) for i in range(population)]
    leaders = elect(times, [None] * groups, penguins)
    best = elect(times, [None], leaders)
    for generation in range(1, generations + 1):
        for index, penguin in enumerate(penguins):
            streams = [stream_of(seed, 5 * generation - 4 + use, index) for use in range(5)]
            leader = partner(leaders, index, population)
            moved = dive(penguin, leader, streams[0], oxygen)
            if makespan(moved) >= makespan(leader):
                daughter, son = cross_two_point(penguin, leader, streams[1], 2**32)
                children = mutate(daughter, streams[2], 2**32), mutate(son, streams[3], 2**32)
                moved = min(children, key=makespan)
            penguins[index] = two_opt(times, moved, streams[4], tries)
        leaders = elect(times, leaders, penguins)
        best = elect(times, best, leaders)
        if generation % interval == 0:
            penguins, leaders = migrate(times, penguins, leaders)
    return penguins, best[0]


def run_stream_of(seed, call):
    return stream_of(seed, call, -1)


def heat_bath_key(heat, noise, change):
    limit, shift, gain = heat
    return (min(max(change + limit, 0), 2 * limit) >> shift) * gain + noise


def heat_bath_sweep(makespan_of, sequence, trip, heat, draws, noise):
    """Each position's block goes to its place of least key, by trying each one in full."""
    reach, block = trip
    for position in range(len(sequence) - block):
        held, rest = sequence[position : position + block], sequence[position + block :]
        trials = [
            sequence[:position] + rest[:distance] + held + rest[distance:]
            for distance in range(min(reach, len(rest)) + 1)
        ]
        now, draw = makespan_of(sequence), below(draws, position, 4096)
        keys = [
            heat_bath_key(heat, noise[(draw + distance) % 4096], makespan_of(trial) - now)
            for distance, trial in enumerate(trials)
        ]
        sequence = trials[keys.index(min(keys))]
    return sequence


def window_start(seed, call, jobs, window):
    return min(max(below(run_stream_of(seed, call), 0, jobs) - window // 2, 0), jobs - window)


def anneal(times, order, record, seed, call, penguin, plan, heats, noise):
    """The order and the record."""
    seat, window = penguin % 32, plan.window
    stream, start = (
        stream_of(seed, call, penguin - seat),
        window_start(seed, call, len(order), window),
    )
    before, after = order[:start], order[start + window :]
    for this_round, heat in enumerate(heats if any(heats[0]) else ()):
        for sweep in range(2 * len(plan.trips)):
            step = -1 if sweep % 2 else 1

            def whole(sequence, step=step):
                return before + sequence[::step] + after

            swept = heat_bath_sweep(
                lambda sequence, whole=whole: evaluate(times, whole(sequence)),
                order[start : start + window][::step],
                plan.trips[sweep // 2].tolist(),
                heat,
                fork(fork(stream, this_round), sweep),
                noise[seat:],
            )
            order = whole(swept)
            record = min(record or order, order, key=lambda candidate: evaluate(times, candidate))
    return order, record


def cross_ends(mother, father, stream, chance):
    if below(stream, 0, 2**32) >= chance:
        return mother
    low, high = distinct_pair(stream, 1, len(mother) + 1)
    return mother[:low] + sorted(mother[low:high], key=father.index) + mother[high:]


def distance(one, other, places=None):
    places = places or range(len(one))
    return sum(abs(places[at] - places[other.index(job)]) for at, job in enumerate(one))


def select_brood(times, brood, mother, father, margin):
    def price(child):
        loss = evaluate(times, child) - evaluate(times, mother) + margin
        parts = 1024 * min(max(loss, 0), 1024 * margin) // margin
        return parts**2 // (1 + min(distance(child, mother), distance(child, father)))

    return min(brood, key=price)


def survivors(times, pool, size, apart, places=None, shortlist=None):
    pool, kept = sorted(pool, key=lambda order: evaluate(times, order))[:shortlist], []
    rooms = [apart] * len(pool)
    while len(kept) < size:
        rooms.pop(at := rooms.index(max(rooms)))
        kept.append(pool.pop(at))
        distances = (distance(order, kept[-1], places) for order in pool)
        rooms = list(map(min, rooms, distances))
    return kept


def beam_end(times, placed, end):
    """Finish and idle time of each machine, seen from one end of the shop."""
    rows = [row[::-1] for row in times] if end else times
    finish = fronts(rows, placed)
    return finish, [free - sum(rows[job][at] for job in placed) for at, free in enumerate(finish)]


def beam_children(times, node, guide, level, end):
    """(bound, rank, node) of each surviving child. A node is ([prefix, suffix], unplaced, paid).

    A suffix is listed from the last job backwards. Ranks are worked out in float32.
    """
    placed, unplaced, paid = node
    machines, sides = range(len(times[0])), [beam_end(times, placed[e], e) for e in (0, 1)]
    scales = [[1 / (np.float32(f) + guide.cushion) for f in finish] for finish, _ in sides]
    weights = [[guide.weights[e][k] * scales[e][k] for k in machines] for e in (0, 1)]
    wastes = [
        [weights[e][k] * (np.float32(sides[e][1][k]) + guide.allowances[k]) for k in machines]
        for e in (0, 1)
    ]
    waste = np.float32(0)
    for k in machines:
        waste += wastes[0][k] + wastes[1][k]
    for job in unplaced:
        grown = [placed[e] + [job] * (e == end) for e in (0, 1)]
        rest = [other for other in unplaced if other != job]
        heads, tails = (beam_end(times, grown[e], e)[0] for e in (0, 1))
        bound = max(heads[k] + sum(times[j][k] for j in rest) + tails[-1 - k] for k in machines)
        idle, added = beam_end(times, grown[end], end)[1], np.float32(0)
        for k in machines:
            working = wastes[end][k] * scales[end][k] * guide.credit
            time = np.float32(times[job][-1 - k if end else k])
            added += (
                np.float32(idle[k] - sides[end][1][k]) * (weights[end][k] - working)
                - time * working
            )
        price = paid + guide.prices[job]
        rank = np.float32(bound) * (level.certain + level.waste_weight * (waste + added))
        if bound < level.ceiling:
            yield bound, rank - price * level.refund, (grown, rest, price)


def advance(times, nodes, guide, level):
    """The next nodes of a beam, and how many children survived pruning."""
    children = []
    for node in nodes:
        ends = (0, 1) if level.end == 2 else (int(level.end),)
        options = [list(beam_children(times, node, guide, level, end)) for end in ends]
        children += min(options, key=lambda found: (len(found), -sum(c[0] for c in found)))
    best = sorted(range(len(children)), key=lambda index: children[index][1])[: level.width]
    return [children[index][2] for index in sorted(best)], len(children)


def iterated_greedy(times, order, removed, thresholds, draws, rank=None):
    """Figures 1 to 3 of Ruiz and Stützle. Yields the best whole order after each insertion.

    `draws` gives a stream for each insertion. `rank` orders the places, by default by cost.
    """

    def cost(order):
        return evaluate(times, order)

    def inserted(job, rest):
        return min(([*rest[:at], job, *rest[at:]] for at in range(len(rest) + 1)), key=rank or cost)

    current, trial, best, turns = None, order, order, list(order)
    while True:
        improved = True
        while improved:
            improved = False
            for turn in range(len(order)):
                drawn = turn + below(stream := next(draws), 0, len(order) - turn)
                turns[turn], turns[drawn] = turns[drawn], turns[turn]
                moved = inserted(turns[turn], [job for job in trial if job != turns[turn]])
                if cost(moved) < cost(trial):
                    trial, improved = moved, True
                yield (best := min(best, trial, key=cost))
        allowed = thresholds[below(stream, 1, len(thresholds))]
        if current is None or cost(trial) - cost(current) <= allowed:
            current = trial
        trial, stream = list(current), next(draws)
        taken = [trial.pop(below(stream, 2 + at, len(trial))) for at in range(removed)]
        for job in taken:
            if job != taken[0]:
                next(draws)
            trial = inserted(job, trial)
            yield (best := min(best, trial, key=cost) if job == taken[-1] else best)
