"""What the data bar remembers from one reading to the next, without a browser."""

import pandas as pd
import pytest

from epidash.cases import find_example
from epidash.cases.selection import Decision, Selection
from epidash.errors import InputError
from epidash.progress import no_progress
from epidash.scenarios.files import read_case_file, read_scenario, scenario_file
from epidash.settings import settings
from epidash.web.data_bar.editions import read_new_file
from epidash.web.data_bar.fields import fields
from epidash.web.data_bar.reading import read
from epidash.web.data_bar.saved import to_save, with_case_file
from epidash.web.data_bar.source import Earlier, Pending
from epidash.web.storage import store_file
from epidash.web.tabs import all_tabs, state_showing
from tests.web.case_files import districts_file, new_cases, town_file


@pytest.fixture(autouse=True)
def one_browser(monkeypatch):
    for module in ("storage", "cache"):
        monkeypatch.setattr(f"epidash.web.{module}.current_browser", lambda: "browser")
    yield
    settings.cache_clear()


def stored(content, name):
    return store_file([content], size=len(content), name=name)


def upload(path, *earlier):
    token = stored(path.read_bytes(), path.name)
    pending = Pending(name=path.name, origin="upload", token=token, nonce="1", is_new=True)
    return read_new_file(pending, earlier, no_progress)


def answer(reading, option, value):
    pending = reading.pending
    return read(pending.corrected(pending.decision(option), value), no_progress)


def with_choices(reading, **choices):
    source = reading.pending.as_source().with_fields(**choices)
    return Earlier(data=reading.data.model_dump(mode="json"), source=source)


@pytest.fixture
def last_week(tmp_path):
    """The deaths of Köln, with two populations and a disease."""
    reading = answer(upload(districts_file(tmp_path / "week 8.csv")), "region", "Köln")
    reading = answer(reading, "column", "Todesfälle")
    return with_choices(reading, populations={"Köln": 1e6, "Düren": 9e4}, disease="measles")


def test_every_option_of_the_reader_has_a_field():
    options = [option for option in Selection.model_fields if option != "extra"]
    decisions = [
        *(Decision(option, None) for option in options),
        Decision("extra", None, (), "beds"),
    ]
    assert len(fields(dict(enumerate(decisions)), "pending")) == len(Selection.model_fields)


