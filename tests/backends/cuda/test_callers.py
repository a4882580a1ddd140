"""A caller's own streams, and arrays of other libraries on the device."""

import sys

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends.cuda import probe

from helpers import python, random_times
from hostcuda.stand_in import Stream

SHOP = gp.Instance(random_times(1, 9, 5))
on_a_device = pytest.mark.parametrize(
    "cuda", [pytest.param("device", marks=pytest.mark.gpu)], indirect=True
)


def test_our_work_stays_on_one_stream_and_in_order_with_the_callers(host_cuda):
    stand_in, launched_on = host_cuda(), set()
    colony = probe.probed(0).colony(SHOP.ticks.problem, [1])
    penguins = colony.population(4)
    stand_in.before_launch = lambda *_: launched_on.add(stand_in.streams[-1].name)
    with Stream(stand_in, "theirs", 7):
        colony.initialise(penguins)
    assert stand_in.ordering == ["default waits for theirs", "theirs waits for default"]
    for _ in range(2):
        colony.evaluate(penguins)
    assert (stand_in.ordering[2:], launched_on) == (["all wait"], {"default"})


@on_a_device
def test_a_population_may_pass_from_stream_to_stream(cuda):
    def generations(backend, streams):
        ops, totals = gp.Operators(SHOP, seed=1, backend=backend), []
        penguins = ops.random(200)
        for stream in streams:
            with stream:
                penguins = ops.two_opt(ops.population(penguins.orders[:, ::-1]), 20)
                totals.append(int(penguins.values.sum()))
                assert backend == "cpu" or cuda.xp.cuda.get_current_stream() is stream
        return totals, penguins.orders.tolist()

    streams = [cuda.xp.cuda.Stream(non_blocking=True) for _ in range(2)] * 2
    assert generations("cuda", streams) == generations("cpu", streams)


class Tensor:
    """An array of another library, which offers nothing but DLPack."""

    def __init__(self, array, kind):
        self._array, self._kind = array, kind

    def __dlpack__(self, **options):
        return self._array.__dlpack__(**options)

    def __dlpack_device__(self):
        return self._kind, 0


@on_a_device
@pytest.mark.parametrize("kind", [2, 13], ids=["device memory", "managed memory"])
def test_a_tensor_on_the_device_is_taken(cuda, kind):
    orders = np.random.default_rng(0).permuted(np.tile(np.arange(9), (5, 1)), axis=1)
    tensor, expected = Tensor(cuda.xp.asarray(orders), kind), gp.makespans(SHOP, orders).tolist()
    assert gp.makespans(SHOP, tensor).tolist() == expected
    for backend in "cuda", "cpu":
        assert gp.Operators(SHOP, backend=backend).population(tensor).values.tolist() == expected


@on_a_device
def test_such_a_tensor_is_known_before_cupy_is_imported(cuda):
    script = """if True:
        import sys, gpu_gapseoa as gp
        class Tensor:
            def __dlpack_device__(self): return 2, 0
            def __dlpack__(self, **options):
                return sys.modules["cupy"].arange(20)[None].__dlpack__(**options)
        assert "cupy" not in sys.modules
        print(gp.makespans(gp.read("ta001"), Tensor()))"""
    assert python("-c", script).stdout == "[1448]\n"


def test_without_cupy_such_a_tensor_gets_advice(host_cuda, monkeypatch):
    host_cuda()
    monkeypatch.setitem(sys.modules, "cupy", None)
    with pytest.raises(gp.BackendError, match="pip install cupy-cuda13x"):
        gp.makespans(SHOP, Tensor(np.arange(9)[None], 2))


def test_a_tensor_on_the_host_is_taken_too():
    assert gp.makespans(gp.read("ta001"), Tensor(np.arange(20)[None], 1)).tolist() == [1448]
