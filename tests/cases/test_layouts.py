"""Layouts in the manner of many publishers, all holding the same invented outbreak."""

import datetime as dt

import pytest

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
    shifted,
)

SUNDAYS, SATURDAYS = shifted(MONDAYS, -1), shifted(MONDAYS, 5)

# Each of these holds NEW on DAYS and needs no option.
UNAIDED = {
    "plain": "date,cases\n" + rows("{d},{n}"),
    "totals only": "Date,Confirmed,Deaths\n" + rows("{d},{N},{X}"),
    "upper case and padding": " DATE , CASES \n" + rows(" {d} , {n} "),
    "no header": rows("{d},{n}"),
    "no header, count first": rows("{n};{d:%d.%m.%Y}"),
    "meaningless names": "a,b,c\n" + rows("{d},{N},{n}"),
    "meaningless names and a rate": "a;b;c\n" + rows("{d};{n},{i:02};{n}"),
    "pandas index": ",date,cases\n" + rows("{i},{d},{n}"),
    "unnamed dates": ",cases\n" + rows("{d},{n}"),
    "R row names": '"date","cases"\n' + rows('"{i}",{d},{n}'),
    "EpiEstim": "dates,I\n" + rows("{d},{n}"),
    "incidence as counts": "date,incidence\n" + rows("{d},{n}"),
    "aligned by spaces": "date         cases\n" + rows("{d}   {n:5}"),
    "pipes": "| date | cases |\n|---|---|\n" + rows("| {d} | {n} |"),
    "sep line": "sep=;\nDatum;Fälle\n" + rows("{d:%d.%m.%y};{n}"),
    "whole lines quoted": '"date,cases"\n' + rows('"{d},{n}"'),
    "trailing separators": "date;cases;;\n" + rows("{d};{n};;"),
    "titles": "Daily report, County Health\nSource:,Laboratory\nAs of,2020-03-25\n\ndate,cases\n"
    + rows("{d},{n}"),
    "row of units": "Date,Cases\n(yyyy-mm-dd),(persons)\n" + rows("{d},{n}"),
    "HXL tags": "Date,Cases,Deaths\n#date,#affected+infected,#affected+killed\n"
    + rows("{d},{n},{x}"),
    "total first": "date,cases\nTotal,671\n" + rows("{d},{n}"),
    "footer": "date,cases\n" + rows("{d},{n}") + "Total,671\n\nSource: laboratory, 2020\n",
    "header repeated": "date,cases\n"
    + rows("{d},{n}").replace("2020-03-10", "date,cases\n2020-03-10"),
    "two-row header": "Date,Cases,,Deaths,\n,New,Total,New,Total\n" + rows("{d},{n},{N},{x},{X}"),
    "two-row header, date below": ",Deaths,,Cases,\nDate,New,Total,New,Total\n"
    + rows("{d},{x},{X},{n},{N}"),
    "header with line breaks": '"Report\ndate","New\ncases"\n' + rows("{d},{n}"),
    "date in three columns": "Year,Month,Day,Cases\n" + rows("{d.year},{d:%B},{d.day},{n}"),
    "weekday beside date": "Wochentag;Datum;Neuinfektionen\n" + rows("{d:%a};{d:%d.%m.%Y};{n}"),
    "tests first": "date,tests,positive,positivity\n" + rows("{d},{B}00,{n},0.{i}"),
    "positive tests": "date,total tests,positive tests\n" + rows("{d},{b}00,{n}"),
    "mean beside counts": "date,7-day average cases,cases\n" + rows("{d},{n}.14,{n}"),
    "parts beside the whole": "date,imported cases,local cases,cases\n" + rows("{d},{x},{o},{n}"),
    "Danish": "date_sample;Antal tilfælde\n" + rows("{d};{n}") + "I alt;671\n",
    "Polish": "Data;Nowe przypadki;Wszystkie przypadki kumulatywnie;Zgony\n"
    + rows("{d:%d.%m.%Y};{n};{N};{x}"),
    "Czech": "datum,kumulativni_pocet_nakazenych,kumulativni_pocet_umrti,kumulativni_pocet_testu\n"
    + rows("{d},{N},{X},{B}0"),
    "Ukrainian": "Дата;Нові випадки;Всього випадків;Померло;Одужало\n"
    + rows("{d:%d.%m.%Y};{n};{N};{X};{O}"),
    "Ukrainian by the day": "Дата;Захворіло за добу;Проведено тестів\n"
    + rows("{d:%d.%m.%Y};{n};{b}0"),
    "Korean": "기준일,검사수,신규 확진자,누적 확진자\n"
    + rows("{d.year}. {d.month}. {d.day}.,{b}0,{n},{N}"),
    "Chinese": "日期,累计确诊,新增确诊,新增死亡\n"
    + rows("{d.year}年{d.month}月{d.day}日,{N},{n},{x}"),
    "Turkish": "Tarih;Test Sayısı;Vaka Sayısı\n" + rows("{d:%d.%m.%Y};{b}0;{n}"),
    "Finnish": "Aika;val\n" + rows("{d};{n}") + "Kaikki ajat;671\n",
    "UK API": "areaCode,areaName,areaType,date,newCasesBySpecimenDate,cumCasesBySpecimenDate\n"
    + rows("E92000001,England,nation,{d},{n},{N}"),
    "COVID Tracking": "date,state,positive,negative,hospitalizedCurrently,death,positiveIncrease\n"
    + rows("{d:%Y%m%d},NY,{N},{B}0,{o},{X},{n}"),
    "indicator rows": "date,type,value\n"
    + rows("{d},deaths,{x}\n{d},confirmed,{n}\n{d},recovered,{o}"),
    "indicator rows with units": "date,indicator,unit,value\n"
    + rows("{d},cases,people,{n}\n{d},cases per 100k,rate,{n}.5\n{d},tests,samples,{b}0"),
    "indicators across": ","
    + across("{d}")
    + "\nDeaths,"
    + across("{x}")
    + "\nCases,"
    + across("{n}"),
    "one row across": across("{d:%d.%m.%Y}", ";") + "\n" + across("{n}", ";"),
    "dates across with a total": "Area,"
    + across("{d}")
    + ",Total\nNorth,"
    + across("{n}")
    + ",671\n",
    "dates within names": "place," + across("cases_{d:%Y_%m_%d}") + "\nNorth," + across("{n}"),
    "R's dates across": "place," + across("X{d.month}.{d.day}.{d:%y}") + "\nNorth," + across("{N}"),
    "row numbers beside an unknown word": "No.,Date,Wagonjwa\n" + rows("{i},{d},{n}"),
    "codes beside counts": "Meldedatum,NeuerFall,AnzahlFall\n"
    + rows("{d},0,{n}").replace(",0,", ",1,", 3),
    "changes in brackets": "Date,Cases\n" + rows("{d},{N} (+{n})"),
    "currently ill first": "Stand;Aktuell Infizierte;Infizierte gesamt\n" + rows("{d};{b};{N}"),
    "a second column of dates": "StatisticsDate,Date,Cases\n" + rows("{d:2020-04-%d},{d},{n}"),
    "line list with an empty column": "id,onset,date_of_infection\n" + people("{k},{d},"),
    "line list": "case_id,date_of_onset,age,sex\n" + people("{k},{d},{age},{sex}"),
    "line list of dates only": "onset\n" + people("{d}"),
    "line list without ids": "Meldedatum;Geschlecht\n" + people("{d:%d.%m.%Y};{sex}"),
    "line list with flags": "ID,Date of birth,Report date,Hospitalised,Died\n"
    + people("P{k:04},19{age:02}-05-17,{d},{flag},0"),
    "line list with case numbers": "Case,Date,Age\n" + people("{k},{d},{age}"),
    "line list,"
    " Dutch": "Date_file;Date_statistics;Date_statistics_type;Agegroup;Sex;Province;Deceased\n"
    + people("2020-06-01 10:00:00;{d};DO{flag};{flag}0-{flag}9;{sex};Prov{flag};No"),
    "line list, Czech": "id,datum,vek,pohlavi,kraj_nuts_kod,nakaza_v_zahranici\n"
    + people("a{k}f,{d},{age},{sex},CZ0{flag}0,{flag}"),
    "line list, Japanese": "No,全国地方公共団体コード,公表_年月日,患者_年代,性別,退院済フラグ\n"
    + people("{k},130001,{d},{flag}0代,{sex},{flag}"),
    "line list with time stamps": "patient,sample time\n"
    + people("P{k},{d} {flag}9:{age:02}:00")
    .replace(":6", ":1")
    .replace(":7", ":2")
    .replace(":8", ":3"),
    "one row per case with a count": "date,sex,count\n" + people("{d},{sex},1"),
}

