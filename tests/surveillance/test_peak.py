import numpy as np
import pandas as pd
import pytest

from epidash.surveillance import peak as peaks
from epidash.surveillance.peak import Tally, peak_of
from epidash.surveillance.season_paths import season_paths
from epidash.views.forecast.peak import peak_in_words, peak_section
from tests.inference.forecasting.seasons import prepared, seasons

pytestmark = pytest.mark.filterwarnings("error")
WEEKS = seasons(5, peak_week=30)["r0"]
TOP = WEEKS["2014":].idxmax()


def before_the_top(weeks):
    return prepared(WEEKS[: TOP - pd.Timedelta(weeks=weeks)])


def test_early_in_a_southern_winter_the_peak_is_ahead_and_within_its_ranges():
    peak = peak_of(before_the_top(6))
    assert peak.chance < 0.1
    assert peak.week[1] <= TOP <= peak.week[2] < peak.week[1] + pd.Timedelta(weeks=10)
    assert peak.height[1] <= WEEKS[TOP] <= peak.height[2] < 6 * peak.height[1]


def test_well_after_the_peak_it_has_passed_and_no_range_is_given():
    section = peak_section(before_the_top(-7), 0)
    assert section.lead.findings == [
        "The chance that the peak of season 2014 has passed is > 95%. The highest week so far was "
        f"that to {TOP.day} {TOP:%b %Y}, with {WEEKS[TOP]:,.0f}."
    ]
    assert not section.figures


def test_without_past_seasons_only_the_next_four_weeks_are_judged():
    series = prepared(WEEKS[TOP - pd.Timedelta(weeks=70) : TOP + pd.Timedelta(weeks=6)])
    peak = peak_of(series)
    assert (peak.season, peak.week, peak.height, peak.highest_date) == (None, None, None, TOP)
    assert peak.chance > 0.8
    assert "a higher week within the next four is < 20%" in peak_in_words(peak, series.cases)[0]


def test_a_short_or_sparse_series_gets_no_chance():
    short, sparse = (peak_of(prepared(w)) for w in (WEEKS[:TOP].iloc[-8:], WEEKS.iloc[:40] // 300))
    assert (short.chance, short.withheld) == (None, "untested")
    assert (sparse.chance, sparse.withheld) == (None, "too_few_cases")


@pytest.mark.parametrize("failing", ["passed", "week", "height"])
def test_each_part_is_withheld_where_it_has_not_held(failing, monkeypatch):
    record = pd.DataFrame({"chance": [0.1] * 20, "passed": 0.0, "week": 1.0, "height": 1.0})
    record.loc[:9, failing] = 1 - record.loc[:9, failing]
    monkeypatch.setattr(peaks, "_season_record", lambda *_: record)
    series = before_the_top(6)
    peak = peak_of(series)
    given = [part is not None for part in (peak.chance, peak.week, peak.height)]
    assert given == [failing != "passed", failing == "height", failing == "week"]
    assert Tally(10, 20) in (peak.chance_record, peak.week_record, peak.height_record)
    said = (
        "wrong too often" if failing == "passed" else f"No range is given for the peak's {failing}"
    )
    assert said in peak_in_words(peak, series.cases)[0]


def test_the_ranges_of_a_seasons_rest_hold_on_simulated_seasons():
    held = []
    for seed in range(60):
        *past, now = seasons(5, peak_week=26, jitter=3, seed=seed).to_numpy().reshape(5, 52)
        paths = season_paths(np.array(past), np.tile(now[:18, None], 300), seed)
        weeks, heights = (np.quantile(x, [0.1, 0.9]) for x in (paths.argmax(0), paths.max(0)))
        held.append([weeks[0] <= now.argmax() <= weeks[1], heights[0] <= now.max() <= heights[1]])
    assert (np.mean(held, axis=0) >= 0.75).all()
