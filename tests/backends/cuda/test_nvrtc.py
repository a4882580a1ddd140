"""The shipped sources compile with NVRTC and CuPy's options, and keep their fronts in registers."""

import importlib.util
import os
import subprocess
from itertools import product

import pytest

from gpu_gapseoa.backends.cuda import offline, sources
from gpu_gapseoa.backends.cuda.annealer import MOST_MACHINES_BY_THREAD

from helpers import ROOT, need
from hostcuda.host import kernels_in

pytestmark = pytest.mark.slow
ALL_KERNELS = {name for file in sources.kernel_files() for name in kernels_in(sources.source(file))}
ALL_KERNELS = ALL_KERNELS - {"anneal"} | {"anneal by warp", "anneal by thread"}


@pytest.fixture(autouse=True)
def nvrtc():
    need(importlib.util.find_spec("cupy"), "the cuda12 or cuda13 extra is not installed")


def usages(arch, **shop):
    return [usage for found, _ in offline.compile_all(arch, **shop) for usage in found]


SHOPS = [
    {"machines": 20},
    {"machines": 32, "largest_time": 60_000},
    {"machines": 60},
    {"machines": 60, "jobs": 800, "largest_time": 60_000},
]
# Each takes ten seconds: every shop on the oldest and the newest, and one on each between.
TARGETS = [
    *product(["sm_75", "sm_120"], SHOPS),
    *zip(["sm_80", "sm_89", "sm_90"], SHOPS, strict=False),
]


@pytest.mark.parametrize(("arch", "shop"), TARGETS, ids=str)
def test_no_spills(arch, shop):
    found = usages(arch, **shop)
    absent = {"anneal by thread"} if shop["machines"] > MOST_MACHINES_BY_THREAD else set()
    assert {usage.name for usage in found} == ALL_KERNELS - absent
    assert [usage for usage in found if usage.spill_bytes or usage.stack_bytes] == []


def test_cuda_12_compiles_for_pascal():
    """sm_60 has no dot products. GAPSEOA_NVRTC_12 names an interpreter with that NVRTC."""
    need(other := os.environ.get("GAPSEOA_NVRTC_12"), "GAPSEOA_NVRTC_12 is not set")
    script = (
        "from gpu_gapseoa.backends.cuda.offline import compile_all\n"
        "for largest in 99, 60_000:\n"
        "    for usages, _ in compile_all('sm_60', largest_time=largest):\n"
        "        for u in usages: print(u.name, u.spill_bytes + u.stack_bytes, sep=':')"
    )
    run = subprocess.run([other, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert run.returncode == 0, run.stderr
    assert set(run.stdout.splitlines()) == {f"{name}:0" for name in ALL_KERNELS}


def test_the_largest_shop_compiles_and_its_stack_is_seen():
    found = {u.name: u for u in usages("sm_75", machines=500, jobs=10_000, largest_time=70_000)}
    assert found["evaluate"].stack_bytes >= 4 * 500


def test_doctor_needs_no_device(gapseoa):
    kernels = gapseoa("doctor", "--arch", "sm_80", "--json").json["kernels"]
    assert {kernel["name"] for kernel in kernels} == ALL_KERNELS
    assert all(kernel["registers"] > 0 == kernel["spill_bytes"] for kernel in kernels)
    assert set(kernels[0]) == {"name", "registers", "spill_bytes", "stack_bytes"}
    refused = gapseoa("doctor", "--arch", "sm_1")
    assert (refused.code, "sm_80" in refused.err) == (2, True)
