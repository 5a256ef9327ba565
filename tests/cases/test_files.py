"""Containers, encodings and limits."""

import gzip
import subprocess
import sys
import tracemalloc

import pandas as pd
import pytest

from epidash.cases import read_cases, read_table
from epidash.cases.read import inspect_cases, read_dataset
from epidash.cases.regions import read_region
from epidash.cases.selection import Question, Selection
from epidash.errors import InputError
from epidash.settings import settings
from epidash.simulation.ages.files import read_contacts
from tests.cases.samples import DAYS, NEW, OTHER, as_dict, expected, rows, write_workbook
from tests.cases.workbooks import ods_cell, ods_of, xls, xlsb, xlsx, zipped
from tests.platforms import needs_linux

PLAIN = "date,cases\n" + rows("{d},{n}")
CELLS = [["date", "cases"], *zip(DAYS, NEW, strict=True)]


@pytest.mark.parametrize(
    ("encoding", "one", "other"),
    [
        ("utf-8-sig", "Köln", "Київ"),
        ("utf-16", "Köln", "Київ"),
        ("utf-16-be", "Köln", "Київ"),
        ("cp1252", "Düren", "Gießen"),
        ("cp1252", "São Paulo", "Ceará"),
        ("cp850", "Köln", "Düren"),
        ("mac_roman", "Köln", "Düren"),
        ("cp1250", "Łódź", "Kraków"),
        ("cp1250", "Plzeň", "Třebíč"),
        ("cp1254", "Muğla", "Eskişehir"),
        ("cp1251", "Тернопіль", "Київ"),
        ("koi8_u", "Тернопіль", "Київ"),
        ("cp866", "Одеса", "Полтава"),
        ("cp932", "東京都", "大阪府"),
        ("cp949", "서울", "부산"),
        ("gbk", "北京", "河北"),
        ("big5", "台北市", "高雄市"),
    ],
)
def test_two_place_names_are_enough_to_tell_the_encoding(read, encoding, one, other):
    text = "date,region,cases\n" + rows(f"{{d}},{one},{{n}}\n{{d}},{other},{{o}}")
    series = read(text, encoding, region=one)
    assert (series.name, as_dict(series)) == (one, expected())


def test_rows_added_in_another_encoding_belong_to_the_same_region(read):
    lines = ("date,region,cases\n" + rows("{d},Köln,{n}\n{d},Düren,{o}")).splitlines(True)
    content = "".join(lines[:-6]).encode() + "".join(lines[-6:]).encode("cp1252")
    assert as_dict(read(content, region="Köln")) == expected()


def test_cells_with_line_breaks_do_not_shift_the_rows(read):
    text = "date,region,cases,note\n" + rows('{d},A,{n},"two\nlines"\n{d},B,{o},')
    assert as_dict(read(text, region="B")) == expected(OTHER)


@pytest.mark.parametrize("remark", ["", '"two\nlines"'], ids=["plain", "line breaks"])
def test_a_file_of_many_blocks_is_read_to_its_end_with_progress(tmp_path, remark):
    path = tmp_path / "long.csv"
    with path.open("w") as file:
        file.write("date,region,cases,note\n")
        for day, count in zip(DAYS, NEW, strict=True):
            file.writelines(f"{day},R{place},{count + place},{remark}\n" for place in range(5500))
    shares = []
    series = inspect_cases(path, Selection(region="R5499"), progress=shares.append).series()
    assert as_dict(series) == expected([count + 5499 for count in NEW])
    assert len(shares) > 5 and shares == sorted(shares) and 0.9 < shares[-1] <= 1


def test_packed_files_are_known_by_their_content(read, tmp_path):
    workbook = write_workbook(tmp_path / "book.xlsx", Cases=CELLS).read_bytes()
    for content in (
        gzip.compress(PLAIN.encode()),
        gzip.compress(workbook),
        zipped({"data/cases.csv": PLAIN, "__MACOSX/._cases.csv": "\0", "README.txt": "Hello"}),
        zipped({"book.xlsx": workbook}),
    ):
        assert as_dict(read(content)) == expected()


