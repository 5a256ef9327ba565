"""The headline numbers and charts of the pollution model."""

from collections.abc import Callable
from functools import cached_property, partial

from epidash.analysis.outcomes import find_peak
from epidash.analysis.pollution import (
    CYCLE_BOUNDARY,
    feedback,
    share_from_pollution,
    without_pollution,
)
from epidash.analysis.reproduction import basic_reproduction_number, effective_reproduction_number
from epidash.figures.chart import Figure
from epidash.figures.eco import effect_of_pollution, pollution_and_epidemic, stability_chart
from epidash.i18n import _, format_fixed, format_number, format_percent
from epidash.simulation.run import Run
from epidash.simulation.solvers import solve
from epidash.simulation.solvers.pollution import is_measured
from epidash.views.document import Headline, Summary
from epidash.views.model.fitted import with_fit
from epidash.views.model.view import RunView
from epidash.views.wording import name_day, run_title

_NEGLIGIBLE = 0.01


class EcoView(RunView):
    family = "eco"
    points = 800
    """Pollution cycles within a few days."""

    @cached_property
    def unpolluted(self) -> Run:
        return solve(without_pollution(self.run.setup))

    def summary(self) -> Summary:
        setup, share = self.run.setup, share_from_pollution(self.run, self.unpolluted)
        runs = self.run, self.unpolluted
        headlines = [
            Headline(
                "pollution-share",
                _("Infections due to pollution"),
                format_percent(share, 2),
                _("in this model, by {day}").format(day=name_day(setup, setup.days)),
            ),
            _against("infections", _("New infections per 100"), *map(_per_hundred, runs)),
            self._peak(),
            self._r0(),
            self._pollution(),
        ]
        findings = [self._effect(share), *self._first_days()]
        if is_measured(setup):
            findings.append(_("Pollution is measured, so r, Δ, n and E(0) have no effect."))
        if baseline := self.drawn.baseline:
            findings.append(
                _("Without the interventions: {infections} infections per 100 people.").format(
                    infections=_per_hundred(baseline)
                )
            )
        summary = Summary(headlines, findings, self.run.warnings, run_title(setup, self.place))
        return with_fit(summary, self.run, self.scenario)

    def model_charts(self) -> list[Callable[[], Figure]]:
        drawn, setup = self.drawn, self.run.setup
        return [
            partial(pollution_and_epidemic, drawn, self.unpolluted),
            drawn.compartments,
            partial(effect_of_pollution, drawn, self.unpolluted),
            *([] if is_measured(setup) else [partial(stability_chart, setup)]),
            drawn.phase_plane,
            drawn.effective_r,
        ]

    @property
    def _resting_size(self) -> float | None:
        """R0 is taken where births and deaths balance: that population, if it is not day 0's."""
        births, deaths = (self.run.setup.values[name] for name in ("b", "mu"))
        return births / deaths if deaths and abs(births / deaths - 1) > 0.01 else None

    def _r0(self) -> Headline:
        r0 = basic_reproduction_number(self.run.setup.model, self.run.setup.values)
        is_far = self._resting_size is not None
        detail = _("in the long run; see below") if is_far else _("without pollution")
        return Headline("r0", _("Cases from one case, R₀"), format_fixed(r0, 2), detail)

    def _first_days(self) -> list[str]:
        """How fast the outbreak begins, and why R0 may be far from that."""
        sentences = []
        if (course := effective_reproduction_number(self.run)) is not None:
            sentence = _("With the pollution of day 0, one case infects {value} people.")
            sentences.append(sentence.format(value=format_fixed(course[0], 2)))
        if self._resting_size is not None:
            sentence = _(
                "R₀ holds only once births and deaths have brought the population to {factor} "
                "times its starting size."
            )
            sentences.append(sentence.format(factor=format_number(self._resting_size)))
        return sentences

    def _peak(self) -> Headline:
        peak, other = (find_peak(run, ("I",)) for run in (self.run, self.unpolluted))
        label, size = _("Most infectious at once"), format_percent(peak.size)
        if peak.is_at_end:
            return Headline("peak", label, size, _("still rising at the end"))
        return _against("peak", label, size, format_percent(other.size))

    def _pollution(self) -> Headline:
        setup = self.run.setup
        if is_measured(setup):
            above = format_percent(float((self.run["E"] > setup.values["K"]).mean()), 2)
            detail = _("too high for {share} of the time").format(share=above)
            return Headline("pollution", _("Pollution"), _("Measured"), detail)
        if setup.values["r"] == 0:
            value, detail = _("Constant"), _("at its starting level")
        elif feedback(setup.values) < CYCLE_BOUNDARY:
            value, detail = _("Settles"), _("at the tolerable level")
        else:
            value, detail = _("Cycles"), _("around the tolerable level")
        if any(span.parameter in ("r", "n") for span in setup.schedule.spans):
            detail = _("before interventions")
        return Headline("pollution", _("Pollution"), value, detail)

    def _effect(self, share: float | None) -> str:
        if share is None:
            return _("Nobody is newly infected in this run.")
        if abs(share) < _NEGLIGIBLE:
            sentence = _("Here pollution hardly changes the number of infections by {day}.")
        elif share > 0:
            sentence = _(
                "If the assumed effects hold, pollution causes {share} of the infections by {day}."
            )
        else:
            sentence = _(
                "By {day} there are fewer infections than if pollution stayed at its tolerable "
                "level, so its share is negative."
            )
        setup = self.run.setup
        return sentence.format(day=name_day(setup, setup.days), share=format_percent(share, 2))


def _against(key: str, label: str, value: str, without: str) -> Headline:
    return Headline(key, label, value, _("{value} without pollution").format(value=without))


def _per_hundred(run: Run) -> str:
    return format_number(100 * run["infections"][-1])


VIEW = EcoView
