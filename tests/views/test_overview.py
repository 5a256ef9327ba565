import datetime as dt
import io
import json

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from docx.enum.section import WD_ORIENT

from epidash.cases.other_regions import regions_in
from epidash.cases.regions.boundaries import read_outlines
from epidash.errors import InputError
from epidash.report import write_report
from epidash.resources import bundled_folder
from epidash.scenarios.data import data_fields, example_data
from epidash.scenarios.files import link_fragment, read_link, read_scenario
from epidash.scenarios.forecast import ForecastScenario
from epidash.scenarios.overview import OverviewScenario
from epidash.views.forecast.view import forecast_view
from epidash.views.overview.charts import forecast_chart, heat_map, map_of
from epidash.views.overview.details import seasons_section
from epidash.views.overview.summary import summary
from epidash.views.overview.table import RegionTable
from epidash.views.overview.view import OverviewView
from epidash.views.reports import document_of
from tests.district_weeks import OUTBREAK, SILENT, district_weeks, people_in, write_districts
from tests.scenarios.test_files import SAMPLES
from tests.surveillance.synthetic import sundays, waves

WEEKS = district_weeks(8)


def scenario_of(path, by=None, **fields):
    regions = regions_in(path, {}, by)
    data = data_fields(regions.named(regions.choices[-1]), regions)
    return OverviewScenario.checked(data | fields)


def cells_of(view):
    table = RegionTable(view)
    keys = [column.key for column in table.columns]
    rows = [row for row in view.rows_with_total if not row.problem]
    return {row.region: dict(zip(keys, table.entries(row), strict=True)) for row in rows}


def said(view):
    found = summary(view)
    return " ".join([*found.findings, *found.warnings])


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    return scenario_of(write_districts(tmp_path_factory.mktemp("in") / "districts.csv", WEEKS))


@pytest.fixture(scope="module")
def view(scenario):
    return OverviewView.of(scenario)


def test_every_row_has_the_numbers_of_its_own_forecast(scenario, view):
    regions = scenario.all_regions()
    for name, cells in cells_of(view).items():
        own = ForecastScenario.checked(data_fields(regions.named(name), regions))
        headlines = {item.key: item for item in forecast_view(own).summary().headlines}
        for column, key in {
            "incidence": "incidence",
            "trend": "trend",
            "next": "next-week",
        }.items():
            assert cells[column].text == headlines[key].value, name
        assert f"95% range {cells['next'].detail}" == headlines["next-week"].detail


def test_the_opening_names_the_outbreak_and_what_the_total_lacks(view):
    assert f"Alarms: {OUTBREAK} (160, usual: 2" in said(view)
    assert f"The total leaves out “{SILENT}”" in said(view)
    assert summary(view).headlines[0].value == f"{WEEKS.iloc[-1].sum():.0f}"
    assert [view.rows[0].region, view.rows[-1].region] == [OUTBREAK, SILENT]


def test_the_charts_show_the_numbers_of_the_file_and_of_the_table(view):
    (cells,) = heat_map(view)["data"]
    expected = 1e5 * WEEKS[OUTBREAK].iloc[-26:] / people_in(OUTBREAK)
    assert (cells["y"][0], cells["x"][-1]) == (OUTBREAK, "2019-06-30")
    assert cells["z"][0] == pytest.approx(expected.tolist(), abs=1e-4)
    assert cells["z"][-1][-10:] == [None] * 10
    traces = {own["name"]: own for own in forecast_chart(view.found.prepared("all"), 0)["data"]}
    median = traces["Median forecast"]
    assert median["x"] == ["2019-06-30", "2019-07-07"]
    assert median["y"] == pytest.approx([WEEKS.iloc[-1].sum(), view.found.total.forecast.median])


def test_an_earlier_day_gives_what_the_file_of_that_day_gave(scenario, tmp_path):
    then = scenario_of(write_districts(tmp_path / "districts.csv", WEEKS.iloc[:-12]))
    back = scenario.model_copy(update={"last_day": WEEKS.index[-13].date()})
    assert (
        RegionTable(OverviewView.of(back)).printed() == RegionTable(OverviewView.of(then)).printed()
    )


def test_a_total_that_waits_for_a_region_says_so(scenario):
    view = OverviewView.of(scenario.model_copy(update={"last_day": WEEKS.index[-9].date()}))
    assert "There is no total after 21 Apr 2019" in said(view)
    assert "last-week" not in [item.key for item in summary(view).headlines]


def test_a_week_with_missing_days_or_late_reports_is_never_shown_as_whole(tmp_path):
    days = pd.date_range(end="2024-03-31", periods=91)
    counts = np.random.default_rng(1).poisson(40, (91, 3))
    table = pd.DataFrame(counts, days, ["North", "South", "West"]).astype(float)
    table.iloc[-4, 0], table.iloc[-2:, 1] = np.nan, [5, 1]
    rows = table.rename_axis(index="date", columns="region").stack().rename("cases")
    rows.to_csv(tmp_path / "days.csv")
    view = OverviewView.of(scenario_of(tmp_path / "days.csv"))
    cells = cells_of(view)
    details = [cells[name]["last"].detail for name in table]
    assert details == ["days are missing", "so far", ""]
    assert [cells[name]["alarm"].text for name in table] == ["Too early to tell"] * 2 + ["No alarm"]
    assert "No alarm among the 1 " in said(view) and "Too early to tell for 2" in said(view)


