"""`gp.Operators` equal the plain reference, leave their arguments alone, and name mistakes."""

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends.cuda.gpu import Gpu
from gpu_gapseoa.search.annealing.heat import unevenness

import reference
from helpers import PAPER_TABLE_1, VARIANT_CASES, random_times, random_variant

SHOP = gp.Instance(random_times(1, 9, 5))
TIMES, SEED = SHOP.times.tolist(), 5


def lists(population):
    return population.orders.tolist()


def generation(ops, penguins):
    children = ops.crossover(ops.select(penguins), ops.select(penguins))
    children = ops.two_opt(ops.mutate(children))
    return ops.survivors(ops.join(penguins, children), len(penguins))


@pytest.fixture
def ops(where):
    return gp.Operators(SHOP, seed=SEED, backend=where)


def test_each_equals_the_reference(ops):
    one, other = ops.random(37), ops.random(37)
    hers, his = lists(one), lists(other)
    values, pairs = one.values.tolist(), list(zip(hers, his, strict=True))
    calls = [
        (lambda: ops.select(one, 3), lambda a, b, s: hers[reference.select(values, s, 3)]),
        (lambda: ops.crossover(one, other), lambda a, b, s: reference.cross_ends(a, b, s, 2**32)),
        (
            lambda: ops.crossover(one, other[0]),
            lambda a, b, s: reference.cross_ends(a, his[0], s, 2**32),
        ),
        (
            lambda: ops.crossover(one, other, 0.5, "two-point"),
            lambda a, b, s: reference.cross_two_point(a, b, s, 2**31)[0],
        ),
        (lambda: ops.mutate(one, 0.5), lambda a, b, s: reference.mutate(a, s, 2**31)),
        (lambda: ops.two_opt(one, 4), lambda a, b, s: reference.two_opt(TIMES, a, s, 4)),
        (lambda: ops.dive(one, other, 2), lambda a, b, s: reference.dive(a, b, s, 2)),
        (
            lambda: ops.better(one, other),
            lambda a, b, s: min(a, b, key=lambda o: reference.evaluate(TIMES, o)),
        ),
    ]
    for number, (call, plain) in enumerate(calls, 2):
        made = call()
        assert lists(made) == [
            plain(*pair, reference.stream_of(SEED, number, at)) for at, pair in enumerate(pairs)
        ]
        assert made.values.tolist() == [reference.evaluate(TIMES, order) for order in lists(made)]
    for apart in 0, 1, 20, 99:
        kept = ops.survivors(ops.join(one, other, one), 50, apart)
        assert lists(kept) == reference.survivors(TIMES, hers + his + hers, 50, apart)
    assert lists(ops.neh()) == [reference.neh(TIMES)]
    for size in 37, 5:
        cooled = ops.anneal(one[:size], rounds=2)
        assert cooled.values.tolist() == gp.makespans(SHOP, lists(cooled)).tolist()
        assert (cooled.values <= one.values[:size]).all() and cooled.values.sum() < one.values[
            :size
        ].sum()
    assert (lists(one), lists(other), one.values.tolist()) == (hers, his, values)


def test_a_brood_gives_its_cheapest_new_child(ops):
    mothers, fathers = ops.random(9), ops.random(9)
    children, margin = ops.crossover(mothers, fathers, brood=6), round(1.2 * unevenness(SHOP.times))
    for at, (child, *pair) in enumerate(
        zip(*map(lists, (children, mothers, fathers)), strict=True)
    ):
        streams = (reference.stream_of(SEED, 2, 6 * at + one) for one in range(6))
        brood = [reference.cross_ends(*pair, stream, 2**32) for stream in streams]
        assert child == reference.select_brood(TIMES, brood, *pair, margin)
    assert children.values.tolist() == gp.makespans(SHOP, lists(children)).tolist()
    with pytest.raises(gp.InputError, match='Only the kind of crossover "ends"'):
        ops.crossover(mothers, fathers, kind="two-point", brood=2)


@pytest.mark.parametrize("case", VARIANT_CASES)
def test_every_objective_and_rule_gives_true_values_and_one_answer(where, case):
    (shop, plain), found = random_variant(case[0], *case), []
    for backend in {"cpu", where}:
        ops = gp.Operators(shop, case[5], seed=1, backend=backend)
        penguins = generation(ops, ops.join(ops.random(6), ops.neh()))
        penguins = generation(ops, ops.anneal(ops.dive(penguins, penguins[:1]), rounds=1))
        assert penguins.values.tolist() == list(map(plain.cost, lists(penguins)))
        found.append(lists(penguins))
    assert found[0] == found[-1]


