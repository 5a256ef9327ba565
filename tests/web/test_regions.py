import io
import json

import pandas as pd

from tests.web.case_files import districts_file, new_cases
from tests.web.test_actions import download
from tests.web.test_data_bar import answer, bar, wait_for


def test_regions_populations_and_calendar_weeks_reach_every_output(dashboard, cli, tmp_path):
    file = districts_file(tmp_path / "week1.csv", days=53)
    people = tmp_path / "people.csv"
    people.write_text("Kreis;Einwohner\nDuren;264.638\nKöln;1.087.863\nBonn;330.579", "utf-8")
    dashboard.open("forecast")
    dashboard.upload("cases", file)
    answer(dashboard, "region", "Köln")
    wait_for(dashboard, "forecast", new_cases("Köln", 53), "week1.csv", "Köln", "Not stated", "")

    dashboard.unfold("cases")
    dashboard.upload("populations", people)
    dashboard.wait_for_text("#cases-status", "match no region: “Bonn”")
    dashboard.wait_for_text("#cases-status", "no population yet: “Gießen”")
    dashboard.until(lambda: bar(dashboard)[-1] == "1087863")

    dashboard.choose("calendar", "iso")
    dashboard.wait_for_text("[data-headline=next-week]", "ISO week 17")
    dashboard.wait_for_text("#forecast-table", "2020-W17")
    options = ("--region", "Köln", "--populations", people, "--calendar", "iso")
    printed = cli("forecast", file, *options, "--days", 14, "--hubverse").stdout
    assert dashboard.download("#hubverse").read_text("utf-8") == printed
    median = pd.read_csv(io.StringIO(printed)).query("output_type_id == 0.5")["value"].iloc[0]
    shown = dashboard.headline("next-week")
    assert int(shown.replace(",", "")) == float(f"{median:.3g}")

    saved = download(dashboard, "scenario", "save")
    assert json.loads(cli("scenario", saved).stdout)["headlines"]["next-week"] == shown

    dashboard.upload("cases", districts_file(tmp_path / "week2.csv", days=60))
    shown_next = ("week2.csv", "Köln", "Not stated", "1087863")
    wait_for(dashboard, "forecast", new_cases("Köln", 60), *shown_next)
    dashboard.wait_for_text("[data-headline=next-week]", "ISO week 18")
