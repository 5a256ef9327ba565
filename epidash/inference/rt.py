"""The reproduction number over time, by Cori's method and by the Robert Koch Institute's."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import gammaincinv

from epidash.cases import CaseSeries
from epidash.cases.series import one_day
from epidash.cases.units import PER
from epidash.cases.values.diseases import stated_disease
from epidash.errors import InputError, input_error
from epidash.i18n import _, format_day
from epidash.inference.forecasting.growth import recent_growth
from epidash.inference.overdispersion import excess_variance
from epidash.inference.preparation.days import Day, as_cases, weekly_totals
from epidash.inference.preparation.series import PreparedSeries
from epidash.models.diseases import DISEASES, SerialInterval, choose_interval

WINDOW_DAYS = 7
# With fewer cases in the window the posterior's standard deviation exceeds 30% of its mean.
FEWEST_CASES = 12
WIDE_COLUMNS = ["lower_wide", "upper_wide", "nowcast"]  # what `rt_table` adds to Cori's
_PRIOR_SHAPE = 1.0
_PRIOR_RATE = 0.2
_FEWEST_KNOWN_DAYS = 4
_MOST_GUESSED_SHARE = 0.5
_LEAST_PRESSURE = 1.0  # one case's whole infectiousness
_IMPLAUSIBLE_R = 20


def rt(
    cases: CaseSeries | pd.Series,
    disease: str | None = None,
    *,
    si_mean: float | None = None,
    si_sd: float | None = None,
    incomplete_days: int | None = None,
) -> pd.DataFrame:
    """Estimates the reproduction number over time, by the method of Cori et al. (2013).

    R depends on the serial interval, which comes from `si_mean` and `si_sd`, or else from
    `disease`, or else from the disease of `cases`.

    Args:
        cases: What `read_cases` returns, with daily or weekly counts, or a pandas Series of daily
            new cases, indexed by date or day number, in which a blank is an unknown count.
        disease: A disease with a built-in serial interval, such as "influenza", "rsv" or
            "covid-19-omicron".
        si_mean: The serial interval's mean in days, above 1 and at most 60.
        si_sd: Its standard deviation in days, above 0 and at most 60.
        incomplete_days: How many of the last days to leave out because reports are still to come.
            By default they are detected, and nowcast if `cases` has dates of report or a usual
            delay; 0 uses every day as reported.

    Returns:
        A table indexed by `date` or `day`, with a row for each day that ends a complete or nowcast
        report and allows an estimate. `mean` is the number of people that one case infects, over
        the 7 days up to that day. `lower` and `upper` are Cori's 95% interval, which covers
        Poisson chance only. `lower_wide` and `upper_wide` also cover overdispersion and the
        nowcast: decide by these. `nowcast` is 1 where the day's count is a nowcast, and else 0.
        The table's `attrs["notes"]` lists what was left out and where R says little.

    Raises:
        InputError: If there is no serial interval, the numbers are not counts of new events, or
            there is no more than a week of complete counts.
    """
    prepared = PreparedSeries(cases=as_cases(cases), incomplete_days=incomplete_days)
    cases = prepared.cases
    disease = stated_disease(disease, cases.frame.index) if disease else cases.disease
    if disease and si_mean is None and disease not in DISEASES:
        raise input_error(
            "“{disease}” is not known. Give the serial interval's mean and standard deviation, or "
            "one of these diseases: {choices}.",
            disease=disease,
            choices=", ".join(key for key, known in DISEASES.items() if known.interval),
        )
    interval = interval_for_r(replace(cases, disease=disease), si_mean, si_sd)
    table = rt_table(prepared, interval)
    table.attrs["notes"] = _notes(prepared, table, rt_settles(prepared, interval))
    return table.drop(columns="cases")


def interval_for_r(cases: CaseSeries, mean: float | None, sd: float | None) -> SerialInterval:
    """The serial interval for a series' R. An `InputError` says why the series has no R."""
    try:
        interval = choose_interval(cases.disease, mean, sd)
    except InputError:
        # A population would not help a disease that has no R, and a disease would not help a level.
        if cases.disease and cases.form != "level":
            raise
        _check_new_counts(cases)
        raise
    _check_new_counts(cases)
    return interval


