"""Will the beds suffice? The headlines, the answer in words, and every warning."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from epidash.figures.reported import where_and_when
from epidash.i18n import N_, _, format_day, format_fixed, format_range
from epidash.planning.inputs import FORECAST_DAYS, stale_warning
from epidash.planning.measures import BEDS
from epidash.planning.result import Influence, Plan
from epidash.simulation.ages.bands import Band, band_of
from epidash.views.document import Headline, Range, Summary
from epidash.views.forecast.view import lacks_regions_warning
from epidash.views.plan.missing import missing_input
from epidash.views.plan.view import PlanView
from epidash.views.wording import format_chance, format_people

CHANCE_LABELS = {
    "beds": N_("Chance of too few beds"),
    "icu_beds": N_("Chance of too few intensive-care beds"),
}
PEAK_LABELS = {"beds": N_("Most beds needed"), "icu_beds": N_("Most in intensive care")}
# A director hears "probably suffice" as an all-clear, so it takes a small chance, and a smaller one
# if no count checks the plan, it hangs on an assumption, or the other beds may run out.
_RARE, _UNLIKELY, _LIKELY = 0.03, 0.1, 0.7
_PUT_OFF = 0.02  # of the admissions averted come back in the last week alone
_MANY = 0.25  # of the paths


def estimate(paths: pd.Series) -> Range:
    """The median and the 95% range of a number of people."""
    median, lower, upper = _quantiles(paths)
    return Range(median, lower, upper, _whole)


def _quantiles(paths: pd.Series) -> list[int]:
    return [round(n) for n in np.quantile(paths, [0.5, 0.025, 0.975], method="inverted_cdf")]


def _whole(count: float) -> str:
    return ("-" if count < 0 else "") + format_people(abs(count))


def summary(whole: PlanView) -> Summary:
    view, plan = whole.supported, whole.plan.supported
    headlines = [
        *(_chance_headline(view, kind) for kind in view.kinds or ["beds"]),
        *(_peak_headline(view, kind) for kind in BEDS),
        _people("averted", _("Admissions averted"), plan.averted())
        if view.changes_spread
        else _people("admissions", _("Hospital admissions"), plan.outcome("admissions")),
    ]
    title = _("{subject}: plan until {date}").format(
        subject=where_and_when(view.prepared.cases, plan.last_day), date=format_day(view.end)
    )
    findings = [*_answer(view), *_hangs_on(view), *_beyond_the_cases(view)]
    if whole.plan.has_guessed_size:
        findings.append(needs_population(view))
    return Summary(headlines, findings, list(dict.fromkeys(_warnings(whole))), title)


def needs_population(view: PlanView) -> str:
    text = _("What happens after {date} cannot be told without the population.")
    return text.format(date=format_day(view.plan.forecast_end))


def _written(paths: pd.Series) -> dict[str, str]:
    return dict(zip(("median", "lower", "upper"), map(_whole, _quantiles(paths)), strict=True))


def _people(key: str, label: str, paths: pd.Series) -> Headline:
    found = _written(paths)
    return Headline(key, label, found["median"], _("95% range {lower} to {upper}").format(**found))


def _peak_headline(view: PlanView, kind: str) -> Headline:
    """It names the count that the plan starts from, so that a misread column shows."""
    headline = _people(f"peak-{kind}", _(PEAK_LABELS[kind]), view.plan.outcome(kind))
    if (now := view.plan.patients.get(kind)) is None:
        return headline
    text = _("{detail}; last count {count}")
    return replace(headline, detail=text.format(detail=headline.detail, count=format_fixed(now)))


def _chance_headline(view: PlanView, kind: str) -> Headline:
    plan, key, label = view.plan, f"chance-{kind}", _(CHANCE_LABELS[kind])
    if kind not in view.kinds:
        return Headline(key, label, "–", _("enter your beds"))
    detail = _("by {day}").format(day=format_day(view.end))
    least, most = map(format_chance, _chance_bounds(view, kind))
    value = least if least == most else format_range(least, most)
    if missing := missing_input(view):
        detail = f"{detail}; {missing.request}"
    elif _decisive(plan):
        detail = _("{detail}; hangs on assumptions").format(detail=detail)
    return Headline(key, label, value, detail)


def _chance_bounds(view: PlanView, kind: str) -> tuple[float, float]:
    """The least and the most chance of too few beds. They differ only while an input is missing."""
    chances = [view.plan.chance(kind)]
    if missing := missing_input(view):
        chances += view.plan.chances_at_ends(missing.influence.assumption, kind)
    return min(chances), max(chances)


def _answer(view: PlanView) -> Iterator[str]:
    plan = view.plan
    if not view.kinds:
        yield _(
            "About {median} beds will be needed on {date} (95% range {lower} to {upper}). Enter "
            "your beds to see whether they suffice."
        ).format(
            date=format_day(plan.forecast_end),
            **_written(plan.samples["beds"].iloc[:FORECAST_DAYS].iloc[-1]),
        )
        return
    if plan.reference:
        named = "; ".join(map(view.describe_briefly, view.scenario.all_measures()))
        yield _("With your measures ({names}):").format(names=named)
    for kind in sorted(view.kinds, key=lambda kind: kind != view.scarcest):
        yield _verdict(view, kind)
    if not plan.reference and round(plan.chance(), 2) >= _UNLIKELY:
        short = plan.shortage().to_numpy()
        first = np.quantile(short.argmax(axis=0)[short.any(axis=0)], [0.1, 0.9], method="nearest")
        early, late = (format_day(plan.capacity.index[day]) for day in first)
        text = _("A shortage would most likely begin between {early} and {late}.")
        if early == late:
            text = _("A shortage would most likely begin on {early}.")
        yield text.format(early=early, late=late)
    if plan.reference:
        text = _("If nothing changes, the chance of a shortage is {before} instead of {after}.")
        if view.kinds[1:]:
            text = _(
                "If nothing changes, the chance that either runs out is {before} instead of "
                "{after}."
            )
        yield text.format(
            before=format_chance(plan.unchanged.chance()), after=format_chance(plan.chance())
        )


def _verdict(view: PlanView, kind: str) -> str:
    plan = view.plan
    chance, beds = plan.chance(kind), plan.capacity[kind]
    is_checked = view.inputs.follows_admissions or {"admissions", kind} & set(plan.learnt_from)
    in_doubt = not is_checked or _decisive(plan) or round(plan.chance(), 2) >= _UNLIKELY
    least, most = _chance_bounds(view, kind)
    if plan.patients.get(kind, 0) > beds.iloc[0]:
        text = _("{beds} ({count}) are too few already: {chances}.")
    elif round(most, 2) < (_RARE if in_doubt else _UNLIKELY):
        text = _("{beds} ({count}) will probably suffice: {chances}.")
    elif round(least, 2) < _LIKELY:
        text = _("{beds} ({count}) may run out: {chances}.")
    elif round(plan.chance(kind, plan.forecast_end), 2) < _LIKELY:
        text = _("{beds} ({count}) may run out, and in the long run probably would: {chances}.")
    else:
        text = _("{beds} ({count}) will probably run out: {chances}.")
    chances = _("the chance of too few is {chance} by {date}")
    if view.end != plan.forecast_end:
        chances = _("the chance of too few is {soon} by {date}, and {chance} in the what-if")
    count = format_fixed(beds.min())
    if beds.max() > beds.min():
        count = _("{lower} to {upper}").format(lower=count, upper=format_fixed(beds.max()))
    return text.format(
        beds=_(BEDS[kind]),
        count=count,
        chances=chances.format(
            soon=format_chance(plan.chance(kind, plan.forecast_end)),
            chance=format_chance(chance),
            date=format_day(plan.forecast_end),
        ),
    )


def _decisive(plan: Plan) -> list[Influence]:
    found = [item for item in plan.assumptions if item.is_decisive]
    return sorted(found, key=lambda item: -item.gap)


def _hangs_on(view: PlanView) -> Iterator[str]:
    if not (decisive := _decisive(view.plan)):
        return
    first = decisive[0]
    text = _("The answer hangs most on “{name}”: {low} if that is low, {high} if high.")
    if missing := missing_input(view):
        first, text = missing.influence, missing.sentence
    if first.chances:
        low, high = map(format_chance, first.chances)
    else:
        low, high = (_("{count} beds").format(count=format_people(n)) for n in first.peaks)
    yield text.format(name=_(first.assumption.kind.label), low=low, high=high)


def _beyond_the_cases(view: PlanView) -> Iterator[str]:
    cases, admissions = (view.plan.outcome(name).median() for name in ("cases", "admissions"))
    if admissions > cases:
        yield _("Admissions exceed the reported cases, since most infections are never reported.")


def _warnings(whole: PlanView) -> Iterator[str]:
    view, is_cut = whole.supported, whole.plan.has_guessed_size
    plan, scenario, said = view.plan, view.scenario, list[str]()
    if scenario.has_example_beds():
        yield _("The beds and patients of this example are made up. Your own file starts blank.")
        # Nobody decides by it today.
        said = stale_warning(plan.last_day, dt.date.today())
    yield from (text for text in plan.warnings if text not in said)
    yield from scenario.baseline().forecast.notes
    if scenario.lacks_regions:
        yield lacks_regions_warning()
    labels = [label for own in view.prepared.cases.filters.values() for label in own]
    if ages := [label for label in labels if band_of(label) not in (None, Band(0, np.inf))]:
        yield _(
            "Only the ages {ages} are selected, but the plan takes the cases to be of all ages. "
            "Select all ages."
        ).format(ages=", ".join(ages))
    uncounted = [kind for kind in view.kinds if kind not in plan.patients]
    at_once = max((plan.chance(kind, plan.capacity.index[0]) for kind in uncounted), default=0)
    if at_once >= _UNLIKELY:
        yield _(
            "On {share} of the paths the beds are too few from the first day. If yours are not, "
            "the chance above is too high."
        ).format(share=format_chance(at_once))
    if len(plan.capacity) < 14:
        return
    last_week = [
        own.samples["admissions"].to_numpy()[-7:].sum(axis=0) for own in (plan, plan.unchanged)
    ]
    beds = plan.samples["beds"].to_numpy()
    if (last_week[0] - last_week[1] > _PUT_OFF * plan.averted().abs()).mean() > _MANY:
        yield _(
            "In the plan's last week, many paths have more admissions with your measures than "
            "without. Some of what they seem to avert may be only put off."
        )
    elif (beds.argmax(axis=0) >= len(beds) - 7).mean() > _MANY and not is_cut:
        yield _("The need for beds may still be rising when the plan ends. Look further ahead.")
