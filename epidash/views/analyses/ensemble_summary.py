"""The outcomes of many runs, as headline numbers, sentences and tables."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from epidash.analysis.ensembles.bands import Ensemble, intervals_of
from epidash.dates import date_of
from epidash.i18n import N_, _, format_date, format_fixed, format_number, format_percent
from epidash.simulation.setup import Setup
from epidash.views.document import (
    Cell,
    Headline,
    Range,
    Section,
    Summary,
    Table,
    Value,
    daily_table,
)
from epidash.views.wording import by_the_end, format_chance, format_people, name_day

OUTCOME_LABELS = {
    "r0": N_("Reproduction number R₀"),
    "peak": N_("Peak infectious"),
    "peak_day": N_("Day of the peak"),
    "infections": N_("Infections"),
    "attack_rate": N_("Infections per 100 people"),
    "admissions": N_("Admissions"),
    "deaths": N_("Deaths"),
    "peak_beds": N_("Peak beds in use"),
    "peak_beds_day": N_("Day of the peak in beds"),
    "days_over_capacity": N_("Days over capacity"),
    "peak_icu_beds": N_("Peak in intensive care"),
    "days_over_icu_capacity": N_("Days short of intensive care"),
}
_LEVEL_LABELS = {
    "lower_95": N_("95%: from"),
    "lower_50": N_("50%: from"),
    "median": N_("Median"),
    "upper_50": N_("50%: to"),
    "upper_95": N_("95%: to"),
}
_SERIES_LABELS = {
    "total_infectious": N_("Infectious at one time"),
    "new_infections": N_("Daily new infections"),
    "beds_in_use": N_("Beds in use"),
    "icu_beds_in_use": N_("In intensive care"),
    "deaths": N_("Deaths"),
}


@dataclass(frozen=True)
class EnsembleSummary:
    """What many runs say.

    The page sets `summary` above `section`, and a report words it as the section's opening.
    """

    summary: Summary
    section: Section

    def as_section(self) -> Section:
        section, summary = self.section, self.summary
        paragraphs = [*summary.findings, *summary.warnings, *section.paragraphs]
        return replace(section, paragraphs=paragraphs)


@dataclass(frozen=True)
class OutcomeIntervals:
    """Words the median and the ranges of each outcome. `outcomes` has a row for each run."""

    setup: Setup
    outcomes: pd.DataFrame

    def fields(self, name: str) -> dict[str, str]:
        """The `median`, `low` and `high` of an outcome's 95% interval, to fill into a sentence."""
        levels = intervals_of(self.outcomes).to_dict("index")[name]
        chosen = {"median": "median", "low": "lower_95", "high": "upper_95"}
        return {key: self._text(name, levels[level]) for key, level in chosen.items()}

    def headline(self, name: str) -> Headline:
        fields = self.fields(name)
        detail = _("95%: {low} to {high}").format(**fields)
        return Headline(f"{name}-interval", _(OUTCOME_LABELS[name]), fields["median"], detail)

    def table(self, title: str) -> Table:
        rows: list[list[Cell]] = []
        full: list[list[Cell]] = []
        for name, levels in intervals_of(self.outcomes).to_dict("index").items():
            at = {level: self._value(str(name), value) for level, value in levels.items()}
            write = self._format(str(name))
            most = Range(at["median"], at["lower_95"], at["upper_95"], write)
            half = Range(None, at["lower_50"], at["upper_50"], write)
            rows.append([self._label(str(name)), most, half])
            full.append([self._label(str(name)), *(at[level] for level in _LEVEL_LABELS)])
        columns = [_("Result"), _("Median (95% of runs)"), _("50% of runs")]
        in_full = Table(title, [_("Result"), *map(_, _LEVEL_LABELS.values())], full)
        return Table(title, columns, rows, in_full=in_full)

    def _text(self, name: str, value: float) -> str:
        if name.endswith("_day"):
            return name_day(self.setup, value)
        return self._format(name)(self._value(name, value))

    def _format(self, name: str) -> Callable[[Any], str]:
        """Writes an outcome the same way in headlines, sentences and the table."""
        if name == "r0":
            return partial(format_fixed, decimals=2)
        if name.endswith("_day"):
            return format_date if self.setup.start_date else format_fixed
        if name == "attack_rate":
            return format_number
        return format_people if self.setup.model.counts_people else format_percent

    def _label(self, name: str) -> str:
        is_share = not self.setup.model.counts_people and name in ("peak", "infections")
        return _(OUTCOME_LABELS[name]) + (f" ({_(self.setup.model.unit)})" if is_share else "")

    def _value(self, name: str, value: float) -> Value:
        if name.endswith("_day"):
            return date_of(round(value), self.setup.start_date)
        return 100 * value if name == "attack_rate" else value


def capacity_summary(ensemble: Ensemble, shortage: str) -> Summary:
    """How often the beds run out; it is empty for a model without a capacity.

    If they ever do, it warns in the words of `shortage`, which has a field for the `{chance}`.
    """
    if (chance := ensemble.chance_over_capacity) is None:
        return Summary()
    shown, by = format_chance(chance), by_the_end(ensemble.setup)
    finding = _("The beds run out in {count} of {runs} runs.").format(
        count=format_fixed(chance * ensemble.runs), runs=format_fixed(ensemble.runs)
    )
    headline = Headline("over-capacity", _("Chance of too few beds"), shown, by)
    summary = Summary([headline], [finding], [shortage.format(chance=shown)] if chance else [])
    if "days_over_icu_capacity" not in ensemble.outcomes:
        return summary
    short = int((ensemble.outcomes["days_over_icu_capacity"] > 0).sum())
    label, shown = _("Chance of too little intensive care"), format_chance(short / ensemble.runs)
    intensive = _("Intensive care runs out in {count} of {runs} runs.").format(
        count=format_fixed(short), runs=format_fixed(ensemble.runs)
    )
    return Summary(
        [headline, Headline("over-icu-capacity", label, shown, by)],
        [finding, intensive],
        [*summary.warnings, *[intensive] * bool(short)],
    )


def band_table(title: str, ensemble: Ensemble) -> Table:
    bands = ensemble.bands
    own = {item.name: item.label for item in ensemble.setup.model.unsplit.compartments}
    series, levels = _SERIES_LABELS | own, _LEVEL_LABELS | {"mean": N_("Mean")}
    pairs: list[Any] = list(bands.columns)
    return daily_table(title, bands, (f"{_(series[of])}, {_(levels[at])}" for of, at in pairs))


def bands_caution() -> str:
    return _(
        "The bands are taken day by day. Runs peak on different days, so the median curve can "
        "understate the peak: read its size from the table, not from the bands."
    )
