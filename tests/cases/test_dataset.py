from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

from epidash import read_cases, read_dataset
from epidash.cases.counts.grid import regular_series
from epidash.cases.read import inspect_cases
from epidash.cases.selection import Question, Selection
from epidash.errors import InputError
from tests.cases.samples import (
    BOTH,
    DAYS,
    DEATHS,
    MONDAYS,
    NEW,
    OTHER,
    across,
    as_dict,
    expected,
    people,
    rows,
    write_workbook,
)

LONG = "date,region,cases,deaths\n" + rows("{d},North,{n},{x}\n{d},South,{o},0")
BY_AGE = "date,region,age,cases\n" + rows(
    "{d},North,0-59,{n}\n{d},North,60+,{x}\n{d},South,0-59,{o}\n{d},South,60+,{n}"
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "cases.csv"


@pytest.fixture
def dataset(path):
    def dataset(text, **options):
        path.write_text(text, encoding="utf-8")
        return read_dataset(path, **options)

    return dataset


def columns(table):
    return {region: list(table[region].dropna()) for region in table}


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        "date,region,total_cases\n" + rows("{d},North,{N}\n{d},South,{O}"),
        "date,region,new_cases,total_cases\n" + rows("{d},North,{n},{N}\n{d},South,{o},{O}"),
        "date,North,South\n" + rows("{d},{n},{o}"),
        f"region,{across('{d}')}\nNorth,{across('{N}')}\nSouth,{across('{O}')}\n",
        "date,region,indicator,value\n"
        + rows("{d},North,cases,{n}\n{d},North,deaths,{x}\n{d},South,cases,{o}"),
        "date,region,age,cases\n"
        + rows("{d},North,all,{n}\n{d},North,60+,{x}\n{d},South,all,{o}\n{d},South,60+,{x}"),
    ],
)
def test_every_layout_gives_all_regions_as_read_cases_gives_each(dataset, path, text):
    data = dataset(text)
    singles = {region: read_cases(path, region=region) for region in ("North", "South")}
    path.unlink()
    assert data.regions == ["North", "South"]
    assert columns(data.table()) == {"North": NEW, "South": OTHER}
    assert list(data.table().index.date) == DAYS
    for region, single in singles.items():
        series = data.series(region)
        pd.testing.assert_frame_equal(series.frame, single.frame)
        assert (series.name, series.notes) == (single.name, single.notes)
    assert as_dict(data.series("all")) == expected(BOTH)


def test_other_quantities_have_tables_and_a_missing_one_is_named(dataset):
    assert columns(dataset(LONG).table("new_deaths")) == {"North": DEATHS, "South": [0] * 24}
    with pytest.raises(InputError, match="no series “In hospital”"):
        dataset(LONG).table("beds")


def test_a_region_with_faulty_data_is_blank_and_does_not_stop_the_others(dataset):
    east = "2020-03-05,East,7,0\n"
    west = rows("{d},West,{o},0") + "2020-03-05,West,90,0\n"
    data = dataset(LONG + east + west)
    assert columns(data.table()) == {"East": [], "North": NEW, "South": OTHER, "West": []}
    assert set(regular_series(data.rows, data.counted)) == {"North", "South"}
    assert data.step_days == 1
    with pytest.raises(InputError, match="fewer than two dates"):
        data.series("East")
    with pytest.raises(Question, match="different counts for the same date"):
        data.series("West")


def test_a_question_about_every_region_is_asked_by_the_table(dataset):
    data = dataset(BY_AGE.replace("age", "disease").replace("0-59", "Flu").replace("60+", "RSV"))
    with pytest.raises(Question, match="disease"):
        data.table()
    assert data.groups == {"disease": ["Flu", "RSV"]}
    assert columns(data.where({"disease": "RSV"}).table()) == {"North": DEATHS, "South": NEW}


def test_age_groups_are_added_up_or_chosen(dataset):
    data = dataset(BY_AGE)
    assert as_dict(data.where({"age": "60+"}).series("South")) == expected(NEW)
    assert columns(data.table())["South"] == BOTH
    with pytest.raises(InputError, match="no column “sex”"):
        data.where({"sex": "F"})


def test_populations_come_from_the_file_and_one_is_not_taken_for_all(dataset):
    text = "date,region,7-day incidence,population\n"
    data = dataset(text + rows("{d},A,{n},200000\n{d},B,{o},100000\n{d},C,{o},", MONDAYS))
    assert data.populations.fillna(0).to_dict() == {"A": 200_000, "B": 100_000, "C": 0}
    assert columns(data.table()) == {"A": [2 * count for count in NEW], "B": OTHER, "C": []}
    assert data.step_days == 7
    assert data.series("C", population=300_000).frame["new_cases"].sum() == 3 * sum(OTHER)
    with pytest.raises(InputError, match="One population"):
        dataset(LONG, population=1000)
    assert dataset(LONG, region="south", population=1000).populations.to_dict() == {"South": 1000}


def test_a_file_without_regions_is_one_region_named_after_it(dataset):
    data = dataset("id,date,age\n" + people("{k},{d},{age}"))
    assert columns(data.table()) == {"cases": NEW}
    assert as_dict(data.series()) == as_dict(data.series("cases")) == expected()


