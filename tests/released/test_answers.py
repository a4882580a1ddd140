"""With a budget in generations, a seed gives one order until its algorithm's version rises."""

import json

import pytest

from gpu_gapseoa.search import ALGORITHMS

from helpers import ROOT
from released import cases


@pytest.mark.parametrize("algorithm", cases.ALGORITHMS)
@pytest.mark.parametrize(
    "kind", ["cpu", pytest.param("plain", id="cuda-on-host", marks=pytest.mark.slow)]
)
def test_same_orders(algorithm, kind, host_cuda):
    release = cases.FIRST_RELEASE_OF_VERSION[ALGORITHMS[algorithm].VERSION]
    answers = json.loads((ROOT / "tests/fixtures" / release / "answers.json").read_text())
    if kind != "cpu":
        host_cuda(kind)
    for name, shop in cases.shops().items():
        for seed in cases.SEEDS:
            order = cases.answer(shop, algorithm, seed, "cpu" if kind == "cpu" else "cuda")
            assert order == answers[f"{algorithm}, {name}, {seed}"], name


def pinned(file, algorithm):
    """Of the first release that had both this version of the algorithm and these cases."""
    release = max(cases.FIRST_RELEASE_OF_VERSION[ALGORITHMS[algorithm].VERSION], "0.3.0")
    return json.loads((ROOT / "tests/fixtures" / release / file).read_text())


def test_same_orders_for_other_objectives_and_iterated_greedy():
    for case, order in cases.later_answers():
        assert order == pinned("answers.json", case.partition(",")[0])[case], case


def test_same_order_where_children_come_from_broods():
    answers = pinned("answers.json", "ga-pseoa-plus")
    for case, order in cases.answers_with_broods():
        assert order == answers[case], case


@pytest.mark.parametrize("algorithm", cases.ALL_ALGORITHMS)
def test_same_orders_for_each_objective_and_constraint(algorithm):
    answers = pinned("each-rule.json", algorithm)[algorithm]
    assert dict(cases.answers_under_each_rule(algorithm)) == answers
