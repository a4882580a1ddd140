"""A real scheduler and two worker processes on loopback."""

import importlib.util
import json
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack

import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends.host import memory_bytes
from gpu_gapseoa.study.running import cluster as dask_workers

from helpers import ROOT, need, rows_of

pytestmark = pytest.mark.slow
SWEEP = {"algorithms": "ga-pseoa,ga-pseoa-plus", "seeds": "1-4", "generations": 20}
WORKER = "--nthreads", 1, "--no-nanny", "--memory-limit", "1GB"


@pytest.fixture(autouse=True)
def dask():
    need(importlib.util.find_spec("distributed"), "the dask extra is not installed")


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:

        def start(*args):
            command = [sys.executable, "-m", "dask", *map(str, args), "--no-dashboard"]
            command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
            process = stack.enter_context(
                subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        info = tmp_path / "scheduler.json"
        scheduler = start("scheduler", "--port", 0, "--scheduler-file", info)
        while scheduler.poll() is None and not (info.exists() and info.read_text().endswith("}")):
            time.sleep(0.05)
        address = json.loads(info.read_text())["address"]
        workers = [start("worker", address, *WORKER) for _ in range(2)]
        with importlib.import_module("distributed").Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers


def test_same_rows_as_a_local_sweep_even_when_a_worker_dies(cluster, tmp_path):
    address, workers = cluster
    shops = ["ta021-ta026", gp.Instance(gp.read("ta051").times / 10, "on no disk")]
    gp.sweep(shops, **SWEEP, out=tmp_path / "local", threads=1)
    gp.sweep(shops, **SWEEP, out=tmp_path / "healthy", scheduler=address)
    progress = []

    def kill_one(tally):
        progress.append(tally.finished)
        workers[0].kill()

    tally = gp.sweep(shops, **SWEEP, out=tmp_path / "hurt", scheduler=address, callback=kill_one)
    assert progress[0] < tally.finished == 56
    assert (
        rows_of(tmp_path / "local") == rows_of(tmp_path / "healthy") == rows_of(tmp_path / "hurt")
    )


def test_a_users_class_travels_to_the_workers(cluster, tmp_path):
    class Local:
        def start(self, ops):
            return ops.random(8)

        def step(self, ops, penguins):
            return ops.two_opt(penguins)

    run = SWEEP | {"algorithms": [Local, f"{ROOT / 'examples' / 'genetic.py'}:Genetic"]}
    gp.sweep("ta021", **run, out=tmp_path / "local", threads=2)
    assert gp.sweep("ta021", **run, out=tmp_path / "dask", scheduler=cluster[0]).finished == 8
    assert rows_of(tmp_path / "local") == rows_of(tmp_path / "dask")


def test_a_population_past_a_workers_limit_is_refused(cluster, tmp_path):
    run = {"algorithms": "ga", "generations": 1, "out": tmp_path / "runs", "scheduler": cluster[0]}
    with pytest.raises(gp.InputError, match="400,000 does not fit in memory"):
        gp.sweep("ta111", population=400_000, **run)
    with importlib.import_module("distributed").Client(cluster[0]) as client:
        assert client.submit(memory_bytes).result() < 10**9


def test_workers_with_a_driver_and_no_cupy_use_their_cores(cluster, tmp_path, caplog):
    def with_a_driver_alone():
        import sys

        from gpu_gapseoa.backends.cuda import driver

        driver.cards = lambda: [driver.Card(0, "a card", 80, 13000, 100)]
        sys.modules["cupy"] = None

    with importlib.import_module("distributed").Client(cluster[0]) as client:
        client.run(with_a_driver_alone)
    run = {"seeds": "1-2", "time_limit": 0.05, "out": tmp_path / "runs", "scheduler": cluster[0]}
    assert gp.sweep("ta021", **run).finished == 2
    assert {row["backend"] for row in gp.load_runs(tmp_path / "runs")} == {"cpu"}
    assert "CuPy cannot be imported" in caplog.text


def test_no_scheduler(gapseoa, tmp_path, monkeypatch):
    monkeypatch.setattr(dask_workers, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        outcome = gapseoa("sweep", "ta001", "--out", tmp_path, "--scheduler", address)
    assert (outcome.code, f"Cannot reach a Dask scheduler at {address}" in outcome.err) == (2, True)


def test_no_worker_left_and_a_restart_are_said_in_words(cluster, tmp_path, caplog):
    address, workers = cluster

    def restart_once_it_waits():
        for _ in range(600):
            if "No worker is left" in caplog.text:
                break
            time.sleep(0.1)
        with importlib.import_module("distributed").Client(address) as client:
            client.restart(wait_for_workers=False)

    def lose_all(tally):
        for worker in workers:
            worker.kill()

    (helper := threading.Thread(target=restart_once_it_waits)).start()
    with pytest.raises(gp.BackendError, match=r"or it restarted\. Finished runs are stored"):
        gp.sweep("ta021-ta030", **SWEEP, out=tmp_path, scheduler=address, callback=lose_all)
    helper.join()
    assert "No worker is left" in caplog.text and rows_of(tmp_path)
