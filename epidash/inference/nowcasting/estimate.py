"""The nowcast of a reporting triangle, and what it made of the data."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from epidash.errors import InputError, input_error
from epidash.i18n import _
from epidash.inference.nowcasting.outstanding import estimate_outstanding
from epidash.inference.nowcasting.sampling import DRAWS, sample_outstanding
from epidash.inference.nowcasting.triangle import (
    Triangle,
    read_triangle,
    without_skipped_releases,
)
from epidash.inference.seeds import generator

_FEW_RELEASES = 3  # weeks' worth
_STILL_GROWING = 0.02  # of the final count, added by the longest delay that has been seen
_FEWEST_CASES = 10
# Of a final count, the share that must arrive within as long as reporting has been running.
_WATCHED_SHARE = 2 / 3


class TooEarlyError(InputError):
    """Reporting is younger than its delays, so the recent counts are low by an unknown amount."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Nowcast:
    """Sampled final counts of dates whose reports are still arriving.

    Attributes:
        samples: The final counts, with the triangle's rows and 1,000 columns, each an equally
            likely draw. The dates of a draw belong together, so add up a week within each column
            before taking quantiles. An old date of which nothing is known is NaN.
        reported: Each date's count so far.
        shares: The share of each date's final count that should have been reported by now.
        delays: The share of the final count that is reported after each delay, in the rows' steps.
            It can pass 1 where counts tend to be corrected downwards.
        notes: Sentences that say what was made of the data, and when to be careful.
    """

    reported: pd.Series
    shares: pd.Series
    delays: pd.Series
    notes: tuple[str, ...]
    recent: pd.DataFrame
    """The rows of `samples` for the last dates. All others stay as reported."""

    @cached_property
    def samples(self) -> pd.DataFrame:
        values = np.repeat(self.reported.to_numpy()[:, None], DRAWS, axis=1)
        values[self.reported.index.get_indexer(self.recent.index)] = self.recent.to_numpy()
        return pd.DataFrame(values, self.reported.index).rename_axis(columns="draw")


def nowcast(triangle: pd.DataFrame, seed: int = 0) -> Nowcast:
    """Estimates the final counts of the dates whose reports are still arriving.

    Args:
        triangle: A row for each day or week of event, indexed by date or day number, and the
            columns 0, 1, 2 and so on with what each delay added, in days or weeks like the rows.
            NaN is not yet known, and a negative value a correction. Where a version is missing,
            leave its cells NaN and put all that was added meanwhile into the next known cell.
            A count is final after the last column.
        seed: A whole number, 0 or more. The same seed gives the same samples.

    Returns:
        The sampled final counts, the distribution of the delays, and notes on the data.

    Raises:
        InputError: If the table is not such a triangle, shows no date at two delays, has fewer
            than 10 cases, or if reporting began too recently to show how long the delays are.
    """
    random = generator(seed)
    read, rows = read_triangle(triangle)
    final, shares, delays, notes = sample_finals(read, random)
    reported = np.where(read.seen[:, -1] >= 0, read.latest[:, -1], np.nan)
    first, position = reported.size - len(final), rows.to_numpy()
    is_recent = position >= first
    if len(rows) < reported.size:
        notes.append(
            _("Dates without a row were taken as unknown. If they had no cases, give them zeros.")
        )
    return Nowcast(
        reported=pd.Series(reported[position], rows.index),
        shares=pd.Series(np.append(np.ones(first), shares)[position], rows.index),
        delays=pd.Series(delays).rename_axis("delay"),
        notes=tuple(notes),
        recent=pd.DataFrame(final[position[is_recent] - first], rows.index[is_recent]),
    )


def sample_finals(
    triangle: Triangle, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[str]]:
    """Returns the last dates' final counts (dates x draws), their shares, the delays and notes."""
    today = max(int(triangle.published[-1]), len(triangle.totals) - 1)
    triangle, skipped = without_skipped_releases(triangle)
    if triangle.totals.shape[1] > 1 and ((~np.isnan(triangle.totals)).sum(axis=1) < 2).all():
        raise input_error(
            "No date's count is known at two different times, so the delays cannot be told. "
            "Add an earlier version of the counts, or state the usual delay."
        )
    if triangle.whole and np.abs(triangle.latest[:, -1]).sum() < _FEWEST_CASES:
        raise input_error(
            "Fewer than {fewest} cases cannot show how late reports come. Choose a larger region, "
            "or state the usual delay.",
            fewest=_FEWEST_CASES,
        )
    outstanding = estimate_outstanding(triangle, today)
    if outstanding.delays[: today - triangle.start + 1].max() < _WATCHED_SHARE:
        raise TooEarlyError(
            _(
                "Reporting began too recently to tell how many cases are still to come. The counts "
                "are too low by an unknown amount, and a fall in them may not be real, so there is "
                "no nowcast, trend, R or forecast yet. Until more reports are in, count the cases "
                "by their date of report, or set the incomplete last days yourself."
            )
        )
    reported = triangle.latest[-outstanding.gains.size :, -1:]
    added = sample_outstanding(outstanding, triangle.whole, random)
    final = np.maximum(reported + added, reported.clip(max=0))
    # A 0 in a column of all later reports may lie beyond the last date's release.
    notes = _notes(triangle, outstanding.delays, len(triangle.totals) - 1 in skipped)
    return final, outstanding.shares, outstanding.delays, notes


def _notes(triangle: Triangle, delays: np.ndarray, is_skipped: bool) -> list[str]:
    notes = []
    if is_skipped:
        notes.append(
            _(
                "The latest release added nothing, and was read as skipped. "
                "If there really were no cases, the nowcast is too high."
            )
        )
    if triangle.published.size < _FEW_RELEASES * max(triangle.cycle, 2):
        notes.append(
            _("There are few releases to learn the delays from, so the nowcast's ranges are rough.")
        )
    longest = triangle.seen.max()
    if longest > 0 and delays[longest] - delays[longest - 1] > _STILL_GROWING:
        notes.append(
            _(
                "Cases still arrive at the longest delay that the data shows, "
                "so the final counts may be higher than the nowcast."
            )
        )
    return notes
