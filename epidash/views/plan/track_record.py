"""How past plans would have done on the user's own file, in words, a table and charts."""

from collections.abc import Iterator

import numpy as np

from epidash.figures.plan import QUANTITY_NAMES
from epidash.i18n import _, format_percent
from epidash.planning.track_record import TrackRecord, track_record
from epidash.progress import Progress, no_progress
from epidash.views.document import Cell, Section, Summary, Table
from epidash.views.plan.view import PlanView
from epidash.views.records import SIMILAR, times_held, too_narrow, too_short

_FEW_CHECKS = 8


def track_record_section(view: PlanView, progress: Progress = no_progress) -> Section:
    """Its `lead` sums the record up, and warns if it is poor."""
    title, record = _("Track record"), track_record(view.inputs, progress)
    if record is None:
        text = _("The file is too short to test past plans on it.")
        return Section(title, [text], lead=Summary(findings=[text]))
    scores = record.scores
    rows: list[list[Cell]] = [
        [int(days), int(checks), None if np.isnan(error) else round(error, 2), round(100 * held)]
        for days, checks, error, held in scores.itertuples()
    ]
    columns = [
        _("Days ahead"),
        _("Plans"),
        _("Error against “no change” (below 1 is better)"),
        _("95% range held (%)"),
    ]
    least_held = scores.loc[scores["checks"] >= _FEW_CHECKS, "coverage"].min()
    lead = Summary(findings=[" ".join(_findings(record))], warnings=too_narrow(least_held))
    method = _(
        "Plans without measures were made from every second week of the last half year, each "
        "from the counts up to its own day. This tests the first four weeks, not the what-if."
    )
    return Section(
        title,
        [*lead.findings, *lead.warnings, method],
        [view.draw.track_record(record, days) for days in scores.index],
        [Table(_("Past plans of this series"), columns, rows)],
        lead,
    )


def _findings(record: TrackRecord) -> Iterator[str]:
    days, last = record.scores.index[-1], record.scores.iloc[-1]
    error, count = last["relative_error"], int(last["checks"])
    if error < 1 - SIMILAR:
        text = _("{what}: past plans had {share} less error after {days} days than “no change”.")
    elif error <= 1 + SIMILAR:
        text = _("{what}: past plans did as well after {days} days as “no change”.")
    else:  # also where nothing ever changed, and there is no ratio
        text = _("{what}: past plans did worse after {days} days than “no change”.")
    what = _(QUANTITY_NAMES[record.quantity])
    yield text.format(what=what, days=days, share=format_percent(round(1 - error, 2)))
    yield times_held(round(last["coverage"] * count), count)
    if count < _FEW_CHECKS:
        yield too_short()
    if record.quantity == "cases":
        yield _("The file has no patients or admissions, so the beds could not be tested.")
