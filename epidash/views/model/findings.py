"""A run's headline numbers, and what they mean in plain sentences."""

from dataclasses import replace

from epidash.analysis.outcomes import BedUse, Outcomes, Peak, bed_capacity, find_peak, summarise
from epidash.analysis.reproduction import basic_reproduction_number
from epidash.i18n import _, format_fixed, format_number, format_percent
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup
from epidash.views.document import Headline, Summary
from epidash.views.model.ages import groups_of
from epidash.views.wording import by_the_end, format_people, name_day


def summarise_run(run: Run, baseline: Run | None) -> Summary:
    setup, outcomes = run.setup, summarise(run)
    findings = [_course(setup, outcomes)]
    if outcomes.beds:
        headlines = _hospital_headlines(run, outcomes, outcomes.beds)
        findings = [_beds(setup, outcomes.beds, outcomes.icu_beds), *findings]
    elif setup.unknown_beds:
        headlines = _hospital_headlines(run, outcomes, None)
    else:
        headlines = _outbreak_headlines(setup, outcomes)
    if (icu := outcomes.icu_beds) and icu.first_day_over is not None:
        short = _("Intensive care runs out on {day}, and needs up to {peak} beds.")
        first_day = name_day(setup, icu.first_day_over)
        findings.insert(0, short.format(day=first_day, peak=format_people(icu.peak.size)))
        if setup.values.get("p_no_icu") == 0:
            findings.insert(1, _("The deaths leave out any that this shortage would cause."))
    if not outcomes.peak.is_at_end and _is_rising_at_end(run):
        findings.append(_("Infections are rising again when the run ends: run more days."))
    if baseline:
        without = summarise(baseline)
        by_severity = bool(setup.strata or setup.campaigns)
        findings.append(_effect(outcomes, without, by_severity))
        if is_raised(outcomes.infections, without.infections):
            findings.append(why_raised(setup))
    if outcomes.r0 is not None:
        detail = _("before interventions") if baseline else _("cases from one case")
        headlines.insert(
            0, Headline("r0", _("Reproduction number R₀"), format_fixed(outcomes.r0, 2), detail)
        )
    return Summary(headlines, findings, run.warnings)


def is_raised(total: float, without: float) -> bool:
    """Whether measures add at least half a person, and more than the solver's noise."""
    return total - without >= max(0.5, 1e-6 * without)


def why_raised(setup: Setup) -> str:
    """Why the interventions of a run lead to more infections than it has without them."""
    model, values = setup.model, setup.values
    usual = basic_reproduction_number(model, values, setup.strata) or 0
    alone = (
        replace(setup.schedule, spans=(span,), history=()).values_on(span.start, values)
        for span in setup.schedule.spans
    )
    # A run with campaigns only has none of these, and is one that slows the spread.
    changed = [basic_reproduction_number(model, item, setup.strata) or 0 for item in alone] or [0]
    if max(changed) > usual * (1 + 1e-9):
        return _("There are more infections because an intervention lets each case infect more.")
    if max(changed) < usual * (1 - 1e-9):
        return _(
            "There are more infections although the interventions slow the spread: they leave "
            "more people susceptible for a later wave."
        )
    return _("The interventions add infections within this run, although none of them raises R₀.")


def _is_rising_at_end(run: Run) -> bool:
    infectious = run.total(run.setup.model.with_role("infectious"))
    # A thousandth a day: slower is the solver's noise, or a population that merely grows.
    growth = 1 + 1e-3 / run.setup.points_per_day
    return bool(
        infectious[-1] > growth * infectious[-2] and infectious[-1] > 1e-6 * infectious.max()
    )


def _peak(key: str, label: str, setup: Setup, peak: Peak) -> Headline:
    when = (
        _("still rising at the end")
        if peak.is_at_end
        else _("on {day}").format(day=name_day(setup, peak.day))
    )
    return Headline(key, label, format_people(peak.size), when)


def _outbreak_headlines(setup: Setup, outcomes: Outcomes) -> list[Headline]:
    model = setup.model
    by = by_the_end(setup)
    label, share = _("Attack rate"), format_percent(outcomes.attack_rate)
    if model.is_replenished:
        label, share = _("Infections per 100 people"), format_number(100 * outcomes.attack_rate)
    attack = Headline("attack-rate", label, share, by)
    headlines = [_peak("peak", _("Peak infectious"), setup, outcomes.peak), attack]
    if outcomes.deaths is not None:
        headlines.append(Headline("deaths", _("Deaths"), format_people(outcomes.deaths), by))
    if outcomes.r0 is not None:
        threshold = outcomes.herd_immunity_threshold
        needed = _("of every age must be immune") if groups_of(setup) else _("must be immune")
        detail = needed if threshold else _("R₀ is not above 1")
        headlines.append(
            Headline(
                "herd-immunity", _("Herd immunity threshold"), format_percent(threshold), detail
            )
        )
    return headlines


