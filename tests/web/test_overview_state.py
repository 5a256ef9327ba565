import datetime as dt

import pandas as pd
import pytest

from epidash.progress import no_progress
from epidash.web.data_bar.reading import read
from epidash.web.data_bar.source import AsOf, Pending
from epidash.web.overview_page.callbacks import stepped
from epidash.web.overview_page.results import key_of, live
from epidash.web.storage import store_file
from epidash.web.tabs import all_tabs
from tests.district_weeks import district_weeks, write_districts

OVERVIEW, FORECAST = all_tabs()["overview"], all_tabs()["forecast"]
WEEKS = district_weeks(7, 30)[["Kreis 01", "Kreis 02", "Kreis 07"]]


@pytest.fixture(autouse=True)
def one_browser(monkeypatch):
    for module in ("storage", "cache"):
        monkeypatch.setattr(f"epidash.web.{module}.current_browser", lambda: "browser")


def shared_after(pending):
    reading = read(pending, no_progress)
    assert reading.data, reading.pending.problem
    source = reading.pending.as_source()
    return {"data": reading.data.model_dump(mode="json"), "source": source.model_dump(mode="json")}


def uploaded(path):
    token = store_file([path.read_bytes()], size=path.stat().st_size, name=path.name)
    fields = {"name": path.name, "origin": "upload", "token": token, "nonce": "1"}
    return shared_after(Pending(**fields, takes_total=True))


def table_of(state):
    return live(state.with_view(fitted=key_of(state)), False).figures["table"]


def test_each_tab_opens_on_its_own_example_until_something_is_chosen():
    shared = OVERVIEW.restored(None).model_dump(include={"data", "source"})
    assert FORECAST.restored(shared).source.name == "ternopil"
    shared["source"]["populations"] = {"": 1e6}
    assert FORECAST.restored(shared).source.name == "influenza"


def test_the_day_outlasts_another_region_but_not_another_file(tmp_path):
    path = write_districts(tmp_path / "districts.csv", WEEKS)
    state = OVERVIEW.restored(uploaded(path)).changed(last_day="2019-06-09", left_out=["2018"])
    region = shared_after(state.choosing("Kreis 02").pending)
    assert OVERVIEW.restored(state.to_json() | region).last_day == "2019-06-09"
    edition = OVERVIEW.restored(state.to_json() | uploaded(path))
    assert (edition.last_day, edition.left_out) == (None, ["2018"])


def test_weeks_are_stepped_through_up_to_the_end_of_the_file(tmp_path):
    state = OVERVIEW.restored(uploaded(write_districts(tmp_path / "districts.csv", WEEKS)))
    assert stepped(state.scenario(), -7) == dt.date(2019, 6, 23)
    assert stepped(state.scenario(last_day="2019-06-16"), 7) == dt.date(2019, 6, 23)
    assert stepped(state.scenario(last_day="2019-06-23"), 7) is None
    assert stepped(state.scenario(last_day="2030-01-01"), -7) == dt.date(2019, 6, 23)


def test_a_typed_population_gives_that_region_its_incidence(tmp_path):
    path = write_districts(tmp_path / "districts.csv", WEEKS, populations=False)
    state = OVERVIEW.restored(uploaded(path))
    fields = live(state, False).figures["populations"]
    area = next(field["path"][-1] for field in fields if field["label"] == "Kreis 07")
    table = table_of(state.changed(source=state.source.with_fields(populations={area: 200_000})))
    assert table["columns"][2]["key"] == "incidence"
    assert [row["cells"][2]["text"] for row in table["rows"]] == ["80.0", "–", "–"]


@pytest.mark.parametrize(
    ("column", "labels", "has_total"),
    [
        ("age_group", ["0-14", "15-59", "60+"], True),
        ("disease", ["Norovirus", "Rotavirus", "Influenza"], False),
    ],
)
def test_a_file_of_one_place_is_shown_by_its_groups(tmp_path, column, labels, has_total):
    weeks = pd.DataFrame(WEEKS.to_numpy(), WEEKS.index, labels)
    rows = weeks.rename_axis(index="week_ending", columns=column).stack().rename("cases")
    rows.to_csv(tmp_path / "groups.csv")
    state = OVERVIEW.restored(uploaded(tmp_path / "groups.csv"))
    assert live(state, False).is_interim
    table = table_of(state)
    assert (table["rowTitle"], bool(table["total"])) == (column, has_total)
    assert {row["key"]: row["cells"][0]["rank"] for row in table["rows"]} == dict(weeks.iloc[-1])

    state = state.changed(last_day="2019-06-23")
    row = table_of(state)["rows"][0]
    clicked = state.choosing(row["key"], column).pending.with_fields(as_of=AsOf(day="2019-06-23"))
    own = FORECAST.live(FORECAST.restored(shared_after(clicked)), False).summary
    assert own.title.endswith("up to 23 Jun 2019")
    assert own.headlines[-1].detail == f"95% range {row['cells'][3]['detail']}"


@pytest.mark.parametrize(("factor", "left_out"), [(1, ["2018"]), (3, None)])
def test_choices_carry_over_to_next_weeks_file_under_another_name(tmp_path, factor, left_out):
    earlier = uploaded(write_districts(tmp_path / "week-25.csv", WEEKS.iloc[:-1]))
    state = OVERVIEW.restored(earlier).changed(left_out=["2018"])
    newer = uploaded(write_districts(tmp_path / "week-26.csv", factor * WEEKS))
    assert OVERVIEW.restored(state.to_json() | newer | {"earlier": earlier}).left_out == left_out
