"""How many cases a wave can reach, from the population and from the sizes of past seasons."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epidash.cases.notes import listing
from epidash.i18n import _, format_percent
from epidash.planning.assumptions import Assumptions
from epidash.planning.inputs import PlanInputs
from epidash.surveillance.seasons import season_of

_SEASON_MEMORY = 0.5  # a season's weight over that of the next, since testing changes
_SEASON_SCATTER = 0.8  # of the logarithm of a season's size
_FEWEST_CASES = 50
_RISE = (0.05, 0.3)  # the shares of a season between which its growth is measured
_GROWTH_LIMITS = (0.03, 0.1)  # a day; beyond them the counts are too ragged to tell
_STILL_TO_COME = (1.1, 2.5)  # the least size of a season, over its cases up to the forecast's end
_SMALLEST_SEASON = 0.05  # of the largest; in a smaller one, reporting had hardly begun
_INFECTED_IN_A_SEASON = (0.12, 0.35)  # of the susceptible
_UNKNOWN_REACH = (4, 400)  # times the last months' cases
_INFECTED_SO_FAR, _MOST_INFECTED = 0.4, 0.6  # of the susceptible: today, and after the forecast
_NOTED_SHARE = 0.25


@dataclass(frozen=True)
class PastSeasons:
    """What a yearly disease's earlier seasons were like."""

    labels: tuple[str, ...]
    size: float  # the reported cases of a usual one
    peak: float  # the days from 1 January to its middle
    growth: float  # of the cases in a day while it rises
    so_far: float  # the cases of the present one


@dataclass(frozen=True, eq=False)
class Susceptible:
    """Arrays have a value for each path."""

    reach: np.ndarray  # the cases if all who were susceptible before the wave were infected
    share_reported: np.ndarray
    warnings: tuple[str, ...]


def past_seasons(inputs: PlanInputs) -> PastSeasons | None:
    """The seasons outside the pandemic that the series holds in full, if the disease has any."""
    if not inputs.ranges.attack_rate or not isinstance(inputs.last_day, pd.Timestamp):
        return None
    season = season_of(inputs.prepared.nowcasted)
    if season.values is None or season.present is None or not season.used:
        return None
    weeks = np.nan_to_num(season.values[[season.labels.index(label) for label in season.used]])
    sizes = weeks.sum(axis=1)
    kept = sizes >= max(_FEWEST_CASES, _SMALLEST_SEASON * sizes.max())
    if not kept.any():
        return None
    weights = _SEASON_MEMORY ** np.arange(kept.sum())[::-1]
    passed = weeks[kept].cumsum(axis=1) / sizes[kept, None]
    early, later, middles = np.array(
        [np.interp([*_RISE, 0.5], row, np.arange(len(row))) for row in passed]
    ).T
    growth = np.log(_RISE[1] / _RISE[0]) / (7 * np.median(later - early).clip(1))
    now = season.present.index[-1].day_of_year - 7 * season.present["week"].iloc[-1]
    return PastSeasons(
        labels=tuple(np.array(season.used)[kept].tolist()),
        size=float(np.exp(np.average(np.log(sizes[kept]), weights=weights))),
        peak=float((now + 7 * middles.mean() + 120) % 365 - 120),
        growth=float(np.clip(growth, *_GROWTH_LIMITS)),
        so_far=float(season.present["value"].sum()),
    )


def susceptible(
    inputs: PlanInputs,
    assumed: Assumptions,
    seasons: PastSeasons | None,
    cases: tuple[float, np.ndarray],
    infection_risk: np.ndarray,
) -> Susceptible:
    """`cases` are the wave's so far, and each path's in the forecast. They must be within reach.

    In a series of admissions, the share reported is the `infection_risk` of being admitted.
    """
    ranges, people = inputs.ranges, inputs.population
    needed = (cases[0] + cases[1]) / _MOST_INFECTED
    if inputs.follows_admissions:
        source = _("The risk that an infection leads to admission.")
        share = assumed.derive("share_reported", infection_risk, "assumed", source)
    else:
        low, high = ranges.share_reported
        if people:
            # A smaller share would mean that the wave has already infected nearly everyone.
            fitting = cases[0] / (_INFECTED_SO_FAR * people * (1 - np.mean(ranges.immunity)))
            low = float(np.clip(fitting, low, high / 2))
        share = assumed.draw("share_reported", (low, high))
    if seasons:
        source = _("The size of the past seasons in the file: {seasons}.").format(
            seasons=listing(seasons.labels, most=10)
        )
        size = seasons.size * np.exp(_SEASON_SCATTER * assumed.normal("season size"))
        size = np.maximum(size, (cases[0] + cases[1]) * assumed.between("rest", _STILL_TO_COME))
        reach = size / assumed.between("infected in a season", _INFECTED_IN_A_SEASON)
    if not people:
        if seasons:
            reach = assumed.derive("reach", reach, "file", source)
        else:
            low, high = (max(cases[0], _FEWEST_CASES) * factor for factor in _UNKNOWN_REACH)
            reach = assumed.draw("reach", (low, high))
        assumed.revise("reach", np.maximum(reach, needed))
        warnings = [_without_population(bool(seasons)), *_misfit(assumed, needed > reach)]
        return Susceptible(np.maximum(reach, needed), share, tuple(warnings))

    immunity = assumed.draw("immunity", ranges.immunity)
    if seasons and ranges.attack_rate:
        infected = people * assumed.between("attack rate", ranges.attack_rate)
        # A season that is larger than usual is so in part because more of it is reported.
        usual = np.clip(np.sqrt(size * seasons.size) / infected, reach / people, 1).clip(max=1)
        share = assumed.derive("share_reported", usual, "file", source)
        immunity = assumed.derive("immunity", (1 - reach / people / usual).clip(0), "file", source)
    reach = people * (1 - immunity) * share
    warnings = _misfit(assumed, needed > reach)
    reach = np.clip(needed, reach, people)
    share = np.minimum(reach / people / (1 - immunity), 1)
    assumed.revise("share_reported", share)
    assumed.revise("immunity", 1 - reach / people / share)
    return Susceptible(reach, share, tuple(warnings))


def _without_population(has_seasons: bool) -> str:
    if has_seasons:
        return _(
            "Without the population, past seasons limit the wave, but the share of infections "
            "that is reported is a guess. Give the population for surer numbers of patients."
        )
    return _(
        "Without the population or a past season, nothing says when the susceptible run out: the "
        "size of the wave after the first four weeks is a guess. Give the population."
    )


def _misfit(assumed: Assumptions, is_short: np.ndarray) -> list[str]:
    is_own = {"share_reported", "immunity", "reach"} & assumed.own.keys() & assumed.made.keys()
    if not is_own or is_short.mean() < _NOTED_SHARE:
        return []
    text = _(
        "Your assumptions leave too few susceptible people for the cases that are reported and "
        "forecast. On {share} of the paths they were changed to fit."
    )
    return [text.format(share=format_percent(is_short.mean(), 2))]
