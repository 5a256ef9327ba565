"""Carries forecast paths on to the end of their season, along the courses of past seasons.

A season is taken for a past one, moved by some weeks, plus a Gaussian process on the log scale.
"""

import numpy as np

from epidash.cases.expected_counts import known_mean

_OFFSET = 0.1  # of a typical peak; keeps the quiet months from deciding
_SHIFTS = np.arange(-14, 15)  # weeks
_LEAST_SHIFT = 2.5  # standard deviation in weeks, however alike the past seasons were
_SIZE, _SIZE_WEEKS = 0.22, 25.0  # how a season differs as a whole, in typical rises, and how long
_WAVE, _WAVE_WEEKS = 0.2, 4.0  # the same for its waves
_QUIET_SHARE = 0.35  # of those differences that is left outside the season
_LEAST_NOISE = 0.02
_MATCH_WEIGHT = 0.35  # below 1, since a few past seasons do not show all that can happen
_TAIL_FREEDOM = 6


def season_paths(past: np.ndarray, begun: np.ndarray, seed: int) -> np.ndarray:
    """Draws the remaining weeks of a season.

    Args:
        past: Past seasons x weeks from the yearly low on; NaN is unknown.
        begun: The present season's first weeks x paths, as reported and then as forecast. A row
            of NaN is unknown.
        seed: The same seed gives the same paths.

    Returns:
        The weeks of a whole season x paths, starting with `begun`.
    """
    weeks, (count, paths) = past.shape[1], begun.shape
    if count >= weeks:
        return begun[:weeks]
    random, offset = np.random.default_rng(seed), _OFFSET * np.median(np.nanmax(past, axis=1))
    seasons = np.array([_filled(season) for season in np.log(past + offset)])
    courses, log_prior = _courses(seasons)
    covariance = _covariance(seasons)

    known = np.flatnonzero(~np.isnan(begun[:, 0]))
    values, precision = np.log(begun[known] + offset), np.linalg.inv(covariance[known][:, known])
    pulls = courses[:, known] @ precision
    fit = pulls @ values - (pulls * courses[:, known]).sum(axis=1, keepdims=True) / 2
    odds = log_prior[:, None] + _MATCH_WEIGHT * fit
    running = np.exp(odds - odds.max(axis=0)).cumsum(axis=0)
    chosen = courses[(running < running[-1] * random.random(paths)).sum(axis=0)].T

    gain = covariance[count:, known] @ precision
    spread = np.linalg.cholesky(covariance[count:, count:] - gain @ covariance[known, count:])
    errors = spread @ random.standard_normal((weeks - count, paths))
    errors *= np.sqrt(_TAIL_FREEDOM / random.chisquare(_TAIL_FREEDOM, paths))
    rest = chosen[count:] + gain @ (values - chosen[known]) + errors
    return np.vstack([begun, (np.exp(rest) - offset).clip(0)])


def _filled(season: np.ndarray) -> np.ndarray:
    weeks, known = np.arange(season.size), ~np.isnan(season)
    return np.interp(weeks, weeks[known], season[known])


def _smoothed(seasons: np.ndarray) -> np.ndarray:
    padded = np.pad(seasons, [(0, 0), (1, 1)], "edge")
    return (padded[:, :-2] + 2 * seasons + padded[:, 2:]) / 4


def _courses(seasons: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each past season at each shift, and the logarithm of its chance before the season begins."""
    smooth, weeks = _smoothed(seasons), np.arange(seasons.shape[1])
    courses = smooth[:, (weeks - _SHIFTS[:, None]).clip(0, weeks[-1])].reshape(-1, weeks.size)
    # The fewer seasons there are, the less they show of how early or late one can be.
    deviation = np.hypot(_LEAST_SHIFT, smooth.argmax(axis=1).std() / np.sqrt(len(seasons)))
    log_prior = -3 * np.log1p((_SHIFTS / deviation) ** 2 / 5)  # Student's t
    return courses, np.tile(log_prior, len(seasons))


def _covariance(seasons: np.ndarray) -> np.ndarray:
    """Between the weeks of a season's departure from the course that it follows."""
    rise = np.median(seasons.max(axis=1) - np.quantile(seasons, 0.1, axis=1))
    usual = np.convolve(np.pad(seasons.mean(axis=0), 6, "edge"), np.hanning(13), "valid")
    activity = _QUIET_SHARE + (1 - _QUIET_SHARE) * (usual - usual.min()) / (np.ptp(usual) + 1e-12)
    apart = abs(np.subtract.outer(*[np.arange(usual.size)] * 2))
    smooth = _SIZE**2 * _matern(apart / _SIZE_WEEKS) + _WAVE**2 * _matern(apart / _WAVE_WEEKS)
    # White noise leaves the share 6/16 of its variance around the smoothed course.
    noise = known_mean((seasons - _smoothed(seasons)) ** 2).mean() * 16 / 6
    noise += (_LEAST_NOISE * rise) ** 2
    return rise**2 * np.outer(activity, activity) * smooth + noise * np.eye(usual.size)


def _matern(distance: np.ndarray) -> np.ndarray:
    return (1 + np.sqrt(3) * distance) * np.exp(-np.sqrt(3) * distance)
