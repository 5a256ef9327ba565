"""What `epidash forecast` prints: one region or all, by days or weeks, as ranges or for a hub."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from epidash.cli.output import print_csv, print_notes, show_progress
from epidash.cli.selection import read_regions, read_with_regions
from epidash.errors import InputError, input_error
from epidash.i18n import _, format_day

if TYPE_CHECKING:
    import pandas as pd

    from epidash.cases import CaseSeries, Regions
    from epidash.inference.forecasting.calendar_weeks import Calendar
    from epidash.inference.forecasting.ensemble import Forecast
    from epidash.inference.preparation.series import PreparedSeries


@dataclass(frozen=True)
class ForecastRequest:
    """The command's own options."""

    days: int
    weekly: bool
    calendar: "Calendar | None"
    all_regions: bool
    hubverse: bool
    target: str | None
    reference_date: dt.datetime | None
    backtest: bool
    peak: bool
    seed: int
    incomplete_days: int | None

    def run(self, files: tuple[str, ...], selection: dict[str, Any]) -> None:
        self._check(selection)
        if self.all_regions:
            self._print_all(read_regions(files, **selection))
        else:
            self._print_one(*read_with_regions(*files, **selection))

    @property
    def _by_weeks(self) -> bool:
        return bool(self.weekly or self.calendar or self.hubverse)

    def _check(self, selection: dict[str, Any]) -> None:
        if (self._by_weeks or self.backtest) and 1 <= self.days < 7:
            raise input_error("Weekly totals need a forecast of at least 7 days.")
        if not self.hubverse and (self.target or self.reference_date):
            raise input_error("--target and --reference-date need --hubverse. Add it.")
        clashes = {
            ("--all-regions", "--region"): self.all_regions and selection["region"],
            ("--backtest", "--all-regions"): self.backtest and self.all_regions,
            ("--backtest", "--calendar"): self.backtest and self.calendar,
            ("--backtest", "--hubverse"): self.backtest and self.hubverse,
            ("--peak", "--all-regions"): self.peak and self.all_regions,
            ("--peak", "--backtest"): self.peak and self.backtest,
            ("--peak", "--calendar"): self.peak and self.calendar,
            ("--peak", "--hubverse"): self.peak and self.hubverse,
        }
        for (one, other), is_given in clashes.items():
            if is_given:
                raise input_error(
                    "{one} cannot be used with {other}. Leave one of them out.",
                    one=one,
                    other=other,
                )

    def _print_one(self, cases: "CaseSeries", regions: "Regions | None") -> None:
        from epidash.inference.forecasting.backtest import backtest_prepared
        from epidash.inference.forecasting.ensemble import forecast_prepared
        from epidash.inference.forecasting.hubverse import location_of
        from epidash.inference.preparation.series import PreparedSeries
        from epidash.inference.ranges import ranges

        peers = regions.peers if regions else None
        prepared = PreparedSeries(cases=cases, incomplete_days=self.incomplete_days, peers=peers)
        if self.peak:
            self._print_peak(prepared)
            return
        result = self._in_periods(forecast_prepared(prepared, self.days, self.seed), prepared)
        if self.backtest:
            summary = backtest_prepared(prepared, self.days // 7, self.seed).summary()
            if summary.empty:
                raise input_error("A backtest needs at least four weeks of counts.")
            print_csv(summary)
            return
        if self.hubverse:
            print_csv(self._for_hub({location_of(cases, regions): result}, prepared.cases))
        else:
            print_csv(ranges(result.samples))
        print_notes([*_quantity(prepared.cases), *result.notes])

    def _print_peak(self, prepared: "PreparedSeries") -> None:
        import pandas as pd

        from epidash.surveillance.peak import peak_of
        from epidash.views.forecast.peak import peak_in_words

        peak = peak_of(prepared, self.seed)
        print_csv(pd.DataFrame([peak.as_row()], pd.Index(prepared.daily.index[-1:], name="date")))
        print_notes([*_quantity(prepared.cases), *peak_in_words(peak, prepared.cases)])

    def _print_all(self, regions: "Regions") -> None:
        import pandas as pd

        from epidash.cases.notes import listing
        from epidash.inference.forecasting.hubverse import location_of
        from epidash.inference.ranges import ranges

        tables, weeks, noted, ends = {}, {}, dict[str, list[str]](), {}
        problems, cases = dict(regions.problems), None
        for name, prepared, result in self._each(regions, problems):
            cases = prepared.cases
            ends[name] = prepared.daily.index[-1]
            if self.hubverse:
                weeks[location_of(prepared.cases, regions)] = result
            else:
                tables[name] = ranges(result.samples)
            for note in result.notes:
                noted.setdefault(note, []).append(name)
        if cases is None:
            raise InputError(next(reversed(problems.values())))
        latest = max(ends.values())
        for name in [name for name in ends if ends[name] < latest]:
            text = _("The reports end on {date}.").format(date=format_day(ends[name]))
            noted.setdefault(text, []).append(name)
        for name, problem in problems.items():
            noted.setdefault(_("No forecast. {problem}").format(problem=problem), []).append(name)
        if self.hubverse:
            print_csv(self._for_hub(weeks, cases))
        else:
            print_csv(pd.concat(tables, names=["region"]).reset_index(level=1))
        print_notes([*regions.notes, *_quantity(cases)])
        print_notes(
            note if len(names) == len(regions.choices) else f"{listing(names, 30)}: {note}"
            for note, names in noted.items()
        )

    def _each(
        self, regions: "Regions", problems: dict[str, str]
    ) -> "Iterator[tuple[str, PreparedSeries, Forecast]]":
        """Yields the regions that can be forecast, and adds the others to `problems`."""
        from epidash.inference.forecasting.all_regions import forecast_each

        progress = show_progress(_("Forecast"))
        # Populations turn rates into counts, and the two must not share a column.
        kinds = Counter((own.unit, own.measure) for own in regions.series.values())
        usual = kinds.most_common(1)[0][0]
        for name, prepared, result in forecast_each(
            regions, self.days, self.seed, self.incomplete_days, progress
        ):
            try:
                if isinstance(result, InputError):
                    raise result
                if ((own := regions.named(name)).unit, own.measure) != usual:
                    raise input_error(
                        "The values are {quantity}, unlike those of most regions. Give every "
                        "region a population, or forecast this one by itself.",
                        quantity=own.quantity,
                    )
                yield name, prepared, self._in_periods(result, prepared)
            except InputError as error:
                problems[name] = str(error)

    def _in_periods(self, forecast: "Forecast", prepared: "PreparedSeries") -> "Forecast":
        from epidash.inference.forecasting.calendar_weeks import in_weeks

        if not self._by_weeks:
            return forecast
        return in_weeks(forecast, prepared, self.calendar, self.seed)

    def _for_hub(self, forecasts: "dict[str, Forecast]", cases: "CaseSeries") -> "pd.DataFrame":
        from epidash.inference.forecasting.hubverse import hubverse_table, target_of

        target = self.target or target_of(cases)
        table = hubverse_table(forecasts, target, reference_date=self.reference_date)
        return table.set_index("reference_date")


def _quantity(cases: "CaseSeries") -> list[str]:
    if (cases.unit, cases.measure) == ("count", "cases"):
        return []
    return [_("The forecast is of {quantity}.").format(quantity=cases.quantity)]
