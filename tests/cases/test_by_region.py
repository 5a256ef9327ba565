import numpy as np
import pandas as pd
import pytest

from epidash import InputError, read_cases, read_dataset
from epidash.cases import RegionsData, find_example

NAMES = ["Aachen", "Bonn", "Celle", "Dessau", "Erfurt"]


def counts(seed=0, step=1, rows=40, names=NAMES):
    rng = np.random.default_rng(seed)
    index = pd.date_range("2024-01-07", periods=rows, freq=f"{step}D", name="date")
    values = rng.poisson(rng.uniform(40, 400, len(names)), (rows, len(names)))
    return pd.DataFrame(values, index, pd.Index(names, name="region"), float)


@pytest.fixture
def write(tmp_path):
    def write(table, wide=False, header="new_cases"):
        rows = table if wide else table.stack().dropna().rename(header)
        rows.to_csv(path := tmp_path / "cases.csv", float_format="%.10g")
        return path

    return write


@pytest.mark.parametrize("seed", range(16))
def test_all_regions_at_once_equal_each_region_alone(write, seed):
    rng = np.random.default_rng(seed)
    wide, cumulative, weekly, faulty = (bool(seed >> bit & 1) for bit in range(4))
    table = counts(seed, 7 if weekly else 1)
    table = table.cumsum() if cumulative else table
    if faulty:
        table = table.mask(rng.random(table.shape) < 0.05)
        table.iloc[: rng.integers(1, 9), 1] = table.iloc[-rng.integers(1, 9) :, 2] = np.nan
    path = write(table, wide, "cases")
    options = {"kind": "cumulative" if cumulative else "new", "date_marks": "end"}
    regions = read_dataset(path, **options).regions_by()
    saved = RegionsData.model_validate_json(RegionsData.from_regions(regions).model_dump_json())
    assert list(regions.series) == NAMES
    for name in NAMES:
        alone = read_cases(path, region=name, **options)
        for together in (regions.named(name), saved.to_regions().named(name)):
            pd.testing.assert_frame_equal(together.frame, alone.frame, check_freq=False)
            pd.testing.assert_series_equal(together.daily(), alone.daily())
            assert together.title == alone.title
            assert set(together.notes) <= set(alone.notes)
            assert {n for n in alone.notes if "without a count" in n} <= set(together.notes)


@pytest.mark.parametrize("seed", range(12))
def test_the_total_never_falls_for_lack_of_a_report(write, seed):
    """Every region is constant, so any movement of the total would be false."""
    rng, cumulative = np.random.default_rng(seed), seed % 2
    table = counts(step=7 if seed % 3 else 1) * 0 + rng.integers(100, 500, len(NAMES))
    truth, is_missing = table.iloc[0].sum(), rng.random(table.shape) < 0.06
    is_missing[:2], is_missing[-rng.integers(1, 4) :, 0] = False, True
    table = (table.cumsum() if cumulative else table).mask(is_missing)
    options = {"kind": "cumulative"} if cumulative else {"kind": "new", "gaps": "unknown"}
    total = read_dataset(write(table, header="cases"), **options).regions_by().total
    known = total.frame["new_cases"].dropna()
    assert len(known) > 15
    np.testing.assert_allclose(known, truth)
    assert any("Aachen" in note and "did not report" in note for note in total.notes)


def test_a_region_that_stopped_is_left_out_of_the_total_on_all_dates(write):
    table = counts(step=7)
    table.iloc[20:, 0] = np.nan
    total = read_dataset(write(table)).regions_by().total
    assert total.frame["new_cases"].tolist() == table[NAMES[1:]].sum(axis=1).tolist()
    assert any("leaves out “Aachen”" in note for note in total.notes)


def test_the_file_s_own_total_is_no_region(write):
    table = counts()
    regions = read_dataset(write(table.assign(Total=table.sum(axis=1)))).regions_by()
    assert regions.choices == [*NAMES, "Total"]
    assert regions.total.frame["new_cases"].tolist() == table.sum(axis=1).tolist()
    assert list(regions.peers) == NAMES


def test_weeks_are_whole_and_an_earlier_day_hides_what_came_later(write):
    table = counts(rows=43)
    table.iloc[10, 1] = np.nan
    regions = read_dataset(write(table), gaps="unknown").regions_by()
    expected = table.iloc[1:].resample("W-SUN").sum(min_count=7)
    np.testing.assert_array_equal(regions.weekly, expected)
    assert list(regions.weekly.index) == list(expected.index)
    np.testing.assert_array_equal(regions.up_to(expected.index[3]).weekly, expected.iloc[:4])
    assert list(regions.up_to(pd.Timestamp("2020-01-01")).problems) == NAMES


