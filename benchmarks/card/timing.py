"""Clocks for work on a device and on the host."""

import statistics
import time
from collections import Counter
from contextlib import contextmanager
from unittest.mock import patch

# A call is repeated until this much has been timed, but not more than so often.
ENOUGH_SECONDS, MOST_CALLS = 0.1, 7
# Keeps the device busy for some 30 microseconds, while the host queues what is to be timed.
FILLER_ROUNDS = 12_000
FILLER = """extern "C" __global__ void filler(long long rounds, unsigned* out) {
    unsigned value = *out;
    for (int round = 0; round < rounds; round++) value = value * value + 1;
    *out = value;
}"""


def median_seconds(backend, call):
    """By CUDA events on a device, and else by the wall. The first call only compiles."""
    call()
    found = []
    while len(found) < MOST_CALLS and sum(found) < ENOUGH_SECONDS:
        found.append(_on_device(backend.xp, call) if backend.name == "cuda" else _on_host(call))
    return statistics.median(found)


def _on_host(call):
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def _on_device(cupy, call):
    return _between(cupy, *_marked(cupy, call))


def _marked(cupy, call):
    start, stop = cupy.cuda.Event(), cupy.cuda.Event()
    start.record()
    call()
    stop.record()
    return start, stop


def _between(cupy, start, stop):
    stop.synchronize()
    return cupy.cuda.get_elapsed_time(start, stop) / 1000


@contextmanager
def kernel_seconds(gpu, small):
    """Gives a Counter, which after the block has the device's seconds in each of our kernels.

    An idle device would pass the first event at once, and then count its wait for the launch. So a
    filler goes before each. That slows the block, whose own time must be taken in another run.
    """
    cupy, launch, marks, seconds = gpu.cupy, gpu.launch, [], Counter()
    filler, out = cupy.RawKernel(FILLER, "filler"), cupy.zeros(1, cupy.uint32)

    def timed_launch(kernel, *args, **options):
        class Timed:
            def __call__(self, *args, **options):
                filler((1,), (1,), (1 if small else FILLER_ROUNDS, out))
                marks.append((kernel.name, _marked(cupy, lambda: kernel(*args, **options))))

            def __setattr__(self, name, value):
                setattr(kernel, name, value)

        launch(Timed(), *args, **options)

    with patch.object(gpu, "launch", timed_launch):
        yield seconds
    for name, events in marks:
        seconds[name] += _between(cupy, *events)