def _days_over(key: str, label: str, setup: Setup, beds: BedUse) -> Headline:
    if beds.first_day_over is None:
        since = _("within this run")
    else:
        since = _("first on {day}").format(day=name_day(setup, beds.first_day_over))
    days = ("≥ " if beds.is_over_at_end else "") + format_people(beds.days_over)
    return Headline(key, label, days, since)


def _peak_of_capacity(key: str, label: str, run: Run, beds: BedUse, capacity: str) -> Headline:
    headline = _peak(key, label, run.setup, beds.peak)
    available = bed_capacity(run, capacity)[run.times <= beds.peak.day][-1]
    detail = _("{when}; capacity {capacity}").format(
        capacity=format_number(available, 6), when=headline.detail
    )
    return replace(headline, detail=detail)


def _hospital_headlines(run: Run, outcomes: Outcomes, beds: BedUse | None) -> list[Headline]:
    setup = run.setup
    by = by_the_end(setup)
    if beds is None:
        in_use = [
            _peak("peak", _("Peak beds in use"), setup, find_peak(run, setup.model.beds)),
            Headline("overflow", _("Days over capacity"), "–", _("no beds are entered")),
        ]
    elif icu := outcomes.icu_beds:
        in_use = [
            _peak_of_capacity("peak", _("Peak beds in use"), run, beds, "capacity"),
            _days_over("overflow", _("Days over capacity"), setup, beds),
            _peak_of_capacity("icu-peak", _("Peak in intensive care"), run, icu, "icu_capacity"),
            _days_over("icu-overflow", _("Days short of intensive care"), setup, icu),
        ]
    else:
        in_use = [
            _peak("peak", _("Peak beds in use"), setup, beds.peak),
            _days_over("overflow", _("Days over capacity"), setup, beds),
        ]
    totals = (
        ("admissions", _("Admissions"), outcomes.admissions),
        ("deaths", _("Deaths"), outcomes.deaths),
    )
    return [
        *in_use,
        *(
            Headline(key, label, format_people(total), by)
            for key, label, total in totals
            if total is not None
        ),
    ]


def _course(setup: Setup, outcomes: Outcomes) -> str:
    peak = outcomes.peak
    if peak.size == 0:
        return _("Nobody is infectious in this run, so nothing spreads.")
    if peak.is_at_end:
        sentence = _("The number infectious is still rising on {day}, at {peak}: run more days.")
    elif peak.day == setup.today > 0:
        sentence = _(
            "With these settings the number infectious stays below the {peak} of {day}, and there "
            "are {infections} infections by {end}."
        )
    elif peak.day == 0:
        sentence = _(
            "The number infectious never exceeds its starting value of {peak}; there are "
            "{infections} infections in all."
        )
    else:
        sentence = _(
            "With these settings the epidemic peaks on {day} with {peak} infectious at once, and "
            "there are {infections} infections by {end}."
        )
    return sentence.format(
        day=name_day(setup, peak.day),
        peak=format_people(peak.size),
        infections=format_people(outcomes.infections),
        end=name_day(setup, setup.days),
    )


def _beds(setup: Setup, beds: BedUse, icu: BedUse | None) -> str:
    if beds.first_day_over is None and beds.peak.is_at_end:
        return _("The beds suffice so far, but their use is still rising: run more days.")
    if beds.first_day_over is None and icu and icu.first_day_over is not None:
        sentence = _("All beds together would suffice: at most {peak} are in use.")
        return sentence.format(peak=format_people(beds.peak.size))
    if beds.first_day_over is None:
        sentence = _("In this run the beds suffice until {end}: at most {peak} are in use.")
        return sentence.format(end=name_day(setup, setup.days), peak=format_people(beds.peak.size))
    if beds.first_day_over == setup.today > 0:
        sentence = _("The beds are already short on {day}; days over capacity from then: {days}.")
    elif beds.is_over_at_end:
        sentence = _("The beds run out on {day} and are still short when the run ends.")
    else:
        sentence = _("The beds run out on {day}; days over capacity: {days}.")
    return sentence.format(
        day=name_day(setup, beds.first_day_over), days=format_people(beds.days_over)
    )


def _effect(outcomes: Outcomes, baseline: Outcomes, by_severity: bool) -> str:
    """`by_severity` is for measures that change who falls ill more than how many do."""
    if by_severity and baseline.admissions is not None and baseline.deaths is not None:
        return _(
            "Without the interventions: {infections} infections, {admissions} admissions and "
            "{deaths} deaths."
        ).format(
            infections=format_people(baseline.infections),
            admissions=format_people(baseline.admissions),
            deaths=format_people(baseline.deaths),
        )
    return _(
        "Without the interventions: a peak of {peak} infectious and {infections} infections."
    ).format(peak=format_people(baseline.peak.size), infections=format_people(baseline.infections))
