"""The nowcast against the German hubs' models, and its coverage on line lists.

Needs EPIDASH_VALIDATION_DATA. Each stratum is nowcast alone, from what was known on the day.
"""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

import epidash
from benchmarks.timing import cpu_seconds, report, validation_data
from epidash.cases import CaseSeries, find_example, read_cases
from epidash.inference.preparation.final_counts import final_totals
from epidash.inference.preparation.series import PreparedSeries, up_to
from epidash.inference.scores import NOWCAST_LEVELS, weighted_interval_score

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

    The nowcast is given the delays up to `longest`, on `every` so many dates. Where it is
    withheld, the counts as reported are scored.
    """
    targets = pd.read_csv(folder / "targets.csv", parse_dates=["nowcast_date"])
    names = {"wis_ensemble": "reference", "wis_kit": "reference"}
    steps = 7 if "days_back" in targets else 1
    targets = targets.rename(columns=names | {"days_back": "back", "weeks_back": "back"})
    targets = targets[targets["reference"].notna() & (targets["back"] <= 7)]
    triangles, scored = hub_triangles(folder), []
    for (stratum, day), rows in list(targets.groupby(["stratum", "nowcast_date"]))[::every]:
        triangle = known_on(triangles[stratum].loc[:, :longest], day)
        try:
            samples = epidash.nowcast(triangle).samples.to_numpy()[::-1]
        except epidash.InputError:
            samples = triangle.sum(axis=1).to_numpy()[::-1, None]
        totals = np.array([samples[back : back + steps].sum(axis=0) for back in rows["back"]])
        scored.append(rows.assign(**_scores(totals, rows["observed"].to_numpy())))
    table = pd.concat(scored)
    return table.assign(reported=(table["observed"] - table["known"]).abs())


def score_last_week(known: Iterable[CaseSeries], final: pd.Series) -> pd.DataFrame:
    """Scores the last week of each state of a series, as the page nowcasts it.

    `final` has the daily counts in the end. The score is NaN where the nowcast is withheld.
    """
    rows = []
    for cases in known:
        prepared = PreparedSeries(cases=cases)
        if prepared.nowcast is None:
            rows.append({"score": np.nan})
            continue
        totals = final_totals(prepared, 7).to_numpy()[-1:]
        observed = final[prepared.daily.index[-7:]].sum().round()
        scores = {name: value[0] for name, value in _scores(totals, np.array([observed])).items()}
        rows.append(scores | {"reported": abs(observed - prepared.daily.iloc[-7:].sum())})
    return pd.DataFrame(rows, columns=["score", "held", "reported"], dtype=float)


def as_it_stood(cases: CaseSeries, days: Iterable[pd.Timestamp]) -> pd.DataFrame:
    return score_last_week((up_to(cases, day) for day in days), cases.daily())


def as_if_new(final: pd.DataFrame, step: int, every: int, ages: range) -> pd.DataFrame:
    """Lets the series begin at `every` so many rows, and scores it when it has `ages` rows."""

    def series(triangle: pd.DataFrame) -> CaseSeries:
        frame = triangle.sum(axis=1).to_frame("new_cases")
        return CaseSeries(name="series", frame=frame, triangle=triangle, step_days=step)

    known = (
        series(known_on(final.iloc[first:, :age], final.index[first + age - 1]))
        for first in range(0, len(final) - final.shape[1] - ages.stop, every)
        for age in ages
    )
    return score_last_week(known, series(final).daily())


def line_lists(folder: Path) -> dict[str, pd.DataFrame]:
    hus = find_example("hus").read()
    scored = {"HUS": as_it_stood(hus, pd.date_range("2011-05-18", "2011-06-25"))}
    for date in ("diagnosis", "onset"):
        mpox = read_cases(folder / "line_list_mpox_nyc.csv", date_column=f"{date}_date")
        scored[f"Mpox by {date}"] = as_it_stood(mpox, pd.date_range("2022-07-15", "2022-10-15"))
    dengue = read_cases(folder / "line_list_dengue_pr.csv", date_column="onset_week")
    assert dengue.triangle is not None
    weeks = pd.Index(dengue.intervals()["end"])
    half = len(weeks) // 2
    covid = hub_triangles(folder / "covid_de")
    return scored | {
        "Dengue, first half": as_it_stood(dengue, weeks[1:half:2]),
        "Dengue, second half (test)": as_it_stood(dengue, weeks[half:-10:2]),
        "Dengue, as if 2 to 8 weeks old": as_if_new(dengue.triangle, 7, 20, range(2, 9)),
        "COVID-19, as if 1 to 6 weeks old": pd.concat(
            as_if_new(covid[name], 1, 45, range(8, 43, 5)) for name in ("DE-HE", "DE-SL", "DE-TH")
        ),
    }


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
        print(f"{name}: withheld on {scored['score'].isna().sum()} of {len(scored)} dates")
        scored = scored.dropna()
        _report_skill(name, scored, "reported", 1.0)
        _report_coverage(name, scored)
    for name, day in [("covid_de", "2022-04-29"), ("sari_de", "2026-01-18")]:
        triangle = known_on(hub_triangles(folder / name)["DE"], pd.Timestamp(day))
        seconds = cpu_seconds(lambda triangle=triangle: epidash.nowcast(triangle).samples)
        print(f"A nowcast of {name} takes {1000 * seconds:.0f} ms.")


if __name__ == "__main__":
    main()