def test_an_xls_file_is_read(request):
    # Saved by LibreOffice from the same invented outbreak.
    assert as_dict(read_cases(request.path.with_name("outbreak.xls"))) == expected()


def test_the_only_sheet_with_cases_is_found_and_several_are_asked_about(tmp_path):
    north = [["Cases in the north"], [], *([None, *row] for row in CELLS)]
    south = [CELLS[0], *zip(DAYS, OTHER, strict=True)]
    path = write_workbook(tmp_path / "one.xlsx", Notes=[["Read me"]], North=north)
    assert as_dict(read_cases(path)) == expected()
    path = write_workbook(tmp_path / "two.xlsx", North=north, South=south)
    with pytest.raises(Question, match="--sheet with one of: “North”, “South”"):
        read_cases(path)
    assert as_dict(read_cases(path, sheet="south")) == expected(OTHER)


def test_a_csv_file_that_a_spreadsheet_kept_in_one_column_is_split(tmp_path):
    path = write_workbook(tmp_path / "one.xlsx", Sheet=[[line] for line in PLAIN.split()])
    assert as_dict(read_cases(path)) == expected()


def test_any_table_keeps_its_keys_as_text(tmp_path):
    path = tmp_path / "flows.csv"
    path.write_text("Commuters\n\nhome;07111;NA\n07111;1.200;3\nNA;;4\n")
    assert read_table(path).to_dict("list") == {
        "home": ["07111", "NA"],
        "07111": ["1.200", ""],
        "NA": ["3", "4"],
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("date,cases\n", "no rows"),
        (",".join(f"region {n}" for n in range(200_000)) + "\n1,2\n", "more than 20,000 columns"),
        ("date,cases\n" + "1," * 600_000 + "\n", "more than 20,000 columns"),
        ("name,cases\nNorth,3\nSouth,9\n", "No dates"),
        ('[{"date": "2020-03-01", "cases": 3}]', "not a table"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "not a table"),
        (gzip.compress(PLAIN.encode())[:-20], "damaged"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (zipped({"Köln.csv": PLAIN}).replace("ö".encode(), b"\xff\xff"), "damaged"),
        (zipped({"cases.csv": PLAIN}).replace(b"cases.csv", b"\0ases.csv"), "holds no table"),
        (zipped({"photo.jpg": "x"}), "holds no table"),
        ("date,cases\n2020-03-01,4\n", "fewer than two dates"),
        ("date,cases\n" + rows("{d},many"), "“many” where numbers"),
        ("date\n" + rows("{d}"), "no column of counts"),
        (PLAIN.replace(",60", ",1,060"), "Row 14 has more cells"),
        ("date,cases,deaths\n" + rows("{d},{n},").replace(",60", ",1,060"), "Row 14 has more"),
        (PLAIN.replace(",60", ',"60'), "quotation mark"),
        (PLAIN.replace("2020-03-10", "0202-03-10"), "“0202-03-10” in row 11"),
        ("date,cases\n" + rows("{d:%Y-%d-%m},{n}"), "“2020-13-03” in row 14"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "file",
)
def test_a_bad_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_long_lines_are_read(read):
    """Exports from maps have a district's outline in a cell."""
    outline = '"POLYGON ((' + "7.5 50.3, " * 20_000 + '))"'
    text = "date,cases,outline\n" + rows("{d},{n},").replace(",\n", f",{outline}\n", 7)
    assert as_dict(read(text)) == expected()


def test_few_rows_that_would_make_a_huge_matrix_are_refused(tmp_path):
    cases, flows, contacts = (tmp_path / name for name in ("cases", "flows", "contacts"))
    days = pd.date_range("2000-01-01", periods=5000).strftime("%F")
    cases.write_text("date,region,cases\n" + "".join(f"{d},R{n},1\n" for n, d in enumerate(days)))
    flows.write_text("home,R0,R1\nR0,900,100\nR1,50,1950\n")
    with pytest.raises(InputError, match="5,000 regions and 5,000 dates"):
        read_dataset(cases).table()
    with pytest.raises(InputError, match="5,000 regions and 5,000 dates"):
        read_region(flows, cases=cases)
    pairs = "".join(f"{n},{n},1\n" for n in range(5000))
    contacts.write_text("age_person,age_contact,contacts\n" + pairs)
    tracemalloc.start()
    with pytest.raises(InputError, match="not an age band"):
        read_contacts(contacts)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5000 * 5000 * 8 / 4


def test_the_size_limit_is_a_setting_and_holds_after_unpacking(read, monkeypatch, request):
    request.addfinalizer(settings.cache_clear)
    monkeypatch.setenv("EPIDASH_MAX_UPLOAD_MB", "0.01")
    settings.cache_clear()
    large = PLAIN.encode() + b"\n" * 11_000
    for content in (large, gzip.compress(large), zipped({"cases.csv": large})):
        with pytest.raises(InputError, match=r"more than 0\.01 MB"):
            read(content)
    assert as_dict(read(PLAIN)) == expected()


CAPPED = """
import resource, sys
from epidash.cases import read_cases
from epidash.errors import InputError
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + int(sys.argv[1]) * 2**20,) * 2)
for path in sys.argv[2:]:
    try:
        read_cases(path)
    except InputError as error:
        print(error)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024)
"""


def read_under_a_cap(files, folder, spare_mb):
    """The refusal of each file, and the most megabytes that any process started for them held."""
    paths = [folder / str(place) for place in range(len(files))]
    for path, content in zip(paths, files, strict=True):
        path.write_bytes(content)
    command = [sys.executable, "-c", CAPPED, str(spare_mb), *paths]
    *refusals, peak = subprocess.check_output(command, encoding="utf-8").splitlines()
    return refusals, int(peak)


def repeated(cell, rows=1):
    return ods_of(f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>')


@needs_linux
def test_files_that_would_exhaust_memory_are_refused_within_200_mb(tmp_path):
    long_header, dense = "date,cases" + ",x" * 10_000, rows("{d},{n}" + ",1" * 200)
    files = {
        "more than 250 MB": gzip.compress(b"2020-03-01,1\n" * 80_000) * 2000,
        "span more than 100 years": b"date,cases\n0001-01-01,1\n9999-12-31,2\n",
        "row 1048576 and column 16384": xlsx({(0, 0): "date", (1_048_575, 16_383): 1}),
        "row 90000 and column 1000": repeated(ods_cell(1, 1000), 90_000),
        "10,002 columns, and a great many rows": f"{long_header}\n{rows('{d},{n}') * 200}".encode(),
        "202 columns, and a great many": (long_header[:410] + "\n" + dense + "\n" * 10**6).encode(),
        "too much memory": xlsb({(0, 0): "date", (1_048_575, 16_383): 1}),
    }
    refusals, __ = read_under_a_cap(files.values(), tmp_path, 200)
    for message, refusal in zip(files, refusals, strict=True):
        assert message in refusal


@needs_linux
def test_a_small_workbook_that_grows_in_memory_is_stopped_early(tmp_path, monkeypatch):
    """Each asks for 500 MB or more, which the cap would allow them to take."""
    monkeypatch.setenv("EPIDASH_MAX_UPLOAD_MB", "10")
    text = "x" * 4000
    files = [
        xlsx([["x" * 32_000] * 100] * 160),
        xls([[text] * 250] * 500),
        xlsb([["x" * 200_000] * 50] * 50),
        repeated(ods_cell(text, 100), 2000),
        xls({(0, 0): "date", (65_535, 255): 1}),
        zipped({"book.xlsb": xlsb({(0, 0): "date", (99_999, 255): 1})}),
    ]
    refusals, peak = read_under_a_cap(files, tmp_path, 1000)
    assert ["too much memory" in refusal for refusal in refusals] == [True] * len(files)
    assert peak < 300
