"""The CPU kernels on other vector widths, and their cache of compiled code."""

import pickle
import platform
import shutil
import tomllib

import numba
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends.cpu import TESTED_NUMBA
from gpu_gapseoa.backends.cpu.target import VECTOR_BITS
from gpu_gapseoa.backends.cpu.workers import Workers
from gpu_gapseoa.search.plus import GaPseoaPlus
from gpu_gapseoa.solving.compiling import rehearse

from helpers import ROOT, python

SOLVE = "import gpu_gapseoa as gp; print(gp.makespans(gp.Instance([[3, 4]]), [[0]], 'cpu')[0])"
AVX2 = "+avx,+avx2,+bmi,+bmi2,+fma,+sse4.1,+sse4.2,+ssse3"
TARGETS = ("haswell", AVX2, 256, "11-4-blocking"), ("generic", "", 128, "12-3-no-wait")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "features", "bits", "variant"),
    [target for target in TARGETS if target[2] != VECTOR_BITS],  # All tests run on this one.
)
def test_operators_on_narrower_targets(name, features, bits, variant):
    """Each variant is a compilation, so each target gets one. Together they have every scan."""
    if bits > VECTOR_BITS or (name != "generic" and platform.machine() != "x86_64"):
        pytest.skip(f"this processor cannot run {name} code")
    target = {"NUMBA_CPU_NAME": name, "NUMBA_CPU_FEATURES": features}
    width = "from gpu_gapseoa.backends.cpu.target import VECTOR_BITS as b; print(b)"
    assert python("-c", width, **target).stdout.split() == [str(bits)]
    files = [
        *ROOT.glob("tests/backends/test_*operators.py"),
        ROOT / "tests/solving/test_makespans.py",
    ]
    chosen = f"not cuda and ({variant} or not test_variant_operators)"
    run = python("-m", "pytest", "-q", "-k", chosen, *files, timeout=600, cwd=ROOT, **target)
    assert run.returncode == 0, run.stdout[-3000:]


@pytest.mark.slow
def test_cache_is_reused_repaired_and_never_stale(tmp_path):
    for folder in "gpu_gapseoa", "instances":
        shutil.copytree(ROOT / folder, tmp_path / folder)

    def solve():
        run = python("-c", SOLVE, cwd=tmp_path, GAPSEOA_CACHE=tmp_path / "cache")
        return run.stdout.strip(), "Compiling" in run.stderr

    assert solve() == ("7", True)
    assert solve() == ("7", False)
    (cached,) = (
        path for path in (tmp_path / "cache").rglob("*") if path.is_file() and not path.suffix
    )
    cached.write_bytes(cached.read_bytes()[:-9])
    assert solve() == ("7", True)
    callee = tmp_path / "gpu_gapseoa/backends/cpu/lanes.py"
    callee.write_text(callee.read_text().replace('_arithmetic("add")', '_arithmetic("mul")'))
    assert solve() == ("0", True)


def test_unwritable_cache_only_costs_time(tmp_path):
    (tmp_path / "file").touch()
    run = python("-c", SOLVE, GAPSEOA_CACHE=tmp_path / "file" / "cache")
    assert run.stdout.strip() == "7"
    assert "set GAPSEOA_CACHE" in run.stderr


@pytest.mark.parametrize(
    ("damage", "works"),
    [
        pytest.param(
            "del numba.core.compiler.CompileResult._rebuild", True, marks=pytest.mark.slow
        ),
        pytest.param("del numba.core.compiler.CompileResult._reduce", True, marks=pytest.mark.slow),
        ("del numba.core.codegen.get_host_cpu_features", False),
        ("del numba.core.options.DefaultOptions._nrt, numba.core.cpu._options_mixin._nrt", False),
    ],
)
def test_a_numba_without_a_private_interface(damage, works, tmp_path):
    """It costs the disk cache, or gives advice, and never a traceback."""
    command = "from gpu_gapseoa.cli import main; main('solve ta001 --algorithm neh'.split())"
    if "_rebuild" in damage:
        python("-c", command, GAPSEOA_CACHE=tmp_path)
    run = python("-c", f"import numba; {damage}; {command}", GAPSEOA_CACHE=tmp_path)
    assert "Traceback" not in run.stderr
    assert (run.returncode, "1286" in run.stdout) == ((0, True) if works else (2, False))
    assert ("each run compiles" if works else f'pip install "{TESTED_NUMBA}"') in run.stderr


def test_the_tested_range_of_numba_starts_at_the_declared_one():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert TESTED_NUMBA.partition(",")[0] in project["dependencies"]


def test_a_helper_leaves_the_kernels_that_the_run_needs(monkeypatch):
    """It must call each with the same types, or it would compile in vain."""
    problem, calls = gp.read("ta051").ticks.problem, {}
    for part in "helper", "run":
        seen = calls[part] = set()

        def note(self, kernel, *args, seen=seen, run=Workers.run):
            seen.add((kernel.dispatcher.__name__, numba.typeof(args[3])))
            run(self, kernel, *args)

        with monkeypatch.context() as patch:
            patch.setattr(Workers, "run", note)
            if part == "run":
                gp.solve(gp.read("ta051"), generations=5, seed=1, backend="cpu")
            else:
                params = GaPseoaPlus.settings({}, problem)
                rehearse(pickle.dumps((GaPseoaPlus, [(problem, params)], GaPseoaPlus.REHEARSALS)))
    assert {"anneal", "survivors", "expand"} <= {name for name, _ in calls["helper"] & calls["run"]}
