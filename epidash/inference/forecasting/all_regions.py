"""The forecast of every region of a file and of their total, each as if it had been chosen."""

from collections.abc import Iterator

from epidash.cases import Regions
from epidash.errors import InputError
from epidash.inference.forecasting.ensemble import Forecast, forecast_many, forecast_prepared
from epidash.inference.preparation.series import PreparedSeries
from epidash.progress import Progress, no_progress

_BATCH = 50  # regions whose sampled paths are in memory at once


def forecast_each(
    regions: Regions,
    days: int,
    seed: int = 0,
    incomplete_days: int | None = None,
    progress: Progress = no_progress,
) -> Iterator[tuple[str, PreparedSeries, Forecast | InputError]]:
    """Yields each of `regions.choices` with its series and its forecast, or the reason for none."""
    names = regions.choices
    for start in range(0, len(names), _BATCH):
        progress(start / len(names))
        batch = {
            name: PreparedSeries(
                cases=regions.named(name), incomplete_days=incomplete_days, peers=regions.peers
            )
            for name in names[start : start + _BATCH]
        }
        forecasts = forecast_many(batch, days, seed)
        for name, prepared in batch.items():
            try:
                yield name, prepared, forecasts.get(name) or forecast_prepared(prepared, days, seed)
            except InputError as error:
                yield name, prepared, error
    progress(1)
