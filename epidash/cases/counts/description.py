"""Finds what a series is: its unit, what it counts, its disease, and the filters that made it.

The user's word comes first. Then comes what stands closest to the numbers: the header of their
column, the labels that all their rows share, the title above the table, and the file's name.
"""

import re
from dataclasses import replace
from typing import get_args

import pandas as pd

from epidash.cases.columns.measures import names_a_region
from epidash.cases.columns.roles import REGION_LEVELS, role_of
from epidash.cases.columns.units import has_fractions, named_unit
from epidash.cases.diseases import NAMES
from epidash.cases.findings import Log
from epidash.cases.rows.extract import RegionRows
from epidash.cases.rows.labels import WHEN
from epidash.cases.selection import ALL, ROWS
from epidash.cases.series import CaseSeries
from epidash.cases.units import PER, UNIT_CHOICES, Measure
from epidash.cases.values.diseases import disease_key, diseases_in, stated_disease
from epidash.cases.values.text import distinct
from epidash.cases.values.vocabulary import is_total, says, says_only, without
from epidash.errors import input_error


def described(
    series: CaseSeries, found: RegionRows, rows: pd.DataFrame, column: str, kind: str, log: Log
) -> CaseSeries:
    """Returns the series with all that is known about it, and as counts if it can be.

    `rows` are the labels of the rows that were added up, and `column` has their numbers.
    """
    evidence = _Evidence(series, found, rows, column, log)
    unit = evidence.unit(kind)
    if unit != "count" and (column in (ALL, ROWS) or not rows[WHEN].is_unique):
        raise input_error(
            "“{column}” is a rate, and rates cannot be added up. "
            "Choose one region and one group of rows, or a column of counts.",
            column=column,
        )
    measure, heading = evidence.measure(kind, unit), evidence.heading()
    if measure == "beds" and kind == "active":
        frame = series.frame.drop(columns="beds", errors="ignore")
        series = replace(series, frame=frame.rename(columns={"active": "beds"}))
    if series.name == column and named_unit(column, evidence.values):
        # A column that names a unit names no region.
        series = replace(series, name=series.source.partition(".")[0] or series.source)
    name, _dash, per = unit.partition("-")
    series = replace(
        series,
        unit="rate" if per else name,  # type: ignore[arg-type]
        per=int(per) if per else None,
        measure=measure,
        intensive_care=measure in ("admissions", "beds") and evidence.is_intensive_care(),
        heading=heading,
        disease=evidence.disease(),
        filters=evidence.filters(),
        remarks=log.findings.notes,
    ).as_counts()
    for remark in series.remarks[len(log.findings.notes) :]:
        log.note(remark.message, **remark.numbers)
    return series


