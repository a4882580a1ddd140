"""In any layout, a file gives the same shop or a refusal, and never another shop."""

import os

import numpy as np
import pytest

import gpu_gapseoa as gp

from formats.random_files import LAYOUTS, Writer
from helpers import offered_options

ROUNDS = int(os.environ.get("GAPSEOA_FUZZ_ROUNDS", 150))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.slow
def test_never_another_shop(read, layout, caplog):
    refused = 0
    for seed in range(ROUNDS):
        writer = Writer(seed)
        content = getattr(writer, layout)()
        caplog.clear()
        try:
            shop = read(content)
        except gp.InputError as error:
            refused += 1
            for options, size in offered_options(str(error)):
                assert read(content, **options).times.shape == size, content
            continue
        assert np.array_equal(shop.times, writer.times), content
        for detail in "due", "setups":
            if (found := getattr(shop, detail)) is not None:
                assert detail in writer.named | writer.unnamed, content
                assert np.array_equal(found, getattr(writer, detail)), content
            else:  # Only numbers without a name may be left out, and only with a note.
                assert detail not in writer.named, content
                assert detail not in writer.unnamed or "left out" in caplog.text, content
    assert refused < 0.6 * ROUNDS
