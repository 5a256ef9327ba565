"""Reads all regions at once, where they can be read in the same way as the largest one."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
from pandas.api.types import is_integer_dtype

from epidash.cases.columns.measures import case_candidates
from epidash.cases.columns.roles import role_of
from epidash.cases.columns.units import has_fractions, named_unit
from epidash.cases.counts.assemble import Counted, stated_population
from epidash.cases.counts.checks import check_corrections
from epidash.cases.counts.extras import EXTRA_QUANTITIES, holds_totals
from epidash.cases.counts.kinds import case_kind, increases, known_values
from epidash.cases.counts.measures import choose_cases, rivals_of
from epidash.cases.counts.steps import (
    day_numbers,
    reporting_step,
    settle_gaps,
    time_index,
    without_blank_ends,
)
from epidash.cases.counts.zeros import omits_zeros, with_zero_dates
from epidash.cases.diseases import COVID, OMICRON
from epidash.cases.findings import Findings, Log
from epidash.cases.rows.dated import Rows
from epidash.cases.rows.labels import WHEN, group_count, row_groups, sorted_codes, splits, sums_by
from epidash.cases.selection import NONE, ROWS
from epidash.cases.series import MONTH, QUANTITIES, STOCKS, CaseSeries
from epidash.cases.values.diseases import names_a_disease
from epidash.cases.values.text import distinct, per_text
from epidash.cases.values.vocabulary import is_total, says
from epidash.errors import InputError

# These need no decimal sign, and are no code for a missing value.
_WHOLE_NUMBER = re.compile(r"(?!-99)-?\d{1,14}(?:\.0)?")
_FRACTION = re.compile(r"\d{1,14}\.\d+")
# A point before three digits may also separate thousands.
_CLEAR_FRACTION = re.compile(r"\d+\.(?:\d\d?|\d{4,})")
_Count = Callable[[str], Counted]
# For each region, the sums by date of the columns that may hold its counts.
_Sums = Iterator[tuple[str, dict[str, pd.Series]]]


def regular_series(rows: Rows, count: _Count) -> dict[str, CaseSeries]:
    """Returns the series of the regions that can be read as the largest region is.

    `count` reads one region. A region is left out if it has dates of report, lacks some of a
    date's rows, has cells that are neither blank nor plain numbers, or if its values call for
    another column, step or kind of count. Of a region's own notes, only those on gaps and
    corrections are made.
    """
    log, columns = Log(rows.findings), rows.columns
    names = [ROWS] if rows.is_line_list else case_candidates(columns.measures, log)
    if not names or log.selection.decimal or rows.history or (columns.onset and columns.report):
        return {}
    if rows.is_line_list and not (rows.places and _has_no_repeats(rows)):
        return {}
    numbers = _numbers(rows, names)
    model, sums = (_regions_in_rows if rows.places else _regions_in_columns)(rows, numbers, count)
    reader, found = _Reader(rows, model, names), {}
    for region, own in sums if reader.is_usable else ():
        with suppress(InputError):
            if series := reader.series(region, own):
                found[region] = series
    return found


class _Reader:
    """Makes a region's series from its sums by date, with the decisions made for `model`."""

    def __init__(self, rows: Rows, model: Counted, candidates: list[str]) -> None:
        self.rows, self.model, self.candidates = rows, model, candidates
        self.like, self.extras = model.series.as_rate(), _further_columns(model)
        self.has_fractions = has_fractions(self.like.frame.iloc[:, 0])
        self.first_day = day_numbers(self.like.frame.index)[0]
        selection = rows.findings.selection
        # A region that ends early may have had no cases since.
        may_extend = not rows.is_line_list and (
            selection.gaps == "zero" or omits_zeros(rows, model.column)
        )
        self.fewest = max(4, len(rows.times.calendar) * may_extend)
        shared = [
            said
            for said in model.series.remarks
            if not (said.dates or set(said.numbers) - {"days"})
            and (said in rows.findings.notes or not self._is_about_model(said.texts))
        ]
        self.findings = Findings(selection, notes=tuple(shared))

    def _is_about_model(self, texts: dict[str, str]) -> bool:
        return "labels" in texts or self.model.series.name in texts.values()

    @cached_property
    def is_usable(self) -> bool:
        rows, model = self.rows, self.model
        measures = rows.columns.measures
        # Where a name says too little, each region's values have to be compared with the others.
        role = role_of(model.column)
        is_vague = role.quantity != "cases" or role.form == "rate" or self.has_fractions
        is_doubted = is_vague and not rows.is_line_list and rivals_of(model.column, measures)
        if rows.places:
            is_plain = not is_doubted or bool(rows.findings.selection.column)
        else:
            others = {role_of(name).quantity for name in measures if name not in self.candidates}
            is_plain = others <= {None, "count", "cases", "other"} and not self.extras
        is_weekly = model.kind.startswith("7-day") and self.like.step_days == 7
        return (
            is_plain
            and (model.kind in ("new", "cumulative") or is_weekly)
            and self.like.complete_until is None
            and self.like.main == "new_cases"
        )

    def series(self, region: str, sums: dict[str, pd.Series]) -> CaseSeries | None:
        """Returns None if the region has to be read on its own."""
        rows, model, log = self.rows, self.model, Log(self.findings)
        column = model.column if rows.places else region
        if column not in sums or any(np.isinf(own.to_numpy()).any() for own in sums.values()):
            return None
        values, zeros = sums[column], None
        if rows.is_line_list:
            values, zeros = with_zero_dates(values, model.found, column, True, log)
        known = np.flatnonzero(~np.isnan(values.to_numpy()))
        if len(known) < self.fewest or not self._is_like(sums, column, log):
            return None
        if zeros is None and len(known) < len(values):
            values = without_blank_ends(values, log)
        days, step = day_numbers(values.index), self.like.step_days
        is_even = bool((np.diff(days) == step).all())
        if not self._has_same_dates(values.index, is_even):
            return None
        are_totals = {"new_cases": model.kind == "cumulative"}
        counts = {
            "new_cases": increases(values, column, log) if are_totals["new_cases"] else values
        }
        for quantity, name in self.extras.items():
            own = sums[name].reindex(values.index)
            is_total = quantity not in STOCKS and holds_totals(name, sums[name], model.kind)
            if is_total is None:
                return None
            are_totals[quantity] = is_total
            if own.count():
                counts[quantity] = increases(own, name, log) if is_total else own
        names = [name for name in QUANTITIES if name in counts]
        cells = np.column_stack([counts[name].to_numpy() for name in names])
        frame, covers_gaps = pd.DataFrame(cells, values.index, names), False
        if not is_even or len(known) < len(values):
            frame, covers_gaps = settle_gaps(frame, step, model.kind, zeros, log)
        check_corrections(frame["new_cases"], log)
        population = _population_column(model)
        series = replace(
            self.like,
            name=region,
            frame=frame,
            population=stated_population(sums[population]) if population else None,
            heading=self.like.heading.replace(model.column, column),
            since_previous=tuple(
                name
                for name, is_total in are_totals.items()
                if name not in STOCKS and (is_total or (covers_gaps and model.kind == "new"))
            ),
            remarks=log.findings.notes,
        )
        return series.as_counts()

    def _has_same_dates(self, index: pd.Index, is_even: bool) -> bool:
        """Whether these dates have the model's step and weekday, and are of its variant's time."""
        like, rows, step = self.like, self.rows, self.like.step_days
        if like.disease in (COVID, OMICRON) and like.dated:
            last, models = pd.DatetimeIndex([index[-1], like.frame.index[-1]]).year
            if last != models:
                return False
        if step != MONTH and ((day_numbers(index) - self.first_day) % step).any():
            return False
        return is_even or reporting_step(index, rows.times, rows.is_line_list) == step

    def _is_like(self, sums: dict[str, pd.Series], column: str, log: Log) -> bool:
        """Whether a region's sums call for `column`, and for the model's unit and kind."""
        if self.rows.is_line_list:
            return True
        model, values = self.model, sums[column]
        names = [name for name in self.candidates if name in sums]
        # Beside another column, one that never exceeds 1 may be a code for yes and no.
        least = 1 if len(names) > 1 else -math.inf
        is_whole = not (known_values(values) % 1).any()
        return bool(
            all(least < known_values(sums[name]).max(initial=least) for name in names)
            and (has_fractions(values) if self.has_fractions else is_whole)
            and (column == model.column or _says_the_same(column, model.column, values))
            and choose_cases(names, names, sums.__getitem__, log) == column
            and (
                (log.selection.kind or role_of(column).kind) == "new"
                or case_kind(column, values, {}, log) == model.kind
            )
        )


