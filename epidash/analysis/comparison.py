"""The outcomes of several runs, on one footing."""

from collections.abc import Mapping
from dataclasses import dataclass

from epidash.analysis.goal import is_rising
from epidash.analysis.outcomes import Outcomes, summarise
from epidash.cases.units import PER
from epidash.simulation.run import Run

_SAME_POPULATION = 1e-9
_NEARLY_OVER = 0.01


@dataclass(frozen=True)
class ComparedRun:
    name: str
    run: Run
    outcomes: Outcomes
    factor: float
    """The run's counts are multiplied by this: 1, or `PER` over its population."""

    def counts(self) -> dict[str, float | None]:
        """The totals, the peaks and the days over capacity; None if not modelled."""
        outcomes, beds = self.outcomes, self.outcomes.beds
        own = {
            "infections": outcomes.infections,
            "admissions": outcomes.admissions,
            "deaths": outcomes.deaths,
            "peak": outcomes.peak.size,
            "beds": beds.peak.size if beds else None,
            "icu_beds": outcomes.icu_beds.peak.size if outcomes.icu_beds else None,
        }
        scaled = {key: None if value is None else value * self.factor for key, value in own.items()}
        return scaled | {"days_over": beds.days_over if beds else None}

    @property
    def is_unfinished(self) -> bool:
        return is_unfinished(self.run)


def is_unfinished(run: Run) -> bool:
    """Whether the outbreak outlasts the run, so that infections may be only postponed."""
    infected = run.total(run.setup.model.infected)
    return bool(infected[-1] > _NEARLY_OVER * infected.max()) or is_rising(run)


@dataclass(frozen=True)
class RunComparison:
    """Several runs side by side.

    Attributes:
        members: The runs. The first is the reference that differences are taken from.
        is_per_people: Whether counts are per `PER`, because the populations differ or a
            model counts shares.
    """

    members: tuple[ComparedRun, ...]
    is_per_people: bool

    def fewer(self, member: ComparedRun) -> dict[str, float | None]:
        """The reference's counts minus the member's."""
        reference = self.members[0].counts()
        return {
            key: None if value is None or (base := reference[key]) is None else base - value
            for key, value in member.counts().items()
        }


def compare(runs: Mapping[str, Run]) -> RunComparison:
    """Compares runs, given by name. They must be equally long for totals to be subtracted."""
    if len({run.setup.days for run in runs.values()}) != 1:
        raise ValueError("The runs differ in length.")
    sizes = [float(run.total(run.setup.model.people)[0]) for run in runs.values()]
    is_per_people = max(sizes) - min(sizes) > _SAME_POPULATION * max(sizes) or any(
        not run.setup.model.counts_people for run in runs.values()
    )
    members = (
        ComparedRun(name, run, summarise(run), PER / size if is_per_people and size else 1.0)
        for (name, run), size in zip(runs.items(), sizes, strict=True)
    )
    return RunComparison(tuple(members), is_per_people)
