import pytest

from epidash.i18n import LANGUAGES, using_language
from epidash.views.surveillance.alarms import alarm_section
from epidash.views.surveillance.season import season_section
from tests.surveillance.synthetic import prepared, steady, waves

WINTERS = {f"{year}-02-10": 200 + 20 * (year % 3) for year in range(2013, 2019)}


@pytest.mark.parametrize(
    ("values", "incomplete_days", "headline", "words"),
    [
        ([20] * 260 + [45], 0, "Alarm", "45, where about 20 would be usual. That is above the"),
        # 29 is the 97.5% quantile of a Poisson distribution with the mean 20.
        ([20] * 260 + [29], 0, "No alarm", "does not exceed the alarm threshold of 29."),
        ([20] * 260 + [9], 7, "Too early to tell", "so this is no all-clear."),
        ([1] + [0] * 260 + [3], 0, "No alarm", "but too few for an alarm."),
        ([20] * 30 + [45], 0, "Alarm", "45, against about 20 a week three to nine weeks earlier."),
        ([20] * 4, 0, "Not tested", "at least five complete weeks"),
    ],
)
def test_the_verdict_on_the_last_week(values, incomplete_days, headline, words):
    section = alarm_section(prepared(values, incomplete_days=incomplete_days))
    assert section.lead.headlines[0].value == headline
    assert words in section.paragraphs[0]
    assert bool(section.lead.findings) == (headline == "Alarm")


def test_the_method_and_what_it_left_out_are_named():
    assert "EARS C2" in alarm_section(prepared(steady(20, 40))).paragraphs[1]
    before, after = (
        alarm_section(prepared(steady(20), day)) for day in ("2019-12-15", "2024-12-15")
    )
    assert "4 past years" in before.paragraphs[1] and "left out" not in before.paragraphs[1]
    assert "1 Mar 2020 to 30 Jun 2022 are left out" in after.paragraphs[1]


@pytest.mark.parametrize(
    ("height", "last", "headline", "words"),
    [
        (900, "2019-02-10", "Very high intensity", "The epidemic of 2018/19 began in the week to"),
        (900, "2019-05-26", "Below epidemic level", "Its highest week so far was that to"),
        (0, "2019-02-10", "Below epidemic level", "the epidemic of 2018/19 has not begun"),
    ],
)
def test_the_verdict_on_the_season(height, last, headline, words):
    values = waves(WINTERS | {"2019-02-10": height}, last)
    section = season_section(prepared(values, last))
    assert section.lead.headlines[0].value == headline
    assert words in section.paragraphs[0]
    assert section.tables[0].rows[0][:2] == ["2018/19 so far", values[-22:].max()]


def test_a_season_that_cannot_be_judged_says_why():
    assert "no strong and regular yearly wave" in season_section(prepared(steady(50))).paragraphs[0]
    assert "at least 3 past seasons" in season_section(prepared(steady(50, 60))).paragraphs[0]
    rare = season_section(prepared([3] + [0] * 300))
    assert "too few cases" in rare.paragraphs[0]


@pytest.mark.parametrize("language", [code for code in LANGUAGES if code != "en"])
def test_both_sections_are_translated(language):
    series = prepared(waves(WINTERS | {"2019-02-10": 900}, "2019-02-10"), "2019-02-10")
    with using_language(language):
        text = " ".join([*alarm_section(series).paragraphs, *season_section(series).paragraphs])
    assert " the " not in text and "{" not in text