# These hold NEW for the region and OTHER for another one.
REGIONS = {
    "WHO": (
        "Namibia",
        "Date_reported,Country_code,Country,WHO_region,New_cases,"
        "Cumulative_cases,New_deaths,Cumulative_deaths\n"
        + rows("{d},NA,Namibia,AFRO,{n},{N},{x},{X}")
        + rows("{d},NP,Nepal,SEARO,{o},{O},0,0"),
    ),
    "Namibia's code": ("NA", "date,geoId,cases\n" + rows("{d},NA,{n}\n{d},NP,{o}")),
    "leading zeros": ("07111", "date,ags,cases\n" + rows("{d},07111,{n}\n{d},07131,{o}")),
    "NYT": (
        "Cook",
        "date,county,state,fips,cases,deaths\n"
        + rows("{d},Cook,Illinois,17031,{N},{X}\n{d},Unknown,Illinois,,{O},0"),
    ),
    "CDC": (
        "CA",
        "submission_date,state,tot_cases,conf_cases,prob_cases,new_case,"
        "pnew_case,tot_death,new_death,created_at\n"
        + rows(
            "{d:%m/%d/%Y},CA,{N},{N},0,{n},0,{X},{x},{d:%m/%d/%Y} 02:30:00 PM\n"
            "{d:%m/%d/%Y},TX,{O},{O},0,{o},0,0,0,{d:%m/%d/%Y} 02:30:00 PM"
        ),
    ),
    "RIVM": (
        "Utrecht",
        "Version;Date_of_report;Date_of_publication;Municipality_code;Municipality_name;"
        "Province;Total_reported;Deceased\n"
        + rows(
            "5;2020-06-01 10:00:00;{d};GM0344;Utrecht;Utrecht;{n};{x}\n"
            "5;2020-06-01 10:00:00;{d};GM0363;Amsterdam;Noord-Holland;{o};0"
        ),
    ),
    "French": (
        "75",
        "dep;jour;P;cl_age90\n"
        + rows("75;{d};{n};0\n75;{d};{n};9\n75;{d};0;19\n2A;{d};{o};0\n2A;{d};0;9\n2A;{d};{o};19"),
    ),
    "Brazil": (
        "SP",
        "regiao;estado;data;semanaEpi;populacaoTCU2019;casosAcumulado;casosNovos\n"
        + rows("Sudeste;SP;{d};{d:%U};45919049;{N};{n}\nSul;PR;{d};{d:%U};11433957;{O};{o}"),
    ),
    "Canada": (
        "Ontario",
        "pruid,prname,date,numconf,numdeaths,numtoday,ratetotal\n"
        + rows(
            "35,Ontario,{d:%d-%m-%Y},{N},{X},{n},0.{i}\n1,Canada,{d:%d-%m-%Y},{B},{X},{b},0.{i}"
        ),
    ),
    "a column for each": (
        "Skåne",
        "Statistikdatum,Total,Blekinge,Skåne\n" + rows("{d},{b},{o},{n}"),
    ),
    "meaningless names": ("north", "a,b,c\n" + rows("{d},north,{n}\n{d},south,{o}")),
    "meaningless numbers": ("12", "a,b,c\n" + rows("{d},12,{n}\n{d},31,{o}")),
    "columns by region": (
        "North",
        "date,cases_north,cases_south,deaths_north,deaths_south\n" + rows("{d},{n},{o},{x},0"),
    ),
    "two-row header": (
        "North",
        ",South,,North,\nDate,Cases,Deaths,Cases,Deaths\n" + rows("{d},{o},0,{n},{x}"),
    ),
    "indicators with a column for each": (
        "AN",
        "Date,Status,AP,AN\n" + rows("{d},Confirmed,{o},{n}\n{d},Deceased,0,{x}"),
    ),
    "a state's count beside its cities": (
        "H",
        "date,state,city,state cases\n" + rows("{d},H,W,{n}\n{d},H,X,{n}\n{d},K,Y,{o}"),
    ),
    "USAFacts": (
        "Cook County",
        "countyFIPS,County Name,State,StateFIPS,"
        + across("{d}")
        + "\n17031,Cook County,IL,17,"
        + across("{N}")
        + "\n17043,DuPage County,IL,17,"
        + across("{O}"),
    ),
    "labels written once": (
        "South",
        "region,date,cases\nNorth" + rows(",{d},{o}") + "South" + rows(",{d},{n}"),
    ),
    "dates written once": ("South", "date,region,cases\n" + rows("{d},North,{o}\n,South,{n}")),
    "spelled in two ways": (
        "Köln",
        "date,city,cases\n" + rows("{d},Köln,{n}\n{d},Bonn,{o}").replace("Köln", "KÖLN ", 5),
    ),
}