def _says_the_same(column: str, other: str, values: pd.Series) -> bool:
    """Whether two headers differ in nothing but a region's name."""
    if column.isdigit() and other.isdigit():
        return True
    return (
        replace(role_of(column), rest="") == replace(role_of(other), rest="")
        and not (names_a_disease(column) or names_a_disease(other))
        and named_unit(column, values) == named_unit(other, values)
    )


def _further_columns(model: Counted) -> dict[str, str]:
    """The file's column for each further series that the model has, by its quantity."""
    return {
        EXTRA_QUANTITIES[made.column]: made.value  # type: ignore[index]
        for made in model.findings.decisions
        if made.option == "extra" and made.value and made.value != NONE
    }


def _population_column(model: Counted) -> str | None:
    names = [name for name in model.found.cells if role_of(str(name)).quantity == "population"]
    return str(names[0]) if len(names) == 1 and model.used[WHEN].is_unique else None


def _has_no_repeats(rows: Rows) -> bool:
    """Whether no two rows of a list of cases can be taken for the same person."""
    columns = rows.columns
    names = [columns.case_id] if columns.case_id else columns.identifiers
    if not names:
        return True
    return not columns.table.load(names, rows.labels.index).duplicated().any()


def _numbers(rows: Rows, names: list[str]) -> pd.DataFrame:
    if rows.is_line_list:
        return pd.DataFrame({ROWS: 1.0}, rows.labels.index)
    cells = rows.columns.table.counts(names, rows.labels.index)
    numbers = pd.DataFrame({name: _plain_numbers(cells[name]) for name in names})
    if any(role_of(name).kind == "new" for name in rows.columns.measures if name not in names):
        # That column may mark the negative counts as withdrawn.
        numbers = numbers.mask(numbers < 0, math.inf)
    return numbers


