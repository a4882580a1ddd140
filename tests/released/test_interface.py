"""All that fixtures/VERSION/interface.json lists still exists, and has not changed."""

import json

import pytest

from helpers import ROOT
from released import interface

PINNED = sorted((ROOT / "tests/fixtures").glob("*/interface.json"))


def lost(then, now, path=()):
    if not isinstance(then, dict) or not isinstance(now, dict):
        return [] if then == now else [(*path, then, now)]
    return [miss for name in then for miss in lost(then[name], now.get(name), (*path, name))]


@pytest.mark.usefixtures("gapseoa")
def test_nothing_is_lost_and_all_that_is_new_is_optional():
    now = interface.described()
    assert PINNED
    for path in PINNED:
        then = json.loads(path.read_text())
        assert lost(then, now) == []
        for name, old in then["names"].items():
            added = now["names"][name].keys() - old.keys()
            assert [one for one in added if now["names"][name][one][1] == "required"] == []
