import datetime as dt
import json

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from epidash.cases.regions import Region, read_region
from epidash.cases.regions.boundaries import read_outlines
from epidash.cases.regions.daily_mobility import read_daily_mobility
from epidash.cases.regions.rhineland import bundled_region
from epidash.errors import InputError
from epidash.settings import settings
from epidash.simulation import simulate

MATRIX = "home,Aue,Berg\nAue,900,100\nBerg,50,1950\n"
ROWS = "work,home,commuters\n02,01,100\n01,02,50\n"
DISTRICTS = "key,name,population\n01,Aue,1000\n02,Berg,2000\n"
DAYS = pd.date_range("2021-03-01", periods=15, name="date")
NEW = pd.DataFrame({"Aue": [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9], "Berg": 2}, DAYS)
WEEKLY = NEW.rolling(7).sum().dropna()


def squares(*properties):
    ring = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
    features = [
        {"properties": found, "geometry": {"type": "Polygon", "coordinates": [(ring + n).tolist()]}}
        for n, found in enumerate(properties)
    ]
    return json.dumps({"features": features, "attribution": "Survey office"})


def long(table, name):
    return table.melt(var_name="district", value_name=name, ignore_index=False).to_csv()


@pytest.fixture
def read(tmp_path):
    def read(commuters=MATRIX, *, kind=None, skip_unmatched=False, **files):
        paths = {}
        for name, text in {"commuters": commuters, **files}.items():
            paths[name] = tmp_path / f"{name}.csv"
            paths[name].write_text(text, encoding="utf-8")
        return read_region(**paths, kind=kind, skip_unmatched=skip_unmatched)

    return read


@pytest.mark.parametrize(
    "files",
    [
        {"commuters": MATRIX},
        {"commuters": "home;Berg;Aue\nAue;100;900\nBerg;1950;50\n"},
        {"commuters": "home,Aue,Berg\nAue,,100\nBerg,50,\n", "districts": DISTRICTS},
        {"commuters": ROWS, "districts": DISTRICTS},
        {"commuters": ",01,02\n01,900,100\n02,50,1950\n", "districts": DISTRICTS},
        {"commuters": "from,to,people\n1,2,100\n BERG,aue,50\n", "districts": DISTRICTS},
        {"commuters": "home,work,count\nAue,Aue,900\nAue,Berg,100\nBerg,Aue,50\nBerg,Berg,1950\n"},
        {
            "commuters": ROWS,
            "boundaries": squares(
                {"code": 2, "name": "Berg", "population": 2000},
                {"code": 1, "name": "Aue", "population": 1000},
            ),
        },
    ],
)
def test_every_layout_of_commuters_gives_the_same_region(read, files):
    region = read(**files)
    assert (region.names, region.population) == (["Aue", "Berg"], [1000, 2000])
    assert region.commuting.flows.toarray().tolist() == [[0, 100], [50, 0]]


@pytest.mark.parametrize(
    ("cases", "kind"),
    [
        (NEW.to_csv(), None),
        (NEW.iloc[::-1, ::-1].to_csv(), None),
        (NEW.cumsum().to_csv(), None),
        (NEW.cumsum().set_axis(DAYS.strftime("%Y-%m-%d")).T.to_csv(index_label="district"), None),
        (long(NEW, "new_cases"), None),
        (long(NEW.cumsum(), "confirmed"), None),
        (
            long(NEW, "cases")
            .replace("date,", "sample_date,date,")
            .replace(",Aue", ",2021-04-01,Aue")
            .replace(",Berg", ",2021-04-02,Berg"),
            None,
        ),
        (long(WEEKLY / [1000, 2000] * 1e5, "incidence_7d"), None),
        (WEEKLY.iloc[1::7].to_csv(), "7-day-total"),
    ],
)
def test_every_layout_of_cases_gives_the_same_seven_day_totals(read, cases, kind):
    weekly = read(cases=cases, kind=kind).weekly_cases(dt.date(2021, 3, 8), 8)
    assert weekly[[0, 7]] == pytest.approx(np.array([[28, 14], [46, 14]]))
    assert np.isnan(weekly[8]).all()


def test_a_blank_day_leaves_its_weeks_unknown(read):
    region = read(cases=NEW.drop(DAYS[7]).to_csv())
    totals = region.weekly_cases(dt.date(2021, 3, 7), 8)[:, 1]
    assert np.isnan(totals).tolist() == [False, *[True] * 7, False]
    assert "blank or missing: 2." in region.notes[-1]


