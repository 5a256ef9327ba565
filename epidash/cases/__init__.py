"""From a user's file to a dataset and its case series.

Reading is a line of stages. Each is a function whose frozen result carries the notes and decisions
so far, and each package imports only those before it.

    files/      open_table          bytes -> Table
    columns/    classify_columns    Table -> Columns, the role of each column
    rows/       dated_rows          Columns -> Rows of all regions, which a Dataset holds
                region_rows         Rows -> RegionRows
    counts/     count_cases         RegionRows -> Counted, with the CaseSeries
    by_region/  Dataset.regions_by  Rows -> Regions, the CaseSeries of all regions and their total
"""

from epidash.cases.by_region.regions import Regions
from epidash.cases.by_region.saved import RegionsData
from epidash.cases.dataset import Dataset
from epidash.cases.examples import Example, available_examples, find_example
from epidash.cases.read import parse_dates, parse_numbers, read_cases, read_dataset, read_table
from epidash.cases.saved import CaseData
from epidash.cases.series import CaseSeries

__all__ = [
    "CaseData",
    "CaseSeries",
    "Dataset",
    "Example",
    "Regions",
    "RegionsData",
    "available_examples",
    "find_example",
    "parse_dates",
    "parse_numbers",
    "read_cases",
    "read_dataset",
    "read_table",
]