# In each of these, the rows of a date add up to BOTH, if nothing is counted twice.
PARTS = {
    "sexes": "date,sex,cases\n" + rows("{d},F,{n}\n{d},M,{o}"),
    "sexes by their values": "date,x,cases\n" + rows("{d},female,{n}\n{d},male,{o}"),
    "total row": "date,age,cases\n" + rows("{d},0-59,{n}\n{d},60+,{o}\n{d},All ages,{b}"),
    "total in an unknown language": "date,age,cases\n"
    + rows("{d},0-59,{n}\n{d},60+,{o}\n{d},Jumla,{b}"),
    "blank total": "date,age,cases\n" + rows("{d},,{b}\n{d},young,{n}\n{d},old,{o}"),
    "totals in two ways": "date,age,sex,cases\n"
    + rows(
        "{d},0-59,F,{n}\n{d},60+,M,{o}\n{d},Total,F,{n}\n{d},Total,M,{o}\n{d},0-59,Both,{n}\n"
        "{d},60+,Both,{o}\n{d},Total,Both,{b}"
    ),
    "nested age bands": "date,age,cases\n"
    + rows("{d},00_59,{n}\n{d},00_04,0\n{d},05_59,{n}\n{d},60+,{o}"),
    "Sciensano": "DATE,PROVINCE,REGION,AGEGROUP,SEX,CASES\n"
    + rows("{d},Namur,Wallonia,{i}0-{i}9,F,{n}\n{d},Namur,Wallonia,NA,NA,{o}")
    + "NA,Namur,Wallonia,0-9,F,2\n",
    "running totals": "date,age,total cases\n" + rows("{d},0-59,{N}\n{d},60+,{O}"),
    "copied rows": "date,sex,cases\n" + rows("{d},F,{n}\n{d},M,{o}") + rows("{d},F,{n}", DAYS[:3]),
    "the file twice": "date,cases\n" + 2 * rows("{d},{b}"),
    "morning and evening": "date,time,cumulative cases\n" + rows("{d},18:00,{B}\n{d},9:00,{N}"),
    "columns with a total": "date,male,female,total\n" + rows("{d},{n},{o},{b}"),
}

