"""Weekly forecasts as quantiles, in the hubverse's format for model output."""

import datetime as dt
from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from epidash.cases import CaseSeries, Regions
from epidash.errors import input_error
from epidash.i18n import format_day
from epidash.inference.forecasting.ensemble import Forecast
from epidash.inference.scores import HUB_LEVELS


def hubverse_table(
    forecasts: Mapping[str, Forecast] | Mapping[Hashable, Forecast],
    target: str,
    *,
    reference_date: dt.date | None = None,
) -> pd.DataFrame:
    """Gives the 23 quantiles that forecast hubs ask for, in the columns of the hubverse format.

    Args:
        forecasts: For each location, a forecast with a row per week, as `forecast_weeks` gives it,
            or `forecast_regions` for a weekly table.
        target: The hub's name for what is forecast, such as "wk inc flu hosp".
        reference_date: The last day of the week that has horizon 0. By default, that is the first
            forecast week of the location with the latest reports.

    Returns:
        A row for each location, week and quantile, with `reference_date`, `target`, `horizon` in
        weeks, `target_end_date`, `location`, `output_type`, `output_type_id` and `value`.

    Raises:
        InputError: A forecast is not by dated weeks, or these end on different weekdays.
    """
    indexes = [forecast.samples.index for forecast in forecasts.values()]
    if not indexes or not all(map(_is_weekly, indexes)):
        raise input_error("The hubverse format needs forecasts by weeks, with dates.")
    reference = pd.Timestamp(reference_date or max(index[0] for index in indexes))
    tables = []
    for location, forecast in forecasts.items():
        ends = pd.DatetimeIndex(forecast.samples.index).repeat(HUB_LEVELS.size)
        horizons, rest = np.divmod((ends - reference).days.to_numpy(), 7)
        if rest.any():
            raise input_error(
                "The first week of “{region}” ends on {date}, which is another weekday than the "
                "reference date, {reference}. Choose ISO or MMWR weeks, and a reference date on "
                "which such a week ends.",
                region=location,
                date=format_day(ends[0]),
                reference=format_day(reference),
            )
        values = np.quantile(forecast.samples, HUB_LEVELS, axis=1, method="inverted_cdf")
        columns = {
            "reference_date": reference,
            "target": target,
            "horizon": horizons,
            "target_end_date": ends,
            "location": str(location),
            "output_type": "quantile",
            "output_type_id": np.resize(HUB_LEVELS, len(ends)),
            "value": values.T.ravel(),
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def _is_weekly(index: pd.Index) -> bool:
    return isinstance(index, pd.DatetimeIndex) and bool((index.diff()[1:].days == 7).all())


def target_of(cases: CaseSeries) -> str:
    """A target's name in the hubs' style, such as "wk inc influenza admissions", in English."""
    unit = {"rate": f"per {cases.per}", "percent": "percent"}.get(cases.unit)
    is_named = cases.measure != "other" and (cases.is_count or cases.is_rate)
    words = [
        "wk mean" if cases.form == "level" else "wk inc",
        cases.disease,
        "icu" if cases.intensive_care else None,
        cases.measure if is_named else cases.heading,
        unit,
    ]
    return " ".join(filter(None, words))


def location_of(cases: CaseSeries, regions: Regions | None) -> str:
    """The region's code if the file gives one that no other region has, and else its name."""
    codes = regions.codes if regions else {}
    code = codes.get(cases.name, "")
    return code if list(codes.values()).count(code) == 1 else cases.name
