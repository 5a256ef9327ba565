import datetime as dt

import numpy as np
import pytest

from epidash.cases import CaseData
from epidash.errors import InputError
from epidash.scenarios.forecast import ForecastScenario
from epidash.views.forecast.view import forecast_view
from epidash.views.reports import document_of


def scenario(counts, *, step_days=1, dated=True, population=None, **fields):
    days = [step_days * number for number in range(len(counts))]
    dates = [dt.date(2021, 3, 1) + dt.timedelta(days=day) for day in days]
    data = CaseData(
        name="Town",
        population=population,
        disease="covid-19",
        step_days=step_days,
        counts={"new_cases": list(counts)},
        **({"dates": dates} if dated else {"days": days}),
    )
    return ForecastScenario(data=data, **fields)


def headlines(case):
    return {item.key: item for item in forecast_view(case).summary().headlines}


def tables(document):
    return {table.title: table for section in document.sections for table in section.tables}


DOUBLING = np.round(100 * 2 ** (np.arange(56) / 14))


def test_the_report_of_a_doubling_series_says_so_and_shows_its_track_record():
    document = document_of(scenario(DOUBLING, population=1e6))
    shown = {item.key: item for item in document.summary.headlines}
    assert (shown["trend"].value, shown["trend"].detail) == ("Up 41%", "doubles in 14 days")
    assert shown["incidence"].value == f"{DOUBLING[-7:].sum() / 10:.1f}"
    assert shown["rki-r"].value == f"{2 ** (4 / 14):.2f}"
    assert "rose by about 41%" in document.summary.findings[0]
    assert "less error than assuming no change" in document.summary.findings[-1]
    weeks = tables(document)["Forecast of cases, week by week"].rows
    assert [row[0] for row in weeks] == [dt.date(2021, 5, day) for day in (2, 9, 16, 23)]
    assert len(tables(document)["Reports and R, day by day"].rows) == 56
    assert "Nishiura" in tables(document)["Settings"].rows[0][-1]


def test_a_track_record_worse_than_no_change_is_admitted():
    steps = np.repeat([1000, 1500, 2200, 1500, 1000], 28)
    assert "worse than assuming no change" in document_of(scenario(steps)).summary.findings[-1]


def test_a_series_too_short_for_a_backtest_still_gets_a_report():
    document = document_of(scenario(DOUBLING[:15], dated=False))
    assert "cannot be tested" in document.summary.findings[-1]
    assert "day 21" in document.summary.findings[1]


def test_r_is_withheld_where_cases_are_few():
    shown = headlines(scenario([1, 0, 0, 2, 0] * 10))
    assert (shown["r"].value, shown["r"].detail) == ("–", "too few cases")
    assert "rki-r" not in shown


@pytest.mark.parametrize("counts", [[100] * 50 + [2000, 100, 100], [5] * 9 + [0] * 40 + [49]])
def test_a_backlog_gives_neither_an_r_nor_a_rising_trend(counts):
    shown = headlines(scenario(counts))
    assert shown["r"].value == "–"
    assert shown["trend"].value in ("About flat", "Unclear")


def test_a_fall_that_rests_on_leaving_out_a_spike_is_not_called_a_fall():
    summary = forecast_view(scenario([100] * 49 + [80, 80, 80, 400, 80, 80, 80])).summary()
    assert summary.headlines[0].value == "Unclear"
    assert "the last week had 880 and the week before 700" in summary.findings[0]
    assert "fell by about 20%" in summary.findings[0]


def test_weekly_counts_are_never_drawn_as_days():
    weekly = scenario(DOUBLING.reshape(-1, 7).sum(axis=1), step_days=7)
    assert set(forecast_view(weekly).charts()) == {"weekly", "rt"}
    assert "rki-r" not in headlines(weekly)
    assert headlines(weekly)["r"].value == headlines(scenario(DOUBLING))["r"].value


def test_counts_after_the_chosen_last_day_are_drawn_but_not_used():
    cut = forecast_view(scenario(DOUBLING, last_day=dt.date(2021, 4, 11), weeks=2))
    short = forecast_view(scenario(DOUBLING[:42], weeks=2))
    assert cut.summary() == short.summary()
    later = cut.charts()["weekly"]["data"][-1]
    assert later["name"] == "Reported later"
    assert later["y"] == DOUBLING[42:].reshape(2, 7).sum(axis=1).tolist()


def test_a_link_keeps_the_example_but_nothing_of_a_users_data():
    example = ForecastScenario.example()
    assert example.without_uploads() == example
    shared = scenario(DOUBLING, last_day=dt.date(2021, 4, 11), weeks=3).without_uploads()
    shared.check()
    assert (shared.data, shared.last_day, shared.weeks) == (example.data, None, 3)


@pytest.mark.parametrize(
    "fields, message",
    [
        ({"si_mean": 4}, "serial interval"),
        ({"disease": None, "si_mean": "four"}, "not a number of days"),
        ({"last_day": "2020-01-01"}, "Choose a later day"),
        ({"last_day": 30}, "as a date"),
        ({"incomplete_days": 500}, "at least 14"),
        ({"weeks": 9}, "weeks"),
    ],
)
def test_unusable_settings_are_named(fields, message):
    with pytest.raises(InputError, match=message):
        ForecastScenario.checked(scenario(DOUBLING).model_dump() | fields).check()


def test_a_forecast_that_does_not_continue_last_weeks_change_says_why():
    reason = "does not continue that change"
    assert reason in forecast_view(ForecastScenario.example()).summary().findings[-1]
    assert reason not in " ".join(forecast_view(scenario(DOUBLING)).summary().findings)


def test_a_day_before_omicron_was_found_takes_the_serial_interval_of_2020():
    counts, omicron = [50 + day for day in range(330)], {"disease": "covid-19-omicron"}
    assert "Omicron" in headlines(scenario(counts, **omicron))["r"].label
    early = scenario(counts, last_day=dt.date(2021, 6, 1), **omicron)
    assert headlines(early)["r"] == headlines(scenario(counts, last_day=early.last_day))["r"]
