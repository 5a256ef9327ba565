"""Charts of districts over time."""

from dataclasses import replace

import numpy as np

from epidash.analysis.districts import ByDistrict
from epidash.cases.regions import Region
from epidash.cases.units import PER
from epidash.figures.captions import describe_setup, describe_value, name_run
from epidash.figures.chart import Dash, Figure, Trace, axis, bars, chart, count_bars, line, shade
from epidash.figures.colours import MUTED, ROLE_COLOURS, SERIES, translucent
from epidash.figures.runs import intervention_shades, time_axis, time_values
from epidash.i18n import N_, _, format_number
from epidash.inference.district_fit import ThreeRuns
from epidash.models.mobility import COUPLING

RUN_LABELS = (N_("No commuting"), N_("Commuting"), N_("Commuting, fitted"))
_MOST_BARS = 15
MOST_DISTRICTS = len(SERIES)
_RUN_STYLES: tuple[tuple[str, Dash], ...] = (
    (MUTED, "dot"),
    (SERIES[0], "dash"),
    (ROLE_COLOURS["infectious"], "solid"),
)
_DASHES: dict[int, Dash] = {2: "dash", 4: "dashdot", 6: "dash", 7: "longdash"}
"""By position in `SERIES`: the colours that would look like another one in grey."""


def incidence_label() -> str:
    return _("7-day incidence per 100,000")


def largest(sizes: np.ndarray, count: int, including: int | None = None) -> list[int]:
    """The positions of the `count` largest, in the districts' own order."""
    ranked = sorted(range(len(sizes)), key=lambda index: (index != including, -sizes[index]))
    return sorted(ranked[:count])


def describe_run(run: ByDistrict) -> str:
    """A caption: the values and the what-ifs."""
    setup, districts, region = run.setup, run.districts, run.region
    coupling = _(COUPLING.options[districts.coupling])
    parts = [describe_setup(setup), _("Mixing: {coupling}.").format(coupling=coupling)]
    if districts.outbreak:
        name = region.names[region.position(districts.outbreak)]
        parts.append(_("Outbreak in {name}.").format(name=name))
    since, until = districts.closed_days
    throughout = since <= 0 and until >= setup.days
    closure = _("{name} closed.") if throughout else _("{name} closed for a time.")
    parts += [closure.format(name=region.names[index]) for index in districts.closed_positions]
    if setup.schedule.spans:
        parts.append(_("With interventions."))
    if districts.daily_factors:
        parts.append(_("Daily mobility."))
    return " ".join(parts)


def district_curves(
    run: ByDistrict, baseline: ByDistrict | None, highlighted: int | None, *, log: bool = False
) -> Figure:
    """`baseline` is the run without measures. Of many districts, the worst hit are drawn.

    The reports are those of one district: the highlighted, the closed or else the worst hit.
    """
    setup, region, districts = run.setup, run.region, run.districts
    x = time_values(setup, setup.times)
    detailed = (
        highlighted if highlighted is not None else next(iter(districts.closed_positions), None)
    )
    shown = largest(run.incidence.max(axis=0), MOST_DISTRICTS, detailed)

    def visible(incidence: np.ndarray) -> np.ndarray:
        return np.where(incidence >= 0.01, incidence, np.nan) if log else incidence

    traces, caption = [], []
    if run.reported is not None and region.reports:
        # The bars of several districts would hide one another.
        one = int(run.incidence.max(axis=0).argmax()) if detailed is None else detailed
        reported = run.reported[:, one] / region.population[one] * PER
        label = _("{name}, reported").format(name=region.names[one])
        traces.append(_reports(x, visible(reported), label))
        caption.append(_("Data: {source}").format(source=_(region.reports.source)))
    for place, index in enumerate(shown):
        colour, dash = SERIES[place], _DASHES.get(place, "solid")
        name, faded = region.names[index], highlighted not in (None, index)
        width = 3.6 if index == highlighted else 2
        pen = translucent(colour, 0.3) if faded else colour
        traces.append(line(x, visible(run.incidence[:, index]), name, pen, dash=dash, width=width))
        if baseline and index == detailed:
            label = _("{name}, without measures").format(name=name)
            without = visible(baseline.incidence[:, index])
            traces.append(line(x, without, label, colour, dash="dot", width=1.6))
    if len(shown) < len(region.keys):
        caption.insert(0, _("The worst-hit districts; click the map for any other."))
    shapes = intervention_shades(setup)
    since, until = np.clip(districts.closed_days, 0, setup.days)
    if districts.closed_positions and 0 < until - since < setup.days:
        start, end = time_values(setup, [since, until])
        shapes.append(shade(start, end, _("Closure")))
    return chart(
        traces,
        title=_("7-day incidence by district"),
        subtitle=name_run(setup),
        x=time_axis(setup),
        y=axis(_("Cases per 100,000"), log=log, zero=True),
        caption=" ".join([describe_run(run), *caption]),
        shapes=shapes,
        subject=f"{region.name}{setup.start_date}",
    )


def effect_chart(run: ByDistrict, baseline: ByDistrict) -> Figure:
    """How many more or fewer are infected in each district than without the measures."""
    change = (run.outcomes["infections"] - baseline.outcomes["infections"]).round(1)
    shown = change.iloc[largest(change.abs().to_numpy(), _MOST_BARS)].sort_values(ascending=False)
    sides = (
        (shown.where(shown <= 0), _("Fewer than without the measures"), SERIES[0]),
        (shown.where(shown > 0), _("More than without the measures"), SERIES[1]),
    )
    limited = _("The districts that change most.") if len(shown) < len(change) else ""
    figure = chart(
        [bars(part, shown.index, name, colour, horizontal=True) for part, name, colour in sides],
        title=_("What the measures change, district by district"),
        subtitle=name_run(run.setup),
        x=axis(_("Difference in new infections"), zero=True),
        y=axis(),
        caption=f"{describe_run(run)} {limited}".strip(),
        hover="closest",
    )
    figure["layout"]["meta"]["height"] = max(220, 70 + 22 * len(shown))
    return figure


def comparison_chart(comparison: ThreeRuns, region: Region, district: int) -> Figure:
    """The three runs over one district's reports."""
    setup, scale = comparison.setup, PER / region.population[district]
    x = time_values(setup, setup.times)
    runs = zip(comparison.modelled, RUN_LABELS, _RUN_STYLES, strict=True)
    traces = [
        line(x, cases[:, district] * scale, _(label), colour, dash=dash, width=2)
        for cases, label, (colour, dash) in runs
    ]
    transmission = setup.model.parameter(str(setup.model.transmission))
    caption = _("{given}; fitted: {fitted}. Data: {source}").format(
        given=describe_value(transmission, setup.values[transmission.name]),
        fitted=format_number(comparison.fit.value, 4),
        source=_(region.reports.source) if region.reports else "",
    )
    return chart(
        [_reports(x, comparison.reported[:, district] * scale, _("Reported")), *traces],
        title=region.names[district],
        subtitle=name_run(replace(setup, strata=None)),
        x=axis(dates=True),
        y=axis(incidence_label(), zero=True),
        caption=caption,
        subject=str(setup.start_date),
    )


def _reports(x: np.ndarray, incidence: np.ndarray, name: str) -> Trace:
    known = np.isfinite(incidence)
    return count_bars(x[known], incidence[known], name)