class _Evidence:
    def __init__(
        self, series: CaseSeries, found: RegionRows, rows: pd.DataFrame, column: str, log: Log
    ) -> None:
        self.series, self.found, self.rows, self.log = series, found, rows, log
        self.column = "" if column in (ALL, ROWS) else column
        self.is_line_list = column == ROWS
        self.values = series.frame.iloc[:, 0]
        self.title = found.columns.table.title
        self.others = [name for name in found.columns.measures if name != column]
        self.roles = {name: role for name, role in found.columns.labels.items() if name in rows}
        # Places and people's groups say nothing of the numbers: there is a town called Corona.
        self.labels = {
            name: distinct(rows[name])
            for name, role in self.roles.items()
            if role not in (*REGION_LEVELS, "age", "sex", "time", "version", "level")
        }
        self.shared = [texts[0] for texts in self.labels.values() if len(texts) == 1]

    def unit(self, kind: str) -> str:
        """Returns a value of the option `unit`."""
        log, unit = self.log, self.log.selection.unit
        if unit is None:
            unit = f"per-{PER}" if kind == "7-day-incidence" else self._detected_unit(kind)
        if unit == "rate":
            unit = f"per-{PER}"
            log.note(
                "The file does not say to how many people the rate refers. It was read as per "
                "100,000; if that is wrong, change the unit."
            )
        log.decide("unit", unit, list(dict.fromkeys([*UNIT_CHOICES, unit])))
        return unit

    def _detected_unit(self, kind: str) -> str:
        column, values, log = self.column, self.values, self.log
        if self.is_line_list:
            return "count"
        own = named_unit(column, values)
        is_counted = role_of(column).quantity not in (None, "count") or says(column, "unit_count")
        is_whole = not has_fractions(values)
        # A title may speak of another column.
        has_rival = any(role_of(name).form == "rate" for name in self.others)
        context = [*self.shared, *([] if has_rival else [self.title])]
        units = {text: unit for text in context if (unit := named_unit(text, values))}
        if own == "rate":
            return next((unit for unit in units.values() if unit.startswith("per-")), own)
        if own:
            return own
        if units and not (is_counted and is_whole):
            text = next((text for text in units if units[text] != "rate"), next(iter(units)))
            if text == self.title:
                log.note("The unit was taken from the title “{title}”.", title=text[:200])
            return units[text]
        if is_whole and (role_of(column).form == "rate" or says_only(column, "unit_incidence")):
            log.note(
                "“{column}” has whole numbers, and was read as counts. "
                "If it is a rate, change the unit.",
                column=column,
            )
        elif (not is_whole or role_of(column).form == "derived") and kind != "7-day-total":
            if column and kind == "new" and not (is_whole or is_counted or role_of(column).kind):
                return self._unexplained_fractions()
            log.note(
                "“{column}” looks like an average or an estimate, and was read as counts. "
                "Fits need real counts; choose those if you can.",
                column=column or ALL,
            )
        return "count"

    def _unexplained_fractions(self) -> str:
        self.log.note(
            "“{column}” has fractions, and nothing says what they are. They were not taken for "
            "people; if they are counts, a rate or a percentage, change the unit.",
            column=self.column,
        )
        return "other"

    def measure(self, kind: str, unit: str) -> Measure:
        measure = self.log.selection.measure
        measure = measure or ("other" if unit in ("percent", "other") else self._counted(kind))
        self.log.decide("measure", measure, get_args(Measure))
        return measure

    def _counted(self, kind: str) -> Measure:
        if self.is_line_list:
            return "cases"
        if kind == "active":
            is_stated = self.log.selection.kind == "active"
            return "beds" if not is_stated and self._counts_patients() else "cases"
        found = [_measure_in(text) for text in [self.column, *self._topics()]]
        # “Cases” is also what a table of admissions may call them.
        specific = [measure for measure in found if measure and measure != "cases"]
        if not any(found) and (titled := _measure_in(self.title)) != "other":
            return titled or "cases"
        return specific[0] if specific else "cases"

    def _topics(self) -> list[str]:
        topics = [texts for name, texts in self.labels.items() if self.roles[name] == "topic"]
        return [texts[0] for texts in topics if len(texts) == 1]

    def _counts_patients(self) -> bool:
        """Whether a head count is of those in hospital, and not of all who are ill."""
        texts = [self.column, *self._topics()]
        if says(self.column, "active") and not says(without(self.column, "active"), "hospital"):
            return False
        if any(says(text, "hospital", "measure_beds", "measure_intensive") for text in texts):
            return True
        quantities = {role_of(name).quantity for name in self.others}
        is_about_beds = any(says(name, "measure_beds") for name in self.others)
        if not is_about_beds or quantities & {"cases", "recovered"}:
            return False
        self.log.note(
            "“{column}” was read as patients in hospital, because the table is about beds.",
            column=self.column,
        )
        return True

    def is_intensive_care(self) -> bool:
        beds = [name for name in self.others if says(name, "measure_beds")]
        return any(says(text, "measure_intensive") for text in [self.column, *self._topics()]) or (
            bool(beds)
            and all(says(name, "measure_intensive") for name in beds)
            and not says(self.column, "hospital")
        )

    def heading(self) -> str:
        """The file's own name for the numbers. A column called “value” leaves that to a label."""
        is_silent = role_of(self.column).quantity in (None, "count")
        if is_silent and not named_unit(self.column, self.values):
            with_unit = [text for text in self.shared if named_unit(text, self.values)]
            topics = [text for text in self._topics() if _measure_in(text) not in (None, "cases")]
            is_region = self.series.name == self.column and names_a_region(
                self.column, self.found.columns.measures
            )
            return [*with_unit, *topics, "" if is_region else self.column][0]
        return self.column

    def disease(self) -> str | None:
        log, index = self.log, self.series.frame.index
        if stated := (log.selection.disease or "").strip():
            disease: str | None = stated_disease(stated, index)
        else:
            disease = self._detected_disease()
        if disease:
            log.decide("disease", disease, list(dict.fromkeys([*NAMES, disease])))
        return disease

    def _detected_disease(self) -> str | None:
        index = self.series.frame.index
        columns = [texts for name, texts in self.labels.items() if says(name, "disease_column")]
        for texts in [*columns, [self.column], *self.labels.values()]:
            is_named = any(texts is own for own in columns) and any(map(str.isalpha, texts[0]))
            named = {key for text in texts[:200] for key in diseases_in(text)}
            if len(named) == 1 and all(map(diseases_in, texts[:200])):
                return disease_key(texts[0], index)
            if is_named and len(texts) == 1 and not is_total(texts[0]):
                return texts[0][:80]
            if is_named or len(named) > 1:
                return None
        # Where other columns name several diseases, this one is of yet another.
        if len({key for name in self.others for key in diseases_in(name)}) > 1:
            return None
        sheet = self.log.decisions.get(("sheet", None))
        for text in (self.title, sheet and sheet.value, self.series.source):
            if named := set(diseases_in(text or "")):
                if len(named) > 1:
                    return None
                self.log.note(
                    "The disease was taken from “{text}”. If that is wrong, choose another.",
                    text=str(text)[:200],
                )
                return disease_key(str(text), index)
        return None

    def filters(self) -> dict[str, tuple[str, ...]]:
        """The labels that the user chose, as the file spells them."""
        stated = self.log.selection.where
        everything = {name.casefold() for name, labels in stated.items() if labels == [ALL]}
        chosen = {
            name: tuple(distinct(self.found.labels[name]))
            for name in self.found.labels
            if name in self.found.whole.filtered
        }
        return {
            name: labels
            for name, labels in chosen.items()
            if name.casefold() not in everything
            or (len(labels) > 1 and len({key for t in labels for key in diseases_in(t)}) > 1)
        }


def _measure_in(text: str) -> Measure | None:
    # What follows “per 1,000” are the people at risk, such as patients or visits.
    text = re.split(r"(?i)[ _](?:per|pro|je|pour|por|na|на)[ _]?\d", text)[0]
    quantity = role_of(text).quantity
    if says(text, "measure_consultations"):
        return "consultations"
    if says(text, "measure_beds"):
        return "beds"
    if quantity == "deaths":
        return "deaths"
    if quantity == "hospital" or says(text, "measure_admissions"):
        return "admissions"
    if quantity == "cases" or says(text, "measure_cases"):
        return "cases"
    return None if quantity in (None, "count", "active", "population") else "other"
