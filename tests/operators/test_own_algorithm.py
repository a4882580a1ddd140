"""A class with `start` and `step` gets all that our own algorithms get."""

import importlib.util
import shutil

import numpy as np
import pytest

import gpu_gapseoa as gp

from helpers import ROOT, need, random_times, rows_of

SHOP, EXAMPLES = gp.Instance(random_times(1, 12, 5)), ROOT / "examples"
PAPER = f"{EXAMPLES / 'ga_pseoa.py'}:GaPseoa"


class Wanderer:
    """It forgets its best order, and has state of every kind."""

    checkpointed = "steps", "weights", "elder"

    def __init__(self, population=6):
        self.population, self.steps = population, 0

    def start(self, ops):
        self.weights, self.elder = ops.xp.arange(3), ops.random(1)
        return ops.random(self.population)

    def step(self, ops, penguins):
        self.steps, self.weights = self.steps + 1, self.weights * 2
        self.elder = ops.mutate(self.elder)
        rolled = ops.xp.roll(penguins.orders, self.steps + int(self.weights[1]), axis=1)
        return ops.crossover(ops.population(rolled), self.elder)


def test_it_is_the_same_loop_and_the_best_order_is_kept(where):
    ops, by_hand, seen = gp.Operators(SHOP, seed=3, backend="cpu"), Wanderer(), []
    values = [(penguins := by_hand.start(ops)).values.min()]
    values += [(penguins := by_hand.step(ops, penguins)).values.min() for _ in range(9)]
    for given in Wanderer, Wanderer():
        result = gp.solve(
            SHOP, algorithm=given, generations=9, seed=3, backend=where, callback=seen.append
        )
        assert (result.algorithm, result.value, result.backend) == ("Wanderer", min(values), where)
        assert [step.value for step in seen[-10:]] == np.minimum.accumulate(values).tolist()
        assert (
            gp.solve(SHOP, **result.replay, backend="cpu").history[-1][::2]
            == result.history[-1][::2]
        )


def test_a_checkpoint_holds_what_it_names(where, tmp_path):
    run = {"algorithm": Wanderer, "seed": 1, "population": 4}
    for generations, backend in (3, where), (8, "cpu"), (30, where):
        resumed = gp.solve(
            SHOP, generations=generations, backend=backend, checkpoint=tmp_path / "c", **run
        )
    gp.solve(SHOP, generations=30, backend="cpu", checkpoint=tmp_path / "unbroken", **run)
    with np.load(tmp_path / "c") as one, np.load(tmp_path / "unbroken") as other:
        assert np.array_equal(one["penguins_orders"], other["penguins_orders"])
    assert resumed.params == {"population": 4}


def test_limits_and_a_start():
    class Deaf(Wanderer):
        def step(self, ops, penguins):
            while True:
                try:
                    ops.two_opt(penguins, tries=0)
                except Exception:
                    continue

    best = gp.solve(SHOP, algorithm="neh", backend="cpu")
    result = gp.solve(SHOP, algorithm=Deaf, time_limit=0.05, initial=best, backend="cpu")
    assert (result.stopped_by, result.value) == ("time_limit", best.value)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (
            "def step(self, ops, p): return 1 / 0",
            "Mine.step failed with ZeroDivisionError: division by zero (mine.py, line 3)",
        ),
        ("def step(self, ops, p): return ops.better(p, p[:1])", "not 4 and 1. (mine.py, line 3)"),
        ("def step(self, ops, p): return ops.population(0 * p.orders)", "repeats job 0"),
        (
            "def step(self, ops, p): pass",
            "Mine.step returned is wrong. Expected a population, not NoneType",
        ),
        ("def step(self, p): pass", "needs a method step(self, ops, penguins)"),
        ("def __init__(self, size): pass", "Mine() needs arguments"),
        (
            "step = lambda self, ops, p: p; __init__ = lambda self: vars(self).update(a=iter(''))",
            "cannot keep Mine.a",
        ),
    ],
)
def test_mistakes_are_named(gapseoa, tmp_path, body, message):
    (tmp_path / "mine.py").write_text(
        f"class Mine:\n  def start(self, ops): return ops.random(4)\n  {body}"
    )
    flags = "--generations", 1, "--backend", "cpu", "--checkpoint", tmp_path / "c"
    outcome = gapseoa("solve", "ta021", "--algorithm", f"{tmp_path / 'mine.py'}:Mine", *flags)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


def test_the_papers_algorithm_is_short_and_as_good_as_ours(gapseoa):
    assert len((EXAMPLES / "ga_pseoa.py").read_text().splitlines()) < 40
    run = "solve", "ta051", "--generations", 60, "--backend", "cpu", "--json"
    own, ours = (
        np.mean(
            [gapseoa(*run, "--algorithm", name, "--seed", seed).json["value"] for seed in range(8)]
        )
        for name in (PAPER, "ga-pseoa")
    )
    assert own == pytest.approx(ours, rel=0.01)


@pytest.mark.usefixtures("blank_figures")
def test_a_sweep_has_a_grid_a_report_and_never_pools_other_code(tmp_path):
    run = {"seeds": "1-2", "generations": 4, "threads": 1, "out": tmp_path, "backend": "cpu"}
    tally = gp.sweep("ta021-ta022", algorithms=[Wanderer, "ga"], population=[3, 5], **run)
    assert (tally.finished, tally.failed) == (16, 0)
    alone = gp.solve(gp.read("ta021"), algorithm=Wanderer, population=5, generations=4, seed=2)
    assert ["ta021", "Wanderer", "population=5", 2, alone.makespan] in [
        r[:5] for r in rows_of(tmp_path)
    ]
    assert "Wanderer population=3" in gp.report(tmp_path, control="ga population=3").read_text(
        "utf-8"
    )
    gp.sweep("ta021", algorithms={"fixed": Wanderer(4)}, **run)
    with pytest.raises(gp.InputError, match="other code"):
        gp.sweep("ta021", algorithms={"fixed": Wanderer(5)}, **run)


@pytest.mark.slow
def test_the_notebook_runs(tmp_path):
    need(importlib.util.find_spec("nbclient"), "the checks extra is not installed")
    import nbclient
    import nbformat

    notebook = nbformat.read(shutil.copy(EXAMPLES / "tutorial.ipynb", tmp_path), 4)
    nbclient.execute(notebook, cwd=tmp_path)
    printed = "".join(
        out.get("text", "") for cell in notebook.cells for out in cell.get("outputs", ())
    )
    assert "children a second" in printed and (tmp_path / "comparison" / "report.html").exists()
