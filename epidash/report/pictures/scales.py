"""An axis of numbers, dates or names, with its ticks in the reader's language."""

import html
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from epidash.figures.colours import GRID, INK, MUTED
from epidash.i18n import format_date, format_number
from epidash.report.text import printable

TICK_POINTS = 7.5
_NAME_LETTERS = 42
_LETTERS_ACROSS = 60


def plain(label: str) -> str:
    """Undoes what `chart.as_text` did for Plotly."""
    return printable(html.unescape(label.replace("<br>", "\n")))


def text_points(text: str, size: float) -> float:
    """The width of a line in DejaVu, which matplotlib can measure anywhere."""
    font = FontProperties(family="DejaVu Sans", size=size)
    return TextToPath().get_text_width_height_descent(printable(text) or " ", font, False)[0]


def number_ticks() -> ticker.Formatter:
    return ticker.FuncFormatter(lambda value, position: format_number(value, 8))


class Scale:
    def __init__(self, spec: dict[str, Any], columns: Iterable[Sequence[Any]]) -> None:
        self.spec, self.kind = spec, spec.get("type")
        names = [value for column in columns for value in column if isinstance(value, str)]
        days = (spec.get("tickvals") or names) if self.kind == "date" else []
        self.named_day = np.floor(self.places(days[-1:])[0]) if days else 0.0
        found = () if self.kind == "date" else dict.fromkeys(names)
        self.categories = {name: place for place, name in enumerate(found)}

    def places(self, values: Sequence[Any]) -> np.ndarray:
        """The values' coordinates on this axis, with NaN for gaps and what a log axis omits."""
        if self.kind == "date":
            return dates.date2num(np.array(values, dtype="datetime64[s]"))
        numbers = np.array([self.categories.get(value, value) for value in values], dtype=float)
        return np.where(numbers > 0, numbers, np.nan) if self.kind == "log" else numbers

    def dress(
        self, plot: Axes, name: Literal["x", "y"], *, margin: float, titled: bool = True
    ) -> None:
        if not self.spec.get("visible", True):
            plot.set_axis_off()
            return
        axis = plot.xaxis if name == "x" else plot.yaxis
        if self.kind == "log":
            plot.set(**{f"{name}scale": "log"})
        plot.set(**{f"{name}margin": margin})
        plot.set(**{f"{name}lim": self._limits(axis)})
        self._ticks(axis)
        if titled:
            title = plain(self.spec["title"]["text"])
            wrapped = textwrap.fill(title, 100 if name == "x" else 32)
            axis.set_label_text(wrapped, fontsize=8, color=INK)
        axis.set_tick_params(which="both", labelsize=TICK_POINTS, colors=MUTED, length=0, pad=4)
        if not self.categories:
            axis.grid(color=GRID, linewidth=0.7)
        plot.set_axisbelow(True)
        plot.spines[["top", "right", "left"]].set_visible(False)
        plot.spines["bottom"].set_color("#c4cad2")

    def _limits(self, axis: Axis) -> tuple[float, float]:
        if given := self.spec.get("range"):
            low, high = 10.0 ** np.array(given) if self.kind == "log" else self.places(given)
            return low, high
        low, high = axis.get_view_interval()
        if self.spec.get("rangemode") == "tozero":
            least, most = axis.get_data_interval()
            low, high = 0 if least >= 0 else low, 0 if most < 0 else high
        return (high, low) if self.spec.get("autorange") == "reversed" else (low, high)

    def _ticks(self, axis: Axis) -> None:
        if self.categories:
            names = [textwrap.fill(plain(name), _NAME_LETTERS) for name in self.categories]
            axis.set_ticks(list(self.categories.values()), names)
            if axis is axis.axes.xaxis and sum(map(len, names)) > _LETTERS_ACROSS:
                axis.set_tick_params(labelrotation=90)
        elif self.kind == "date":
            axis.set_major_locator(_date_ticks(*axis.get_view_interval(), self.named_day))
            axis.set_major_formatter(lambda day, position: format_date(dates.num2date(day).date()))
        else:
            low, high = sorted(axis.get_view_interval())
            if self.kind != "log" or high < 4 * low:
                axis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10]))
            elif high < 200 * low:
                axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
            axis.set_minor_locator(ticker.NullLocator())
            axis.set_major_formatter(number_ticks())


def _date_ticks(first: float, last: float, through: float) -> ticker.Locator:
    """Places at most six ticks, since a whole date is wide. Weeks have the weekday of `through`."""
    span = abs(last - first)
    for days in (1, 2, 7, 14):
        if span < 6 * days:
            start = first + (through - first) % days
            return ticker.FixedLocator(np.arange(start, last + 0.5, days).round().tolist())
    for months in (1, 2, 3, 6):
        if span < 6 * 31 * months:
            return dates.MonthLocator(range(1, 13, months))
    return dates.YearLocator(int(span / 365 / 6) + 1)
