"""Weighs the seasonal member against the present ones, and lays its weeks out over days."""

from dataclasses import dataclass

import numpy as np

from epidash.inference.forecasting.draws import USUAL_MISS
from epidash.inference.forecasting.history import History
from epidash.inference.forecasting.members import Projections
from epidash.inference.forecasting.seasonal.pool import SCORED
from epidash.inference.forecasting.seasonal.predictors import HORIZONS
from epidash.inference.forecasting.seasonal.projection import SeasonalProjection
from epidash.inference.forecasting.seasonal.weeks import or_zero

# Logarithms of the odds of the present members, before there is a record. They see how a week
# went day by day, and they are made for new outbreaks.
_USUAL_ODDS = -1.5
_BUSY_ODDS, _BUSY_CASES = 4.5, 60  # added for many cases a day; half of it at this many
_FIRST_ODDS = 3.5  # added in a file's first season
_NOVELTY_ODDS = 8.0
_ODDS_A_WEEK_AHEAD = -0.1
_RECORD_WEIGHT = 0.3
_FIRST_RECORD_WEIGHT = 1.2  # added in a first season, which has nothing else to go by
_RECORD_MEMORY = 0.93  # a week
_LARGEST_LEAD = 3  # in expected absolute errors, that one forecast can earn
_NOISE_SHARE = 0.6  # at most, of the variance of the next week's error
_LEAST_TREND_SHARE = 0.15  # of that variance, however few the cases
_NORMAL_MISS = 0.8  # the mean of |z|


@dataclass(frozen=True, eq=False)
class Blend:
    """The seasonal member's part in the paths. Each array has an entry for each day ahead.

    A path's expected count on an average weekday is `share` times (`root` + `error` x t)^3 less
    `offset`, where t is the path's standardised error, plus the rest from the present members.
    """

    share: np.ndarray
    root: np.ndarray
    error: np.ndarray
    offset: float
    noise: float  # the share of the filter's reporting noise that the errors leave room for
    weight: float  # of the seasonal member in the next week's median


def blend(history: History, present: Projections, seasonal: SeasonalProjection) -> Blend:
    """Each side's weight follows from how close its forecasts of the last months came."""
    to_days = np.cbrt(history.scale / 7)
    days = history.silent_days + np.arange(present.ahead.shape[1])
    odds = _USUAL_ODDS + (0 if history.weekly else _daily_odds(history))
    odds += history.inexperience * _FIRST_ODDS
    record_weight = _RECORD_WEIGHT + history.inexperience * _FIRST_RECORD_WEIGHT
    odds += _NOVELTY_ODDS * history.novelty + record_weight * _lead(history, present, seasonal)
    weight = 1 / (1 + np.exp(-odds - _ODDS_A_WEEK_AHEAD * (days - 3) / 7))

    weeks = np.arange(1, days[-1] // 7 + 3)
    centre = to_days * np.interp(weeks, HORIZONS, seasonal.centre[0])
    error = to_days * np.interp(weeks, HORIZONS, seasonal.error[0])
    error *= np.sqrt(weeks / HORIZONS[-1]).clip(1)
    offset = float(to_days**3 * seasonal.offset[0])
    error, noise = _without_noise(history, centre, error, offset)
    root = _by_day(to_days * seasonal.root[0], centre)[days]
    error = _by_day(error[0] / 2, error)[days].clip(0) / USUAL_MISS

    # The present members' ranges are the worse ones, so they get only the square of the weight.
    # The rest of it moves the seasonal member's median.
    root += weight / (1 + weight) * (np.cbrt(np.exp(present.ahead.mean(axis=0)) + offset) - root)
    share = 1 - weight**2
    return Blend(share, root, error, offset, 1 - share[0] * (1 - noise), 1 - weight[:7].mean())


def _daily_odds(history: History) -> float:
    """Only large counts show how a week went day by day."""
    cases = float(history.state.filled.mean())
    return _BUSY_ODDS * cases / (cases + _BUSY_CASES)


def _lead(history: History, present: Projections, seasonal: SeasonalProjection) -> float:
    """By how much the present members were closer, as a fading sum over past weeks."""
    count = min(len(present.past), len(seasonal.root) - 1)
    rows = slice(1, count + 1)
    totals = np.exp(present.past[:count]) * history.state.repaired.weekday(
        present.origins[:count, None] + 1 + np.arange(7 * SCORED)
    )
    totals = totals.reshape(count, SCORED, 7).sum(axis=2) / history.scale
    outcome, centre, error = (
        part[rows, :SCORED] for part in (seasonal.outcome, seasonal.centre, seasonal.error)
    )
    lead = abs(outcome - centre) - abs(outcome - np.cbrt(totals + seasonal.offset[rows, None]))
    lead = or_zero(lead / error).clip(-_LARGEST_LEAD, _LARGEST_LEAD).mean(axis=1)
    return float(lead @ _RECORD_MEMORY ** np.arange(1, count + 1))


def _without_noise(
    history: History, centre: np.ndarray, error: np.ndarray, offset: float
) -> tuple[np.ndarray, float]:
    """The errors without the chance and noise that the paths get day by day, and the noise kept."""
    expected = (centre**3 - offset).clip(0)
    slope = 3 * centre.clip(np.cbrt(offset)) ** 2
    chance, noise = (part / 7 / slope**2 for part in (expected, history.state.noise * expected**2))
    variance = (error / _NORMAL_MISS) ** 2
    # Counts of people cannot waver less than Poisson's.
    fixed = chance * (history.form == "count")
    free = chance + noise - fixed
    kept = float(np.clip((_NOISE_SHARE * variance[0] - fixed[0]) / (free[0] + 1e-30), 0, 1))
    rest = np.maximum(variance - fixed - kept * free, _LEAST_TREND_SHARE * variance)
    return _NORMAL_MISS * np.sqrt(rest), kept


def _by_day(before: float, weeks: np.ndarray) -> np.ndarray:
    """A line through the middles of the weeks, moved so that each week keeps its mean."""
    middles = 7 * np.arange(-1, weeks.size) + 3
    line = np.interp(np.arange(7 * weeks.size), middles, np.append(before, weeks)).reshape(-1, 7)
    return (line + (weeks - line.mean(axis=1))[:, None]).ravel()