def _check_new_counts(cases: CaseSeries) -> None:
    if cases.measure == "beds":
        raise input_error("R needs new cases or admissions. Occupied beds do not show those.")
    cases.require_counts()


def rt_table(prepared: PreparedSeries, interval: SerialInterval) -> pd.DataFrame:
    """The rows of `cori_rt` for each day that ends a complete or nowcast report.

    `lower_wide` and `upper_wide` add overdispersion and the nowcast's uncertainty to the interval,
    and `nowcast` is 1 on the days that are not complete.
    """
    series, weights = prepared.nowcasted, interval.weights()
    if len(series.settled) <= WINDOW_DAYS:
        raise input_error(
            "R needs more than a week of complete counts. Days found: {found}.",
            found=len(series.settled),
        )
    table = cori_rt(series.disaggregated, weights)
    if prepared.nowcast and len(prepared.settled):
        # Complete days keep the R of their counts as reported.
        table.update(cori_rt(prepared.disaggregated, weights))
    table = series.on_report_days(table)
    days = series.settled.index.get_indexer(table.index)
    mean, shape = table["mean"].to_numpy(), _PRIOR_SHAPE + table["cases"].to_numpy()
    pressure = shape / mean
    # With a long serial interval, the chance in the earlier cases counts in full as well.
    chance = np.maximum(1 / shape, _sampling_factor(weights) * (1 / shape + 1 / pressure) / 2)
    by_day = np.full((2, len(series.settled)), np.nan)
    by_day[:, days] = np.log(mean), chance
    variance = chance + excess_variance(by_day[0], by_day[1], series.cases.step_days)[days]
    variance += _nowcast_variance(prepared, weights, days, shape, pressure)
    lower, upper = (mean * gammaincinv(1 / variance, level) * variance for level in (0.025, 0.975))
    is_current = days.size and days[-1] == len(series.settled) - 1
    # The trend compares nearly the same days, so R must not claim a change that it puts in doubt.
    if is_current and interval.mean <= WINDOW_DAYS and recent_growth(prepared).may_be_chance:
        lower[-1], upper[-1] = min(lower[-1], 1), max(upper[-1], 1)
    return table.assign(
        lower_wide=np.minimum(lower, table["lower"]),
        upper_wide=np.maximum(upper, table["upper"]),
        nowcast=(days >= len(prepared.settled)).astype(int),
    )


def _sampling_factor(weights: np.ndarray) -> float:
    """The variance of log R over that of the log of its week's cases, if days err independently."""
    window = np.ones(WINDOW_DAYS)
    sources = np.convolve(weights, window)
    sources[:WINDOW_DAYS] -= window
    return float((sources**2).sum() / WINDOW_DAYS)


def _nowcast_variance(
    prepared: PreparedSeries,
    weights: np.ndarray,
    days: np.ndarray,
    cases: np.ndarray,
    pressure: np.ndarray,
) -> np.ndarray:
    """The variance of log R on each of `days` over the nowcast's draws."""
    deviations, variance = prepared.nowcast_deviations, np.zeros(days.size)
    rows = days - (len(prepared.nowcasted.settled) - len(deviations))
    if (moved := rows >= 0).any():
        added = lfilter(np.ones(WINDOW_DAYS), 1, deviations, axis=0)
        more_cases, more_pressure = (
            np.log1p((change[rows[moved]] / base[moved, None]).clip(-0.99))
            for change, base in [(added, cases), (lfilter(weights, 1, added, axis=0), pressure)]
        )
        variance[moved] = (more_cases - more_pressure).var(axis=1)
    return variance


