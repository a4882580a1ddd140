"""A run that is stopped and resumed ends where an unbroken one does."""

import json
import subprocess
import sys
import time

import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.search import ALGORITHMS, neh
from gpu_gapseoa.solving import checkpoint

from helpers import VARIANT_CASES, random_times, random_variant, small_steps

SHOP = gp.Instance(random_times(8, 24, 20))


class Killed(Exception):
    pass


def essence(result):
    history = [(point.generation, point.value) for point in result.history]
    return result.order, result.generations, result.stopped_by, result.lower_bound, history


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_resumes_on_the_other_backend(cuda, algorithm, tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoint, "SHORTEST_INTERVAL_SECONDS", 0)
    monkeypatch.setattr(checkpoint, "SAVING_SHARE", 0)
    monkeypatch.setattr(neh, "CELLS_PER_GENERATION", 1500)
    run = {"algorithm": algorithm, "generations": 9, "seed": 5, "params": small_steps(algorithm)}
    seen = []

    def kill_after_two(progress):
        seen.append(progress.generation)
        if len(seen) % 3 == 0:
            raise Killed

    for backend in ["cpu", "cuda"] * 3:
        try:
            resumed = gp.solve(
                SHOP, **run, backend=backend, checkpoint=tmp_path / "c", callback=kill_after_two
            )
            break
        except Killed:
            continue
    assert seen[:4] == [0, 1, 2, 2]
    assert essence(resumed) == essence(gp.solve(SHOP, **run, backend="cpu"))


@pytest.mark.slow
def test_after_sigkill(gapseoa, tmp_path):
    path = tmp_path / "run.checkpoint"
    command = ["solve", "ta051", "--checkpoint", str(path), "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "gpu_gapseoa", *command, "--time-limit", "200"]
    ) as run:
        while run.poll() is None and not (
            path.exists() and checkpoint.Checkpoint(path).saved[1].generations
        ):
            time.sleep(0.05)
        run.kill()
    generations = checkpoint.Checkpoint(path).saved[1].generations + 20
    outcome = gapseoa(*command, "--generations", generations)
    assert "Going on from generation" in outcome.err
    fields = json.loads(outcome.out)
    unbroken = gp.solve(
        gp.read("ta051"), generations=generations, seed=fields["seed"], params=fields["params"]
    )
    assert fields["order"] == unbroken.to_dict()["order"]


def test_other_runs_and_other_files_are_left_alone(tmp_path):
    path, run = tmp_path / "c", {"algorithm": "ga", "generations": 3, "seed": 1}
    gp.solve(SHOP, **run, checkpoint=path)
    saved = path.read_bytes()
    for shop, change, message in [
        (gp.read("ta001"), {}, "another instance"),
        (SHOP, {"seed": 2}, "another seed"),
        (SHOP, {"algorithm": "pseoa"}, "another algorithm"),
        (SHOP, {"population": 9}, "another parameter set"),
        (SHOP, {"generations": 2}, "already past"),
    ]:
        with pytest.raises(gp.InputError, match=message):
            gp.solve(shop, **run | change, checkpoint=path)
    assert path.read_bytes() == saved
    for content in saved[:-40], b"my notes":
        path.write_bytes(content)
        with pytest.raises(gp.InputError, match="left as it is"):
            gp.solve(SHOP, **run, checkpoint=path)
        assert path.read_bytes() == content


@pytest.mark.parametrize("case", [VARIANT_CASES[at] for at in (0, 2, 4)])
def test_another_objective_goes_on_as_it_would_have(case, tmp_path):
    shop, _ = random_variant(1, 30, *case[1:])
    for algorithm in "ga-pseoa-plus", "beam", "iterated-greedy":
        run = {
            "objective": case[5],
            "algorithm": algorithm,
            "seed": 1,
            "params": small_steps(algorithm),
        }
        for generations in 2, 5, 12:
            resumed = gp.solve(
                shop, generations=generations, checkpoint=tmp_path / algorithm, **run
            )
        assert essence(resumed) == essence(gp.solve(shop, generations=12, **run))
    for other, objective in (shop, "flowtime"), (shop.changed(release=[1] * 30), case[5]):
        with pytest.raises(gp.InputError, match=r"another (objective|instance)"):
            gp.solve(other, checkpoint=tmp_path / algorithm, **run | {"objective": objective})