WEEKS = {
    "ISO": ("week,cases\n" + rows("{d:%G-W%V},{n}", MONDAYS), MONDAYS),
    "ECDC": (
        "country,indicator,weekly_count,year_week,cumulative_count\n"
        + rows("Malta,cases,{n},{d:%G-%V},{N}\nMalta,deaths,{x},{d:%G-%V},{X}", MONDAYS),
        MONDAYS,
    ),
    "one number": ("yearweek,cases\n" + rows("{d:%G%V},{n}", MONDAYS), MONDAYS),
    "week first": ("KW;Fälle\n" + rows("KW {d:%V/%G};{n}", MONDAYS), MONDAYS),
    "two columns": ("Meldejahr;MW;Fälle gesamt\n" + rows("{d:%G;%V};{n}", MONDAYS), MONDAYS),
    "Swedish": (
        "år,veckonummer,Antal_fall_vecka,Kum_antal_fall\n" + rows("{d:%G,%V},{n},{N}", MONDAYS),
        MONDAYS,
    ),
    "year written once": (
        "Year,Week,Cases\n"
        + rows(",{d:%V},{n}", MONDAYS).replace(",41,", "2020,41,", 1).replace(",01,", "2021,01,"),
        MONDAYS,
    ),
    "season": ("Season,Week,Cases\n" + rows("2020/21,{d:%V},{n}", MONDAYS), MONDAYS),
    "MMWR": ("MMWR Year,MMWR Week,Cases\n" + rows("{d:%G,%V},{n}", MONDAYS), SUNDAYS),
    "FluNet": (
        "COUNTRY_AREA_TERRITORY,ISO_WEEKSTARTDATE,ISO_YEAR,ISO_WEEK,MMWR_YEAR,MMWR_WEEK,cases\n"
        + rows("Malta,{d},{d:%G,%V,%G,%V},{n}", MONDAYS),
        MONDAYS,
    ),
    "week ending": ("Week ending,Cases\n" + rows("{d:%d-%b-%y},{n}", SATURDAYS), SATURDAYS),
    "weeks across": (
        "Region," + across("{d:%G-KW%V}", dates=MONDAYS) + "\nNorth," + across("{n}"),
        MONDAYS,
    ),
    "weeks across, below years": (
        ",2020"
        + "," * 13
        + "2021"
        + "," * 10
        + "\nRegion,"
        + across("{d:%V}", dates=MONDAYS)
        + "\nNorth,"
        + across("{n}"),
        MONDAYS,
    ),
    "years across": (
        '"Meldewoche"\t"Meldejahr"\n""\t"2020"\t"2021"\n'
        + "".join(rows('"{d:%V}"\t"{n}"\t""', MONDAYS).splitlines(True)[:13])
        + "".join(rows('"{d:%V}"\t""\t"{n}"', MONDAYS).splitlines(True)[13:]),
        MONDAYS,
    ),
    "seasons across": ("Week,2019/20,2020/21\n" + rows("{d:%V},,{n}", MONDAYS), MONDAYS),
    "Taiwan": (
        "確定病名,發病年份,發病週別,確定病例數\n" + rows("登革熱,{d:%G,%V},{n}", MONDAYS),
        MONDAYS,
    ),
}