def test_a_run_starts_from_the_last_week_and_counts_earlier_cases_as_recovered(read):
    region = read(cases=NEW[["Aue"]].to_csv())
    assert "no case reports: “Berg”" in region.notes[0]
    assert region.first_full_day() == dt.date(2021, 3, 7)
    run = simulate("mobility", start_date="2021-03-10", options={"region": region})
    assert [run[name][0] for name in ("I:Aue", "R:Aue", "S:Aue", "I:Berg")] == [31, 8, 961, 0]
    assert "start without cases" in run.warnings[0]
    assert "value for another region" in run.warnings[1]
    with pytest.raises(InputError, match="such as 7 Mar 2021"):
        simulate("mobility", start_date="2021-03-02", options={"region": region})


def test_entries_that_do_not_match_are_all_listed_and_skipped_only_on_request(read):
    files = {
        "commuters": ROWS + "77,01,5\n78,01,5\n",
        "districts": DISTRICTS,
        "cases": NEW.rename(columns={"Berg": "Burg"}).to_csv(),
        "boundaries": squares({"name": "Aue"}, {"name": "Tal"}),
    }
    with pytest.raises(InputError) as refusal:
        read(**files)
    region = read(**files, skip_unmatched=True)
    for text in (str(refusal.value), " ".join(region.notes)):
        for part in ("“77”, “78”", "“Burg”", "“Tal”", "reports: “Berg”", "dots: “Berg”"):
            assert part in text
    assert region.boundaries.credit == "Survey office"
    assert region.commuters == [100, 50]


def test_what_is_no_area_is_left_out_of_the_boundaries_and_named(read, tmp_path):
    aue, berg = json.loads(squares({"name": "Aue"}, {"name": "Berg"}))["features"]
    point, area = {"type": "Point", "coordinates": [7, 50]}, berg["geometry"]
    inner = {"type": "GeometryCollection", "geometries": [area]}
    features = [
        None,
        {"type": "FeatureCollection", "features": [aue]},
        berg | {"geometry": {"type": "GeometryCollection", "geometries": [point, inner]}},
        {"properties": {"NAME": "Town hall"}, "geometry": point},
        {"id": 17, "properties": None, "geometry": None},
        {"properties": {"name": "Lake"}, "geometry": {"type": "Polygon", "coordinates": [[]]}},
    ]
    text = json.dumps({"features": features})
    region = read(ROWS, districts=DISTRICTS, boundaries=text)
    plain = read(ROWS, districts=DISTRICTS, boundaries=json.dumps({"features": [aue, berg]}))
    assert region.boundaries.shapes == plain.boundaries.shapes
    (path := tmp_path / "areas.geojson").write_text(text)
    outlines = read_outlines(path, {"Aue": "Aue", "Berg": "Berg"})
    assert list(outlines.shapes) == ["Aue", "Berg"]
    for notes in (region.notes, map(str, outlines.remarks)):
        assert "left out: “#1”, “Berg”, “Town hall”, “17”, “Lake”." in " ".join(notes)
    assert "left out" not in " ".join(plain.notes)


