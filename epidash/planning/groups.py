"""A plan's age groups: who meets whom, whose cases are reported, and who falls severely ill."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from epidash.cases.notes import listing
from epidash.cases.series import one_day
from epidash.errors import InputError
from epidash.i18n import _
from epidash.inference.preparation.days import Day
from epidash.models.hospital import SEIR_ICU
from epidash.planning.inputs import PlanInputs
from epidash.simulation.ages.bands import Band, adjoining_bands, band_of, years_in
from epidash.simulation.ages.groups import AgeGroups
from epidash.simulation.ages.risks import preset_risks

BREAKS = (0, 5, 15, 20, 60, 65, 70, 75, 80)
"""The first ages of the groups. Those of the file's own bands are added."""
_RECENT_DAYS = 28
_FEWEST_CASES = 30
_LARGEST_TILT = 10  # of a group's susceptibility, to match its share of the cases


@dataclass(frozen=True, eq=False)
class Groups:
    """The age groups, and by group the `risks` of admission, intensive care and death: 3 x groups.

    The risks are those of a person with symptoms where they are published, and else all 1.
    """

    ages: AgeGroups
    risks: np.ndarray
    notes: tuple[str, ...]


def plan_groups(inputs: PlanInputs) -> Groups:
    """The country's ages and contacts, with a susceptibility that gives the file's ages."""
    cases, notes = _recent_by_age(inputs.by_age, inputs.last_day)
    breaks = sorted({*BREAKS, *(band.first for band in cases)})
    ages = AgeGroups.of_country(inputs.country, breaks, inputs.population)
    risks = np.ones((3, len(breaks)))
    if preset := inputs.ranges.risks:
        found = preset_risks(preset, SEIR_ICU, years_in(ages.bands) * ages.years)
        ages, shares = replace(ages, susceptibility=found.susceptibility), found.parameters
        icu = shares.get("p_icu", np.ones(len(breaks)))
        dead = icu * shares["p_icu_death"] + (1 - icu) * shares["p_ward_death"]
        risks = shares["p_hospital"] * np.array([np.ones_like(icu), icu, dead])
    return Groups(_matched(ages, cases) if cases else ages, risks, tuple(notes))


def steady_mix(ages: AgeGroups) -> np.ndarray:
    """Each group's share of the infections while none has run short of susceptible people."""
    values, vectors = np.linalg.eig(ages.mixing(0, {}))
    infected = abs(vectors[:, values.real.argmax()]) * ages.people
    return infected / infected.sum()


def _recent_by_age(table: pd.DataFrame | None, last: Day) -> tuple[dict[Band, float], list[str]]:
    """The last four weeks' cases by age band, or none and the reason."""
    if table is None:
        return {}, []
    span = _RECENT_DAYS * one_day(table.index)
    recent = table[(table.index > last - span) & (table.index <= last)].sum().clip(lower=0)
    counts = {band: float(count) for name, count in recent.items() if (band := band_of(name))}
    counts.pop(Band(0, np.inf), None)
    try:
        bands = sorted(adjoining_bands(map(str, counts)))
    except InputError:
        bands = []
    is_whole = len(bands) > 1 and bands[0].first == 0 and bands[-1].last >= 80
    if not is_whole or bands[-1].first > 100 or sum(counts.values()) < _FEWEST_CASES:
        return {}, [
            _(
                "The file's age groups were not used: they must cover every age once, and have "
                "{fewest} cases in the last four weeks."
            ).format(fewest=_FEWEST_CASES)
        ]
    text = _(
        "The mix of ages follows the last four weeks' cases in the groups {groups}. It takes all "
        "ages to be reported alike."
    )
    return counts, [text.format(groups=listing(bands, most=21))]


def _matched(ages: AgeGroups, cases: dict[Band, float]) -> AgeGroups:
    bands = sorted(cases)
    place = np.searchsorted([b.first for b in bands], [b.first for b in ages.bands], "right") - 1
    wanted = np.array([cases[band] + 0.5 for band in bands])
    usual, tilt = np.asarray(ages.susceptibility), np.ones(len(bands))
    for __ in range(12):
        shares = np.bincount(place, steady_mix(ages))
        tilt *= np.sqrt(wanted / wanted.sum() / shares)
        tilt = (tilt / np.exp(np.log(tilt).mean())).clip(1 / _LARGEST_TILT, _LARGEST_TILT)
        ages = replace(ages, susceptibility=usual * tilt[place])
    return ages
