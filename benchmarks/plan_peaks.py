"""The highest week of influenza that followed a plan, and the season's remaining total."""

from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np
import pandas as pd

from benchmarks.timing import report, validation_data
from epidash import CaseSeries, plan, read_dataset
from epidash.cases import Regions, find_example
from epidash.inference.preparation.series import up_to
from epidash.inference.ranges import by_week

Case = tuple[CaseSeries, pd.Timestamp]
WEEKS = 18
# The Sundays nearest to 15 January.
MID_JANUARY = pd.to_datetime(["2024-01-14", "2025-01-12", "2026-01-18"])


def tuning_cases(every: int = 4) -> Iterator[Case]:
    """US states' admissions and southern Germany's cases, from November to February."""
    folder = validation_data() / "seasonal"
    history = pd.read_csv(folder / "flu_us" / "history.csv", parse_dates=["week_end"])
    table = history.groupby(["week_end", "location"])["value"].last().unstack()
    people = pd.read_csv(folder / "us_locations.csv", index_col="location")["population"]
    for name in people.sort_values().index[-2::-every]:
        frame = table[[name]].set_axis(["new_cases"], axis=1).rename_axis("date")
        series = CaseSeries(
            name=name, frame=frame, step_days=7, population=people[name], measure="admissions"
        )
        for first in ("2023-11-11", "2024-11-16"):
            yield from ((series, day) for day in pd.date_range(first, periods=4, freq="28D"))
    regions = find_example("influenza").regions()
    largest = regions.weekly.sum().nlargest(3).index
    for series in map(regions.named, [regions.total_key, *largest]):
        for year in range(2003, 2009):
            sundays = pd.date_range(f"{year - 1}-12-10", periods=3, freq="4W")
            yield from ((series, day) for day in sundays)


def outcomes(cases: Iterable[Case], regions: Regions | None = None) -> pd.DataFrame:
    """For the `peak` and the `total` of the next 18 weeks: what was seen, and the plan's range."""
    rows = []
    for series, day in cases:
        peers = regions.up_to(day).peers if regions else None
        paths = plan(up_to(series, day), "influenza", days=7 * WEEKS, peers=peers).samples["cases"]
        seen = series.daily().reindex(paths.index).to_numpy().reshape(-1, 7).sum(axis=1)
        weeks, seen = by_week(paths).to_numpy()[~np.isnan(seen)], seen[~np.isnan(seen)]
        for what, found, drawn in (
            ("peak", seen.max(), weeks.max(axis=0)),
            ("total", seen.sum(), weeks.sum(axis=0)),
        ):
            rows.append((what, series.name, day, found, *np.quantile(drawn, [0.025, 0.5, 0.975])))
    table = pd.DataFrame(rows, columns=["what", "place", "day", "seen", "low", "median", "high"])
    ratio = (table["median"] + 1) / (table["seen"] + 1)
    return table.assign(
        held=table["seen"].round().between(table["low"], table["high"]),
        within_2=ratio.between(0.5, 2),
    )


def main() -> None:
    tuned = outcomes(tuning_cases())
    print("The series on which the constants were chosen, by the month of the last report")
    shares = tuned.groupby(["what", tuned["day"].dt.month])[["held", "within_2"]]
    print(shares.mean().round(2).assign(plans=shares.size()))
    dataset = read_dataset(validation_data() / "uploads" / "rki_influenza_weekly.tsv")
    places = [dataset.series(name) for name in dataset.regions]
    for name, days, regions in (
        ("With the file's other regions", MID_JANUARY, dataset.regions_by()),
        ("A week earlier", MID_JANUARY - pd.Timedelta(days=7), None),
        ("A week later", MID_JANUARY + pd.Timedelta(days=7), None),
    ):
        peaks = outcomes(product(places, days), regions).query("what == 'peak'")
        print(f"{name}: {peaks['held'].sum()} held, {peaks['within_2'].sum()} within a factor of 2")
    table = outcomes(product(places, MID_JANUARY))
    print(table.to_string(index=False, float_format="%.0f"))
    held, near = table.query("what == 'peak'")[["held", "within_2"]].sum()
    report("Highest week within the 95% range", f"{held} of 12", ">= 10", held >= 10)
    report("Highest week within a factor of 2", f"{near} of 12", ">= 8", near >= 8)


if __name__ == "__main__":
    main()
