"""The menu that downloads the current tab's report."""

from typing import Any

from dash import Input, Output, dcc, html
from dash.development.base_component import Component

from epidash.i18n import _
from epidash.report import write_report
from epidash.report.text import file_name
from epidash.views.reports import document_of
from epidash.web import controls
from epidash.web.actions.menus import menu_item, requested_scenario
from epidash.web.jobs import Progress, job_callback, job_status

_SHARE_FOR_RESULTS = 0.4


def _report_menu() -> Component:
    formats = {
        "html": _("Web page, to read or print"),
        "docx": _("Word document"),
        "xlsx": _("Excel workbook"),
    }
    items = (menu_item(label, "report", ending) for ending, label in formats.items())
    return html.Div(
        [
            controls.menu("report-menu", _("Report"), *items),
            html.Div(job_status("report"), id="report-status", className="header-notice"),
            dcc.Store("report"),
            dcc.Download("report-download"),
        ]
    )


@job_callback("report", Output("report-download", "data"), Input("report", "data"))
def _write(progress: Progress, request: dict[str, Any]) -> Any:
    def computed(share: float) -> None:
        progress(_SHARE_FOR_RESULTS * max(share, 0.1), _("Computing the results…"))

    computed(0)
    document, ending = document_of(requested_scenario(request), computed), request["choice"]

    def drawn(share: float) -> None:
        progress(_SHARE_FOR_RESULTS + (1 - _SHARE_FOR_RESULTS) * share, _("Writing the report…"))

    drawn(0)
    return dcc.send_bytes(write_report(document, ending, drawn), file_name(document.title, ending))


ACTION = _report_menu