def test_diseases_have_no_total_and_a_rare_one_is_named(tmp_path):
    table = WEEKS[["Kreis 01", "Kreis 02"]].set_axis(["Norovirus", "Measles"], axis=1)
    table["Measles"] = [int(week % 20 == 0) for week in range(len(table) - 1)] + [3]
    rows = table.rename_axis(index="week_ending", columns="disease").stack().rename("cases")
    rows.to_csv(tmp_path / "diseases.csv")
    view = OverviewView.of(scenario_of(tmp_path / "diseases.csv", "disease"))
    assert view.title == "Cases: diseases, up to 30 Jun 2019"
    assert "the highest: Norovirus (" in said(view)
    assert "too few for an alarm: Measles (3, " in said(view)


def test_the_newport_outbreak_is_seen_on_its_day_and_not_a_month_before():
    def on(day):
        return said(OverviewView.of(OverviewScenario(**example_data("salmonella"), last_day=day)))

    assert "Alarms: Berlin (7, " in on(dt.date(2011, 11, 13))
    assert "No alarm among the 16" in on(dt.date(2011, 10, 16))


def test_a_season_that_is_left_out_may_be_stepped_back_into(scenario):
    changes = {"left_out": ["2017/18"], "last_day": dt.date(2018, 1, 7)}
    assert document_of(scenario.model_copy(update=changes)).title.endswith("7 Jan 2018")


def test_districts_are_found_on_the_bundled_map_and_others_are_not(view, tmp_path):
    assert map_of(view, None) is None
    names = {"Kreis 01": "Koblenz", "Kreis 02": "Neuwied", "Kreis 04": "Elsewhere"}
    table = WEEKS[list(names)].rename(columns=names)
    path = write_districts(tmp_path / "near.csv", table, populations=False)
    meta = map_of(OverviewView.of(scenario_of(path)), None)["layout"]["meta"]
    assert dict(meta["rows"][1:]) == table.iloc[-1].to_dict()
    assert all(part in meta["caption"] for part in ("boundary: Elsewhere", "BKG", "large regions"))


def test_the_map_says_what_was_left_out_of_saved_boundaries(view):
    saved = read_scenario(SAMPLES / "v2-overview-boundaries.json")
    assert "left out: “Town hall”." in map_of(view, saved.outlines)["layout"]["meta"]["caption"]


def test_boundaries_are_matched_by_code_and_thinned_but_keep_their_shape(tmp_path):
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 20_000))
    ring = np.column_stack([8 + circle.real, 50 + circle.imag]).tolist()
    area = {"id": "7111", "geometry": {"type": "Polygon", "coordinates": [ring]}}
    (path := tmp_path / "areas.geojson").write_text(json.dumps({"features": [area]}))
    (((kept,),),) = read_outlines(path, {"Koblenz": "07111", "Bonn": "05314"}).shapes.values()
    assert len(kept) < 2500
    assert np.hypot(*(np.array(kept) - (8, 50)).T) == pytest.approx(1, abs=0.003)
    with pytest.raises(InputError, match=r"No area .* such as “Bonn”"):
        read_outlines(path, {"Bonn": "Bonn"})


def test_a_link_holds_neither_counts_nor_boundaries(scenario):
    outlines = read_outlines(bundled_folder("data") / "rlp_districts.geojson", {"Koblenz": "07111"})
    own = scenario.model_copy(update={"outlines": outlines, "method": "c2"})
    opened, is_data_left_out = read_link(link_fragment(own)[0])
    assert is_data_left_out
    assert opened == OverviewScenario.example().model_copy(update={"method": "c2"})


def test_the_briefing_has_its_order_and_its_numbers_in_word_and_excel(scenario):
    document = document_of(scenario)
    word = docx.Document(io.BytesIO(write_report(document, "docx")))
    headings = [text.text for text in word.paragraphs if text.style.name == "Heading 1"]
    places = [headings.index(name) for name in ("The table", "What needs attention", OUTBREAK)]
    assert headings[0] == "Findings" and places == sorted(places)
    turned = [page.orientation == WD_ORIENT.LANDSCAPE for page in word.sections]
    assert turned == [False, True, False]
    book = openpyxl.load_workbook(io.BytesIO(write_report(document, "xlsx")))
    __, names, *rows = book.worksheets[2].values
    row = next(dict(zip(names, row, strict=True)) for row in rows if row[0] == OUTBREAK)
    assert (row["Last week"], row["Alarm"]) == (160, "Alarm")
    assert row["Incidence per 100,000"] == pytest.approx(1e5 * 160 / people_in(OUTBREAK))
    assert row["Next week: from"] < row["Next week"] < row["Next week: to"]


