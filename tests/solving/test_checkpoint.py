"""A run that is stopped and resumed ends where an unbroken one does."""

import json
import signal
import subprocess
import sys
import time
from itertools import count

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends.cpu.colony import CpuColony
from gpu_gapseoa.search import ALGORITHMS, neh
from gpu_gapseoa.solving import checkpoint
from gpu_gapseoa.solving.clock import Clock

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


def held_by(path):
    with np.load(path) as saved:
        record = json.loads(saved["header"].item())["record"]
    return record["order"], record["makespan"], record["generations"]


@pytest.mark.parametrize("algorithm", ["ga-pseoa-plus", "ga"])
@pytest.mark.parametrize("stop", ["time limit", "Ctrl-C"])
def test_a_stop_in_mid_generation_saves_the_result(tmp_path, monkeypatch, algorithm, stop):
    shop, path, elect, calls = gp.read("ta051"), tmp_path / "c", CpuColony.elect, count(1)
    run, now = {"algorithm": algorithm, "seed": 1, "backend": "cpu", "threads": 1}, [0.0]

    def stopping(colony, *populations):
        now[0] += 0.02
        if next(calls) == 41:
            now[0] = 9
            if stop == "Ctrl-C":
                raise KeyboardInterrupt
        elect(colony, *populations)

    with monkeypatch.context() as patch:
        patch.setattr(CpuColony, "elect", stopping)
        patch.setattr(Clock, "seconds", lambda self: now[0])
        patch.setattr(checkpoint, "SHORTEST_INTERVAL_SECONDS", 999)
        try:
            result = gp.solve(shop, time_limit=1, checkpoint=path, **run)
        except gp.Interrupted as interruption:
            result = interruption.result
    assert checkpoint.Checkpoint(path).saved.generation == 0 < result.history[-1].generation
    assert held_by(path) == (result.order, result.value, result.generations)
    for more in 0, 30:
        resumed = gp.solve(shop, generations=result.generations + more, checkpoint=path, **run)
        unbroken = gp.solve(shop, **result.replay | {"generations": resumed.generations})
        assert essence(resumed) == essence(unbroken)


@pytest.mark.slow
@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_leaves_every_file_whole(tmp_path, number, code):
    files = "--checkpoint c.npz --out a.json --out a.xlsx --gantt g.svg".split()
    command = [sys.executable, "-m", "gpu_gapseoa", "solve", "ta051", "--time-limit", "200", *files]
    path = tmp_path / "c.npz"
    with subprocess.Popen([*command, "--json"], cwd=tmp_path, stdout=subprocess.PIPE) as run:
        while run.poll() is None and not (path.exists() and held_by(path)[-1]):
            time.sleep(0.05)
        run.send_signal(number)
        printed = json.loads(run.stdout.readline())
        run.send_signal(number)  # It is still drawing.
    assert (run.returncode, printed["stopped_by"]) == (code, "interrupted")
    assert json.loads((tmp_path / "a.json").read_text()) == printed
    assert held_by(path)[1:] == (printed["makespan"], printed["generations"])
    assert (tmp_path / "g.svg").read_text().endswith("</svg>\n")
    assert sorted(file.name for file in tmp_path.iterdir()) == sorted(files[1::2])


@pytest.mark.slow
def test_after_sigkill(gapseoa, tmp_path):
    path = tmp_path / "run.checkpoint"
    command = ["solve", "ta051", "--checkpoint", str(path), "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "gpu_gapseoa", *command, "--time-limit", "200"]
    ) as run:
        while run.poll() is None and not (
            path.exists() and checkpoint.Checkpoint(path).saved.record.generations
        ):
            time.sleep(0.05)
        run.kill()
    generations = checkpoint.Checkpoint(path).saved.record.generations + 20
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