def _regions_in_rows(rows: Rows, numbers: pd.DataFrame, count: _Count) -> tuple[Counted, _Sums]:
    labels = rows.labels
    # The smallest regions, by name rather than by code.
    place = max(rows.places, key=lambda name: (len(rows.texts[name]), not says(name, "identifier")))
    places, regions = sorted_codes(labels[place])
    largest = np.nan_to_num(sums_by(places, numbers.iloc[:, 0], len(regions)), posinf=0).argmax()
    model = count(str(regions[largest]))
    if (used := _rows_used_like(model, rows, place)) is None:
        return model, iter(())
    further = [*_further_columns(model).values(), *filter(None, [_population_column(model)])]
    if further := [name for name in dict.fromkeys(further) if name not in numbers]:
        numbers = numbers.join(_numbers(rows, further))
    dates, days = sorted_codes(labels[WHEN])
    # Only the pairs of a region and a date that occur take memory.
    pairs, spots, sizes = np.unique(
        (places.astype(np.int64) * len(days) + dates)[used], return_inverse=True, return_counts=True
    )
    starts = np.searchsorted(pairs, np.arange(len(regions) + 1) * len(days))
    is_full = (sizes == len(model.used) / model.used[WHEN].nunique()) | rows.is_line_list
    if not model.found.labels[WHEN].is_unique:
        # Where a date has several rows, the others may stand in for a blank.
        numbers = numbers.fillna(math.inf)
    sums = {name: np.bincount(spots, numbers[name].to_numpy()[used]) for name in numbers.columns}
    index = time_index(days, rows.times.dated)
    # A name that is also another column's label may mean other rows.
    elsewhere = {text for name in rows.texts if name != place for text in rows.texts[name]}

    def by_region() -> _Sums:
        for number, region in enumerate(regions):
            own = slice(starts[number], starts[number + 1])
            if region not in elsewhere and is_full[own].all():
                dated = index[pairs[own] % len(days)]
                yield region, {n: pd.Series(sums[n][own], dated, copy=False) for n in sums}

    return model, by_region()