def test_a_later_edition_keeps_every_choice(last_week, tmp_path):
    reading = upload(districts_file(tmp_path / "week 9.csv", days=63), last_week)
    assert reading.data.counts["new_cases"] == [n // 10 for n in new_cases("Köln", 63)]
    found = reading.pending
    assert (found.area, found.disease, found.notices) == ("Köln", "measles", [])
    assert found.populations == {"Köln": 1e6, "Düren": 9e4}


def test_other_counts_for_the_same_regions_lose_only_the_disease(last_week, tmp_path):
    found = upload(districts_file(tmp_path / "other.csv", seed=1), last_week).pending
    assert (found.region, found.populations["Köln"], found.disease) == ("Köln", 1e6, None)
    assert "Disease: Measles" in found.notices[0]


def test_of_two_files_with_the_same_regions_the_one_that_is_continued_counts(last_week, tmp_path):
    other = upload(districts_file(tmp_path / "other.csv", seed=1), last_week)
    path = districts_file(tmp_path / "week 9.csv", days=63)
    found = upload(path, with_choices(other, disease="mpox"), last_week).pending
    assert (found.disease, found.notices) == ("measles", [])


def test_going_back_to_a_region_does_not_parse_the_file_again(last_week, monkeypatch):
    read(last_week.source.in_region("Düren"), no_progress)
    monkeypatch.delattr("epidash.web.data_bar.reading.inspect_cases")
    assert read(last_week.source.in_region("Köln"), no_progress).data.name == "Köln"


def test_a_region_that_is_gone_is_named_and_asked_for(last_week, tmp_path):
    reading = upload(districts_file(tmp_path / "two.csv", ["Düren", "Gießen"]), last_week)
    assert (reading.data, reading.question.option) == (None, "region")
    assert "Region: Köln" in reading.pending.notices[0]
    found = answer(reading, "region", "Düren").pending
    assert (found.populations[found.area], found.options["column"]) == (9e4, "Todesfälle")


@pytest.mark.parametrize(
    ("counts", "is_same_town"),
    [
        (new_cases("A", 63), True),
        (new_cases("A", 63)[:49] + [count + 40 for count in new_cases("A", 63)[49:]], True),
        (new_cases("B", 63), False),
    ],
    ids=["longer", "revised", "a town of the same size"],
)
def test_only_the_counts_tell_two_files_of_one_name_apart(tmp_path, counts, is_same_town):
    path = tmp_path / "export.csv"
    first = answer(upload(town_file(path, new_cases("A"))), "kind", "active")
    first = answer(first, "kind", "new")
    found = upload(
        town_file(path, counts), with_choices(first, populations={"": 5e4}, disease="sars")
    ).pending
    kept = ({"": 5e4}, "sars", {"kind": "new"}) if is_same_town else ({}, None, {})
    assert (found.populations, found.disease, found.options) == kept
    assert bool(found.notices) != is_same_town


def test_small_towns_are_not_related_by_their_days_without_cases(tmp_path):
    first = upload(town_file(tmp_path / "a.csv", [0, 0, 0, 0, 0, 1, 0, 2] * 7))
    earlier = with_choices(first, populations={"": 900})
    other = upload(town_file(tmp_path / "b.csv", [0, 0, 0, 1, 0, 0, 0, 1] * 7), earlier)
    assert other.pending.populations == {}


@pytest.mark.parametrize(("step", "own"), [(7, {}), (7, {"population": 5e4}), (1, {})])
def test_an_incidence_becomes_counts_with_each_regions_own_population(tmp_path, step, own):
    days = pd.date_range("2021-01-04", periods=20, freq=f"{step}D")
    rows = [(day, name, 66 + day.day) for day in days for name in ("North", "South")]
    table = pd.DataFrame(rows, columns=["date", "region", "7-day incidence"]).assign(**own)
    table.to_csv(path := tmp_path / "rates.csv", index=False)
    source = answer(upload(path), "region", "North").pending
    source = source.with_fields(populations={"North": 1e5, "South": 2e5})
    for region, weekly in {"North": 70, "South": 140}.items():
        shared = with_choices(read(source.in_region(region), no_progress)).model_dump(mode="json")
        for tab in ("forecast", "fit"):
            cases = all_tabs()[tab].restored(shared).scenario().data.to_series()
            assert cases.frame["new_cases"].iloc[0] == pytest.approx(weekly * step / 7)


def state_of(earlier, tab="forecast"):
    return all_tabs()[tab].restored(earlier.model_dump(mode="json"))


def saved_file(earlier, tab="forecast"):
    scenario, case_file, warning = to_save(state_of(earlier, tab))
    path = settings().cache_dir / "saved.json"
    path.write_bytes(scenario_file(scenario, case_file))
    return path, warning


def reopened(earlier, tab="forecast"):
    path, warning = saved_file(earlier, tab)
    scenario, token = read_scenario(path), stored(path.read_bytes(), "saved.json")
    state = with_case_file(state_showing(scenario), scenario, read_case_file(path), token)
    return state.source, warning


def test_a_plan_uses_the_files_age_groups_and_still_has_them_when_it_is_opened(tmp_path):
    days = pd.date_range("2021-01-04", periods=42)
    rows = [(day, band, count) for day in days for band, count in (("0-59", 10), ("60+", 90))]
    table = pd.DataFrame(rows, columns=["date", "age group", "cases"])
    table.to_csv(path := tmp_path / "ages.csv", index=False)
    hers = with_choices(upload(path), disease="covid-19")
    opened = state_showing(read_scenario(saved_file(hers, "plan")[0]))
    for state in (state_of(hers, "plan"), opened):
        assert state.scenario().inputs().by_age.iloc[-1].to_dict() == {"0-59": 70, "60+": 630}


def test_a_saved_scenario_gives_each_region_as_the_file_does(last_week):
    source, warning = reopened(last_week)
    assert (source.regions, warning) == (["Düren", "Gießen", "Köln", "all"], "")
    assert (source.populations, source.disease) == (last_week.source.populations, "measles")
    again = reopened(Earlier(data=last_week.data, source=source))[0]
    for region in source.regions:
        direct = read(last_week.source.in_region(region), no_progress)
        for opened in (source, again):
            saved = read(opened.in_region(region), no_progress)
            assert saved.pending.area == direct.pending.area
            assert (saved.data.dates, saved.data.counts) == (direct.data.dates, direct.data.counts)


def test_regions_with_a_column_each_are_switched_and_saved(tmp_path):
    counts = [f"{a},{b}" for a, b in zip(new_cases("A"), new_cases("B"), strict=True)]
    path = town_file(tmp_path / "wide.csv", counts, "date,Cases_Guinea,Cases_Liberia")
    asked = upload(path)
    first = answer(asked, asked.question.option, "Cases_Guinea")
    for source in (first.pending, reopened(with_choices(first))[0]):
        other = read(source.in_region("Cases_Liberia"), no_progress)
        assert other.data.counts["new_cases"] == new_cases("B")
        assert other.pending.area != first.pending.area


def test_regions_that_do_not_fit_in_a_scenario_are_left_out_with_a_warning(last_week, monkeypatch):
    monkeypatch.setenv("EPIDASH_MAX_REQUEST_MB", "0.0001")
    settings.cache_clear()
    scenario, saved, warning = to_save(state_of(last_week))
    assert (scenario.regions, scenario.lacks_regions) == (None, True)
    assert saved.populations["Köln"] == 1e6
    assert "Only the region that is shown was saved" in warning


def test_the_studys_method_is_for_the_example_and_not_for_an_upload_of_its_file():
    example = all_tabs()["forecast"].restored(None)
    uploaded = with_choices(upload(find_example("ternopil").path))
    for shared, model in ((example, "sir-linear"), (uploaded, "sir")):
        fit = all_tabs()["fit"].restored(shared.model_dump(include={"data", "source"}))
        assert fit.scenario().model == model


def test_the_data_tabs_share_the_bar_and_export_nothing_while_a_file_is_pending(last_week):
    assert list(all_tabs())[:2] == ["overview", "forecast"]
    shared = last_week.model_dump(mode="json")
    forecast, fit = (all_tabs()[key].restored(shared) for key in ("forecast", "fit"))
    assert forecast.exported().data.population == fit.exported().population == 1e6
    assert (fit.exported().model, fit.exported().end) == ("sir", None)
    for state in (forecast, fit):
        with pytest.raises(InputError, match="is not read yet"):
            state.changed(pending=state.source.in_region("Düren")).exported()
        with pytest.raises(InputError, match="population must be a number"):
            state.changed(source=state.source.with_fields(populations={"Köln": "1o0"})).exported()


def test_a_question_for_most_regions_is_asked_though_the_first_needs_none(tmp_path):
    days = pd.date_range("2024-01-07", periods=8, freq="7D")
    pairs = [("Aachen", "Measles")]
    pairs += [(town, name) for town in ("Bonn", "Celle") for name in ("Measles", "Mumps")]
    rows = [(day, *pair, day.day + len(pair[1])) for day in days for pair in pairs]
    path = tmp_path / "towns.csv"
    pd.DataFrame(rows, columns=["date", "district", "disease", "new_cases"]).to_csv(
        path, index=False
    )
    token = stored(path.read_bytes(), path.name)
    pending = Pending(name=path.name, origin="upload", token=token, nonce="1", takes_total=True)
    asked = read(pending, no_progress)
    assert asked.question.column == "disease" and "--" not in asked.pending.problem
    answered = asked.pending.corrected(asked.question, "Measles").with_fields(takes_total=True)
    total = read(answered, no_progress).data.to_series()
    assert total.frame["new_cases"].tolist() == [3 * (day.day + 7) for day in days]
