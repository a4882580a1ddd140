"""The integer keys draw places as the Boltzmann law says, and fit their 16 bits."""

import hashlib

import numpy as np
import pytest

from gpu_gapseoa.backends.constants import DRAWS
from gpu_gapseoa.backends.heat_bath import NOISE, Heat

import reference


@pytest.mark.parametrize("temperature", [0.7, 2, 13, 50_000])
def test_places_are_drawn_by_the_boltzmann_law(temperature):
    heat = Heat.at(temperature)
    assert 2**heat.shift <= max(1, temperature / 4)
    changes = [round(share * temperature) >> heat.shift << heat.shift for share in (0, 1, -1, 3)]
    keys = [
        [reference.heat_bath_key(heat, int(NOISE[draw + at]), c) for at, c in enumerate(changes)]
        for draw in range(DRAWS)
    ]
    weights = np.exp(-np.array(changes) / temperature)
    drawn = np.bincount(np.argmin(keys, axis=1)) / DRAWS
    assert drawn == pytest.approx(weights / weights.sum(), abs=0.03)


def test_keys_fit_16_bits_at_any_temperature():
    for temperature in [0, *np.geomspace(0.01, 2**40, 2000)]:
        heat = Heat.at(temperature)
        assert 0 < reference.heat_bath_key(heat, int(NOISE.max()), 2**30) < 2**16
        assert 0 < heat.limit < 2**29


def test_no_heat_takes_no_worse_place():
    worse = reference.heat_bath_key(Heat.at(0), int(NOISE.min()), 1)
    assert worse > reference.heat_bath_key(Heat.at(0), int(NOISE.max()), 0)


def test_the_noise_is_the_same_on_every_platform():
    assert hashlib.sha256(NOISE.astype("<u2")).hexdigest()[:16] == "4b3a29a60db3c3c3"
