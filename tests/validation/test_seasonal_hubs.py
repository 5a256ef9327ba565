"""A part of the benchmarks `seasonal_hubs` and `seasonal_elsewhere`."""

from itertools import islice

import pandas as pd
import pytest

from benchmarks.seasonal_elsewhere import compare, dengue
from benchmarks.seasonal_hubs import UNITS, rounds, score_round, summary


@pytest.mark.parametrize("name", ["flu_us", "ari_europe"])
def test_every_fifth_round_beats_the_hubs_ensemble(validation_data, name):
    some = islice(rounds(validation_data / "seasonal" / name), 0, 30, 5)
    found = summary(pd.concat(score_round(*known, UNITS[name]) for known in some))
    assert found["skill"] < 1
    assert 0.9 <= found["held"] <= 0.98
    assert found["missing"] == 0


def test_dengue_gains_from_its_own_seasons(validation_data):
    daily = dengue(validation_data)
    ratio, held = compare([(daily, range(7 * 260 - 1, len(daily), 49), None)])
    assert ratio < 0.9
    assert held >= 0.9
