"""A new rule is the three files of tests/made_up_rule. All else then serves it, or keeps off."""

from itertools import permutations

import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends.cpu import rules as cpu_rules
from gpu_gapseoa.backends.cuda import sources
from gpu_gapseoa.problem import fast_paths, rules
from gpu_gapseoa.problem.objectives import OBJECTIVES
from gpu_gapseoa.search import ALGORITHMS

from helpers import ROOT, random_times, small_steps

FILES = ROOT / "tests" / "made_up_rule"
TIMES, SETUPS = random_times(1, 6, 3, 40), random_times(2, 18, 6, 20).reshape(3, 6, 6)


@pytest.fixture(autouse=True)
def three_more_files(monkeypatch):
    monkeypatch.setattr(rules, "__path__", [*rules.__path__, str(FILES / "problem")])
    monkeypatch.setattr(cpu_rules, "__path__", [*cpu_rules.__path__, str(FILES / "cpu")])
    added = {"rules/transport.cuh": (FILES / "kernels" / "transport.cuh").read_text()}
    monkeypatch.setattr(sources, "text_of", lambda n, own=sources.text_of: added.get(n) or own(n))
    rules.all_rules.cache_clear()
    yield
    rules.all_rules.cache_clear()


def test_no_fast_path_or_bound_takes_it_for_another():
    shop = gp.Instance(TIMES, constraint="transport", due=[0] * 6, weights=[1] * 6)
    paths = [path for path in vars(fast_paths).values() if isinstance(path, fast_paths.FastPath)]
    assert len(paths) > 5
    for objective in OBJECTIVES.values():
        ticks = shop.ticks_for(objective)
        assert ([path for path in paths if path.serves(ticks.problem)], ticks.lower_bound) == (
            [],
            0,
        )
    assert gp.read("ta001", constraint="transport").best_known is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("objective", "details"),
    [("makespan", {}), ("tardiness", {"setups": SETUPS, "due": [90, 40, 150, 99, 200, 60]})],
)
def test_every_algorithm_solves_it_on_both_backends(cuda, objective, details):
    shop = gp.Instance(TIMES, constraint="transport", **details)
    orders = list(permutations(range(6)))
    values = gp.evaluate(shop, orders, objective)
    if not details:  # The two journeys add 15 to every path.
        assert values.tolist() == (gp.evaluate(gp.Instance(TIMES), orders) + 15).tolist()
    assert values[::37].tolist() == [gp.Schedule(shop, o, objective).value for o in orders[::37]]
    for algorithm in ALGORITHMS:
        run = {"algorithm": algorithm, "objective": objective, "seed": 1, "generations": 25}
        run["params"] = small_steps(algorithm, beam_effort=0.2, oxygen=1)
        on_cpu, on_cuda = (gp.solve(shop, backend=name, **run) for name in ("cpu", "cuda"))
        assert (on_cuda.order, on_cuda.optimal) == (on_cpu.order, False)
        assert on_cpu.value <= values.min() * (1.1 if algorithm in ("neh", "pseoa") else 1), (
            algorithm
        )