def _regions_in_columns(rows: Rows, numbers: pd.DataFrame, count: _Count) -> tuple[Counted, _Sums]:
    model, days = count(str(numbers.sum().replace(math.inf, 0).idxmax())), rows.labels[WHEN]
    places = {role_of(name).rest.replace(" ", "") for name in numbers.columns}
    if not days.is_unique or len(places) < len(numbers.columns) or model.column not in numbers:
        return model, iter(())
    by_date = numbers.set_axis(time_index(days, rows.times.dated)).sort_index()
    return model, ((name, {name: by_date[name]}) for name in by_date.columns)


def _plain_numbers(cells: pd.Series) -> pd.Series:
    """A blank is NaN. Any other cell that is no plain number is infinite, as is its sum."""
    if is_integer_dtype(cells.dtype):
        values = cells.to_numpy(float)
        return pd.Series(np.where((values > -99) & (values < 1e14), values, math.inf), cells.index)
    has_point = any(map(_CLEAR_FRACTION.fullmatch, distinct(cells)))

    def number(text: str) -> float:
        if _WHOLE_NUMBER.fullmatch(text) or (has_point and _FRACTION.fullmatch(text)):
            return float(text)
        return math.nan if text in ("", "NA") else math.inf

    return per_text(cells, lambda texts: map(number, texts))


def _rows_used_like(model: Counted, rows: Rows, place: str) -> np.ndarray | None:
    """Marks the rows with the labels that `model` added up. None if regions differ in labels."""
    labels, own = rows.labels, model.found.labels
    if rows.is_line_list:
        kinds = [n for n, r in rows.columns.labels.items() if r in ("subject", "classification")]
        is_open = any(len(rows.texts[name]) > 1 for name in kinds if name not in rows.filtered)
        return None if is_open or len(model.used) < len(own) else np.ones(len(labels), bool)
    inner = [name for name in own.columns.drop(WHEN) if own[name].nunique() > 1]
    # With one row a date, only diseases and classes matter. With groups, every other label does.
    outer = labels.columns.difference([WHEN, place, *inner])
    outer = outer[
        [
            bool(inner) or rows.columns.labels.get(name) in ("subject", "classification")
            for name in outer
        ]
    ]
    groups = row_groups(labels[inner])
    of_model = groups[labels.index.get_indexer(model.used.index)]
    # Only a total that is named as one is sure to be a total in every region.
    is_named = any(is_total(label) for name in inner for label in model.used[name].unique())
    is_grid = (
        model.found.columns.measures == rows.columns.measures
        and (is_named or len(model.used) == len(own))
        and len(own) == group_count(labels[inner]) * own[WHEN].nunique()
        and len(model.used) == len(set(of_model)) * own[WHEN].nunique()
        and (not inner or group_count(labels[[WHEN, place, *inner]]) == len(labels))
        and not any(splits(labels[[place]], labels[name]) for name in outer)
    )
    return np.isin(groups, of_model) if is_grid else None
