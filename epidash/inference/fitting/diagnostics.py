"""Says in plain words what is wrong with a fit, and what it rests on."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from epidash.analysis.reproduction import basic_reproduction_number, effective_reproduction_number
from epidash.cases import CaseSeries
from epidash.dates import WEEK
from epidash.i18n import _, format_day, format_number, format_percent
from epidash.inference.fitting import unknowns
from epidash.inference.fitting.covariance import FitCovariance
from epidash.inference.fitting.estimates import Estimates
from epidash.inference.fitting.noise import CountNoise
from epidash.inference.fitting.parameter_vector import ParameterVector
from epidash.inference.fitting.result import Estimate
from epidash.inference.fitting.window import Calendar
from epidash.models.declaration import Model

POOR = 0.25
"""The `curve_error` above which a fit is called poor."""
_WIDE = 10
"""The ratio of an interval's ends from which it says next to nothing."""
_STREAKY = 3


def named(model: Model, name: str) -> str:
    return f"{_(unknowns.parameter_of(model, name).label)} ({name})"


def curve_error(table: pd.DataFrame) -> float:
    """The curve's miss as a share of the counts, by weeks where there are enough of them."""
    observed, expected = _by_weeks(table)
    return float(np.abs(expected - observed).sum() / observed.sum())


def _by_weeks(table: pd.DataFrame) -> list[np.ndarray]:
    rows = table[table["fitted"]]
    size = int(np.clip(len(rows) // 8, 1, max(WEEK // rows["days"].median(), 1)))
    return [np.bincount(np.arange(len(rows)) // size, rows[c]) for c in ("observed", "expected")]


def _is_chance(table: pd.DataFrame) -> bool:
    """Whether even the true curve would miss such small counts by about as much."""
    observed, expected = _by_weeks(table)
    return bool(np.abs(expected - observed).sum() < np.sqrt(expected).sum())


def parameter_warnings(
    vector: ParameterVector, estimates: Estimates, calendar: Calendar
) -> Iterator[str]:
    """Names the values that sit on a bound or that the data cannot identify."""
    model = vector.model
    for name in vector.free:
        found, label = estimates.parameters[name], named(model, name)
        wide = found.upper > found.lower * (_WIDE**2 if name in unknowns.seeds(model) else _WIDE)
        if vector.axes[name].is_at_bound(found.estimate):
            yield _(
                "{name} sits on a bound of its range, at {value}. The data pushes it further, so "
                "do not take it as an estimate: fix it, or try another model."
            ).format(name=label, value=format_number(found.estimate))
        elif wide or (name in estimates.unbounded and found.upper > 2 * found.lower):
            yield _(
                "{name} cannot be identified from this data: values from {lower} to {upper} fit "
                "about equally well. Fix it or another parameter, or add data."
            ).format(name=label, lower=format_number(found.lower), upper=format_number(found.upper))
    stuck = [
        format_day(calendar.at(day))
        for day, level in zip(vector.changes, vector.levels, strict=True)
        if vector.axes[str(model.transmission)].is_at_bound(level)
    ]
    if stuck:
        yield _(
            "Transmission sits on a bound in the periods from {dates}: the counts change faster "
            "than this model can. A faster recovery or a change in reporting could explain that."
        ).format(dates=", ".join(stuck))


def curve_warnings(
    covariance: FitCovariance, curves: Mapping[str, pd.DataFrame], cases: CaseSeries
) -> Iterator[str]:
    """Names the series that are fitted poorly, or whose noise is not what was assumed."""
    for place, (quantity, table) in enumerate(curves.items()):
        error, series = curve_error(table), cases.label(quantity)
        streak = covariance.autocorrelations[place].counts_per_independent
        if error > POOR and _is_chance(table):
            yield _(
                "The counts of “{series}” are so small that chance dominates them: the curve "
                "misses by {error}. Use a larger area or a longer window."
            ).format(series=series, error=format_percent(error, 2))
        elif error > POOR:
            yield _(
                "The fit to “{series}” is poor: the curve misses the data by {error}. Do not rely "
                "on it; try another model or window, or let transmission change."
            ).format(series=series, error=format_percent(error, 2))
        if streak > _STREAKY and not _is_chance(table):
            yield _(
                "“{series}” stays above or below the curve for long stretches, so the model leaves "
                "something out. The intervals are widened for this, but may still be too narrow."
            ).format(series=series)
        noise, expected = covariance.noises[place], table["expected"][table["fitted"]]
        excess = noise.dispersion * expected.mean() if isinstance(noise, CountNoise) else 0
        if covariance.solution.likelihood == "poisson" and excess > 1:
            yield _(
                "“{series}” scatters more than Poisson counts do. The intervals are widened for "
                "this; the negative binomial likelihood suits the data better."
            ).format(series=series)


def assumptions_of(vector: ParameterVector, assumed: Mapping[str, Estimate]) -> Iterator[str]:
    """Says what the fit takes for granted."""
    model = vector.model
    for name, found in assumed.items():
        yield _(
            "The data cannot identify {name}. It is held at {value}, and the intervals allow for "
            "{lower} to {upper}. Set it to the value for your disease to narrow them."
        ).format(
            name=named(model, name),
            value=format_number(vector.values[name]),
            lower=format_number(found.lower),
            upper=format_number(found.upper),
        )
    unstated = {*vector.free, *assumed, *unknowns.sizes(model)}
    unstated |= {name for name in model.capacities if vector.values[name] == model.defaults[name]}
    fixed = [
        f"{name} = {format_number(vector.values[name])}"
        for name in model.defaults
        if name not in unstated
    ]
    if fixed:
        yield _("Fixed, not estimated: {values}. The intervals hold only if these do.").format(
            values="; ".join(fixed)
        )
    reporting = unknowns.REPORTING.name
    counted = any(counts.quantity in unknowns.UNDER_REPORTED for counts in vector.counts)
    if counted and reporting not in vector.free:
        yield _(
            "The fit assumes that {share} of cases are reported. If it is fewer, more people are "
            "immune than the model shows."
        ).format(share=format_percent(vector.values[reporting]))
    if not vector.run.total(model.with_role("recovered"))[0]:
        yield _("The fit assumes that nobody is immune on day 0.")
    if model.has_r0:
        yield from _about_r0(vector)
    if model.transmission:
        yield _(
            "A change of transmission in the last week or two cannot be seen in a fit yet. "
            "For the current trend, use the forecast."
        )
    if vector.changes:
        yield _(
            "The projection keeps the latest transmission. Its bands allow for further changes "
            "like the recent ones."
        )
    else:
        yield _("The projection and its bands assume that transmission does not change.")


def _about_r0(vector: ParameterVector) -> Iterator[str]:
    r0 = basic_reproduction_number(vector.model, vector.declared) or 0
    opening = np.asarray(effective_reproduction_number(vector.run))[0]
    if not np.isclose(r0, opening, rtol=0.15):
        yield _(
            "R₀ refers to the model's population at rest, which differs from that on day 0. "
            "On day 0, R is {value}."
        ).format(value=format_number(opening))
    if vector.changes:
        yield _(
            "R₀ describes the first period, with the measures and immunity of that time. "
            "It need not be the R₀ of the disease."
        )


def later_data(table: pd.DataFrame) -> str | None:
    """How far off the projection was, where there is data after the window."""
    later = table[table["observed"].notna() & ~table["fitted"]]
    if later.empty:
        return None
    inside = later["observed"].between(later["lower"], later["upper"])
    return _(
        "After the window, up to {last}, the projection averaged {expected} a day and the "
        "data {observed}. Of those counts, {inside} lay within the 95% prediction band."
    ).format(
        last=format_day(later.index[-1]),
        expected=format_number(later["expected"].sum() / later["days"].sum()),
        observed=format_number(later["observed"].sum() / later["days"].sum()),
        inside=format_percent(inside.mean(), 2),
    )
