import pytest

from epidash import InputError, read_ages

PEOPLE = "age,population\n0-19,2000\n20+,8000\n"
MATRIX = "age,0-19,20+\n0-19,6.5,4\n20+,1,7\n"
ROWS = "0-19,0-19,6.5\n0-19,20+,4\n20+,0-19,1\n20+,20+,7\n"


def in_setting(name):
    return "".join(f"{name},{row}\n" for row in ROWS.split())


@pytest.fixture
def read(tmp_path):
    def read(people, contacts):
        for name, text in (("people.csv", people), ("contacts.csv", contacts)):
            (tmp_path / name).write_text(text, "utf-8")
        return read_ages(tmp_path / "people.csv", tmp_path / "contacts.csv")

    return read


@pytest.mark.parametrize(
    ("people", "contacts"),
    [
        (PEOPLE, MATRIX),
        (PEOPLE, ',"[0,20)",20+\n"[0,20)",6.5,4\n20+,1,7\n'),
        (PEOPLE, "Alter;20+;0-19\n20+;7;1\n0-19;4;6,5\n"),
        (PEOPLE, "age_person,age_contact,contacts\n" + ROWS),
        (PEOPLE, "age.group,contact.age.group,contacts\n" + ROWS),
        (PEOPLE, "age_contactor,age_cotactee,mean_number_of_contacts\n" + ROWS),
        ("age,people\n0-4,500\n5-19,1500\n20-64,6000\n65+,2000\nTotal,10000\n", MATRIX),
        (
            "Altersgruppe;männlich;weiblich;Insgesamt\nunter 20 Jahre;900;1100;2000\n"
            "20 bis unter 65 Jahre;3000;3000;6000\n65 Jahre und mehr;800;1200;2000\n",
            MATRIX,
        ),
    ],
)
def test_the_usual_layouts_give_the_same_groups(read, people, contacts):
    groups = read(people, contacts)
    assert groups.population.to_dict() == {"0-19": 2000, "20+": 8000}
    assert groups.contacts["all"].to_numpy().tolist() == [[6.5, 4], [1, 7]]


def test_settings_get_the_names_that_measures_look_for(read):
    header = "location,age_person,age_contact,contacts\n"
    groups = read(PEOPLE, header + in_setting("Schule") + in_setting("Workplace"))
    assert list(groups.contacts) == ["school", "work"]
    with pytest.raises(InputError, match="count them twice"):
        read(PEOPLE, header + in_setting("home") + in_setting("Total"))


@pytest.mark.parametrize(
    ("people", "contacts", "message"),
    [
        ("age,percent\n0-19,20%\n20+,80%\n", MATRIX, "people.csv” was not read.*like shares"),
        ("age,population\n0-19,2000\n20+,\n", MATRIX, "“20[+]” are missing"),
        ("age,population\n0-4,500\n05-Sep,400\n10+,900\n", MATRIX, "“05-Sep” is not an age band"),
        ("age,population\n0-17,2000\n18+,8000\n", MATRIX, "do not match the population's"),
        (PEOPLE, "age,0-19,20+\n0-19,6.5,4\n", "not square"),
        (PEOPLE, "age;0-19;20+\n0-19;6,500;4\n20+;1;7\n", "“6,500” in the column “0-19 … 20[+]”"),
        (PEOPLE, "a,b,contacts\n" + ROWS, "“age_person”, “age_contact”"),
        (PEOPLE, "age_person,age_contact,contacts\n" + ROWS * 2, "are there twice"),
    ],
)
def test_doubtful_files_are_refused_by_name(read, people, contacts, message):
    with pytest.raises(InputError, match=message):
        read(people, contacts)
