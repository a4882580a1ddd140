"""Random lines, saved as people save them, give the right value or a refusal that names a cause."""

import os

import pytest

import gpu_gapseoa as gp

from formats.random_lines import RandomLine

ROUNDS = int(os.environ.get("GAPSEOA_FUZZ_ROUNDS", 400))


@pytest.mark.slow
def test_never_a_wrong_value(read, tmp_path):
    refused = 0
    for seed in range(ROUNDS):
        line = RandomLine(seed)
        content, options = line.saved(tmp_path)
        try:
            shop = read(content, **options)
            value = gp.Schedule(shop, range(shop.jobs), line.objective).value
        except gp.InputError as refusal:
            refused += 1
            assert any(cause in str(refusal) for cause in line.doubts), f"{seed}: {refusal}"
            continue
        assert value == pytest.approx(line.value()), seed
    assert refused <= ROUNDS / 10
