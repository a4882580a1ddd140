import gc
import json
import logging
import os
from typing import NamedTuple

import pytest

from gpu_gapseoa.backends import choose_backend
from gpu_gapseoa.backends.cuda import driver, probe
from gpu_gapseoa.backends.cuda.backend import CudaBackend
from gpu_gapseoa.cli import main
from gpu_gapseoa.solving import compiling

import hostcuda
from helpers import ROOT, need

# The user's own cache and data must not leak in. Compiled code is kept between test runs.
os.environ["GAPSEOA_CACHE"] = os.environ.get("GAPSEOA_TEST_CACHE", str(ROOT / ".gapseoa_cache"))
os.environ.pop("GAPSEOA_DATA", None)
# Tests start many interpreters, each of which would otherwise compile all its imports again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# The cores are busy with other tests, and most runs are too short to need what a helper compiles.
compiling.MOST_CELLS = 0
# Tests keep many compiled kernels, which each full collection would look through.
gc.set_threshold(50_000)


def pytest_configure(config):
    """Whoever asks for the GPU tests must not be told that they passed, when all were skipped."""
    if config.option.markexpr == "gpu" and not driver.cards():
        raise pytest.UsageError("-m gpu needs a CUDA device, and none was found.")


@pytest.fixture
def data_dir():
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir() and os.environ.get("GITHUB_ACTIONS"):
        pytest.skip("a hosted runner has no ../shared/data")
    need(folder.is_dir(), "the published benchmark files are not in ../shared/data")
    return folder


@pytest.fixture
def host_cuda(monkeypatch):
    """Installs a stand-in for CuPy that runs the real kernels on the host, and returns it."""
    stand_ins = []

    def install(build="plain", profile="small", checks_each_shop=False):
        if not checks_each_shop:  # That would have g++ build every kernel for every shop.
            monkeypatch.setattr(CudaBackend, "check", lambda *_: None)
        stand_ins.append(hostcuda.install(monkeypatch, build, profile))
        return stand_ins[-1]

    yield install
    for stand_in in stand_ins:
        probe.opened.cache_clear()
        stand_in.host.close()


@pytest.fixture
def blank_figures(monkeypatch):
    """A report plots its figures but does not render them, which is most of its time."""
    monkeypatch.setattr("gpu_gapseoa.study.reporting.figures.save", lambda *_: None)


ON_HOST = pytest.param("plain", id="cuda-on-host")
SANITIZED = pytest.param("address", id="cuda-sanitized", marks=pytest.mark.slow)
ON_DEVICE = pytest.param("device", id="cuda-on-device", marks=pytest.mark.gpu)


def open_backend(kind, host_cuda):
    if kind == "device":
        if not driver.cards():
            pytest.skip("there is no CUDA device")
    elif kind != "cpu":
        host_cuda(kind)
    return choose_backend("cpu") if kind == "cpu" else probe.probed(0)


@pytest.fixture(params=["cpu", ON_HOST, SANITIZED, ON_DEVICE])
def backend(request, host_cuda):
    return open_backend(request.param, host_cuda)


@pytest.fixture(params=[ON_HOST, SANITIZED, ON_DEVICE])
def cuda(request, host_cuda):
    return open_backend(request.param, host_cuda)


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def gapseoa(capsys):
    """Runs the command line in this process."""
    log = logging.getLogger("gpu_gapseoa")

    def run(*args):
        with pytest.raises(SystemExit) as stop:
            main([str(arg) for arg in args])
        return Outcome(stop.value.code, *capsys.readouterr())

    yield run
    log.handlers, log.propagate = [], True
    log.setLevel(logging.NOTSET)
