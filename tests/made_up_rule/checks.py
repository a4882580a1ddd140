"""What must follow from the files here. test_new_rule.py runs this on a copy that has them."""

import inspect
import json
from itertools import permutations

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.problem import fast_paths
from gpu_gapseoa.problem.objectives import MAKESPAN, OBJECTIVES
from gpu_gapseoa.search import ALGORITHMS
from gpu_gapseoa.study.store import open_store

from helpers import random_times, small_steps

TIMES, SETUPS = random_times(1, 6, 3, 40), random_times(2, 18, 6, 20).reshape(3, 6, 6)
JOURNEYS = [7.5, 30, 2, 11, 0, 16]
# The cart comes at 2.5 and delivers at 5. It is back at 7.5, and delivers the second job at 8.5.
SMALL = gp.Instance([[1, 2], [3, 4]], journey=[2.5, 1])


def test_it_is_an_argument_and_an_attribute_that_is_checked_and_scaled():
    assert "    journey: How long the cart" in inspect.getdoc(gp.Instance)
    assert "journey" in inspect.signature(gp.Instance).parameters
    assert gp.Schedule(SMALL, [0, 1]).end.tolist() == [[1, 7], [4, 12.5]]
    assert SMALL.changed(name="other").journey.tolist() == [2.5, 1]
    with pytest.raises(gp.InputError, match="There are 1 journeys for 2 jobs"):
        SMALL.changed(journey=[1])
    for other in {"constraint": "blocking"}, {"parallel": [1, 2]}:
        with pytest.raises(gp.InputError, match="journey"):
            SMALL.changed(**other)


def test_the_fingerprint_follows():
    shops = [SMALL.changed(journey=journey) for journey in (None, [2.5, 1], [2.5, 2])]
    assert len({shop.fingerprint(MAKESPAN) for shop in shops}) == 3


def test_json_the_reader_and_the_flags_follow(gapseoa, tmp_path):
    (as_json := tmp_path / "a.json").write_text('{"times": [[1, 2], [3, 4]], "journey": [2.5, 1]}')
    (named := tmp_path / "b.csv").write_text("job,cut,weld,journey\nA,1,2,2.5\nB,3,4,1\n")
    (other := tmp_path / "c.csv").write_text(named.read_text().replace("journey", "drive"))
    for source in [as_json], [named], [other, "--journey", "drive"]:
        fields = gapseoa("evaluate", *source, "--json").json
        assert (fields["value"], fields["journey"]) == (12.5, [2.5, 1])
    assert gp.read(other, journey="drive").journey.tolist() == [2.5, 1]
    assert "The column of journeys." in gapseoa("solve", "--help").out


def test_the_store_follows(tmp_path):
    with open_store(tmp_path, writing=True, creating=True) as store:
        store.enrol([SMALL], [], {})
        (kept,) = store.instances()
    assert json.dumps(kept.line_fields()) == '{"journey": [2.5, 1.0]}'
    assert kept.fingerprint(MAKESPAN) == SMALL.fingerprint(MAKESPAN)


def test_no_fast_path_or_bound_takes_it_for_another_rule():
    shop = gp.Instance(TIMES, journey=JOURNEYS, due=[0] * 6, weights=[1] * 6)
    paths = [path for path in vars(fast_paths).values() if isinstance(path, fast_paths.FastPath)]
    assert len(paths) > 5
    for objective in OBJECTIVES.values():
        ticks = shop.ticks_for(objective)
        assert not [path for path in paths if path.serves(ticks.problem)]
        assert ticks.lower_bound == 0
    assert gp.read("ta001").changed(journey=np.ones(20)).best_known is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("objective", "details"),
    [("makespan", {}), ("tardiness", {"setups": SETUPS, "due": [90, 40, 150, 99, 200, 60]})],
)
def test_every_algorithm_solves_it_on_both_backends(cuda, objective, details):
    shop = gp.Instance(TIMES, journey=JOURNEYS, **details)
    orders = list(permutations(range(6)))
    values = gp.evaluate(shop, orders, objective)
    assert values[::37].tolist() == [gp.Schedule(shop, o, objective).value for o in orders[::37]]
    for algorithm in ALGORITHMS:
        run = {"algorithm": algorithm, "objective": objective, "seed": 1, "generations": 25}
        run["params"] = small_steps(algorithm, beam_effort=0.2, oxygen=1)
        on_cpu, on_cuda = (gp.solve(shop, backend=name, **run) for name in ("cpu", "cuda"))
        assert (on_cuda.order, on_cuda.optimal) == (on_cpu.order, False)
        is_weak = algorithm in ("neh", "pseoa", "beam")  # Beams do not see the cart.
        assert on_cpu.value <= values.min() * (1.25 if is_weak else 1), algorithm