def test_the_sheet_with_the_regions_is_found(tmp_path):
    cells = [line.split(",") for line in LONG.splitlines()]
    book = write_workbook(tmp_path / "book.xlsx", Notes=[["Read me"], ["Text"]], Data=cells)
    assert columns(read_dataset(book).table()) == {"North": NEW, "South": OTHER}


@pytest.mark.parametrize("heading", ["cases", "new_cases", "total_cases"])
def test_regions_added_up_at_once_equal_those_read_one_by_one(dataset, heading):
    random, lines = np.random.default_rng(1), []
    for region, mean in enumerate([900, 40, 0.1, 0, 40, 40, 40, 40, 40, 40]):
        for age in ("0-59", "60+"):
            counts = random.poisson(mean, len(DAYS))
            cells = list(counts if heading == "new_cases" else counts.cumsum())
            cells[9] = {4: "", 5: "<5", 6: -999, 7: -3}.get(region, cells[9])
            days = {8: DAYS[5:], 9: DAYS[:9] + DAYS[10:]}.get(region, DAYS)
            lines += [f"{day},R{region},{age},{cells[DAYS.index(day)]}\n" for day in days]
    data = dataset(f"date,region,age,{heading}\n" + "".join(lines))
    at_once = regular_series(data.rows, data.counted)
    assert {"R0", "R1", "R8"} <= set(at_once) <= {"R0", "R1", "R2", "R3", "R7", "R8", "R9"}
    for region, cases in at_once.items():
        assert cases.frame.equals(data.series(region).frame)


def test_regions_with_a_column_each_are_read_at_once_unless_they_differ(dataset):
    text = "date,North,South,East,West\n" + rows("{d},{N},{O},{n},{X}", DAYS)
    data = dataset(text.replace(",14,1\n", ",14,\n"))
    assert set(regular_series(data.rows, data.counted)) == {"North", "South", "West"}
    counts = {"North": NEW, "South": OTHER, "East": NEW, "West": DEATHS[:4] + DEATHS[5:]}
    assert columns(data.table()) == counts


@pytest.mark.parametrize("layout", ["long", "pair", "ages", "wide", "vague", "withdrawn"])
@pytest.mark.parametrize("seed", range(4))
def test_the_table_equals_each_regions_own_series_however_ragged_the_file(dataset, layout, seed):
    random, frames = np.random.default_rng(seed), []
    for region, mean in enumerate([300, 40, 5, 0.7, 0.7, 20, 20]):
        for age in ("all", "0-59") if layout == "ages" else ("all",):
            counts = random.poisson(mean, len(DAYS))
            frame = pd.DataFrame({"date": DAYS, "region": f"Vale {region}", "age": age})
            frame = frame.assign(cases=counts, total=counts.cumsum(), rate=counts / 7, flag=0)
            frame = frame.astype(object)
            if seed == 0:
                frame["cases"] = frame["cases"].replace(0, "")
            if region > 1:
                spot = random.choice([0, 9, len(DAYS) - 1])
                frame.loc[spot, random.choice(["cases", "total"])] = random.choice(["", "", "<5"])
            if region == 1:
                frame.loc[5, ["cases", "flag"]] = (-2, -1)
            frames.append(frame.iloc[: -3 if region in (4, 6) else None])
    long = pd.concat(frames)
    names = {
        "pair": {"cases": "new_cases", "total": "total_cases"},
        "ages": {"age": "age", "cases": "cases"},
        "vague": {"cases": "value", "rate": "incidence"},
        "withdrawn": {"cases": "AnzahlFall", "flag": "NeuerFall"},
    }.get(layout, {"total": "total_cases"} if seed % 2 else {"cases": "cases"})
    table = long[["date", "region", *names]].rename(columns=names)
    if layout == "wide":
        table = table.set_index(["date", "region"]).iloc[:, 0].unstack().reset_index()
    data = dataset(table.to_csv(index=False), column="AnzahlFall" * (layout == "withdrawn") or None)
    own = {}
    for region in data.regions:
        with suppress(InputError):
            own[region] = data.series(region).frame["new_cases"]
    assert len(own) > 3
    one_by_one = pd.concat(own, axis=1, sort=True).reindex(columns=data.regions)
    pd.testing.assert_frame_equal(data.table(), one_by_one, check_names=False, check_freq=False)


def test_reading_one_region_leaves_nothing_behind_for_the_next(dataset):
    data = dataset(LONG.replace("North,14", "North,<5"))
    assert any("hide a small count" in note for note in data.series("North").notes)
    assert data.series("South").notes == []


@pytest.mark.parametrize(
    ("text", "last"),
    [(LONG, ("region", None)), ("date,region,cases\n2020-03-01,Köln,4\n", ("column", "cases"))],
)
def test_the_decisions_of_earlier_stages_outlast_a_question_or_an_error(path, text, last):
    path.write_text(text.replace("North", "Köln"), encoding="cp1252")
    inspection = inspect_cases(path, Selection())
    assert isinstance(inspection.outcome, InputError)
    made = [(decision.option, decision.value) for decision in inspection.decisions]
    assert made == [("encoding", "cp1252"), ("date_column", "date"), last]