@pytest.mark.parametrize("layout", UNAIDED)
def test_a_file_with_one_series_is_read_unaided(read, layout):
    assert as_dict(read(UNAIDED[layout])) == expected()


@pytest.mark.parametrize("layout", REGIONS)
def test_a_region_is_read_by_its_name_and_never_guessed(read, asked, layout):
    region, text = REGIONS[layout]
    assert as_dict(read(text, region=region)) == expected()
    assert asked(text).option in ("region", "column", "where")


@pytest.mark.parametrize("layout", PARTS)
def test_parts_are_added_up_and_totals_are_not_counted_twice(read, layout):
    assert as_dict(read(PARTS[layout])) == expected(BOTH)


@pytest.mark.parametrize("layout", WEEKS)
def test_weeks_keep_their_dates(read, layout):
    text, dates = WEEKS[layout]
    series = read(text)
    assert as_dict(series) == expected(NEW, dates)
    assert series.step_days == 7


@pytest.mark.parametrize(
    "layout", ["WHO", "a column for each", "meaningless names", "USAFacts", "columns by region"]
)
def test_all_regions_together_are_their_sum(read, layout):
    assert as_dict(read(REGIONS[layout][1], region="all")) == expected(BOTH)


def test_a_country_among_its_provinces_is_not_added_to_them(read):
    text = "date,area,cases\n" + rows("{d},North,{n}\n{d},South,{o}\n{d},Ruritania,{b}")
    assert as_dict(read(text, region="all")) == expected(BOTH)


def test_deaths_belong_to_the_chosen_region(read):
    for layout in ("columns by region", "two-row header", "NYT", "CDC"):
        region, text = REGIONS[layout]
        assert as_dict(read(text, region=region), "new_deaths") == expected(DEATHS), layout


def test_a_regions_own_row_is_its_total_but_a_mainland_is_not(read):
    text = "date,country,province,cases\n" + rows(
        "{d},A,,{b}\n{d},A,North,{n}\n{d},B,,{n}00\n{d},B,Isle,{x}"
    )
    assert as_dict(read(text, region="A")) == expected(BOTH)
    assert read(text, region="B").frame["new_cases"].sum() == 100 * sum(NEW) + sum(DEATHS)


