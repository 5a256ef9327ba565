"""The bar, the question or message below it, and how the file was read behind it."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from epidash.cases import CaseSeries, available_examples
from epidash.cases.triangle import LONGEST_USUAL_DELAY
from epidash.cases.units import POPULATION_LIMITS
from epidash.figures.preview import preview
from epidash.i18n import _, format_fixed
from epidash.web.callbacks import redrawn_area
from epidash.web.controls import button, control_group, number_field, select
from epidash.web.data_bar.fields import MINOR, choice_names, disease_names, fields
from epidash.web.data_bar.source import Pending, Source, place_of
from epidash.web.data_bar.state import DataState
from epidash.web.jobs import job_status
from epidash.web.results import chart_card, note
from epidash.web.uploads import upload_box

NAME = "cases"
FILE, REGION, DISEASE, POPULATION = (
    "cases-file",
    "cases-region",
    "cases-disease",
    "cases-population",
)
USUAL_DELAY = "cases-delay"
POPULATIONS = "populations"
STATUS, DISMISS, NOTICED = "cases-status", "cases-dismiss", "cases-noticed"
REQUEST, RESULT = "cases-request", "cases-result"
TEMPLATE, DOWNLOAD = "cases-template", "cases-download"
_IN_THE_BAR = ("region", "population", "disease")
PRESENT, EARLIER = "/present", "/earlier"
"""The user's own files in the list of files. No example's key has a slash."""
CHOOSES_FILE: dict[str, Any] = {"data-choose-file": "", "type": "button"}
"""Makes a button open the browser's dialog for a file of cases."""


def data_bar(state: DataState) -> Component:
    series, source = state.cases(), state.source
    title = _("How the file was read") if source.decisions else _("About this data")
    if series.notes:
        title = _("{title} (notes: {count})").format(title=title, count=len(series.notes))
    is_example = source.origin == "example"
    invitation = _("This is an example.") if is_example else _("A newer file?")
    drop_zone = html.Button(
        [html.Strong(invitation), html.Span(_("Drop your CSV or Excel file here, or choose it"))],
        className="drop-zone example" if is_example else "drop-zone",
        **CHOOSES_FILE,
    )
    choices = [
        _file(state),
        _region(source, series),
        _disease(source, series),
        _population(source, state.population_of_total() or series.population),
        _usual_delay(source, series),
    ]
    content = [
        html.Div(
            [html.Div(choices, className="choices"), control_group(NAME, title, []), drop_zone],
            className="bar",
        ),
        html.Div(_how_it_was_read(source, series), id="cases-reading", className="reading"),
        html.Div([*redrawn_area(STATUS), job_status(NAME)], className="status"),
        *map(dcc.Store, (REQUEST, RESULT)),
        dcc.Download(DOWNLOAD),
    ]
    label: dict[str, Any] = {"aria-label": _("Data")}
    return html.Section(content, className="data-bar", **label)


def _file(state: DataState) -> Component:
    source, earlier = state.source, state.file_before()
    known = {
        key: _("Example: {title}").format(title=entry.title) if entry.credit else entry.title
        for key, entry in available_examples().items()
    }
    chosen = source.name if source.origin in ("example", "folder") else PRESENT
    own = {PRESENT: source.name} if chosen == PRESENT else {}
    if earlier:
        own[EARLIER] = _("Before: {file}").format(file=earlier.source.name)
    return select(None, _("File"), own | known, id=FILE, value=chosen)


def _region(source: Source, series: CaseSeries) -> Component:
    if source.regions:
        return select(
            None,
            _("Region"),
            choice_names("region", source.regions),
            id=REGION,
            value=source.region,
        )
    is_named = source.origin != "example" and place_of(series, source.name)
    only = series.name if is_named else _("One in the file")
    return html.Fieldset(select(None, _("Region"), {None: only}, id=REGION), disabled=True)


def _disease(source: Source, series: CaseSeries) -> Component:
    if rows := source.diseases:
        labels = choice_names("where", rows.choices)
        return select(None, _("Disease"), labels, id=DISEASE, value=rows.value)
    chosen = None if source.disease == series.disease else source.disease
    return select(
        None, _("Disease"), disease_names(series.disease, chosen), id=DISEASE, value=chosen
    )


def _population(source: Source, known: float | None) -> Component:
    return number_field(
        ("source", "populations", source.area),
        _("Population"),
        id=POPULATION,
        limits=POPULATION_LIMITS,
        placeholder=format_fixed(known) if known else _("not known"),
    )


def _usual_delay(source: Source, series: CaseSeries) -> Component:
    is_known = series.triangle is not None
    box = number_field(
        ("source", "usual_delay"),
        _("Usual delay (days)"),
        id=USUAL_DELAY,
        limits=(0, LONGEST_USUAL_DELAY),
        placeholder=_("in the file") if is_known else _("not known"),
    )
    help = _("The days within which half of the cases are reported. It gives a nowcast.")
    return html.Fieldset(box, disabled=is_known and not source.usual_delay, title=help)


def _how_it_was_read(source: Source, series: CaseSeries) -> list[Any]:
    decisions = {
        place: d for place, d in enumerate(source.decisions) if d.option not in _IN_THE_BAR
    }
    minor = {place: d for place, d in decisions.items() if d.option in MINOR}
    corrections = fields({p: d for p, d in decisions.items() if p not in minor}, "source")
    if minor:
        title = _("Further columns and settings")
        corrections.append(control_group("cases-more", title, fields(minor, "source")))
    if not source.is_at_hand:
        corrections.append(
            note(_("This data is from a scenario. To read it in another way, upload its file."))
        )
    if source.regions or source.groups:
        hint = _("A small table with each region's name or code, and its population.")
        corrections.insert(0, upload_box(POPULATIONS, _("Table of populations"), hint=hint))
    notes = html.Div([note(text, warning=True) for text in series.notes], id="cases-notes")
    return [
        html.Div([chart_card(preview(series), id="cases-preview", height=170), notes]),
        html.Div([*corrections, html.Div(button(_("Download a template"), TEMPLATE))]),
    ]


def status(state: DataState) -> list[Any]:
    """What stands between a pending file and its results, or else what became of the choices."""
    pending = state.pending
    notices = [note(text, warning=True) for text in (pending or state.source).notices]
    if pending is None:
        return [html.Div([*notices, button(_("Close"), NOTICED)], className="line", role="status")]
    back = button(_("Back to the earlier data"), DISMISS)
    if pending.problem:
        return _question(pending, notices, back)
    text = _("Sending “{file}”…") if pending.sending else _("Reading “{file}”…")
    text = text.format(file=pending.name)
    bar = html.Progress(max=1, className="sending", title=text) if pending.sending else None
    return [html.Div([html.P(text, role="status"), bar, back], className="line")]


def _question(pending: Pending, notices: list[Component], back: Component) -> list[Any]:
    decisions = dict(enumerate(pending.decisions)) if pending.can_be_corrected else {}
    asked = {place: d for place, d in decisions.items() if d.value is None}
    others = fields({place: d for place, d in decisions.items() if place not in asked}, "pending")
    message = _("{file}: {problem}").format(file=pending.name, problem=pending.problem)
    alert = html.P(message, className="question" if asked else "problem", role="alert")
    if asked and others:
        others = [control_group("cases-so-far", _("How the file was read so far"), others)]
    return [
        html.Div([alert, back], className="line unanswered"),
        *notices,
        html.Div(fields(asked, "pending"), className="answers"),
        html.Div(others, className="answers"),
    ]
