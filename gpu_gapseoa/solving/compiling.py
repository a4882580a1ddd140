"""On a cold cache, other cores compile the kernels that a search will need later."""

import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from ..backends.cpu import open_cpu
from .plan import Plan

# A larger shop takes longer to hand over than the gain is worth.
MOST_CELLS = 2**20
# Reading all first lets the parent go on while this still imports.
HELPER = f"import sys; work = sys.stdin.buffer.read(); import {__name__} as m; m.rehearse(work)"


@contextmanager
def with_helpers(plan: Plan) -> Iterator[None]:
    """They start once a kernel is missing from the cache, and end with the block."""
    problem, kind = plan.problem, getattr(plan.search, "END", plan.search)
    runs = [(problem, plan.params)]
    if problem.tradeoff:  # What a front needs last are its ends, and their defaults will do.
        runs = [(end, kind.settings({}, end)) for end in reversed(problem.tradeoff.ends)]
    parts = kind.REHEARSALS
    cells = problem.times.size if problem.setups is None else problem.setups.size
    count = min(plan.backend.threads - 1, len(parts))
    if plan.backend.name != "cpu" or not count or cells > MOST_CELLS:
        yield
        return
    from ..backends.cpu import disk_cache

    def start() -> None:
        for helper in range(count):
            work = kind, runs, parts[helper::count]
            with suppress(OSError):  # Then this process compiles it all.
                _start(pickle.dumps(work), helpers)

    with ExitStack() as helpers, disk_cache.at_the_first_miss(start):
        yield


def _start(work: bytes, helpers: ExitStack) -> None:
    quiet = subprocess.DEVNULL
    command = [sys.executable, "-P", "-c", HELPER]
    helper = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)
    helpers.enter_context(helper)
    helpers.callback(helper.kill)
    assert helper.stdin
    with helper.stdin:
        helper.stdin.write(work)


def rehearse(work: bytes) -> None:
    """A helper's whole life. It leaves nothing but the cache."""
    kind, runs, parts = pickle.loads(work)
    for problem, params in runs:
        search = kind(open_cpu(1).colony(problem, [0]), problem, params | {"population": 1})
        for part in parts:
            search.rehearse(part)
