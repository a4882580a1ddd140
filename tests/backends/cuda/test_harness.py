"""The evidence can fail: planted faults are caught, and the stand-in is strict and true to CuPy."""

import importlib.util
import inspect
import re
from functools import reduce

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends import choose_backend
from gpu_gapseoa.backends.cuda import colony, probe, sources

from helpers import ROOT, need
from hostcuda.stand_in import Array, Device, Kernel, Misuse, StandIn

slow = pytest.mark.slow


@pytest.fixture
def plant(monkeypatch):
    def replace(file, right, wrong):
        text_of = sources.text_of
        assert right in text_of(file)
        faulty = text_of(file).replace(right, wrong, 1)
        monkeypatch.setattr(
            sources, "text_of", lambda name: faulty if name == file else text_of(name)
        )

    return replace


def difference():
    return probe.first_difference_by_any_mapping(probe.probed(0), choose_backend("cpu"))


def test_off_by_one_in_a_value(host_cuda, plant):
    host_cuda()
    plant("evaluate.cu", "position < jobs", "position < jobs - 1")
    assert difference() == "evaluate"


def test_dropped_barrier_in_a_value(host_cuda, plant):
    host_cuda()
    plant("shop.cuh", "__syncthreads();", "")
    assert difference() == "evaluate"


@pytest.mark.parametrize(
    ("build", "file", "right", "wrong", "report"),
    [
        ("plain", "common.cuh", "__syncthreads();", "if (threadIdx.x) __syncthreads();", "barrier"),
        (
            "plain",
            "warp.cuh",
            "{\n#if __CUDA",
            "{\nif (!~value) return value;\n#if __CUDA",
            "not arrive",
        ),
        ("plain", "breed.cu", "Index other = ", "Index other = lane == 7 ? 0 : ", "not arrive"),
        ("plain", "wavefront.cuh", "up_sync(ALL_LANES", "up_sync(1u << lane", "does not name"),
        pytest.param("thread", "wavefront.cuh", "__syncwarp();", "", "data race", marks=slow),
        pytest.param("address", "evaluate.cu", ">= last", "> last", "buffer-overflow", marks=slow),
        pytest.param(
            "address", "shop.cuh", "chunk < staged", "chunk <= staged", "Sanitizer", marks=slow
        ),
        pytest.param("address", "common.cuh", "Key(value) <<", "value <<", "shift", marks=slow),
        pytest.param("thread", "common.cuh", "__syncthreads();", "", "data race", marks=slow),
    ],
)
def test_faults_stop_the_host(host_cuda, plant, build, file, right, wrong, report):
    host_cuda(build)
    plant(file, right, wrong)
    with pytest.raises((gp.BackendError, AssertionError), match=report):
        difference()


def test_int64_passed_as_int(host_cuda, monkeypatch):
    host_cuda()
    monkeypatch.setattr(colony.CudaColony, "_shape", lambda self, population: (1, 1, 1))
    with pytest.raises(Misuse, match="argument 2 of initialise must be =i4, not =i8"):
        probe.probed(0)


def test_stand_in_is_strict(host_cuda):
    cupy = host_cuda(profile="two devices").module
    kernel = cupy.RawModule(sources.source("initialise"), options=()).get_function("initialise")
    orders, seeds = cupy.empty((2, 4), np.uint16), cupy.empty((1,), np.uint64)
    assert orders.get().min() > 40_000, "fresh memory is garbage"
    with pytest.raises(TypeError, match="Implicit"):
        np.asarray(orders)

    def launch(array=orders, grid=1, block=4, shared=0, extra=()):
        args = 0, 4, np.int32(2), 4, 4, array, seeds, 0, *extra
        kernel((grid,), (block,), args, shared_mem=shared)

    launch()
    assert orders.get().max() == 1
    for wrong, message in [
        ({"extra": (1,)}, "takes 8 arguments"),
        ({"array": cupy.empty((2, 4), np.int16)}, r"must be \*u2, not \*i2"),
        ({"array": orders[:, ::2]}, "not contiguous"),
        ({"array": orders.get()}, "host array"),
        ({"grid": 0}, "grid"),
        ({"grid": 2**31}, "grid"),
        ({"block": 1025}, "block"),
        ({"shared": 49 * 1024}, "shared"),
    ]:
        with pytest.raises(Misuse, match=message):
            launch(**wrong)
    with cupy.cuda.Device(1), pytest.raises(Misuse, match="another device"):
        launch()


def parameter_names(function):
    try:
        names = list(inspect.signature(function).parameters)
    except ValueError:
        names = []
    if names in ([], ["self", "args", "kwargs"]):  # Cython puts the signature in the docstring.
        listed = re.findall(r"^[\w.]+\((.*)\)", function.__doc__, re.MULTILINE)[:2]
        names = re.findall(r"(\w+)(?:=[^,]*)?(?:,|$)", max(listed, key=len))
    return [name for name in names if name != "self"]


@slow
def test_stand_in_matches_the_installed_cupy():
    need(importlib.util.find_spec("cupy"), "CuPy is not installed")
    cupy = importlib.import_module("cupy")
    for ours, theirs in [
        (StandIn.empty, cupy.empty),
        (StandIn.full, cupy.full),
        (StandIn.asarray, cupy.asarray),
        (StandIn.ascontiguousarray, cupy.ascontiguousarray),
        (Array.set, cupy.ndarray.set),
        (Kernel.__call__, cupy.RawKernel.__call__),
        (StandIn.raw_module, cupy.RawModule),
    ]:
        parameters = list(inspect.signature(ours).parameters.values())[1:]
        positional = [p.name for p in parameters if p.kind != p.KEYWORD_ONLY]
        assert parameter_names(theirs)[: len(positional)] == positional
        assert {p.name for p in parameters} <= set(parameter_names(theirs))
    folder = ROOT / "gpu_gapseoa/backends/cuda"
    launch_code = (folder / "gpu.py").read_text() + (folder / "loading.py").read_text()
    used = set(re.findall(r"(?:self\._| )cupy\.([\w.]+)", launch_code))
    assert len(used) > 8
    for path in used:
        assert reduce(getattr, path.split("."), cupy) is not None
    for name in "mem_info", "synchronize", "use", "__enter__":
        assert hasattr(Device, name) and hasattr(cupy.cuda.Device, name)
    assert inspect.signature(cupy.asarray).parameters["blocking"].default is False
    assert hasattr(cupy.ndarray, "data") and hasattr(cupy.cuda.MemoryPointer, "ptr")
    assert callable(cupy.RawModule.get_function) and callable(cupy.cuda.MemoryPool.free_bytes)
    for error in cupy.cuda.runtime.CUDARuntimeError, cupy.cuda.driver.CUDADriverError:
        assert issubclass(error, RuntimeError)
    assert issubclass(cupy.cuda.memory.OutOfMemoryError, MemoryError)