def rt_settles(prepared: PreparedSeries, interval: SerialInterval) -> Day:
    """The first day on which nearly all who infected a window's cases are within the data."""
    days = int(np.searchsorted(interval.weights().cumsum(), 0.95)) + WINDOW_DAYS // 2
    return prepared.daily.index[0] + days * one_day(prepared.daily.index)


def _notes(prepared: PreparedSeries, table: pd.DataFrame, settles: Day) -> list[str]:
    notes, prepared = prepared.nowcast_notes, prepared.nowcasted
    if prepared.left_out and not notes:
        first = format_day(prepared.daily.index[-prepared.left_out])
        notes.append(_("R leaves out the counts from {date} on as incomplete.").format(date=first))
    if (table["mean"] > _IMPLAUSIBLE_R).any():
        message = _("An R above {limit} usually means a backlog or imported cases.")
        notes.append(message.format(limit=_IMPLAUSIBLE_R))
    if (prepared.settled < 0).any():
        notes.append(_("R leaves out days with a negative count."))
    if (table["cases"] < FEWEST_CASES).any():
        message = _("R says little in weeks with fewer than {fewest} cases.")
        notes.append(message.format(fewest=FEWEST_CASES))
    if len(table) and table.index[0] < settles:
        message = _("Before {date}, R is too high if there were cases before the data begins.")
        notes.append(message.format(date=format_day(settles)))
    return notes


def indicators(prepared: PreparedSeries) -> pd.DataFrame:
    """Each day's `cases_7d`, `incidence_7d` per 100,000 (NaN without a population) and `rki_r`.

    They are as reported on complete days, and else of the nowcast.
    """
    table = _indicators(prepared.nowcasted)
    if prepared.nowcast:
        table.update(_indicators(prepared))
    return table


def _indicators(prepared: PreparedSeries) -> pd.DataFrame:
    cases, week = prepared.cases, prepared.by_seven_days(prepared.settled)
    per_person = PER / (cases.population if cases.form == "count" and cases.population else np.nan)
    # The RKI's R shifts a week by four days, which weekly counts cannot show.
    shifted = rki_r(prepared.disaggregated) if cases.step_days == 1 else np.nan
    return pd.DataFrame({"cases_7d": week, "incidence_7d": week * per_person, "rki_r": shifted})


def cori_rt(daily: pd.Series, weights: np.ndarray) -> pd.DataFrame:
    """The posterior `mean` and 95% interval of R over the week up to each day, and its `cases`.

    Unknown days and corrections are left out of a window. Days that allow no estimate have no row.
    """
    counts = daily.where(daily >= 0)
    infectious = np.convolve(counts.interpolate().fillna(0), weights)[: len(counts)]
    guessed = np.convolve(counts.isna(), weights)[: len(counts)]
    usable = counts.notna() & (guessed <= _MOST_GUESSED_SHARE)
    terms = np.array([usable, counts.where(usable, 0), infectious * usable], dtype=float)
    known, cases, pressure = (np.convolve(row, np.ones(WINDOW_DAYS))[: len(row)] for row in terms)
    shape, rate = _PRIOR_SHAPE + cases, _PRIOR_RATE + pressure
    table = pd.DataFrame(
        {
            "mean": shape / rate,
            "lower": gammaincinv(shape, 0.025) / rate,
            "upper": gammaincinv(shape, 0.975) / rate,
            "cases": cases,
        },
        daily.index,
    )
    # The first day's cases have no known source, so the first window starts on the second.
    whole = np.arange(len(daily)) >= WINDOW_DAYS
    # Where hardly anybody was infectious, the posterior only repeats the prior's mean of 5.
    return table[whole & (known >= _FEWEST_KNOWN_DAYS) & (pressure > _LEAST_PRESSURE)]


def rki_r(daily: pd.Series) -> pd.Series:
    """The 7-day R: a week's cases over those of the week 4 days earlier, dated a day back."""
    week = weekly_totals(daily)
    return (week / week.where(week > 0).shift(4)).shift(-1)
