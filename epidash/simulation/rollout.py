"""Who gets the doses of the campaigns, and when.

Doses go to the immune and the ill too, so this does not depend on the epidemic and is known before
a run is solved.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from epidash.errors import InputError, input_error
from epidash.models.vaccination import Vaccine
from epidash.simulation.campaigns import OLDEST_FIRST, YOUNGEST_FIRST, Campaign, vaccines_of
from epidash.simulation.schedule import Supply
from epidash.simulation.strata.axis import Strata

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Phase:
    """A period in which one campaign gives the same `doses` a day, which are by stratum."""

    vaccine: Vaccine
    start: float
    end: float
    doses: np.ndarray
    delay: float

    def given_by(self, day: float | np.ndarray) -> np.ndarray:
        """The doses up to `day`, with the strata as a further axis."""
        return np.multiply.outer(np.clip(day, self.start, self.end) - self.start, self.doses)


def roll_out(
    campaigns: Sequence[Campaign],
    values: Mapping[str, float],
    people: np.ndarray,
    strata: Strata | None,
) -> tuple[Phase, ...]:
    """The phases of checked campaigns among `people`, the living of each stratum on day 0."""
    vaccines, turns = vaccines_of(campaigns), [_turns(item, strata) for item in campaigns]
    periods = [(cast(float, item.start), cast(float, item.end or math.inf)) for item in campaigns]
    phases: list[Phase] = []
    day, reached = 0.0, np.zeros(len(people))
    while day < math.inf:
        running, wanting = {}, []
        for vaccine, groups, (start, end) in zip(vaccines, turns, periods, strict=True):
            willing = values[vaccine.name("uptake")] * people - reached
            willing[willing <= _ROUNDING * people] = 0
            waiting = next((willing * turn for turn in groups if willing @ turn), None)
            doses = values[vaccine.name("doses")]
            if start <= day < end and doses and waiting is not None:
                running[vaccine] = doses * waiting / waiting.sum()
                wanting.append(waiting)
        all_doses = sum(running.values(), np.zeros(len(people)))
        until = min(
            [edge for period in periods for edge in period if edge > day]
            + [day + float((left[left > 0] / all_doses[left > 0]).min()) for left in wanting]
            + [math.inf]
        )
        until = max(until, math.nextafter(day, math.inf))
        for vaccine, daily in running.items():
            phases.append(Phase(vaccine, day, until, daily, values[vaccine.name("delay")]))
            reached += daily * (until - day)
        day = until
    return tuple(phases)


def supplies_of(phases: Sequence[Phase], scales: np.ndarray | None) -> Iterator[Supply]:
    """The phases as the model's inputs. With strata, these are scaled as their sizes are."""
    for phase in phases:
        rate = float(phase.doses[0]) if scales is None else phase.doses / scales
        for kind, later in (("given", 0), ("taking", phase.delay)):
            yield Supply(phase.vaccine.name(kind), phase.start + later, phase.end + later, rate)


def _turns(campaign: Campaign, strata: Strata | None) -> list[np.ndarray]:
    """For each turn of the campaign, which strata it is for."""
    labels = campaign.turns
    if not labels:
        return [np.ones(len(strata.names) if strata else 1)]
    try:
        if strata is None:
            raise input_error("An order needs age groups. Add them, or leave the order out.")
        if labels in ([OLDEST_FIRST], [YOUNGEST_FIRST]):
            labels = strata.from_youngest()[:: -1 if labels == [OLDEST_FIRST] else 1]
        return [1.0 * strata.members(label) for label in labels]
    except InputError as error:
        raise campaign.blamed(error) from None
