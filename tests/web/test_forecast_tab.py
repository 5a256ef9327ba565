import numpy as np
import pandas as pd


def test_the_example_is_finished_and_follows_every_control(dashboard):
    dashboard.open("forecast")
    dashboard.wait_for_headline("incidence", "17.8")  # 1,913 - 1,728 cases in 1,038,700 people
    assert dashboard.traces()["Reported"]["y"][-1] == 185
    assert dashboard.traces()["Median forecast"]["x"][-1] == "2020-07-13"
    dashboard.unfold("track-record")
    dashboard.wait_for_text("#track-record", "95% range held")
    dashboard.unfold("more-charts")
    assert "R (Cori)" in dashboard.traces("#rt-chart")

    dashboard.enter("weeks", 4)
    dashboard.until(lambda: dashboard.traces()["Median forecast"]["x"][-1] == "2020-07-27")
    dashboard.unfold("numbers")
    dashboard.wait_for_text("#forecast-table", "27 Jul 2020")

    covid = dashboard.headline("r")
    dashboard.choose("#cases-disease", "measles")
    dashboard.wait_for_text(".sidebar", "14.9 days")
    dashboard.until(lambda: dashboard.headline("r") != covid)
    measles = dashboard.headline("r")
    dashboard.choose("#cases-disease", "null")
    dashboard.wait_for_headline("r", covid)
    dashboard.unfold("interval")
    dashboard.enter("source.si_mean", 14.9)
    dashboard.enter("source.si_sd", 3.9)
    dashboard.wait_for_headline("r", measles)
    dashboard.open("forecast")
    dashboard.wait_for_headline("r", measles)

    dashboard.enter("#cases-population", 100)
    dashboard.wait_for_text(".results", "Correct the population")
    assert dashboard.headline("incidence") == "17.8"
    dashboard.enter("#cases-population", 100_000)
    dashboard.enter_date("last_day", "2020-05-04")
    dashboard.wait_for_headline("incidence", "284.0")  # 896 - 612
    dashboard.until(lambda: dashboard.traces()["Reported later"]["y"][0] == 122)


def test_an_upload_is_forecast_and_one_that_is_too_short_is_explained(dashboard, tmp_path):
    counts = np.round(100 * 2 ** (np.arange(56) / 14))
    table = pd.DataFrame({"date": pd.date_range("2021-03-01", periods=56), "new_cases": counts})
    table.to_csv(tmp_path / "town.csv", index=False)
    table.head(9).to_csv(tmp_path / "short.csv", index=False)
    dashboard.open("forecast")
    dashboard.upload("cases", tmp_path / "town.csv")
    dashboard.wait_for_text("[data-headline=trend]", "doubles in 14 days")
    assert dashboard.headline("cases") == f"{counts[-7:].sum():,.0f}"
    dashboard.unfold("track-record")
    dashboard.wait_for_text("#track-record", "town.csv")

    dashboard.upload("cases", tmp_path / "short.csv")
    dashboard.wait_for_text(".summary .problem", "at least 14")
    assert not dashboard.find_all("[data-headline]")
    dashboard.choose("#cases-file", "/earlier")
    dashboard.wait_for_headline("trend", "Up 41%")


def test_the_peak_of_the_influenza_example_is_still_ahead(dashboard):
    dashboard.open("forecast")
    dashboard.unfold("peak")
    dashboard.wait_for_text("#peak", "too little past")
    dashboard.choose("#cases-file", "influenza")
    dashboard.wait_for_text("#peak", "The peak is expected in the week to")
    dashboard.wait_for_text("#peak", "Times right")
