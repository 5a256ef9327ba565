"""The kinds of misreading in faults/, in other languages and layouts."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from epidash import read_dataset
from epidash.cases import CaseData
from epidash.errors import InputError
from tests.cases.publishers import SPARSE, SPRING, lines, per
from tests.cases.samples import (
    BOTH,
    DAYS,
    MONDAYS,
    NEW,
    OTHER,
    as_dict,
    expected,
    noted,
    people,
    rows,
    shifted,
    write_workbook,
)


@pytest.mark.parametrize(
    "name", ["respondents", "Anzahl Teilnehmende", "n_sites", "specimens", "tests", "participantes"]
)
def test_those_who_were_looked_at_are_no_cases(read, name):
    series = read(f"date,{name},incidence per 100k\n" + rows("{d},50{o},{n}.5"))
    assert as_dict(series) == expected([count + 0.5 for count in NEW])


@pytest.mark.parametrize("name", ["n", "Rückläufe", "Anzahl", "valeur"])
def test_a_vague_column_is_the_cases_only_if_the_incidence_follows_it(read, asked, name):
    text = f"date,{name},Inzidenz\n"
    follows = text + lines("{d},{n},{rate}", DAYS, n=NEW, rate=per(NEW, 83_000))
    assert as_dict(read(follows)) == expected()
    question = asked(text + lines("{d},50{o},{rate}", DAYS, o=OTHER, rate=per(NEW, 83_000)))
    assert question.choices == (name, "Inzidenz")
    assert question.first_values[name] == ("501", "500", "502", "502", "507")


def test_an_empty_column_of_cases_leads_to_the_others(asked):
    assert asked("date,cases,value\n" + rows("{d},,{n}")).choices == ("cases", "value")


@pytest.mark.parametrize("header", ["count,inc", "Wert,Inzidenz", "liczba,cases_std"])
def test_a_count_wins_over_its_rate(read, header):
    text = f"date,{header}\n" + lines("{d},{n},{rate}", DAYS, n=NEW, rate=per(NEW, 83_000))
    assert as_dict(read(text)) == expected()


@pytest.mark.parametrize(
    ("header", "cells", "total"),
    [
        ("North,South", "{n},{o}", BOTH),
        ("flu_a,flu_b", "{n},{o}", BOTH),
        ("Flu,RSV", "{n},{o}", None),
        ("Masern Fälle,Keuchhusten Fälle", "{n},{o}", None),
        ("H1,H3,TypeA,TypeB", "{n},{o},{b},{x}", "overlap"),
    ],
)
def test_the_sum_of_columns_is_offered_only_if_it_counts_each_case_once(
    read, asked, header, cells, total
):
    text = f"date,{header}\n" + rows("{d}," + cells)
    assert ("all" in asked(text).choices) == (total == BOTH)
    if total is None:
        assert asked(text, column="all").option == "column"
    else:
        extra = 0 if total == BOTH else read(text, column="TypeB").frame["new_cases"].sum()
        assert read(text, column="all").frame["new_cases"].sum() == sum(BOTH) + extra


@pytest.mark.parametrize(
    "body",
    [
        # Only some states are listed.
        "{d},Deutschland,9{b}\n{d},Bayern,{n}\n{d},Hessen,{o}",
        "{d},USA,9{b}\n{d},Ohio,{n}\n{d},Utah,{o}",
    ],
)
def test_a_nation_is_not_added_to_its_states(read, body):
    series = read("date,region,cases\n" + rows(body), region="all")
    assert as_dict(series) == expected([int(f"9{count}") for count in BOTH])


def test_a_group_of_regions_is_not_added_to_its_members(read):
    text = "date,region,cases\n" + rows("{d},Coast,{b}\n{d},A,{n}\n{d},B,{o}\n{d},C,1{x}")
    series = read(text, region="all")
    assert series.frame["new_cases"].sum() == sum(BOTH) + read(text, region="C").daily().sum()
    assert noted(series, "“Coast” overlap")


@pytest.mark.parametrize(
    ("column", "one", "other"),
    [
        ("geo_type", "nation", "state"),
        ("indicator", "detections", "tests"),
    ],
)
def test_rows_of_different_things_are_never_all_added(asked, column, one, other):
    text = f"date,{column},value\n" + rows(f"{{d}},{one},{{n}}\n{{d}},{other},{{o}}")
    for where in ({}, {column: "all"}):
        question = asked(text, where=where)
        assert (question.column, set(question.choices)) == (column, {one, other})


@pytest.mark.parametrize(
    ("column", "one", "other"), [("maladie", "Oreillons", "Gale"), ("typ", "Influenza A", "RSV")]
)
def test_the_sum_of_diseases_is_never_offered_and_has_a_warning(read, asked, column, one, other):
    text = f"date,{column},value\n" + rows(f"{{d}},{one},{{n}}\n{{d}},{other},{{o}}")
    assert set(asked(text).choices) == {one, other}
    assert noted(read(text, where={column: "all"}), "no one disease")


def test_issues_that_repeat_each_weeks_count_are_not_added(asked):
    text = "date,issue,cases\n" + rows("{d},2020-04-01,{n}\n{d},2020-04-08,{b}")
    assert "all" not in asked(text, where={"issue": "all"}).choices


def test_regions_whose_names_end_like_a_level_keep_their_columns(tmp_path):
    text = "Datum,Totalt_antal_fall,Gotland,Skåne,Uppsala\n" + rows("{d},{b},{o},{n},0")
    book = write_workbook(
        tmp_path / "book.xlsx",
        Fall=[line.split(",") for line in text.splitlines()],
        Avlidna=[line.split(",") for line in ("Datum,Antal\n" + rows("{d},{x}")).splitlines()],
    )
    assert as_dict(read_dataset(book, region="Gotland").series()) == expected(OTHER)
    table = read_dataset(book).table()
    assert table.sum().to_dict() == {"Gotland": sum(OTHER), "Skåne": sum(NEW), "Uppsala": 0}


@pytest.mark.parametrize("name", ["total_cases", "Bestätigte Fälle", "підтверджені", "casos"])
@pytest.mark.parametrize("place", [3, 12, 22, 23])
def test_a_total_with_one_large_correction_is_never_read_as_new_cases(read, name, place):
    totals = 20_000 + np.cumsum(NEW) - 6000 * (np.arange(len(NEW)) >= place)
    text = f"date,{name}\n" + lines("{d},{total}", DAYS, total=totals)
    if place == 23:
        with pytest.raises(InputError, match="--kind"):
            read(text)
    else:
        assert read(text).frame["new_cases"].sum() == totals[-1]


def test_a_confirmed_count_that_barely_moves_is_asked_about(asked):
    text = "date,confirmed\n" + lines("{d},{n}", DAYS, n=[812] * 10 + [790] * 14)
    assert asked(text).first_values == {"confirmed": ("812",) * 5}


@pytest.mark.parametrize(
    ("column", "case", "other"),
    [
        ("status", "Confirmed", "Not a case"),
        ("Situação", "Confirmado", "Descartado"),
        ("висновок", "Підтверджено", "Спростовано"),
        ("result", "Positive", "Negative"),
    ],
)
def test_those_who_are_no_case_are_asked_about(read, asked, column, case, other):
    text = f"id,date,{column}\n" + people(f"{{k}},{{d}},{case}") + people(f"9{{k}}X,{{d}},{other}")
    assert set(asked(text).choices) == {case, other, "cases"}
    assert as_dict(read(text, where={column: "cases"})) == expected()
    assert read(text, where={column: "all"}).frame["new_cases"].sum() == 2 * sum(NEW)


def test_an_id_that_returns_on_another_date_is_reported_and_can_be_counted_once(read):
    text = "Fall-ID,Meldedatum\n" + people("F{k},{d}") + "F2,2020-03-20\nF3,2020-03-21\n"
    assert read(text).frame["new_cases"].sum() == sum(NEW) + 2
    assert noted(read(text), "such as “F2”: 2")
    assert as_dict(read(text, repeats="first")) == expected()
    assert as_dict(read(text, repeats="last"))[DAYS[0]] == NEW[0] - 2


def late_reports(mean_delay, days=70, daily=60, header="id,onset_date,report_date"):
    """A flat outbreak with geometric delays, as it is known on its last day."""
    onsets = np.repeat(np.arange(days), daily)
    reports = onsets + np.random.default_rng(0).geometric(1 / (mean_delay + 1), len(onsets)) - 1
    start = dt.date(2025, 3, 1)
    return f"{header}\n" + "".join(
        f"{k},{start + dt.timedelta(int(onset))},{start + dt.timedelta(int(report))}\n"
        for k, (onset, report) in enumerate(zip(onsets, reports, strict=True))
        if report < days
    )


@pytest.mark.parametrize(("mean_delay", "days"), [(2, 70), (6, 70), (6, 35)])
def test_the_last_onsets_are_incomplete_for_as_long_as_reports_take(read, mean_delay, days):
    series = read(late_reports(mean_delay, days), date_column="onset_date")
    # The 95% quantile of the geometric distribution.
    quantile = np.ceil(np.log(0.05) / np.log(mean_delay / (mean_delay + 1))) - 1
    assert series.incomplete_days == pytest.approx(quantile, abs=2)
    assert series.daily().iloc[: -series.incomplete_days].iloc[-7:].mean() > 0.95 * 60
    saved = CaseData.model_validate_json(CaseData.from_series(series).model_dump_json())
    assert saved.to_series().incomplete_days == series.incomplete_days


@pytest.mark.parametrize("name", ["onset", "Erkrankungsbeginn", "fecha_inicio_sintomas", "発症日"])
def test_onsets_without_reports_have_a_cautious_two_weeks(read, name):
    series = read(f"{name},cases\n" + rows("{d},{n}"))
    assert series.incomplete_days == 14
    assert noted(series, "the last 14 days")


def test_a_dataset_keeps_both_dates_of_each_case(tmp_path):
    path = tmp_path / "cases.csv"
    path.write_text(
        "id,district,Erkrankungsbeginn,Meldedatum\n"
        "1,A,01.03.2025,03.03.2025\n2,A,01.03.2025,03.03.2025\n3,A,,04.03.2025\n"
        "4,B,02.03.2025,04.03.2025\n5,A,02.03.2025,06.03.2025\n"
    )
    events = read_dataset(path).onsets_and_reports("A")
    assert list(events["cases"]) == [2, 1, 1]
    assert list((events["report"] - events["onset"]).dt.days.fillna(-1)) == [2, 4, -1]
    path.write_text("date,cases\n" + rows("{d},{n}"))
    with pytest.raises(InputError, match="both the date of onset"):
        read_dataset(path).onsets_and_reports()


def test_counts_by_onset_and_report_are_added_up_by_report(read):
    text = "onset,report date,cases\n" + lines(
        "{d},{d},{n}\n{before},{d},{o}", DAYS, before=shifted(DAYS, -2), n=NEW, o=OTHER
    )
    assert as_dict(read(text)) == expected(BOTH)


def test_reports_that_each_repeat_all_onsets_are_not_added_up(read, asked):
    text = "onset,report date,cases\n" + rows("{d},2020-04-01,{n}\n{d},2020-04-08,{b}")
    assert asked(text).choices == ("onset",)
    assert asked(text, date_column="onset").option == "versions"
    series = read(text, date_column="onset", where={"report date": "2020-04-08"})
    assert as_dict(series) == expected(BOTH)


def test_weeks_beside_dates_of_report_are_offered_as_the_dates(read, asked):
    text = "week_ending,report_date,cases\n" + "".join(
        f"{week:%F},{week + pd.Timedelta(days=4 + 7 * late):%F},{count}\n"
        for week in pd.date_range("2024-01-07", periods=12, freq="7D")
        for late, count in enumerate((400, 90, 10))
    )
    assert (asked(text).option, asked(text).choices) == ("date_column", ("week_ending",))
    series = read(text, date_column="week_ending")
    assert series.triangle is not None and set(as_dict(series).values()) == {500}


_BLANKED = [count or "" for count in SPARSE]
_LISTED = [(day, count) for day, count in zip(SPRING, SPARSE, strict=True) if count]


@pytest.mark.parametrize(
    "text",
    [
        "week,North,South\n" + lines("{d:%G-W%V},{n},{o}", SPRING, n=_BLANKED, o=NEW),
        "week,region,cases\n"
        + lines("{d:%G-W%V},North,{n}\n{d:%G-W%V},South,{o}", SPRING, n=_BLANKED, o=NEW),
        "Period,Organisation unit,Value\n"
        + "".join(f"{day:%G}W{day:%V},North,{count}\n" for day, count in _LISTED)
        + lines("{d:%G}W{d:%V},South,{o}", SPRING, o=NEW),
    ],
)
def test_a_table_without_zeros_has_them_in_its_blanks(read, tmp_path, text):
    assert as_dict(read(text, region="North")) == expected(SPARSE, SPRING)
    assert list(read_dataset(tmp_path / "cases.csv").table()["North"]) == SPARSE


def test_a_blank_stays_unknown_where_the_table_has_zeros_or_hides_the_count(read):
    text = "week,North,South\n" + lines("{d:%G-W%V},{n},{o}", SPRING, n=_BLANKED, o=OTHER)
    assert 0 not in as_dict(read(text, region="North")).values()
    text = "week,North,South\n" + lines("{d:%G-W%V},{n},{o}", SPRING, n=_BLANKED, o=NEW)
    assert SPRING[2] not in as_dict(read(text.replace("W03,,", "W03,<5,"), region="North"))


def test_blanks_that_are_cut_off_a_table_without_zeros_are_reported(read):
    text = "Period,Organisation unit,Value\n" + lines("{d:%G}W{d:%V},A,{n}", SPRING, n=_BLANKED)
    assert noted(read(text), "were left out: 4")


def test_a_list_of_cases_has_zeros_up_to_its_last_date_but_not_up_to_a_mistyped_one(read):
    text = "id,district,date\n" + people("{k},A,{d}") + "900,B,2020-03-02\n901,B,2020-03-03\n"
    for more in ("", "902,A,2022-03-01\n"):
        assert list(read(text + more, region="B").daily()) == [1, 1] + [0] * 21


@pytest.mark.parametrize(
    ("header", "cell", "dates", "read_as"),
    [
        ("Period", "{d:%G}SunW{d:%V}", SPRING, shifted(SPRING, -1)),
        ("Period", "{d:%G}WedW{d:%V}", SPRING, shifted(SPRING, -5)),
        ("NU_ANO,SEM_NOT", "{d:%G},{d:%G%V}", SPRING, shifted(SPRING, -1)),
        ("NU_ANO,SEM_NOT", "{d:%G},{d:%V}", SPRING, shifted(SPRING, -1)),
        ("ano,semana_epidemiologica", "{d:%G},{d:%V}", SPRING, shifted(SPRING, -1)),
        ("기준일", "{d:%Y.%m.%d}.00", DAYS, DAYS),
    ],
)
def test_further_notations_of_dates(read, header, cell, dates, read_as):
    assert as_dict(read(f"{header},cases\n" + rows(cell + ",{n}", dates))) == expected(NEW, read_as)


@pytest.mark.parametrize(("separator", "sign"), [(",", "."), (";", ","), (";", ".")])
def test_a_number_with_an_exponent_has_no_thousands(read, separator, sign):
    counts = [1000 + 7 * count for count in NEW]
    text = lines("{d}|{n:.3E}", DAYS, n=counts).replace(".", sign)
    assert as_dict(read(f"date|cases\n{text}".replace("|", separator))) == expected(counts)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("first", "day_of_year"),
    [(dt.date(2025, 10, 6), 0), (dt.date(2024, 7, 22), 0), (dt.date(2021, 10, 4), 6)],
)
def test_the_week_of_new_year_may_have_the_year_of_one_of_its_days(read, first, day_of_year, order):
    mondays = [first + dt.timedelta(weeks=week) for week in range(len(NEW))]
    named = shifted(mondays, day_of_year)
    body = [
        line
        for region, counts in (("A", NEW), ("B", OTHER))
        for line in lines("{d:%Y},{d:%V}," + region + ",{n}", named, n=counts).splitlines()[::order]
    ]
    series = read("\n".join(["year,week,region,cases", *body]), region="A")
    assert as_dict(series) == expected(NEW, mondays)


def test_regions_that_each_run_through_one_year_keep_their_first_week(read):
    body = [f"2025,{week},{region},{week % 7}" for region in "AB" for week in range(1, 53)]
    series = read("\n".join(["year,week,region,cases", *body]), region="B")
    assert (series.frame.index[0], len(series.frame)) == (pd.Timestamp("2024-12-30"), 52)


def test_withdrawn_cases_and_deaths_are_left_out(read):
    text = "Meldedatum,AnzahlFall,AnzahlTodesfall,NeuerFall,NeuerTodesfall,Geschlecht\n"
    text += rows("{d},{n},{x},0,0,W") + "2020-03-05,-2,0,-1,-9,M\n2020-03-06,1,-1,0,-1,M\n"
    frame = read(text).frame
    assert (frame["new_cases"].sum(), frame["new_deaths"].min()) == (sum(NEW) + 1, 0)
    assert frame["new_deaths"].iloc[5] == 0


@pytest.mark.parametrize("other", ["SAN JOSÉ", "SanJosé", "Ｓａｎ José", "San José."])
def test_spellings_of_a_region_are_one_region(read, other):
    text = "date,region,cases\n" + rows("{d},San José,{n}\n{d},Limón,{o}", MONDAYS)
    text = text.replace("-11-09,San José", f"-11-09,{other}")
    assert as_dict(read(text, region="San José")) == expected(NEW, MONDAYS)
    assert noted(read(text, region="San José"), f"“{other} = San José”")
    assert not noted(read(text, region="Limón"), "Spellings")
