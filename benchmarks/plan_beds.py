"""The plan's beds in 11 Italian regions, 14 and 28 days ahead, against assuming no change."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from benchmarks.timing import report, validation_data
from epidash import CaseSeries, Plan, plan, read_dataset
from epidash.inference.preparation.series import up_to
from epidash.inference.ranges import ranges
from epidash.planning.track_record import checks_of, record_of

ORIGINS = pd.date_range("2020-10-05", "2022-08-22", freq="28D")
TUNED_ON = ("Basilicata", "Friuli Venezia Giulia", "Marche", "Piemonte", "Sicilia", "Valle d'Aosta")
MOST_ERROR = {14: 0.65, 28: 0.75}


def scores(
    regions: Sequence[CaseSeries], origins: pd.Index = ORIGINS, known: str = "file"
) -> dict[str, pd.DataFrame]:
    """The `TrackRecord.scores` of both kinds of beds.

    The plan is told of the patients by the "file", by a "typed" count, or by "nothing".
    """
    rows: dict[str, list[tuple[object, ...]]] = {"beds": [], "icu_beds": []}
    for cases in regions:
        for result in _plans(cases, origins, known):
            for quantity, found in rows.items():
                found += checks_of(result, cases, quantity, cases.frame.index[-1])
    return {quantity: record_of(quantity, found).scores for quantity, found in rows.items()}


def _plans(cases: CaseSeries, origins: pd.Index, known: str) -> Iterator[Plan]:
    for origin in origins:
        then, typed = up_to(cases, origin), {}
        if known == "typed":
            today = then.frame.iloc[-1]
            typed = {"patients": today["beds"], "icu_patients": today["icu_beds"]}
        if known != "file":
            then = replace(then, frame=then.frame[["new_cases"]])
        yield plan(then, "COVID-19", days=28, **typed)


def long_run(regions: Sequence[CaseSeries], days: tuple[int, ...] = (56, 84, 182)) -> pd.DataFrame:
    """How often the beds of the what-if's days were below, within and above the 95% range."""
    sides = []
    for cases in regions:
        for origin in ORIGINS:
            found = ranges(plan(up_to(cases, origin), "COVID-19").samples["beds"])
            seen = cases.frame["beds"].reindex(found.index)
            for day in filter(lambda day: seen.notna().iloc[day - 1], days):
                low, high = found.iloc[day - 1][["lower_95", "upper_95"]]
                count = seen.iloc[day - 1]
                sides.append((day, count < low, low <= count <= high, count > high))
    return pd.DataFrame(sides, columns=["days", "below", "within", "above"]).groupby("days").mean()


def main() -> None:
    dataset = read_dataset(validation_data() / "beds" / "italy.csv")
    tuned = [dataset.series(name) for name in TUNED_ON]
    others = [dataset.series(name) for name in dataset.regions if name not in TUNED_ON]
    print("The 6 regions on which the constants were chosen")
    print(pd.concat(scores(tuned)).round(3))
    for known in ("nothing", "typed", "file"):
        found = scores(others, known=known)
        print(f"\nThe 5 other regions; patients from: {known}\n{pd.concat(found).round(3)}")
    print(f"\nBeyond the forecast\n{long_run(others).round(3)}")
    for days, most in MOST_ERROR.items():
        error, held = found["beds"].loc[days, ["relative_error", "coverage"]]
        report(f"Error over no change's, {days} days", f"{error:.3f}", f"<= {most}", error <= most)
        report(f"95% range holds, {days} days", f"{held:.1%}", "88 to 98%", 0.88 <= held <= 0.98)


if __name__ == "__main__":
    main()