def test_districts_that_share_a_name_are_told_apart_and_never_guessed(read):
    twins = DISTRICTS.replace("Berg", "Aue")
    assert read(ROWS, districts=twins).names == ["Aue (01)", "Aue (02)"]
    with pytest.raises(InputError, match="none of the region's districts"):
        read(ROWS, districts=twins, cases=long(NEW[["Aue"]], "cases"))


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"commuters": ROWS}, "no population"),
        ({"commuters": "home,Aue,Berg\nAue,0,100\nBerg,50,0\n"}, "no population"),
        ({"commuters": "a,b,c\nAue,Berg,4\nBerg,Aue,5\n"}, "“home”, “work”"),
        ({"commuters": MATRIX.replace("\nBerg", "\nBurg")}, "only one of the two: “Burg”, “Berg”"),
        ({"commuters": MATRIX.replace("100", "many")}, "should be numbers: “many”"),
        ({"commuters": MATRIX.replace("100", "-100")}, "negative"),
        ({"commuters": ROWS + "02,01,7\n", "districts": DISTRICTS}, "more than once"),
        ({"commuters": ROWS, "districts": DISTRICTS.replace("1000", "99")}, "live there: “Aue”"),
        ({"districts": DISTRICTS + "1,Tal,5\n"}, "one row"),
        ({"districts": "key,name\n01,Aue\n02,Berg\n"}, "called “population”"),
        ({"cases": long(pd.concat([NEW, NEW]), "cases")}, "more than one count"),
        ({"cases": WEEKLY.iloc[::7].to_csv()}, "not listed day by day"),
        ({"cases": (NEW / 3).to_csv()}, "not whole numbers"),
        ({"cases": "Aue,Berg\n1,2\n3,4\n"}, "No dates"),
        ({"cases": long(NEW, "cases_7day_average")}, "which column"),
        ({"cases": long(NEW, "deaths")}, "which column"),
        ({"cases": NEW.head(5).to_csv()}, "no 7-day total"),
        (
            {"commuters": "home,A,B,All\nA,90,10,100\nB,5,45,50\nAll,95,55,150\n"},
            "“All” is the total",
        ),
        ({"boundaries": "<kml/>"}, "GeoJSON"),
        ({"boundaries": squares({"name": "Aue"}).replace("Polygon", "Point")}, "no areas"),
        ({"boundaries": squares({"name": "Aue"}).replace("[[[", '[[["east", ')}, "GeoJSON"),
        ({"boundaries": squares({}, {}).replace("Polygon", "Poligon", 1)}, "GeoJSON"),
        ({"boundaries": '{"features": []}'}, "no areas"),
    ],
)
def test_unusable_files_are_refused_with_the_cause(read, files, message):
    with pytest.raises(InputError, match=message):
        read(**files)


def test_the_number_of_districts_is_limited(read, monkeypatch):
    small = settings().model_copy(update={"max_districts": 2})
    monkeypatch.setattr("epidash.cases.regions.region.settings", lambda: small)
    with pytest.raises(InputError, match="EPIDASH_MAX_DISTRICTS"):
        read(ROWS, districts=DISTRICTS + "03,Tal,5\n")


def test_the_bundled_region_has_its_85_reports_and_survives_saving():
    region = bundled_region(2020)
    assert (region.keys[0], region.names[0], region.population[0]) == ("07111", "Koblenz", 113_638)
    assert np.isfinite(region.weekly_cases(dt.date(2020, 9, 1), 200)).sum() == 85
    assert Region.model_validate_json(region.model_dump_json()) == region


@pytest.mark.parametrize("damage", [{"homes": [99] * 42}, {"names": ["x"] * 7}, {"commuters": [1]}])
def test_a_damaged_saved_region_is_refused(damage):
    with pytest.raises(ValidationError, match="do not fit together"):
        Region.model_validate(bundled_region(2020).model_dump() | damage)


def test_editing_a_flow_keeps_the_population_and_the_original(read):
    region = read()
    edited = region.with_flows([("Aue", "Berg", 400)])
    assert edited.commuting.staying.tolist() == [600, 1950]
    assert region.commuting.staying.tolist() == [900, 1950]
    with pytest.raises(InputError, match="than live there"):
        region.with_flows([("Aue", "Berg", 1001)])


def test_daily_mobility_is_a_centred_weekly_mean_of_percentages(tmp_path):
    path = tmp_path / "mobility.csv"
    pd.Series([0] * 7 + [-70] + [0] * 7, DAYS, name="change").to_csv(path)
    levels = read_daily_mobility(path).levels(dt.date(2021, 3, 4), 13)
    assert levels == pytest.approx([1, *[0.9] * 7, 1, 1, 1, 1, np.nan], nan_ok=True)
    for wrong_unit in (0.8, 80):
        pd.Series(wrong_unit, DAYS, name="level").to_csv(path)
        with pytest.raises(InputError, match="changes in percent"):
            read_daily_mobility(path)


@pytest.mark.parametrize(
    ("cases", "kind", "earlier"),
    [
        (NEW, "new", 3 + 1 + 4 + 1 + 5 + 9 + 2 + 6),
        (NEW.cumsum(), "cumulative", 31),
        # The total of 8 March is missing, so that of the day before holds.
        (NEW.cumsum().drop(DAYS[7]), "cumulative", 25),
        # Only the week up to 8 March is known.
        (WEEKLY, "7-day-total", 28),
    ],
)
def test_earlier_cases_are_those_before_the_last_seven_days(read, cases, kind, earlier):
    history = read(cases=cases.to_csv(), kind=kind).history
    assert history.earlier.loc["2021-03-15", 0] == earlier
