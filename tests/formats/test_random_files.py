"""In any layout, a file gives the same shop or a refusal, and never another shop."""

import os

import numpy as np
import pytest

import gpu_gapseoa as gp

from formats.random_files import LAYOUTS, Writer
from helpers import offered_options

ROUNDS = int(os.environ.get("GAPSEOA_FUZZ_ROUNDS", 150))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_never_another_shop(read, layout):
    refused = 0
    for seed in range(ROUNDS):
        writer = Writer(seed)
        content = getattr(writer, layout)()
        try:
            shop = read(content)
        except gp.InputError as error:
            refused += 1
            for options, size in offered_options(str(error)):
                assert read(content, **options).times.shape == size, content
            continue
        assert np.array_equal(shop.times, writer.times), content
        assert shop.due is None or np.array_equal(shop.due, writer.due), content
        assert shop.setups is None or np.array_equal(shop.setups, writer.setups), content
    assert refused < 0.6 * ROUNDS