def test_rates_have_a_total_only_once_every_region_has_a_population(write):
    table = counts(step=7, names=NAMES[:2])
    regions = read_dataset(write(table, header="cases per 100k")).regions_by()
    assert regions.total is None
    assert regions.with_populations({"Aachen": 200_000}).total is None
    total = regions.with_populations({"Aachen": 200_000, "Bonn": 50_000}).total
    np.testing.assert_allclose(total.frame["new_cases"], table @ [2, 0.5])
    assert total.population == 250_000


def test_diseases_have_no_total_and_are_no_peers(write):
    table = counts(step=7, names=["Influenza", "Measles", "RSV"]).rename_axis(columns="disease")
    diseases = read_dataset(write(table)).regions_by("disease")
    assert len(diseases.series) == 3
    assert (diseases.total, diseases.peers) == (None, None)


@pytest.mark.parametrize(
    "names",
    [
        ["Ohio", "Texas", "New York", "New Mexico", "Mexico"],
        ["Mainz", "Trier", "Neuwied", "LK Neu-Ulm", "Mittelsachsen"],
    ],
)
def test_places_that_sound_like_new_cases_are_regions(write, names):
    table = counts(names=names)
    regions = read_dataset(write(table.cumsum(), wide=True)).regions_by()
    assert list(regions.series) == names
    assert regions.total.frame["new_cases"].tolist() == table.sum(axis=1).tolist()


@pytest.mark.parametrize("name", ["Death Valley", "Hospitalet", "Testour"])
def test_a_column_that_may_be_a_region_is_not_dropped_silently(write, name):
    table = counts(names=["Ohio", "Texas", "Utah", name])
    regions = read_dataset(write(table, wide=True)).regions_by()
    assert "neither among the regions nor in their total" in regions.problems[name]
    assert f"leaves out “{name}”" in regions.total.notes[-1]


@pytest.mark.parametrize("name", ["Tests", "Tested", "Deaths", "Hospitalised", "Recovered"])
def test_a_plain_further_column_beside_the_regions_is_no_region(write, name):
    regions = read_dataset(write(counts(names=["Ohio", "Texas", "Utah", name]), wide=True))
    assert list(regions.regions_by().series) == ["Ohio", "Texas", "Utah"]
    assert not regions.regions_by().problems


@pytest.mark.parametrize("name", ["New Albion", "Neu-Isenburg", "Novo Hamburgo", "Neuenkirchen"])
def test_an_unlisted_new_place_is_a_region_among_bare_names(write, name):
    table = counts(names=["Ohio", name, "Texas", "Utah"])
    regions = read_dataset(write(table, wide=True)).regions_by()
    assert list(regions.series) == list(table) and not regions.problems
    assert regions.total.frame["new_cases"].tolist() == table.sum(axis=1).tolist()


def test_a_regions_name_is_not_the_unit_of_its_fractions(write):
    regions = read_dataset(write(counts(step=7) / 8, wide=True)).regions_by()
    assert {own.quantity for own in regions.series.values()} == {"values"}


def test_damaged_saved_counts_are_refused(write):
    saved = RegionsData.from_regions(read_dataset(write(counts())).regions_by()).model_dump()
    saved["series"]["Bonn"]["counts"]["new_cases"] = ",".join(['"x"'] * 40)
    with pytest.raises(InputError, match="damaged"):
        RegionsData.model_validate(saved).to_regions()


@pytest.mark.parametrize(("key", "size"), [("influenza", 140), ("salmonella", 16)])
def test_the_examples_hold_their_files_cases(key, size):
    example = find_example(key)
    regions, cells = example.regions(), pd.read_csv(example.path)
    assert (len(regions.series), regions.problems) == (size, {})
    assert regions.total.frame["new_cases"].sum() == cells[list(regions.series)].sum().sum()
    assert "Robert Koch-Institut" in regions.total.source
    if example.populations:
        assert regions.total.population == pd.read_csv(example.populations).iloc[:, -1].sum()


def test_the_few_cases_of_a_small_place_are_new_cases(write):
    table = counts(names=["Ohio", "Texas", "Utah"])
    table["Utah"] = 0
    table.iloc[[3, 9, -1], 2] = [2, 1, 4]
    regions = read_dataset(write(table, wide=True)).regions_by()
    assert regions.series["Utah"].frame["new_cases"].tolist() == table["Utah"].tolist()
