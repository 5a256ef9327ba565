"""Admissions averted in simulated outbreaks with a known measure, and what a measure costs."""

import time
from dataclasses import dataclass

import numpy as np
import pandas as pd

from benchmarks.timing import cpu_seconds, report
from epidash import CaseSeries, Intervention, plan
from epidash.scenarios.plan import PlanScenario

FIRST_DAY = pd.Timestamp("2020-08-01")
DAYS_AHEAD = 120
_STEPS = 4  # a day
_REPEATS = 20  # futures whose mean difference is the truth


@dataclass(frozen=True)
class Outbreak:
    """A stochastic SEIR model without ages, which shares no code with the plan."""

    disease: str
    people: int
    immune: float
    reproduction: float
    latent: float
    infectious: float
    report_delay: float
    reported: float
    admitted: float
    stay: float

    @classmethod
    def drawn(cls, rng: np.random.Generator) -> "Outbreak":
        people, u = round(10 ** rng.uniform(5, 6.7)), rng.uniform
        if rng.random() < 0.5:
            course = (u(0, 0.1), u(1.1, 1.6), u(2.2, 3.2), u(1.7, 2.7), u(2, 6))
            return cls("covid-19", people, *course, u(0.15, 0.5), u(0.01, 0.04), u(7, 14))
        course = (u(0.2, 0.6), u(1.08, 1.35), u(1.1, 1.6), u(1.1, 1.6), u(2, 5))
        return cls("influenza", people, *course, u(0.01, 0.1), u(0.003, 0.015), u(4, 9))

    def start(self) -> np.ndarray:
        """Susceptible, exposed, infectious, to be reported, to be admitted, and in hospital."""
        return np.array([round(self.people * (1 - self.immune)), 30, 30, 0, 0, 0])

    def day(self, state: np.ndarray, scale: float, rng: np.random.Generator) -> np.ndarray:
        """Moves `state` on by a day, and returns the reports, admissions and patients."""
        counts = np.zeros((3, *state.shape[1:]))
        rate = scale * self.reproduction / self.infectious / self.people / (1 - self.immune)
        times = (self.latent, self.infectious, self.report_delay, self.report_delay + 2, self.stay)
        for _step in range(_STEPS):
            infected = rng.binomial(state[0], -np.expm1(-rate * state[2] / _STEPS))
            left = [
                rng.binomial(n, 1 / (t * _STEPS)) for n, t in zip(state[1:], times, strict=True)
            ]
            ill = [rng.binomial(left[0], share) for share in (self.reported, self.admitted)]
            state += np.array([0 * infected, infected, left[0], *ill, left[3]])
            state -= np.array([infected, *left])
            counts[:2] += left[2:4]
        counts[2] = state[5]
        return counts


def trial(seed: int, *, with_patients: bool = True) -> tuple[float, float, float, float] | None:
    """The admissions that a measure averts, and the plan's 2.5, 50 and 97.5% points for them."""
    rng = np.random.default_rng(seed)
    outbreak = Outbreak.drawn(rng)
    state, past = outbreak.start(), []
    left = state[0] * (1 - 10 ** rng.uniform(-2.3, -0.8))
    while state[0] > left or len(past) < 28:
        past.append(outbreak.day(state, 1, rng))
        if len(past) > 300:
            return None
    start, length, scale = rng.integers(0, 15), rng.integers(21, 91), rng.uniform(0.5, 0.9)
    totals = []
    for cut in (1, scale):
        futures = np.repeat(state[:, None], _REPEATS, axis=1)
        factors = [cut if start <= day < start + length else 1 for day in range(DAYS_AHEAD)]
        totals.append(sum(outbreak.day(futures, factor, rng)[1].mean() for factor in factors))
    days = pd.date_range(FIRST_DAY, periods=len(past), name="date")
    frame = pd.DataFrame(past, days, ["new_cases", "new_admissions", "beds"])
    result = plan(
        CaseSeries(name="simulated", frame=frame if with_patients else frame[["new_cases"]]),
        outbreak.disease,
        population=outbreak.people,
        measures=[Intervention("cut", "transmission", start, start + length, scale=scale)],
        days=DAYS_AHEAD,
        seed=seed,
    )
    return totals[0] - totals[1], *result.averted("admissions").quantile([0.025, 0.5, 0.975])


def trials(seeds: range, *, with_patients: bool = True) -> pd.DataFrame:
    rows = filter(None, (trial(seed, with_patients=with_patients) for seed in seeds))
    table = pd.DataFrame(rows, columns=["truth", "low", "median", "high"])
    return table.assign(held=table["truth"].between(table["low"], table["high"]))


def averted() -> None:
    # The seeds below 1,000 were looked at while the plan was built.
    for name, seeds in (("cases and patients", range(1000, 1200)), ("cases", range(2000, 2100))):
        table = trials(seeds, with_patients=name != "cases")
        held, large = table["held"].mean(), table.query("truth > 20")
        figure = f"{held:.1%} of {len(table)}"
        report(f"Range of admissions averted holds, from {name}", figure, ">= 88%", held >= 0.88)
        ratios = (large["median"] / large["truth"]).quantile([0.25, 0.5, 0.75])
        print(f"  median / truth, quartiles: {ratios.round(2).tolist()}")
        print(f"  truth above the range: {(table['truth'] > table['high']).mean():.1%}")


def speed() -> None:
    example = PlanScenario.example().model_copy(update={"beds": 5000})
    example.plan()
    start = time.process_time()
    example.model_copy(update={"seed": 1}).plan()
    first = time.process_time() - start
    measure = {"kind": "close-schools", "start": 3, "end": 40, "strength": 0.8}
    changed = PlanScenario.checked(dict(example) | {"measures": [measure]})
    again = cpu_seconds(lambda: changed.plan().overflow())
    figure = f"{first / again:.1f} ({1000 * again:.0f} ms)"
    report("A new plan / a changed measure", figure, ">= 3", first >= 3 * again)


if __name__ == "__main__":
    speed()
    averted()
