"""With a budget in generations, a seed gives the order that release 0.1.0 gave."""

import json

import pytest

from helpers import ROOT
from released import cases

ANSWERS = json.loads((ROOT / "tests/fixtures/0.1.0/answers.json").read_text())


@pytest.mark.parametrize("algorithm", cases.ALGORITHMS)
@pytest.mark.parametrize(
    "kind", ["cpu", pytest.param("plain", id="cuda-on-host", marks=pytest.mark.slow)]
)
def test_same_orders(algorithm, kind, host_cuda):
    if kind != "cpu":
        host_cuda(kind)
    for name, shop in cases.shops().items():
        for seed in cases.SEEDS:
            order = cases.answer(shop, algorithm, seed, "cpu" if kind == "cpu" else "cuda")
            assert order == ANSWERS[f"{algorithm}, {name}, {seed}"], name