@pytest.mark.parametrize("scale", [0.01, pytest.param(2**0.5, marks=pytest.mark.slow)])
def test_values_are_in_the_shops_units(where, scale):
    shop = gp.Instance(np.round(np.array(PAPER_TABLE_1) * scale, 14))
    penguins = gp.Operators(shop, backend=where).random(9)
    assert penguins.values.tolist() == [gp.Schedule(shop, order).value for order in lists(penguins)]


def test_arrays_go_out_and_in_and_nothing_goes_stale(ops):
    penguins = ops.random(8)
    orders, values, before = penguins.orders, penguins.values, lists(penguins)
    assert isinstance(orders, ops.xp.ndarray) and isinstance(values, ops.xp.ndarray)
    mirrored = ops.population(ops.xp.from_dlpack(orders)[:, ::-1])
    orders[:], values[:] = 0, 0
    assert (lists(penguins), lists(mirrored)) == (before, [order[::-1] for order in before])
    for one in penguins, mirrored, ops.population(before):
        assert one.values.tolist() == gp.makespans(SHOP, lists(one)).tolist()
    is_best = penguins.values == penguins.values.min()
    assert lists(penguins[is_best])[0] == lists(penguins[penguins.values.argmin()])[0]
    assert lists(penguins[::-3]) == lists(penguins[ops.xp.array([-1, 4, 1])]) == before[::-3]
    assert [len(one) for one in penguins] == [1] * 8


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda ops, p: ops.population([range(9), [0] * 9]), "Row 1 of orders repeats job 0"),
        (lambda ops, p: ops.population(p.orders + 65536), "Row 0 of orders holds job"),
        (lambda ops, p: ops.population(p.orders[0]), "penguins x 9 jobs"),
        (lambda ops, p: ops.population(p.orders / 1), "integers"),
        (lambda ops, p: ops.mutate(p.orders), r"ops.population\(orders\)"),
        (lambda ops, p: ops.better(p, p[:3]), "one size, not 8 and 3"),
        (lambda ops, p: ops.crossover(p, p[:4]), "one size, not 8 and 4"),
        (lambda ops, p: ops.crossover(p, p, kind="twopoint"), "Did you mean two-point"),
        (lambda ops, p: ops.dive(p[:2], p), "8 leaders for only 2"),
        (lambda ops, p: ops.survivors(p, 9), "size must be at most 8"),
        (lambda ops, p: ops.mutate(p, rate=2), "rate must be at most 1"),
        (
            lambda ops, p: ops.join(p, gp.Operators(gp.read("ta001"), backend="cpu").random(1)),
            "another shop",
        ),
        (
            lambda ops, p: gp.Operators(SHOP, "flowtime", backend="cpu").select(p),
            "another objective",
        ),
        (lambda ops, p: p[[0, 8]], "no index of 8 penguins"),
        (lambda ops, p: p[3:3], "at least one penguin"),
    ],
)
def test_mistakes_are_named(ops, mistake, message):
    with pytest.raises(gp.InputError, match=message):
        mistake(ops, ops.random(8))


@pytest.mark.parametrize("where", [pytest.param("cuda", marks=pytest.mark.gpu)], indirect=True)
def test_a_generation_leaves_the_device_alone_and_equals_the_cpu(ops, monkeypatch):
    on_cpu = gp.Operators(SHOP, seed=SEED, backend="cpu")
    with monkeypatch.context() as patch:
        for owner, name in (Gpu, "download"), (Gpu, "_hold_back"), (ops.xp, "asnumpy"):
            patch.setattr(owner, name, lambda *_: pytest.fail("the host waited"))
        penguins = generation(ops, ops.random(300))
    assert lists(penguins) == lists(generation(on_cpu, on_cpu.random(300)))
    with pytest.raises(gp.InputError, match="another backend"):
        on_cpu.mutate(penguins)


def test_a_long_choice_of_survivors_keeps_looking_at_the_clock(monkeypatch):
    ops, polls = gp.Operators(gp.read("ta081"), seed=1, backend="cpu"), []
    penguins = ops.random(8192)
    expected = ops.survivors(penguins, 4096, apart=3000).orders
    monkeypatch.setattr("gpu_gapseoa.backends.cpu.colony.LONGEST_PIECE", 10**5)
    ops._colony.poll = lambda: polls.append(1)
    assert np.array_equal(ops.survivors(penguins, 4096, apart=3000).orders, expected)
    assert len(polls) > 100
