"""Nothing that a user's algorithm holds or finds is lost, or mistaken for another's."""

import random
import threading
from collections import Counter, defaultdict, deque, namedtuple
from dataclasses import dataclass
from functools import partial

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends.cpu.workers import WORTH_A_THREAD, Workers
from gpu_gapseoa.solving.clock import Clock

from helpers import ROOT, random_times

SHOP = gp.Instance(random_times(1, 20, 8))
Find = namedtuple("Find", "value order")


@dataclass(slots=True)
class Tally:
    count: int = 0


class Learner:
    """It picks moves by a Q-table, and holds state of every usual kind."""

    visits = {}  # noqa: RUF012

    def __init__(self, population=6, policy="greedy", decays=True):
        self.population, self.policy, self.decays = population, policy, decays
        self.choose, self.tally = np.argmax, Tally()

    def start(self, ops):
        kinds = "swap", "insert", "reverse"
        self.moves = [partial(ops.mutate, kind=kind) for kind in kinds]
        self.moves.append(lambda penguins: ops.reinsert(penguins, self.removed()))
        self.q = defaultdict(lambda: np.zeros(len(self.moves)))
        self.rng, self.python, self.own = ops.rng, random.Random(1), np.random.default_rng(2)
        self.recent, self.taken, self.state = deque(maxlen=2), Counter(), (0, False)
        self.table = np.zeros((2, 3))
        self.row, self.finds, self.elite = self.table[1], [], {"first": ops.random(1)}
        return ops.random(self.population)

    def removed(self):
        return self.python.randint(1, 3) + int(self.own.integers(2))

    def step(self, ops, penguins):
        explores = self.rng.random() < (1 - ops.progress if self.decays else 0.5)
        action = int(ops.rng.integers(4) if explores else self.choose(self.q[self.state]))
        tried = self.moves[action](penguins)
        gain = float((penguins.values - tried.values).max())
        self.q[self.state][action] += 0.3 * (gain - self.q[self.state][action])
        self.state, self.tally.count = (action, gain > 0), self.tally.count + 1
        self.recent.append(action), self.taken.update([action])
        self.row += np.float32(gain)
        self.visits[action] = self.visits.get(action, 0) + 1
        self.finds.append(Find(np.float64(gain), {action}))
        self.elite["first"] = ops.better(self.elite["first"], tried[0])
        return ops.better(penguins, tried)


def held(result):
    own = result.final
    table = {state: row.tolist() for state, row in own.q.items()}
    plain = own.tally, own.recent, own.taken, own.visits, own.finds, own.table.tolist()
    return table, plain, own.elite["first"].orders.tolist(), result.population.orders.tolist()


def test_a_broken_run_ends_as_the_unbroken_one(where, tmp_path):
    solve = partial(gp.solve, SHOP, algorithm=Learner, seed=3, generations=24)
    unbroken, file = solve(backend="cpu"), tmp_path / "run.npz"
    for stop, backend in (5, where), (14, "cpu"):
        solve(checkpoint=file, backend=backend, callback=lambda p, stop=stop: p.generation == stop)
    resumed = solve(checkpoint=file, backend=where)
    assert held(resumed) == held(unbroken) and resumed.order == unbroken.order
    assert sum(resumed.final.visits.values()) == 24 and not Learner.visits


def test_what_cannot_be_kept_is_refused_at_the_first_save(tmp_path):
    class Streaming(Learner):
        def start(self, ops):
            self.later = {"numbers": (number for number in range(9))}
            return super().start(ops)

    with pytest.raises(gp.InputError, match=r"cannot keep Streaming\.later: it holds a"):
        gp.solve(SHOP, algorithm=Streaming, time_limit=500, checkpoint=tmp_path / "run.npz")


class Tuned:
    def __init__(self, rate, weights):
        self.rate, self.weights = rate, weights

    def start(self, ops):
        return ops.random(3)

    def step(self, ops, penguins):
        return ops.mutate(penguins, self.rate)


