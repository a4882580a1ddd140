"""Small numbers still count beside huge ones, and huge setups are bans."""

import json
from itertools import pairwise, permutations

import numpy as np
import pytest

import gpu_gapseoa as gp

from helpers import lines, random_times

RUN = {"generations": 12, "seed": 1, "backend": "cpu"}


def with_bans(seed, ban, jobs=20, **details):
    random = np.random.default_rng(seed)
    setups = random.integers(1, 30, (5, jobs, jobs)).astype(float)
    setups[:, random.random((jobs, jobs)) < 0.15] = ban
    return gp.Instance(random_times(seed, jobs, 5, low=1), setups=setups, **details)


@pytest.mark.slow  # Wide lanes need kernels of their own.
@pytest.mark.parametrize("seed", range(3))
def test_light_jobs_keep_their_weight(seed, caplog):
    times, due = random_times(seed, 20, 5), random_times(seed, 20, 1, 900)[:, 0]
    due[0] = 999
    third, decimal = (
        gp.solve(gp.Instance(times, due=due, weights=[2000] + [w] * 19), **RUN, objective=goal)
        for w, goal in [(1 / 3, "weighted-tardiness"), (0.333, "weighted-tardiness")]
    )
    assert third.value == pytest.approx(decimal.value, rel=0.01)
    assert "rounds" not in caplog.text


@pytest.mark.parametrize("ban", [999_999_999, 1e15, 1e99, np.inf])
@pytest.mark.slow
def test_any_ban_gives_the_same_order_as_a_modest_one(ban, caplog):
    run = RUN | {"algorithm": "iterated-greedy"}
    modest, huge = (gp.solve(with_bans(1, setup), **run) for setup in (9_999, ban))
    assert (huge.value, huge.schedule.broken_bans) == (pytest.approx(modest.value, rel=0.01), [])
    assert not {"ban", "rounds"} & set(caplog.text.split())


@pytest.mark.parametrize("objective", ["makespan", "weighted-flowtime"])
@pytest.mark.parametrize("ban", [999_999_999, np.inf])
@pytest.mark.slow
def test_the_best_order_without_bans_is_proved(objective, ban):
    shop = with_bans(2, ban, jobs=6, weights=[1, 900, 1, 5, 1, 70])
    banned = (shop.setups == ban).any(axis=0)
    allowed = [o for o in permutations(range(6)) if not any(banned[pair] for pair in pairwise(o))]
    assert 0 < len(allowed) < 720
    result = gp.solve(shop, objective=objective, **RUN)
    assert (result.value, result.optimal) == (gp.evaluate(shop, allowed, objective).min(), True)


@pytest.mark.parametrize("ban", ["999999999", "inf", "1e30"])
def test_a_ban_that_no_order_avoids_is_reported(gapseoa, tmp_path, ban):
    setups = [[0, 1, ban], [1, 0, ban], [ban, ban, 0]]
    (path := tmp_path / "shop.txt").write_text(f"3 2\n1 2\n3 4\n5 6\nsetups\n{lines(setups * 2)}")
    outcome = gapseoa("solve", path, "--generations", 3, "--json")
    ((before, after),) = outcome.json["broken_bans"]
    assert 3 in (before, after)
    assert f"breaks a ban: job {after} follows job {before}" in outcome.err
    assert "breaks 2 bans" in gapseoa("evaluate", path, "--order", "1,3,2").err


def test_json_may_hold_a_ban(tmp_path):
    fields = {"times": [[1], [2]], "setups": [[[0, np.inf], [7, 0]]]}
    (tmp_path / "shop.json").write_text(json.dumps(fields))
    assert gp.solve(gp.read(tmp_path / "shop.json", rows="jobs"), **RUN).value == 10


def test_a_setup_that_every_order_needs_cannot_be_infinite():
    with pytest.raises(gp.InputError, match="must be finite"):
        gp.Instance([[1, 2]], setups=[[0, np.inf]])


def test_release_dates_on_a_distant_clock_lose_nothing():
    times, release = random_times(3, 20, 5), random_times(4, 20, 1, 400)[:, 0]
    near, far = (
        gp.solve(gp.Instance(times, release=release - release.min() + start), **RUN)
        for start in (0, 1_800_000_000_000)
    )
    assert far.value - 1_800_000_000_000 == near.value


def test_a_note_tells_what_precision_is_lost(caplog):
    times = random_times(5, 9, 3, low=1)
    times[0, 0] = 10**10
    assert gp.solve(gp.Instance(times), **RUN).value > 10**10
    assert f"rounds times by up to {18 / int(np.median(times)):.0%} of a typical one" in caplog.text
