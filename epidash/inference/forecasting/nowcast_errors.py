"""Carries a nowcast's uncertainty into the paths that were forecast from its expected counts."""

import numpy as np

from epidash.inference.forecasting.kalman import DAMPING
from epidash.inference.preparation.series import PreparedSeries

_TREND_SHARE = 0.5  # of a change between the last two weeks that a forecast carries on


def with_nowcast_errors(paths: np.ndarray, prepared: PreparedSeries) -> np.ndarray:
    """Moves each of `paths` (days x paths) as one draw of the nowcast moves level and growth."""
    if prepared.nowcast is None:
        return paths
    before, last = (np.resize(week, paths.shape[1]) for week in prepared.nowcast_errors)
    skipped = prepared.nowcasted.left_out
    # The last week's error is that of its middle day.
    days = 3 + np.cumsum(DAMPING ** np.arange(skipped + len(paths)))[skipped:, None]
    moved = paths * np.exp(last + _TREND_SHARE * (last - before) / 7 * days)
    if paths.dtype.kind == "f":
        return moved
    # Rounding the running total keeps a path's sum, however small its days are.
    return np.diff(moved.cumsum(axis=0).round(), axis=0, prepend=0).astype(paths.dtype)
