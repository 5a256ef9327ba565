"""Levels of places, and places that share a name."""

import itertools

import numpy as np
import pandas as pd
import pytest

from epidash import read_cases, read_dataset
from epidash.cases.selection import Question

LEVELS = ["departamento", "provincia", "distrito"]
PLACES = {
    "Piura (distrito)": ("Piura", "Piura", "Piura"),
    "Castilla": ("Piura", "Piura", "Castilla"),
    "Salitral (Sullana)": ("Piura", "Sullana", "Salitral"),
    "Salitral (Morropon)": ("Piura", "Morropon", "Salitral"),
    "Salas (Ica)": ("Ica", "Pisco", "Salas"),
    "Paracas": ("Ica", "Pisco", "Paracas"),
    "Salas (Loreto)": ("Loreto", "Ica", "Salas"),
    "Contamana": ("Loreto", "Ica", "Contamana"),
}
WEEKS = pd.date_range("2024-03-03", periods=8, freq="7D")
FORMS = ["Dengue sin señales de alarma", "Dengue grave"]


@pytest.fixture(scope="module")
def table():
    rows = [(week, *place) for week, place in itertools.product(WEEKS, PLACES.values())]
    table = pd.DataFrame(rows, columns=["date", *LEVELS])
    return table.assign(new_cases=np.random.default_rng(0).integers(2, 12, len(table)))


def as_list(table):
    people = table.loc[table.index.repeat(table["new_cases"]), ["date", *LEVELS]]
    return people.assign(sex=np.resize(["F", "M", "F"], len(people)))


def written(table, tmp_path):
    table.to_csv(path := tmp_path / "cases.csv", index=False)
    return path


def sums(regions, level):
    names = [name for name in regions.series if regions.levels[name] == level]
    return {name: regions.series[name].frame["new_cases"].sum() for name in names}


@pytest.mark.parametrize("layout", [pd.DataFrame, as_list])
@pytest.mark.parametrize("step", [1, -1])
def test_every_level_lists_each_of_its_places_once(table, tmp_path, layout, step):
    path = written(layout(table).iloc[:, ::step], tmp_path)
    regions, cases = read_dataset(path).regions_by(), table.set_index(LEVELS)["new_cases"]
    assert not regions.problems
    assert sums(regions, "departamento") == cases.groupby("departamento").sum().to_dict()
    provinces = cases.groupby("provincia").sum()
    names = {name: f"{name} (provincia)" for name in ("Piura", "Ica")}
    assert sums(regions, "provincia") == provinces.rename(names).to_dict()
    districts = cases.groupby(LEVELS).sum()
    assert sums(regions, "distrito") == {name: districts[own] for name, own in PLACES.items()}
    assert regions.total.frame["new_cases"].sum() == cases.sum()
    alone = read_cases(path, region="Salas (Ica)")
    assert alone.frame.equals(regions.series["Salas (Ica)"].frame)
    assert alone.frame.equals(read_cases(path, region="Salas", where={LEVELS[0]: "Ica"}).frame)


@pytest.mark.parametrize("name", ["Salas", "Salitral"])
def test_a_shared_name_alone_is_asked_about(table, tmp_path, name):
    with pytest.raises(Question, match="Several places"):
        read_cases(written(table, tmp_path), region=name)


def test_a_states_total_among_its_districts_is_not_added_to_them(table, tmp_path):
    districts = table.drop(columns="provincia").query("distrito not in ('Piura', 'Salitral')")
    states = districts.groupby(["date", "departamento"], as_index=False)["new_cases"].sum()
    both = pd.concat([districts, states.assign(distrito=states["departamento"])])
    total = read_dataset(written(both, tmp_path)).regions_by().total
    assert total.frame["new_cases"].sum() == districts["new_cases"].sum()


def test_names_and_their_abbreviations_are_one_level(table, tmp_path):
    states = table.groupby(["date", "departamento"], as_index=False)["new_cases"].sum()
    states = states.rename(columns={"departamento": "state"})
    path = written(states.assign(state_abbrev=states["state"].str[:2].str.upper()), tmp_path)
    assert read_dataset(path).regions == ["Ica", "Loreto", "Piura"]


def test_a_second_column_of_the_same_states_is_no_finer_level(table, tmp_path):
    people = as_list(table)[["date", "departamento", "sex"]].reset_index(drop=True)
    people = people.rename(columns={"departamento": "home_state"})
    path = written(people.assign(clinic_state=["Lima", *people["home_state"][1:]]), tmp_path)
    assert read_dataset(path).regions == ["Ica", "Loreto", "Piura", "Lima"]


def test_regions_that_need_no_answer_do_not_pass_for_the_file(table, tmp_path):
    people = as_list(table)
    is_severe = (people["sex"] == "M") & (people["departamento"] != "Ica")
    path = written(people.assign(disease=np.take(FORMS, is_severe)), tmp_path)
    with pytest.raises(Question) as asked:
        read_dataset(path).regions_by()
    assert "all" in asked.value.decision.choices
    total = read_dataset(path, where={"disease": "all"}).regions_by().total
    assert (total.disease, total.frame["new_cases"].sum()) == ("dengue", len(people))


def test_an_unsorted_list_keeps_its_years(tmp_path):
    weeks = [30, 12, 40, 7, 50, 52, 1, *range(2, 52)]
    people = pd.DataFrame({"year": 2019, "week": weeks, "sex": "F"})
    path = written(people.iloc[[*range(7), *range(7, 57, 2), *range(56, 6, -5)]], tmp_path)
    assert read_cases(path, column="rows").frame.index[-1] == pd.Timestamp("2019-12-23")
