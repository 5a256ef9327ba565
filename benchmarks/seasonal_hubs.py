"""`forecast_regions` against the ensembles of the hubs for influenza, RSV, ILI and ARI.

Needs EPIDASH_VALIDATION_DATA. `python -m benchmarks.seasonal_hubs flu_us` scores one table.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import report, validation_data
from epidash import forecast_regions
from epidash.inference.scores import HUB_LEVELS, interval_holds, weighted_interval_score

UNITS = {"flu_us": "count", "rsv_us": "count", "ili_europe": "rate", "ari_europe": "rate"}
Round = tuple[pd.DataFrame, list[pd.DataFrame], pd.DataFrame]


def rounds(folder: Path) -> Iterator[Round]:
    """For each forecast date: the table as it was known, its earlier versions, and the targets."""
    history = pd.read_csv(folder / "history.csv", parse_dates=["week_end", "as_of"])
    targets = pd.read_csv(folder / "targets.csv", parse_dates=["week_end", "forecast_date"])
    earlier: list[pd.DataFrame] = []
    for date, rows in targets[targets["location"] != "US"].groupby("forecast_date"):
        known = history[history["as_of"] <= date]
        known = known.drop_duplicates(["location", "week_end"], keep="last")
        table = known.pivot(index="week_end", columns="location", values="value")
        last = (rows["week_end"] - pd.to_timedelta(7 * rows["horizon"], unit="D")).max()
        table = table.reindex(pd.date_range(table.index[0], last, freq="7D"))
        yield table, earlier, rows
        earlier = [*earlier, table]


def score_round(table: pd.DataFrame, earlier: list, rows: pd.DataFrame, unit: str) -> pd.DataFrame:
    """The targets with our `score`, which is NaN without a forecast, and whether 95% `held`."""
    forecasts = forecast_regions(table, 4, unit=unit, earlier=earlier)
    weeks = {name: np.quantile(f.samples, HUB_LEVELS, axis=1).T for name, f in forecasts.items()}
    blank = np.full((4, HUB_LEVELS.size), np.nan)
    quantiles = np.array([weeks.get(r.location, blank)[r.horizon - 1] for r in rows.itertuples()])
    return rows.assign(
        score=weighted_interval_score(quantiles, rows["observed"]),
        held=interval_holds(quantiles, rows["observed"], 0.95),
    )


def summary(scored: pd.DataFrame) -> dict[str, float]:
    made = scored.dropna(subset="score")
    places = made.groupby("location")[["score", "wis_ensemble", "wis_baseline"]].sum()
    return {
        "skill": places["score"].sum() / places["wis_ensemble"].sum(),
        "places": np.exp(np.log(places["score"] / places["wis_ensemble"]).mean()),
        "baseline": places["score"].sum() / places["wis_baseline"].sum(),
        "held": made["held"].mean(),
        "missing": len(scored) - len(made),
    }


def main(names: list[str]) -> None:
    for name in names or UNITS:
        past = rounds(validation_data() / "seasonal" / name)
        scored = pd.concat(score_round(*known, UNITS[name]) for known in past)
        for season, rows in scored.groupby("season"):
            found, label = summary(rows), f"{name} {season}"
            skill, held = found["skill"], found["held"]
            report(f"{label}: score / ensemble's", f"{skill:.3f}", "<= 0.90", skill <= 0.9)
            report(f"{label}: 95% held", f"{held:.3f}", "0.90-0.98", 0.9 <= held <= 0.98)
            print(
                f"  geometric mean of places {found['places']:.3f}, "
                f"score / baseline's {found['baseline']:.3f}, "
                f"{found['missing']} of {len(rows)} rows without a forecast"
            )


if __name__ == "__main__":
    main(sys.argv[1:])
