"""A sample of the nowcast benchmark, on the German hubs' targets and a young outbreak."""

import pandas as pd
import pytest

from benchmarks.nowcast import as_it_stood, score_hub, skill
from epidash.cases import read_cases


@pytest.mark.parametrize(
    ("name", "longest", "every", "limit"), [("covid_de", 80, 61, 1.0), ("sari_de", 4, 5, 1.1)]
)
def test_the_nowcast_matches_the_hubs(validation_data, name, longest, every, limit):
    scored = score_hub(validation_data / "nowcast" / name, longest, every)
    assert skill(scored) <= limit
    assert 0.87 <= scored["held"].mean() <= 0.99


@pytest.mark.parametrize("name", ["influenza_de", "rsv_de"])
def test_nearly_complete_weeks_come_to_no_harm(validation_data, name):
    assert skill(score_hub(validation_data / "nowcast" / name, 4, 11), "reported") <= 1


def test_mpox_by_onset_waits_until_its_delays_have_shown(validation_data):
    mpox = read_cases(validation_data / "nowcast/line_list_mpox_nyc.csv", date_column="onset_date")
    scored = as_it_stood(mpox, pd.to_datetime(["2022-07-15", "2022-07-31", "2022-08-14"]))
    assert scored["held"].fillna(-1).tolist() == [-1, -1, 1]