def test_an_objects_settings_are_recorded_and_kept_apart(tmp_path):
    solve = partial(gp.solve, SHOP, generations=2, backend="cpu", checkpoint=tmp_path / "run.npz")
    assert solve(algorithm=Tuned(0.5, {"a": 1})).params == {"rate": 0.5}
    assert solve(algorithm=Tuned(0.5, {"a": 1})).generations == 2
    edited = type("Tuned", (Tuned,), {"step": lambda self, ops, penguins: penguins})
    for other in Tuned(0.6, {"a": 1}), Tuned(0.5, {"a": 2}), edited(0.5, {"a": 1}):
        with pytest.raises(gp.InputError, match="belongs to a run with another"):
            solve(algorithm=other)
    with pytest.raises(gp.InputError, match="To set it, pass the class"):
        solve(algorithm=Tuned(0.5, {}), params={"rate": 0.9}, checkpoint=None)


def test_text_and_truth_values_are_parameters(gapseoa):
    flags = f"--algorithm={__file__}:Learner", "--generations=1", "--json"
    shown = gapseoa("solve", "ta001", *flags, "--param=policy=soft", "--param=decays=false").out
    assert '"policy": "soft"' in shown and '"decays": false' in shown
    with pytest.raises(gp.InputError, match="decays must be true or false"):
        gp.solve(SHOP, algorithm=Learner, params={"decays": "maybe"})


@pytest.fixture
def ticking(monkeypatch):
    """Each reading of the clock is a millisecond after the last."""
    readings = iter(range(10**9))
    monkeypatch.setattr(Clock, "seconds", lambda clock: next(readings) / 1000)


def test_a_step_that_the_clock_cuts_short_keeps_its_best(where, ticking):
    seen = []

    class Endless(Tuned):
        def step(self, ops, penguins):
            while True:
                penguins = ops.better(penguins, ops.mutate(penguins))
                seen.append(int(penguins.values.min()))

    result = gp.solve(SHOP, algorithm=Endless(1, 1), time_limit=0.1, seed=1, backend=where)
    assert result.value <= seen[-1] < result.history[0].value
    assert gp.solve(SHOP, **result.replay, backend="cpu").order == result.order


@pytest.mark.parametrize("limits", [{"time_limit": 0.2}, {"generations": 40, "stagnation": 6}])
def test_a_replay_repeats_the_progress(ticking, limits):
    class Watching(Tuned):
        shares = []  # noqa: RUF012

        def step(self, ops, penguins):
            self.shares.append((ops.generation, ops.progress))
            return ops.mutate(penguins)

    first = gp.solve(SHOP, algorithm=Watching(1, 1), seed=1, backend="cpu", **limits)
    shares = first.final.shares[: first.generations]
    assert gp.solve(SHOP, **first.replay).final.shares == shares == sorted(shares)
    assert shares[0][1] < 0.1 < shares[-1][1] < 1


def test_a_search_does_not_wait_for_the_workers_of_another():
    blocked, released = threading.Event(), threading.Event()

    def slow(first, last):
        if last:
            blocked.set(), released.wait(60)

    def run(kernel):
        Workers(2).run(kernel, 2, 2 * WORTH_A_THREAD, lambda: None, ())

    (other := threading.Thread(target=run, args=[slow])).start()
    blocked.wait()
    (own := threading.Thread(target=run, args=[lambda first, last: None])).start()
    own.join(30)
    waited = own.is_alive()
    released.set(), other.join()
    assert not waited


def test_the_example_of_iterated_greedy_improves_on_neh(where):
    example = f"{ROOT / 'examples' / 'iterated_greedy.py'}:PopulationGreedy"
    options = {"generations": 2, "params": {"population": 5, "interval": 2}, "seed": 1}
    results = [gp.solve(SHOP, algorithm=example, backend=b, **options) for b in (where, "cpu")]
    assert results[0].order == results[1].order and results[0].value < results[0].history[0].value


@pytest.mark.parametrize("first", [{"generations": 6}, {"time_limit": 0.05}])
def test_a_run_whose_budget_was_raised_can_be_replayed(tmp_path, ticking, first):
    solve = partial(gp.solve, SHOP, algorithm=Learner, seed=3, checkpoint=tmp_path / "run.npz")
    resumed = solve(generations=solve(**first).generations + 9)
    assert held(gp.solve(SHOP, **resumed.replay)) == held(resumed)
