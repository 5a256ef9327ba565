"""What an epidemiologist would add to a row before acting on its alarm or its trend."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from epidash.i18n import N_, _
from epidash.inference.preparation.days import days_between
from epidash.surveillance.detection import CASE_WEEKS, FEWEST_CASES
from epidash.surveillance.farrington import HALF_WINDOW, WEEKS_A_YEAR
from epidash.surveillance.rows import RegionRow, Trend
from epidash.surveillance.series_alarms import WeekCheck
from epidash.surveillance.weeks import Weeks

MAY_BE_SEASONAL = N_("Around this time last year it was at least as high, so this may be seasonal.")
_HOLIDAYS = 10  # days from 24 December on


def with_context(row: RegionRow, weeks: Weeks) -> RegionRow:
    """Flags what makes a row's alarm, its lack of one, or its rise easy to misread."""
    check = row.alarm
    if check and check.too_few and check.count > check.threshold:
        text = _("Above the threshold, but an alarm takes {cases} cases within {weeks} weeks.")
        row = row.flagged("few_cases", text.format(cases=FEWEST_CASES, weeks=CASE_WEEKS))
    if check and check.alarm and check.method == "c2" and _was_as_high_last_year(check, weeks):
        row = row.flagged("seasonal", _(MAY_BE_SEASONAL))
    if row.trend and row.trend.direction == "rising" and _rebounds(row.trend, weeks):
        text = _("The rise follows the holidays, and mostly makes up for their dip.")
        row = row.flagged("rebound", text)
    return row


def _was_as_high_last_year(check: WeekCheck, weeks: Weeks) -> bool:
    then = len(weeks.ends) - 1 - days_between(check.date, weeks.last) // 7 - WEEKS_A_YEAR
    around = weeks.values[max(then - HALF_WINDOW, 0) : max(then + HALF_WINDOW + 1, 0)]
    return bool((around >= check.count).any())


def _rebounds(trend: Trend, weeks: Weeks) -> bool:
    """Whether the rise starts from a week of the holidays, and mostly makes up for their dip."""
    if not isinstance(trend.date, pd.Timestamp):
        return False
    eve = pd.Timestamp(year=trend.date.year - (trend.date.month < 12), month=12, day=24)
    if not 0 <= days_between(eve, trend.date) - 7 < _HOLIDAYS + 6:
        return False
    before = weeks.values[weeks.ends < eve][-1:]
    # On a logarithmic scale, the level before the holidays is over half of the way up.
    return bool((before**2 >= np.prod(trend.growth.reported)).any())


def with_first_cases(rows: Mapping[str, RegionRow], weekly: pd.DataFrame) -> dict[str, RegionRow]:
    """Flags diseases that are back after over a year. One case of cholera raises no alarm."""

    def is_first(row: RegionRow) -> bool:
        if not row.last_week > 0 or row.region not in weekly:
            return False
        is_earlier = np.array([days_between(end, row.date or end) >= 7 for end in ends], bool)
        year = weekly[row.region].to_numpy()[-len(ends) :][is_earlier][-WEEKS_A_YEAR:]
        return len(year) == WEEKS_A_YEAR and not (year > 0).any() and not row.week_before > 0

    ends = list(weekly.index[-2 * WEEKS_A_YEAR :])
    text = _("Nothing had been reported for more than a year.")
    return {
        n: row.flagged("first_cases", text) if is_first(row) else row for n, row in rows.items()
    }
