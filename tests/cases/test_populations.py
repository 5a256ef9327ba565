import pytest

from epidash import InputError, Regions, read_populations

PEOPLE = {"Düren": 264_638, "Gießen": 271_667, "Köln": 87_863}
REGIONS = Regions(
    series={},
    problems=dict.fromkeys(PEOPLE, ""),
    codes={"Düren": "05358", "Gießen": "06531", "Köln": "05315"},
)


@pytest.fixture
def read_table(tmp_path):
    def read_table(text, encoding="utf-8"):
        (path := tmp_path / "people.csv").write_text(text, encoding)
        return read_populations(path, REGIONS)

    return read_table


@pytest.mark.parametrize(
    "text",
    [
        "district,population\nDüren,264638\nGießen,271667\nKöln,87863",
        "Kreis;Einwohner\nDUREN;264.638\ngiessen;271.667\nKöln ;87.863",
        "name,population\nDüren,264.638\nGießen,271.667\nKöln,87.863",
        'name,size\nDüren,"264,638"\nGießen,"271,667"\nKöln,"87,863"',
        "id,population 2000\n5358,264638\n6531,271667\n5315,87863",
        "id,name,area,population\n05358,Düren,941,264638\n06531,Gießen,854,271667\n"
        "05315,Cologne,405,87863",
    ],
)
def test_rows_are_matched_by_name_or_code(read_table, text):
    found = read_table(text, "cp1252")
    assert (found.people, found.notes) == (PEOPLE, [])


def test_a_name_that_matches_no_region_is_reported(read_table):
    found = read_table("name,population\nDüren,264638\nGießen,271667\nCologne,87863")
    assert "Köln" not in found.people
    assert "“Cologne”" in found.notes[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,population\nLyon,500000\nNice,340000", "No name or code"),
        ("name,a,b\nDüren,264638,941\nKöln,87863,405", "exactly one column"),
        ("name,population\nDüren,264638\nKöln,0", "“Köln” is given as “0”"),
        ("name,population\nDüren,264638\nDüren,87863", "different populations"),
        ("name,population (thousands)\nDüren,265\nKöln,88", "in thousands"),
        ("Kreis;Einwohner in 1.000\nDüren;264,6\nKöln;87,9", "in thousands"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(read_table, text, cause):
    with pytest.raises(InputError, match=cause):
        read_table(text)