def test_every_rise_says_how_sure_it_is(tmp_path):
    weeks = pd.DataFrame(100, WEEKS.index[-30:], [f"Kreis {n:02}" for n in range(1, 16)])
    weeks.iloc[::2] = 101  # or they would be taken for cumulative
    weeks.iloc[-1, :3] = 200, 133, 112
    view = OverviewView.of(scenario_of(write_districts(tmp_path / "rises.csv", weeks)))
    trends = [cells_of(view)[name]["trend"] for name in weeks.columns[:4]]
    assert [(cell.detail, cell.tone) for cell in trends] == [
        ("beyond chance", "caution"),
        ("may be chance among so many", ""),
        ("may be chance", ""),
        ("", ""),
    ]


def test_a_trend_of_other_weeks_than_those_beside_it_gives_its_own(tmp_path):
    days = pd.date_range(end="2020-11-01", periods=70, name="date")
    counts = pd.Series([20] * 60 + [40] * 7 + [5] * 3, days, name="cases")
    counts.to_csv(tmp_path / "days.csv")
    [cells] = cells_of(OverviewView.of(scenario_of(tmp_path / "days.csv"))).values()
    assert (cells["last"].text, cells["trend"].text) == ("175", "Up 100%")
    assert cells["trend"].detail.endswith("280 after 140, to 29 Oct 2020")


def test_a_trend_names_its_nowcast_even_if_the_week_is_nearly_complete(tmp_path):
    rows = [
        (week, week + pd.Timedelta(days=4 + 7 * late), count)
        for number, week in enumerate(WEEKS.index[-30:])
        for late, count in enumerate((960 + 30 * (number % 3), 30))
    ]
    pd.DataFrame(rows[:-1], columns=["date", "report_date", "cases"]).to_csv(
        tmp_path / "reports.csv", index=False
    )
    [cells] = cells_of(OverviewView.of(scenario_of(tmp_path / "reports.csv"))).values()
    assert cells["last"].text == "1,020"
    assert cells["trend"].detail.endswith("by the nowcast")


def test_a_season_that_only_the_total_shows_is_in_the_opening_and_not_denied(tmp_path):
    winters = {f"{year}-02-10": 200 + 20 * (year % 3) for year in range(2013, 2019)}
    total = waves(winters | {"2019-02-10": 900}, "2019-02-10")
    weeks = pd.DataFrame({"Total": total}, sundays(len(total), "2019-02-10"))
    weeks["North"] = (weeks["Total"] // 2).iloc[-40:]
    weeks["South"] = weeks["Total"] - weeks["North"]
    path = write_districts(tmp_path / "winters.csv", weeks, populations=False)
    view = OverviewView.of(scenario_of(path))
    assert "That is very high intensity" in summary(view).findings[0]
    assert seasons_section(view).paragraphs[0].startswith("For 2 of 2: The season cannot be")


def test_an_alarm_names_its_unit_if_the_total_has_another(tmp_path):
    rates = pd.DataFrame(50.5, WEEKS.index[-30:], ["Total", "North", "South"])
    rates.iloc[::2] = 52.5
    rates.iloc[-1, 1] = 150.5
    rows = rates.rename_axis(index="week_ending", columns="region").stack()
    rows = rows.rename("cases per 100,000").reset_index()
    rows["population"] = rows["region"].map({"Total": "5000000"})
    rows.to_csv(tmp_path / "rates.csv", index=False)
    view = OverviewView.of(scenario_of(tmp_path / "rates.csv"))
    assert view.subject.form == "count"
    assert " cases per 100,000, earlier weeks" in said(view)


def test_a_count_among_rates_names_its_unit_in_every_cell(tmp_path):
    (WEEKS.iloc[-30:, :3] / 8).to_csv(path := tmp_path / "rates.csv", index_label="date")
    first, second = WEEKS.columns[:2]
    regions = regions_in(path, {"unit": "per-100000"}).with_populations({first: 800_000})
    view = OverviewView.of(OverviewScenario.checked(data_fields(regions.named(first), regions)))
    assert "per 100,000" in view.title
    for key in ("last", "before", "next"):
        assert "cases" in cells_of(view)[first][key].detail
        assert "cases" not in cells_of(view)[second][key].detail


@pytest.mark.parametrize("districts", [1, 3])
def test_a_groups_forecast_is_that_of_its_tab_or_else_says_that_it_can_differ(tmp_path, districts):
    young = WEEKS.iloc[-30:, :districts].rename_axis(index="date", columns="district").stack()
    ages = pd.concat({"0-14": young, "15+": 2 * young + 1}, names=["age"]).rename("new_cases")
    ages.to_csv(path := tmp_path / "ages.csv")
    view = OverviewView.of(scenario_of(path, "age"))
    regions = regions_in(path, {"where": {"age": "0-14"}})
    name = regions.choices[-1]
    tab = OverviewView.of(OverviewScenario.checked(data_fields(regions.named(name), regions)))
    is_same = cells_of(view)["0-14"]["next"] == cells_of(tab)[name]["next"]
    is_said = "can differ" in " ".join(summary(view).warnings)
    assert is_said == (districts > 1) and (is_same or is_said)
