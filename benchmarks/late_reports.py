"""The forecast where the last days' reports are still arriving, by what it is told of the delays.

Needs EPIDASH_VALIDATION_DATA. The baseline sees the same incomplete counts as the forecast, and
both are judged by the complete ones.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import epidash
from benchmarks.forecast_skill import districts
from benchmarks.nowcast import hub_triangles, known_on
from benchmarks.timing import report, validation_data
from epidash import CaseSeries, InputError
from epidash.inference.forecasting.backtest import baseline_quantiles
from epidash.inference.scores import HUB_LEVELS, interval_holds, weighted_interval_score

SHARES = np.array([0.1, 0.4, 0.7, 0.9])  # that are in after 0, 1, 2 and 3 days
_WEEKS = 4
# A series' complete counts, and the series as it was known at a position in them.
Source = tuple[pd.Series, Callable[[int], CaseSeries]]


def _series(counts: pd.Series, **details: object) -> CaseSeries:
    return CaseSeries(name="series", frame=counts.to_frame("new_cases"), **details)


def complete(daily: pd.Series) -> Source:
    return daily, lambda origin: _series(daily.iloc[: origin + 1])


def cut_short(daily: pd.Series, usual_delay: float | None = None) -> Source:
    """The last days have exactly `SHARES` of their cases, and there are no dates of report."""

    def known(origin: int) -> CaseSeries:
        counts = daily.iloc[: origin + 1].copy()
        counts.iloc[-SHARES.size :] = (counts.iloc[-SHARES.size :] * SHARES[::-1]).round()
        return _series(counts, usual_delay=usual_delay)

    return daily, known


def random_triangle(daily: pd.Series) -> pd.DataFrame:
    """Gives each case a random delay by `SHARES`. A correction comes at once."""
    chances, counts = np.diff(SHARES, prepend=0, append=1), daily.to_numpy(dtype=int)
    cells = np.random.default_rng(0).multinomial(counts.clip(0), chances)
    cells[:, 0] += counts.clip(max=0)
    return pd.DataFrame(cells, daily.index, dtype=float)


def delayed(final: pd.DataFrame, dated: bool = True, usual_delay: float | None = None) -> Source:
    """The counts arrive as in the triangle `final`, which the forecast is shown if `dated`."""

    def known(origin: int) -> CaseSeries:
        triangle = known_on(final, final.index[origin])
        shown = triangle if dated else None
        return _series(triangle.sum(axis=1), triangle=shown, usual_delay=usual_delay)

    return final.sum(axis=1), known


def _scores(source: Source, origins: range) -> Iterator[tuple[int, float, float, bool]]:
    daily, known = source
    for origin in origins:
        cases, future = known(origin), daily.to_numpy()[origin + 1 :][: 7 * _WEEKS]
        observed = future[: future.size // 7 * 7].reshape(-1, 7).sum(axis=1)
        baseline = baseline_quantiles(cases.daily().to_numpy(), _WEEKS)
        try:
            paths = epidash.forecast(cases, 7 * _WEEKS).samples.to_numpy()
        except InputError:
            continue
        ours = np.quantile(paths.reshape(_WEEKS, 7, -1).sum(axis=1), HUB_LEVELS, axis=1).T
        for week in np.flatnonzero(observed >= 0) if baseline is not None else ():
            scores = weighted_interval_score([ours[week], baseline[week]], observed[week])
            yield week + 1, *scores, interval_holds(ours[week], observed[week], 0.95)


def summary(sources: Iterable[Source], every_days: int = 56, first_week: int = 6) -> pd.DataFrame:
    """By weeks ahead, the series' mean `relative_score` and share `held` by the 95% range."""
    parts = []
    for number, source in enumerate(sources):
        first = 7 * first_week - 1 + 7 * number % every_days
        rows = _scores(source, range(first, len(source[0]), every_days))
        means = (
            pd.DataFrame(rows, columns=["week", "ours", "baseline", "held"]).groupby("week").mean()
        )
        parts.append(means.assign(relative_score=means["ours"] / means["baseline"]))
    return pd.concat(parts).groupby("week").mean()


def district_rows(series: list[pd.Series]) -> dict[str, Iterable[Source]]:
    return {
        "complete": map(complete, series),
        "nothing stated": map(cut_short, series),
        "2 days stated": map(partial(cut_short, usual_delay=2), series),
        "4 days stated, wrongly": map(partial(cut_short, usual_delay=4), series),
        "triangle": (delayed(random_triangle(daily)) for daily in series),
    }


def hospital_rows(data: Path) -> dict[str, Iterable[Source]]:
    triangles = hub_triangles(data / "nowcast/covid_de").values()
    return {
        "nothing stated": map(partial(delayed, dated=False), triangles),
        "3 days stated": map(partial(delayed, dated=False, usual_delay=3), triangles),
        "triangle": map(delayed, triangles),
    }


def _report(name: str, table: pd.DataFrame) -> None:
    for label, column, target, met in [
        ("score / baseline's", "relative_score", "< 1", table["relative_score"] < 1),
        ("95% held", "held", "0.88-0.98", table["held"].round(2).between(0.88, 0.98)),
    ]:
        figures = " ".join(f"{value:.2f}" for value in table[column])
        report(f"{name}: {label}", figures, target, met.all())


def main() -> None:
    data = validation_data()
    print("Figures are for 1, 2, 3 and 4 weeks ahead.")
    # Every 20th district from the first informed the settings.
    table = districts(data).iloc[:, 2::16]
    series = [table[column] for column in table]
    for name, sources in district_rows(series).items():
        _report(f"Districts, {name}", summary(sources))
    # Those are 14 Saturdays a district, and one forecast can move their mean by 0.05.
    for name in ("nothing stated", "2 days stated"):
        _report(f"The same, all weekdays, {name}", summary(district_rows(series)[name], 15))
    for name, sources in hospital_rows(data).items():
        _report(f"Hospitalisations, {name}", summary(sources, every_days=21, first_week=14))


if __name__ == "__main__":
    main()
