"""Choosing the reported cases and the daily mobility, and downloading the full series."""

from typing import Any

from dash import Input, Output, dcc, html

from epidash.cases.regions import downloads
from epidash.cases.regions.daily_mobility import read_daily_mobility
from epidash.i18n import _
from epidash.web import controls
from epidash.web.callbacks import on_input
from epidash.web.jobs import Progress, job_callback, job_status
from epidash.web.mobility_page.state import MobilityState
from epidash.web.results import note, showing_problems
from epidash.web.shared_downloads import share_downloads
from epidash.web.state import nonce, open_page, update_state
from epidash.web.storage import stored_file
from epidash.web.uploads import upload_box, upload_id, upload_message_id

_SERIES = "daily-mobility"


def daily_mobility_controls(state: MobilityState) -> list[Any]:
    options = {"constant": _("The same every day"), "own": _("Your own series")}
    if state.is_study_period or state.daily_mobility == "destatis":
        options["destatis"] = _("Destatis, Rhineland-Palatinate")
    help = _(
        "Commuting follows the series' 7-day mean. Moving the mobility level away from its "
        "preset value scales the whole series."
    )
    hint = _("Two columns: the date, and the change in percent (-20 is a fifth less).")
    return [
        controls.select("daily_mobility", _("Mobility over time"), options, help=help),
        upload_box(_SERIES, _("Upload a daily series"), hint=hint),
    ]


def report_controls() -> list[Any]:
    options = {"bundled": _("Bundled incidences (sparse)"), "rki": _("RKI, daily")}
    explanation = _(
        "The download fetches the daily RKI and Destatis series (0.7 MB) from GitHub, or from "
        "your administrator's mirror. It sends none of your data."
    )
    button = controls.button(_("Download the full series"), "mobility-download")
    return [
        controls.select("reports", _("Case data"), options),
        *([note(explanation), button] if downloads.missing_files() else []),
        html.Div([job_status("mobility-download"), dcc.Store("mobility-downloaded")]),
    ]


@on_input(Input(upload_id(_SERIES), "data"))
@showing_problems(upload_message_id(_SERIES))
def _use_series(state: MobilityState, upload: dict[str, Any]) -> None:
    with stored_file(upload["token"]) as path:
        series = read_daily_mobility(path).model_copy(update={"source": upload["name"]})
    update_state(
        state,
        {
            "daily_mobility": "own",
            "own_mobility": series.model_dump(mode="json"),
            "start_date": state.start_date or series.first_day.isoformat(),
        },
    )


@job_callback(
    "mobility-download",
    Output("mobility-downloaded", "data"),
    Input("mobility-download", "n_clicks"),
)
def _download(progress: Progress, clicks: int | None) -> str:
    downloads.download(lambda done, total: progress(done / total, _("Downloading…")))
    share_downloads()
    return nonce()


@on_input(Input("mobility-downloaded", "data"))
def _use_download(state: MobilityState, finished: str | None) -> None:
    if finished:
        open_page(state.changed(reports="rki"))
