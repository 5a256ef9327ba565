from tests.web.case_files import districts_file, new_cases
from tests.web.test_actions import download, visit_afresh


def test_the_example_opens_on_its_nowcast(dashboard):
    dashboard.open("forecast")
    dashboard.choose("#cases-file", "hus")
    dashboard.wait_for_text("[data-headline=cases]", "Cases (nowcast)")
    assert dashboard.state()["last_day"] == "2011-06-02"
    assert dashboard.traces()["Reported so far"]["y"][-1] == 39
    assert not dashboard.find("#cases-delay input").is_enabled()
    dashboard.unfold("late-reports")
    dashboard.wait_for_text("#late-reports", "Half of the reports arrive within")


def test_a_delay_a_later_edition_and_dated_copies(dashboard, tmp_path):
    first, second = (
        districts_file(tmp_path / f"Fälle {day}.csv", days=days)
        for day, days in (("26.04.2020", 56), ("03.05.2020", 63))
    )
    dashboard.open("forecast")
    dashboard.upload("cases", first)
    dashboard.choose("#cases-status [data-option=region]", "Köln")
    dashboard.wait_for_text(".results", "Köln")
    dashboard.enter("#cases-delay", "soon")
    dashboard.wait_for_text(".results", "The usual delay must be")
    dashboard.enter("#cases-delay", 2)
    dashboard.wait_for_text("[data-headline=cases]", "Cases (nowcast)")
    forecast = dashboard.headline("next-week")
    saved = download(dashboard, "scenario", "save")

    # A week later, in another window.
    visit_afresh(dashboard, f"{dashboard.url}/forecast")
    dashboard.upload("cases", saved)
    dashboard.wait_for_headline("next-week", forecast)
    dashboard.upload("cases", second)
    dashboard.wait_for_text(".results", "up to 2 May 2020")
    assert dashboard.state()["source"]["usual_delay"] == 2
    dashboard.unfold("last-forecast")
    dashboard.wait_for_text("#last-forecast", f"the forecast of 25 Apr 2020 was {forecast} (")
    assert f"so far: {sum(new_cases('Köln', 63)[-7:]):,}," in dashboard.text("#last-forecast")
    assert f"was {forecast} (" in download(dashboard, "report", "html").read_text("utf-8")

    dashboard.upload("cases", f"{first}\n{second}")
    dashboard.wait_for_text("#cases-file", "(+1)")
    dashboard.until(lambda: dashboard.state()["data"]["triangle"])
    assert dashboard.state()["data"]["counts"]["new_cases"] == new_cases("Köln", 63)
    dashboard.unfold("cases")
    dashboard.wait_for_text("#cases-notes", "2 copies of one export were dated by their names")
