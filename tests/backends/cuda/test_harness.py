"""The evidence can fail: planted faults are caught, and the stand-in is strict."""

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends import cache
from gpu_gapseoa.backends.cuda import colony, probe, sources
from gpu_gapseoa.backends.protocol.beams import Advanced

from helpers import random_times, self_check
from hostcuda.stand_in import Misuse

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
    return self_check(probe.probed(0))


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
        (
            "plain",
            "warp.cuh",
            "unsigned below = __shfl",
            "unsigned below = lane_number() == 7 ? 0 : __shfl",
            "not arrive",
        ),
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


@pytest.mark.parametrize(
    ("file", "right", "wrong", "operator"),
    [
        ("trials.cuh", "lane_number() % FIRSTS", "lane_number() % 2", "anneal_sums"),
        ("anneal_no_wait.cu", "bits >> 8", "bits >> 9", "anneal_no_wait"),
        ("forward.cuh", "+ growth", "- growth", "forward_beam"),
    ],
)
@slow
def test_the_self_check_covers_other_objectives(host_cuda, plant, file, right, wrong, operator):
    host_cuda()
    plant(file, right, wrong)
    assert difference() == operator


@slow
def test_the_kernels_of_the_users_own_shop_are_checked(host_cuda, plant, monkeypatch, tmp_path):
    host_cuda(checks_each_shop=True)
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    plant(
        "rules/buffers.cuh", "leave(machine - DIRECTION, start)", "leave(machine - DIRECTION, end)"
    )
    shop = gp.Instance(random_times(1, 8, 5))
    assert gp.solve(shop, algorithm="neh", backend="cuda").backend == "cuda"
    with pytest.raises(gp.BackendError, match="disagree on `evaluate`"):
        gp.solve(shop.changed(constraint="blocking"), algorithm="neh", backend="cuda")


def test_a_false_proof_from_a_device_is_caught(host_cuda, monkeypatch, caplog):
    host_cuda()
    shop, run = gp.Instance(random_times(1, 6, 5)), {"algorithm": "beam", "generations": 9}
    assert gp.solve(shop, backend="cuda", **run).optimal

    def prune_all(colony, turns, groups):
        return [Advanced([0], np.arange(6)) for _ in turns]

    monkeypatch.setattr(colony.CudaColony, "advance", prune_all)
    result = gp.solve(shop, backend="cuda", **run)
    assert (result.optimal, result.stopped_by) == (False, "device_error")
    assert "proof is false" in caplog.text
