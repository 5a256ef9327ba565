"""The backtest in words, a table and charts."""

import pandas as pd

from epidash.figures.forecast import ForecastCharts
from epidash.i18n import _, format_percent
from epidash.inference.forecasting.backtest import backtest_prepared, lacks_past_delays
from epidash.inference.preparation.series import PreparedSeries
from epidash.views.document import Section, Table, rows_by_day
from epidash.views.records import SIMILAR, times_held, too_narrow, too_short

_FEW_FORECASTS = 15


def track_record(prepared: PreparedSeries, weeks: int, seed: int) -> Section:
    """How past forecasts of the series did. The section's first paragraph sums that up."""
    title, result = _("Track record"), backtest_prepared(prepared, weeks, seed)
    summary = result.summary()
    if summary.empty:
        needed = _("The forecast cannot be tested on this series: that takes four complete weeks.")
        return Section(title, [needed])
    held = (100 * summary[["held_50", "held_95"]]).round().astype(int)
    rows = rows_by_day(summary[["forecasts", "relative_score"]].round(2).join(held))
    columns = [
        _("Weeks ahead"),
        _("Forecasts"),
        _("Error against “no change” (below 1 is better)"),
        _("50% range held (%)"),
        _("95% range held (%)"),
    ]
    shown = dict.fromkeys(summary.index[[0, -1]])
    return Section(
        title,
        [_skill_in_words(summary), _method(prepared)],
        [ForecastCharts(prepared).backtest(result, week) for week in shown],
        [Table(_("Past forecasts of this series"), columns, rows)],
    )


def _method(prepared: PreparedSeries) -> str:
    if prepared.cases.triangle is not None:
        return _(
            "Each past forecast used only what had been reported by its own date, as far back as "
            "the file shows that. Earlier ones left out the days that are usually incomplete."
        )
    text = _(
        "Each past forecast used only the counts up to its own date, but as they stand today: "
        "where counts are revised later, real forecasts do worse."
    )
    if lacks_past_delays(prepared):
        late = _(
            "The file does not show how incomplete days stood then, so past forecasts left out "
            "their last days, without a nowcast."
        )
        return f"{text} {late}"
    return text


def _skill_in_words(summary: pd.DataFrame) -> str:
    first = summary.iloc[0]
    count, score = int(first["forecasts"]), first["relative_score"]
    if score < 1 - SIMILAR:
        skill = _(
            "On this series, past forecasts of the next week had {share} less error than "
            "assuming no change."
        )
    elif score <= 1 + SIMILAR:
        skill = _(
            "On this series, past forecasts of the next week did as well as assuming no change."
        )
    else:  # also where the baseline was never wrong, and there is no ratio
        skill = _(
            "On this series, past forecasts of the next week did worse than assuming no change."
        )
    sentences = [
        skill.format(share=format_percent(round(1 - score, 2))),
        times_held(round(first["held_95"] * count), count),
    ]
    if len(beaten := summary.index[1:][summary["relative_score"].iloc[1:] > 1 + SIMILAR]):
        sentences.append(
            _("Assuming no change did better for these weeks ahead: {weeks}.").format(
                weeks=", ".join(map(str, beaten))
            )
        )
    if count < _FEW_FORECASTS:
        sentences.append(too_short())
    else:
        sentences += too_narrow(summary["held_95"].min())
    return " ".join(sentences)
