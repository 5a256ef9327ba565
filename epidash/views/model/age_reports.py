"""A file's counts by age against a run."""

from collections.abc import Iterator

from epidash.cases.notes import listing
from epidash.errors import input_error
from epidash.figures.ages import band_against_reports
from epidash.i18n import _, format_percent
from epidash.inference.age_reports import MatchedReports, match_reports
from epidash.scenarios.ages import AgeReports
from epidash.simulation.run import Run
from epidash.views.document import Cell, Section, Table
from epidash.views.model.ages import groups_of
from epidash.views.wording import name_day, rounded_people


def age_reports_section(run: Run, reports: AgeReports) -> Section:
    """Raises an `InputError` if the file and the run share no bands, days or quantity."""
    setup = run.setup
    if not (groups := groups_of(setup)):
        raise input_error("This run has no age groups. Add them.")
    matched = match_reports(run, groups, reports.groups.to_regions(), reports.share)
    reported, modelled = matched.reported.sum(), matched.share * matched.modelled.sum()
    rows: list[list[Cell]] = [[band, reported[band], modelled[band]] for band in reported.index]
    title = _("Totals from {first} to {last}").format(
        first=name_day(setup, matched.starts[0] + 1), last=name_day(setup, matched.ends[-1])
    )
    table = Table(title, [_("Age"), _("Reported"), _("Model")], rows, digits=6)
    is_on_dates = setup.start_date is not None and matched.cases.dated
    return Section(
        _("The model against the reports, by age"),
        [" ".join(_sentences(matched, reports, is_on_dates))],
        [band_against_reports(setup, matched, band) for band in matched.reported.columns],
        [table.rounded({1: rounded_people, 2: rounded_people})],
    )


def _sentences(matched: MatchedReports, reports: AgeReports, is_on_dates: bool) -> Iterator[str]:
    yield _("The run is drawn against “{name}”, and is not fitted to it.").format(name=reports.name)
    scaled = (
        _("The model is scaled to {share}, so that its total over all ages is the reported one.")
        if reports.share is None
        else _("The model is scaled to {share}, the share that is taken to be reported.")
    )
    same = _("Real reporting differs by age, which this leaves aside.")
    yield f"{scaled.format(share=format_percent(matched.share))} {same}"
    if matched.share > 1:
        yield _("More is reported than the run has in all. Check its population and its day 0.")
    if not is_on_dates:
        yield _("Day 1 of the run is taken to be the first day of the reports.")
    if matched.cases.dated and not is_on_dates:
        yield _("To compare another period, set the date of day 0 under “Calendar and seasons”.")
    if matched.incomplete:
        yield _("Periods that are left out because an age group has no count: {count}.").format(
            count=matched.incomplete
        )
    if matched.is_merged:
        yield _("The age bands differ, so both are added up to: {bands}.").format(
            bands=", ".join(matched.reported.columns)
        )
    if matched.left_out:
        yield _("The file's groups {names} are left out.").format(names=listing(matched.left_out))
