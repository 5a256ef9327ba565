"""What-ifs that start from the data: will the beds suffice, and what would a measure change?"""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from epidash.cases import CaseSeries
from epidash.cases.units import POPULATION_LIMITS
from epidash.cases.values.diseases import stated_disease
from epidash.dates import When
from epidash.i18n import _
from epidash.inference.preparation.days import as_cases
from epidash.inference.preparation.series import PreparedSeries
from epidash.models.diseases import own_interval
from epidash.planning.assumptions import checked_ranges
from epidash.planning.baseline import Baseline
from epidash.planning.inputs import DEFAULT_COUNTRY, PlanInputs, checked_patients, stale_warning
from epidash.planning.measures import Measure
from epidash.planning.result import Plan
from epidash.simulation.checks import checked_number


def plan(
    cases: CaseSeries | pd.Series,
    disease: str | None,
    *,
    population: float | None = None,
    capacity: float | Mapping[str, float | None] | None = None,
    measures: Sequence[Measure] = (),
    days: int = 182,
    seed: int = 0,
    patients: float | None = None,
    icu_patients: float | None = None,
    assumptions: Mapping[str, float | tuple[float, float]] | None = None,
    by_age: pd.DataFrame | None = None,
    peers: pd.DataFrame | None = None,
    country: str = DEFAULT_COUNTRY,
    planned_since: When | None = None,
    si_mean: float | None = None,
    si_sd: float | None = None,
) -> Plan:
    """Carries a series on from its last report, with its admissions, beds and deaths.

    Without measures, the cases of the first four weeks are the paths of `forecast`. Later days are
    a what-if, in which transmission follows its season and drifts, and the susceptible run out.

    Args:
        cases: What `read_cases` returns, with daily or weekly cases or admissions, or a pandas
            Series of daily new cases. Its beds, admissions and deaths set the risks.
        disease: One that passes from person to person, such as "influenza", "rsv", "covid-19" or
            "covid-19-omicron". None takes the series' own.
        population: The people in the region, in place of the series' own. Rates and campaigns
            need one.
        capacity: The beds for this disease, intensive care included, or a mapping with "beds" and
            "icu_beds". None is assumed.
        measures: Any of `measure(...)`, `Campaign`, `ExtraBeds`, and an `Intervention` that scales
            "transmission". They start on the day of the last report or later. A day number counts
            from the plan's first day, which is 0, unless the series has day numbers itself.
        days: How many days to look ahead, up to 365.
        seed: A whole number, 0 or more. The same seed gives the same paths.
        patients: Those in hospital on the day of the last report, intensive care included.
        icu_patients: Those in intensive care on that day.
        assumptions: A number, or the two ends of a range, for any key of the result's
            `assumptions`, as in {"stay": (5, 9)}.
        by_age: The same cases with a column per age band, such as "0-14", and a row per day, or
            per week under its last day.
        peers: The file's regions for the forecast to learn from, as `Regions.peers` gives them.
        country: The country whose ages and contacts are used.
        planned_since: The last report's day when the measures were chosen. Those that have begun
            since are taken to be in force, and what the reports show of them is not added again.
        si_mean: With `si_sd`, a serial interval in days in place of the disease's.
        si_sd: Its standard deviation in days.

    Returns:
        The paths, the same paths if nothing changes, the assumptions and the warnings.

    Raises:
        InputError: If the series cannot be forecast or does not count people, the disease does not
            suit a plan, or a measure starts in the past.
    """
    series = as_cases(cases)
    if disease:
        series = replace(series, disease=stated_disease(str(disease), series.frame.index))
    if population is not None:
        people = checked_number(_("Population"), population, POPULATION_LIMITS)
        if people != series.population:
            series = replace(series.as_rate(), population=people)
    inputs = PlanInputs(
        prepared=PreparedSeries(cases=series.as_counts(), peers=peers),
        own_interval=own_interval(si_mean, si_sd),
        **checked_patients(patients, icu_patients),
        assumptions=checked_ranges(assumptions),
        by_age=by_age,
        country=country,
        seed=seed,
    )
    result = Baseline.of(inputs, days).plan(capacity, measures, planned_since)
    stale = stale_warning(inputs.last_day, dt.date.today())
    return replace(result, warnings=(*stale, *result.warnings))
