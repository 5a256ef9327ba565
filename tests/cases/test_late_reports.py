"""One made-up outbreak, written in every form that tells when its cases were reported."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from epidash.cases import CaseData, read_cases, read_dataset
from epidash.cases.selection import Question
from epidash.errors import InputError
from epidash.inference.preparation.series import up_to

START = pd.Timestamp("2024-01-01")


def outbreak(step=1, periods=24, level=30):
    """A row for each case that has been reported by the last period."""
    random = np.random.default_rng(1)
    when = np.repeat(np.arange(periods), random.poisson(level, periods))
    known = when + random.geometric(0.5, len(when)) - 1
    cases = pd.DataFrame(
        {
            "onset": START + pd.to_timedelta(step * when, unit="D"),
            "reported": START + pd.to_timedelta(step * known, unit="D"),
            "district": random.choice(["Aue", "Berg"], len(when)),
            "age": random.choice(["0-14", "15+"], len(when)),
        }
    )
    return cases[known < periods]


def triangle_of(cases, step=1):
    delays = (cases["reported"] - cases["onset"]).dt.days // step
    table = pd.crosstab(cases["onset"], delays)
    table = table.reindex(columns=range(len(table)), fill_value=0).to_numpy(dtype=float)
    return np.where(np.add(*np.indices(table.shape)) < len(table), table, np.nan)


def export(cases, day):
    """The counts as they stood on a day."""
    keys = [cases[name] for name in ("onset", "district", "age")]
    table = (cases["reported"] <= day).groupby(keys).sum().unstack([1, 2], fill_value=0)
    table = table.loc[:day].stack([0, 1]).rename("cases").reset_index()
    return table.rename(columns={"onset": "date"})


def versions(cases, kind, lag=0):
    days = sorted(cases["reported"].unique())
    table = pd.concat(export(cases, d).assign(as_of=d + pd.Timedelta(days=lag)) for d in days)
    before = table.groupby(["date", "district", "age"])["cases"].shift()
    if kind == "increments":
        return table.assign(cases=table["cases"] - before.fillna(0).astype(int)).query("cases != 0")
    return table if kind == "full" else table[table["cases"] != before]


def text(table):
    return table.to_csv(index=False)


def noted(series, words):
    return any(words in note for note in series.notes)


@pytest.mark.parametrize("step", [1, 7])
def test_a_list_of_cases_gives_a_triangle_for_each_region_and_filter(tmp_path, step):
    cases = outbreak(step)
    cases.to_csv(tmp_path / "list.csv", index=False)
    dataset = read_dataset(tmp_path / "list.csv", date_column="onset")
    np.testing.assert_array_equal(dataset.series("all").triangle, triangle_of(cases, step))
    own = cases.query("district == 'Berg' and age == '15+'")
    series = dataset.where({"age": "15+"}).series("Berg")
    np.testing.assert_array_equal(series.triangle, triangle_of(own, step))
    saved = CaseData.from_series(series).to_series()
    pd.testing.assert_frame_equal(saved.triangle, series.triangle, check_freq=False)


def test_an_earlier_day_equals_the_export_of_that_day(read):
    cases, day = outbreak(), pd.Timestamp("2024-01-15")
    then = up_to(read(text(cases), date_column="onset"), day)
    exported = read(text(cases[cases["reported"] <= day]), date_column="onset")
    pd.testing.assert_frame_equal(then.frame, exported.frame, check_freq=False)
    pd.testing.assert_frame_equal(then.triangle, exported.triangle, check_freq=False)


def test_a_series_by_report_says_how_to_get_a_nowcast(read):
    series = read(text(outbreak().rename(columns={"onset": "admitted"})))
    assert series.triangle is None
    assert noted(series, "choose “admitted”")


def test_each_date_goes_with_its_own_report(read):
    cases = outbreak().rename(columns={"onset": "onset_date", "reported": "onset_report_date"})
    cases.insert(0, "diagnosis_report_date", cases["onset_date"] + pd.Timedelta(days=5))
    series = read(text(cases), date_column="onset_date")
    np.testing.assert_array_equal(series.triangle, triangle_of(outbreak()))
    assert read(text(cases), date_column="onset_date", report_column="none").triangle is None


def test_a_column_of_any_name_can_be_given_as_the_report(read):
    cases = outbreak().rename(columns={"reported": "entered"})
    series = read(text(cases), date_column="onset", report_column="entered")
    np.testing.assert_array_equal(series.triangle, triangle_of(outbreak()))


def test_blank_and_impossible_dates_are_noted(read):
    cases = outbreak().reset_index(drop=True)
    cases.loc[::10, "onset"] = pd.NaT
    cases.loc[[1, 2], "reported"] = pd.NaT
    cases.loc[301, "reported"] = START
    cases.loc[302, "reported"] = pd.Timestamp("2042-01-01")
    series = read(text(cases), date_column="onset")
    assert series.triangle.sum(axis=1).tolist() == series.frame["new_cases"].tolist()
    assert series.triangle.iloc[-1].count() == 1
    assert noted(series, "10% of the rows have no date in “onset”")
    assert noted(series, "usable date in “reported”: 3")
    assert noted(series, "before their own date: 1")


@pytest.mark.parametrize("kind", ["full", "revisions", "increments"])
@pytest.mark.parametrize(("step", "lag"), [(1, 1), (7, 10)])
def test_publications_are_told_apart_and_never_added_up(read, kind, step, lag):
    cases = outbreak(step, level=60)
    series = read(text(versions(cases, kind, lag)), region="Aue")
    own = cases[cases["district"] == "Aue"]
    assert series.frame["new_cases"].tolist() == own.groupby("onset").size().tolist()
    np.testing.assert_array_equal(series.triangle, triangle_of(own, step))


def test_publications_that_could_be_either_are_asked_about(read, asked):
    table = "date,as_of,cases\n" + "".join(
        f"2024-01-{day:02},2024-02-0{version},{count}\n"
        for day in range(13, 20)
        for version, count in ((1, 20 + day % 3), (8, 15))
    )
    assert asked(table).choices == ("full", "revisions", "increments")
    assert read(table, versions="full").frame["new_cases"].iloc[0] == 15
    assert read(table, versions="increments").frame["new_cases"].iloc[0] == 36


def test_one_mistyped_count_does_not_make_revisions_increments(read):
    table = versions(outbreak(7, level=60), "revisions").reset_index(drop=True)
    table.loc[0, "cases"] = 1_000_000
    assert noted(read(text(table), region="Aue"), "whose counts replace the earlier ones")


def test_a_skipped_release_is_blank_and_not_a_delay(read):
    table = versions(outbreak(7), "full")
    series = read(text(table[table["as_of"] != "2024-03-11"]), region="all")
    full = triangle_of(outbreak(7), 7)[10]
    np.testing.assert_array_equal(series.triangle.iloc[10, :3], [np.nan, sum(full[:2]), full[2]])


def test_versions_of_running_totals_and_of_indicators(read):
    cases = outbreak()
    table = versions(cases, "full").groupby(["as_of", "date"], as_index=False)["cases"].sum()
    totals = table.assign(cumulative=table.groupby("as_of")["cases"].cumsum()).drop(columns="cases")
    np.testing.assert_array_equal(read(text(totals)).triangle, triangle_of(cases))
    long = table.assign(deaths=1).melt(["as_of", "date"], var_name="indicator")
    np.testing.assert_array_equal(read(text(long)).triangle, triangle_of(cases))


def test_stacked_exports_of_a_list_count_each_case_once(read):
    cases = outbreak()
    days = pd.date_range("2024-01-20", "2024-01-24")
    stacked = pd.concat(cases[cases["reported"] <= day].assign(as_of=day) for day in days)
    series = read(text(stacked.drop(columns="reported")))
    assert series.frame["new_cases"].sum() == len(cases)
    np.testing.assert_array_equal(series.triangle.iloc[-5:, :5], triangle_of(cases)[-5:, :5])


def test_a_ready_triangle_is_read(read):
    cells = triangle_of(outbreak(7), 7)
    dates = pd.date_range(START, periods=len(cells), freq="7D", name="week_start")
    table = pd.DataFrame(cells, dates).astype("Int64").add_prefix("w").reset_index()
    np.testing.assert_array_equal(read(text(table)).triangle, cells)
    assert read(text(table), column="w0").frame["new_cases"].tolist() == cells[:, 0].tolist()


def save_copies(folder, cases, name, stamp=False, window=100):
    paths = []
    for number, day in enumerate(sorted(cases["reported"].unique())[-4:]):
        saved = day + pd.Timedelta(days=9)
        table = export(cases, day)
        table = table[table["date"] > day - pd.Timedelta(weeks=window)]
        paths.append(folder / name.format(day=saved, number=9 - number))
        (table.assign(Datenstand=saved) if stamp else table).to_csv(paths[-1], index=False)
    return paths


@pytest.mark.parametrize(
    ("name", "stamp", "said"),
    [
        ("flu_{day:%Y%m%d}.csv", False, "by their names, from 29 May 2024 to 19 Jun 2024"),
        ("flu {day:%d.%m.%Y}.csv", False, "by their names"),
        ("flu ({number}).csv", True, "by the column “Datenstand”"),
        ("flu ({number}).csv", False, "by the last date in each"),
    ],
)
def test_dated_copies_are_versions(tmp_path, name, stamp, said):
    cases = outbreak(7)
    paths = save_copies(tmp_path, cases, name, stamp)
    series = read_dataset(paths[::-1]).series("Aue")
    assert noted(series, said)
    assert series.source == paths[-1].name
    expected = triangle_of(cases[cases["district"] == "Aue"], 7)
    np.testing.assert_array_equal(series.triangle.iloc[-4:, :4], expected[-4:, :4])
    # The oldest copy holds what the delays before it had added.
    row = expected[-6]
    np.testing.assert_array_equal(
        series.triangle.iloc[-6, :4], [*[np.nan] * 2, sum(row[:3]), row[3]]
    )
    then = up_to(series, pd.Timestamp("2024-06-09")).frame
    pd.testing.assert_frame_equal(then, read_cases(paths[-2], region="Aue").frame, check_freq=False)


def test_copies_of_the_last_weeks_leave_the_older_ones_standing(tmp_path):
    paths = save_copies(tmp_path, outbreak(7), "flu_{day:%Y-%m-%d}.csv", window=8)
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for path in paths:
            archive.write(path, path.name)
    with pytest.raises(Question, match="“all”"):
        read_cases(tmp_path / "all.zip", region="all")
    series = read_cases(tmp_path / "all.zip", sheet="all", region="all")
    assert len(series.frame) == 11
    assert series.frame.iloc[0, 0] == read_cases(paths[0], region="all").frame.iloc[0, 0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table.assign(district=table["district"] + "2"), "other columns or regions"),
        (lambda table: table.assign(cases=table["cases"] * 5), "older counts differ widely"),
        (lambda table: export(outbreak(7), START + pd.Timedelta(weeks=23)), "end on the same date"),
    ],
)
def test_files_that_are_no_copies_are_refused(tmp_path, change, message):
    paths = save_copies(tmp_path, outbreak(7), "flu ({number}).csv")[-2:]
    change(pd.read_csv(paths[0])).to_csv(paths[0], index=False)
    with pytest.raises(InputError, match=message):
        read_cases(paths, region="Aue")
