"""The nowcast against the German hubs' models, and its coverage on line lists.

Needs EPIDASH_VALIDATION_DATA. Each stratum is nowcast alone, from what was known on the day.
"""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

import epidash
from benchmarks.timing import cpu_seconds, report, validation_data
from epidash.inference.scores import NOWCAST_LEVELS, weighted_interval_score
from epidash.resources import bundled_folder

# What informed the constants. All else is the test.
TUNING_STRATA = ["DE", "DE-BW", "DE-HH", "DE-SH", "DE-SN", "DE 15-34"]
TUNING_UNTIL = "2024-10-01"
_HUB_WEEKS = 4  # the weekly hub's target is a count after this delay


def known_on(triangle: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    """The cells that were known on `day`."""
    past = triangle.loc[:day]
    return past.where(np.add.outer(*map(np.arange, past.shape)) < len(past))


def _scores(totals: np.ndarray, observed: np.ndarray) -> dict[str, np.ndarray]:
    quantiles = np.quantile(totals, NOWCAST_LEVELS, axis=1).T
    return {
        "score": weighted_interval_score(quantiles, observed, NOWCAST_LEVELS),
        "held": (quantiles[:, 0] <= observed) & (observed <= quantiles[:, -1]),
    }


def hub_triangles(folder: Path) -> dict[str, pd.DataFrame]:
    table = pd.read_csv(folder / "triangle.csv", index_col=1, parse_dates=True)
    table = table.drop(columns="later").set_index("stratum", append=True)
    table.columns = range(table.shape[1])
    return {str(name): rows.droplevel("stratum") for name, rows in table.groupby("stratum")}


def score_hub(folder: Path, longest: int = 80, every: int = 1) -> pd.DataFrame:
    """The targets that the hub scored, with its `reference`, our `score` and whether we `held`.

    The nowcast is given the delays up to `longest`, on `every` so many dates.
    """
    targets = pd.read_csv(folder / "targets.csv", parse_dates=["nowcast_date"])
    names = {"wis_ensemble": "reference", "wis_kit": "reference"}
    steps = 7 if "days_back" in targets else 1
    targets = targets.rename(columns=names | {"days_back": "back", "weeks_back": "back"})
    targets = targets[targets["reference"].notna() & (targets["back"] <= 7)]
    triangles, scored = hub_triangles(folder), []
    for (stratum, day), rows in list(targets.groupby(["stratum", "nowcast_date"]))[::every]:
        triangle = known_on(triangles[stratum].loc[:, :longest], day)
        samples = epidash.nowcast(triangle).samples.to_numpy()[::-1]
        totals = np.array([samples[back : back + steps].sum(axis=0) for back in rows["back"]])
        scored.append(rows.assign(**_scores(totals, rows["observed"].to_numpy())))
    table = pd.concat(scored)
    return table.assign(reported=(table["observed"] - table["known"]).abs())


def line_list_triangle(
    events: pd.Series, reports: pd.Series, step: int, width: int
) -> pd.DataFrame:
    """The final triangle, whose last column includes the longer delays."""
    delays = (reports - events).dt.days // step
    counts = pd.crosstab(events[delays >= 0], delays[delays >= 0].clip(upper=width).astype(int))
    dates = pd.date_range(counts.index[0], reports.max(), freq=f"{step}D")
    return counts.reindex(index=dates, columns=range(width + 1), fill_value=0)


def score_line_list(final: pd.DataFrame, days: Iterable[pd.Timestamp], steps: int) -> pd.DataFrame:
    """Scores the total of the last `steps` rows on each of `days`."""
    rows = []
    for day in days:
        result = epidash.nowcast(known_on(final, day))
        totals = result.samples.iloc[-steps:].to_numpy().sum(axis=0)
        observed = final.loc[:day].iloc[-steps:].to_numpy().sum()
        reported = abs(observed - result.reported.iloc[-steps:].sum())
        rows.append(
            pd.DataFrame(_scores(totals[None], np.array([observed])) | {"reported": reported})
        )
    return pd.concat(rows)


def line_lists(folder: Path) -> dict[str, pd.DataFrame]:
    dengue = pd.read_csv(folder / "line_list_dengue_pr.csv", parse_dates=[0, 1])
    dengue = line_list_triangle(dengue["onset_week"], dengue["report_week"], 7, 10)
    half = len(dengue) // 2
    scored = {
        "Dengue, first half": score_line_list(dengue, dengue.index[8:half], 1),
        "Dengue, second half (test)": score_line_list(dengue, dengue.index[half:-10], 1),
    }
    mpox = pd.read_csv(folder / "line_list_mpox_nyc.csv", parse_dates=[0, 1, 2, 3])
    for date, width in [("diagnosis", 21), ("onset", 42)]:
        final = line_list_triangle(mpox[f"{date}_date"], mpox[f"{date}_report_date"], 1, width)
        days = pd.date_range("2022-07-18", "2022-10-15")
        scored[f"Mpox by {date}"] = score_line_list(final, days, 7)
    hus = pd.read_csv(
        next(bundled_folder("data").glob("surveillance/hus*.csv")), parse_dates=[0, 1]
    )
    final = line_list_triangle(hus["hospitalised"], hus["reported"], 1, 15)
    scored["HUS"] = score_line_list(final, pd.date_range("2011-05-24", "2011-06-25"), 7)
    return scored


def skill(scored: pd.DataFrame, against: str = "reference") -> float:
    return float(scored["score"].sum() / scored[against].sum())


def _report_skill(name: str, scored: pd.DataFrame, against: str, limit: float) -> None:
    label = "as reported" if against == "reported" else "the hub's"
    value = skill(scored, against)
    report(f"{name}: score / {label}", f"{value:.2f}", f"<= {limit}", value <= limit)


def _report_coverage(name: str, scored: pd.DataFrame) -> None:
    held = scored["held"].mean()
    report(f"{name}: 95% held", f"{held:.3f} of {len(scored)}", "0.90-0.98", 0.9 <= held <= 0.98)


def _report_strata(name: str, scored: pd.DataFrame, against: str) -> None:
    skills = (f"{label} {skill(rows, against):.2f}" for label, rows in scored.groupby("stratum"))
    print(f"{name}, by stratum: {', '.join(skills)}")


def main() -> None:
    folder = validation_data() / "nowcast"
    daily = score_hub(folder / "covid_de")
    is_test = ~daily["stratum"].isin(TUNING_STRATA)
    for name, scored in [("COVID-19", daily), ("COVID-19 (test)", daily[is_test])]:
        _report_skill(name, scored, "reference", 1.0)
        _report_coverage(name, scored)
    _report_strata("COVID-19 over the hub's", daily, "reference")

    for disease, label in [("sari", "SARI"), ("influenza", "Influenza"), ("rsv", "RSV")]:
        weekly = score_hub(folder / f"{disease}_de", _HUB_WEEKS)
        parts = {
            label: weekly,
            f"{label} (test)": weekly[weekly["nowcast_date"] >= TUNING_UNTIL],
            f"{label}, given 10 weeks' delays": score_hub(folder / f"{disease}_de"),
        }
        for name, scored in parts.items():
            _report_skill(name, scored, "reported", 1.0)
            _report_skill(name, scored, "reference", 1.1)
            _report_coverage(name, scored)
        _report_strata(f"{label} over as reported", weekly, "reported")

    for name, scored in line_lists(folder).items():
        _report_skill(name, scored, "reported", 1.0)
        _report_coverage(name, scored)
    for name, day in [("covid_de", "2022-04-29"), ("sari_de", "2026-01-18")]:
        triangle = known_on(hub_triangles(folder / name)["DE"], pd.Timestamp(day))
        seconds = cpu_seconds(lambda triangle=triangle: epidash.nowcast(triangle).samples)
        print(f"A nowcast of {name} takes {1000 * seconds:.0f} ms.")


if __name__ == "__main__":
    main()
