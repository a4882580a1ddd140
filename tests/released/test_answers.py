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


def test_same_orders_for_other_objectives_and_iterated_greedy():
    answers = json.loads((ROOT / "tests/fixtures/0.3.0/answers.json").read_text())
    assert dict(cases.later_answers()) == answers


@pytest.mark.parametrize("algorithm", cases.ALL_ALGORITHMS)
def test_same_orders_for_each_objective_and_constraint(algorithm):
    answers = json.loads((ROOT / "tests/fixtures/0.3.0/each-rule.json").read_text())
    assert dict(cases.answers_under_each_rule(algorithm)) == answers[algorithm]
