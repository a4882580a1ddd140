import json
import logging
import os
from typing import NamedTuple

import pytest

from gpu_gapseoa.backends import choose_backend
from gpu_gapseoa.cli import main

from helpers import ROOT, need

# The user's own cache and data must not leak in. Compiled code is kept between test runs.
os.environ["GAPSEOA_CACHE"] = os.environ.get("GAPSEOA_TEST_CACHE", str(ROOT / ".gapseoa_cache"))
os.environ.pop("GAPSEOA_DATA", None)


@pytest.fixture
def data_dir():
    folder = ROOT.parent / "shared" / "data"
    need(folder.is_dir(), "the published benchmark files are not in ../shared/data")
    return folder


@pytest.fixture(params=["cpu"])
def backend(request):
    return choose_backend(request.param)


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
