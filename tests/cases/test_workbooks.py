"""What is odd about the cells of workbooks, in each of their formats."""

import datetime as dt
import random

import pytest

from epidash.analysis.pollution_table import read_pollution
from epidash.cases import read_table
from epidash.cases.regions.daily_mobility import read_daily_mobility
from epidash.errors import InputError
from tests.cases.samples import DAYS, NEW, as_dict, expected, noted
from tests.cases.workbooks import DATE, DURATION, Formatted, ods, serial, xls, xlsb, xlsx

in_each_format = pytest.mark.parametrize("write", [xlsx, xls, xlsb, ods])
EXTREMES = [
    Formatted(2958465.99999997, DATE),
    *(Formatted(number, style) for number in (1e9, -1e12, 1e300) for style in (DATE, DURATION)),
]
ODS_EXTREMES = [
    Formatted("9999-12-31T23:59:59.997", DATE),
    Formatted("-5000-01-01", DATE),
    Formatted("2016-12-31T23:59:60", DATE),
    Formatted("PT99999999999999H00M00S", DURATION),
]


@in_each_format
def test_extreme_dates_and_durations_in_an_unused_column_do_no_harm(read, write):
    extremes = (ODS_EXTREMES if write is ods else EXTREMES) * len(DAYS)
    cells = [["date", "cases", "valid until"], *zip(DAYS, NEW, extremes, strict=False)]
    assert as_dict(read(write(cells))) == expected()


def test_an_extreme_date_is_shown_as_its_number_beside_the_rest_of_its_row(tmp_path):
    path = tmp_path / "book.xlsx"
    path.write_bytes(xlsx([["date", "until"], *zip(DAYS, EXTREMES[:5], strict=False)]))
    assert read_table(path).to_dict("list") == {
        "date": [str(day) for day in DAYS[:5]],
        "until": ["9999-12-31T23:59:59", *["1000000000"] * 2, *["-1000000000000"] * 2],
    }


def test_a_date_that_cannot_be_converted_is_refused_with_its_row(read):
    # The older format's short form of a number, whose format is not taken away.
    content = xls([["date", "cases"], [DAYS[0], 3], [Formatted(-(2.0**50), DATE), 5]])
    long = bytes.fromhex("03020e00 020000000100 00000000 000010c3")
    short = bytes.fromhex("7e020a00 020000000100 000010c3 00000000")
    with pytest.raises(InputError, match="Row 3 of the sheet “Cases” has a date or a duration"):
        read(content.replace(long, short))


@in_each_format
@pytest.mark.parametrize("from_1904", [False, True])
def test_dates_that_lost_their_format_count_from_the_workbooks_first_day(read, write, from_1904):
    serials = [serial(day, from_1904) for day in DAYS]
    series = read(write([["date", "cases"], *zip(serials, NEW, strict=True)], from_1904))
    assert (as_dict(series), noted(series, "1904")) == (expected(), from_1904)


def test_1904_holds_among_formatted_dates_and_in_every_kind_of_table(read, tmp_path):
    serials = [serial(day, True) for day in DAYS]
    mixed = [["date", "cases"], *zip([*DAYS[:-3], *serials[-3:]], NEW, strict=True)]
    assert as_dict(read(xlsx(mixed, True))) == expected()
    assert as_dict(read(xlsx([["region", *serials], ["North", *NEW]], True))) == expected()
    path = tmp_path / "book.xlsx"
    path.write_bytes(xlsx([["date", "NO2"], *zip(serials, NEW, strict=True)], True))
    assert read_daily_mobility(path).first_day == dt.date(2020, 3, 1)
    assert read_pollution(path, weights={"NO2": 1}).start == dt.date(2020, 3, 1)


def test_a_damaged_workbook_is_read_or_refused_and_never_crashes(read):
    content, chance = xls([["date", "cases"], *zip(DAYS, NEW, strict=True)]), random.Random(1)
    refused = 0
    for __ in range(6):
        damaged = bytearray(content)
        for place in chance.sample(range(4096, 4400), 6):
            damaged[place] = chance.choice([1, 255])
        try:
            read(bytes(damaged))
        except InputError:
            refused += 1
    assert refused