def test_breakdowns_of_the_same_cases_are_not_added_to_each_other(read):
    text = "date,category,group,cases\n" + rows(
        "{d},age,young,{n}\n{d},age,old,{o}\n{d},sex,M,{o}\n{d},sex,F,{n}"
    )
    assert as_dict(read(text, where={"group": "all"})) == expected(BOTH)


def test_blocks_printed_side_by_side_are_one_series(read):
    text = "date,cases,,date,cases\n" + rows("{d},{n},,{d:2020-04-%d},{o}")
    assert as_dict(read(text)) == expected() | expected(OTHER, shifted(DAYS, 31))


def test_two_places_of_one_name_are_not_added_up(read, asked):
    text = "date,county,state,cases\n" + rows("{d},Orange,Florida,{n}\n{d},Orange,Texas,{o}")
    assert asked(text, region="Orange").choices == ("Florida", "Texas", "all")
    assert as_dict(read(text, region="Orange", where={"state": "texas"})) == expected(OTHER)


@pytest.mark.parametrize(
    ("column", "one", "other"),
    [
        ("disease", "Measles", "Mumps"),
        ("date_type", "onset", "report"),
        ("as_of", "2020-04-01", "2020-04-08"),
        ("age", "0-17", "15-64"),
    ],
)
def test_rows_that_may_overlap_or_differ_in_kind_are_asked_about(read, asked, column, one, other):
    text = f"date,region,{column},cases\n" + rows(f"{{d}},N,{one},{{n}}\n{{d}},N,{other},{{o}}")
    assert asked(text).column == (None if column == "as_of" else column)
    assert as_dict(read(text, where={column: other})) == expected(OTHER)
    assert as_dict(read(text, where={column: [one, other]})) == expected(BOTH)


@pytest.mark.parametrize(
    "header", ["Cases,Weekly cases", "Cases,Change in cases", "Confirmed positive,Total cases"]
)
def test_case_columns_that_do_not_add_up_to_each_other_are_asked_about(asked, header):
    assert (
        asked(
            f"Date,{header}\n" + rows("{d},{n},{B}" if "Total" in header else "{d},{n},{b}")
        ).option
        == "column"
    )


def test_a_region_that_the_file_lacks_is_not_passed_off_as_its_series(asked):
    assert asked(UNAIDED["plain"], region="Bavaria").option == "region"


def test_differing_rows_for_one_date_are_asked_about(read, asked):
    text = UNAIDED["plain"] + "2020-03-01,10\n"
    assert asked(text).option == "repeats"
    first = [as_dict(read(text, repeats=how))[DAYS[0]] for how in ("sum", "first", "last")]
    assert first == [13, 3, 10]


def test_a_list_of_people_with_negative_results_is_asked_about(read, asked):
    text = "id,date,result\n" + people("{k},{d},positive") + "9999,2020-03-02,negative\n"
    assert asked(text).column == "result"
    assert as_dict(read(text, where={"result": "positive"})) == expected()


def test_a_list_of_people_with_an_unknown_number_is_asked_about(read, asked):
    text = "id,date,sex,score\n" + people("{k},{d},{sex},{age}")
    assert asked(text).choices == ("rows", "score")
    assert as_dict(read(text, column="rows")) == expected()


@pytest.mark.parametrize("header", ["day,cases", "t,I", "Tag;Fälle", "time,y"])
def test_day_numbers_stay_numbers(read, header):
    series = read(header.replace(";", ",") + "\n" + rows("{i},{n}"))
    assert as_dict(series) == expected(NEW, range(1, 25))
    assert series.frame.index.name == "day"


@pytest.mark.parametrize("header", ["month,cases", "year,month,cases"])
def test_months_cover_their_calendar_days(read, header):
    firsts = [dt.date(2019 + month // 12, month % 12 + 1, 1) for month in range(24)]
    spelling = "{d:%Y,%m}" if "year" in header else "{d:%b %Y}"
    series = read(f"{header}\n" + rows(spelling + ",{n}", firsts))
    assert as_dict(series) == expected(NEW, firsts)
    assert series.daily()["2020-02-29"] == pytest.approx(NEW[13] / 29)
