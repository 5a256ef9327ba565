"""What the Forecast and the Plan tab share, so that both start from the same prepared series."""

from typing import Self

from dash.development.base_component import Component

from epidash.cases import find_example
from epidash.i18n import _
from epidash.models.diseases import LONGEST_DAYS
from epidash.web import controls
from epidash.web.data_bar.source import AsOf
from epidash.web.data_bar.state import DataState
from epidash.web.state import AnyScenario, Json

_OF_THE_DISEASE = ("disease", "si_mean", "si_sd")


class SeriesState(DataState[AnyScenario]):
    """The state of a tab whose scenario is a `SeriesScenario`."""

    @classmethod
    def inputs_of(cls, scenario: AnyScenario) -> Json:
        inputs = super().inputs_of(scenario)
        chosen = {name: inputs.pop(name) for name in _OF_THE_DISEASE}
        return inputs | {"source": inputs["source"].with_fields(**chosen)}

    def chosen_in_bar(self) -> Json:
        """These scenarios have fields of their own for the disease."""
        return {"data": self.chosen_data(), **self.source.model_dump(include=set(_OF_THE_DISEASE))}

    def opening_day(self) -> str | None:
        """The `last_day` for a series that has just been chosen."""
        is_example = self.source.origin == "example"
        day = find_example(self.source.name).last_day if is_example else None
        return day.isoformat() if day else None

    def entered(self) -> Self:
        state, as_of = super().entered(), self.source.as_of
        if as_of is None:
            return state
        return state.as_of(as_of).changed(source=state.source.with_fields(as_of=None))

    def as_of(self, asked: AsOf) -> Self:
        """The state that shows the series as another tab did."""
        day = asked.model_dump(mode="json")["day"]
        return self.changed(last_day=day, incomplete_days=asked.incomplete_days)


def incomplete_days_field() -> Component:
    return controls.number_field(
        "incomplete_days",
        _("Incomplete last days"),
        unit=_("days"),
        placeholder=_("detect"),
        help=_(
            "Days whose reports are still arriving are nowcast if the delay is known, and else "
            "left out. A number leaves out so many days, without a nowcast; 0 uses them all."
        ),
    )


def last_day_field(state: DataState, help: str) -> Component:
    field = controls.date_field if state.data.get("dates") else controls.number_field
    return field("last_day", _("Use data only up to"), help=help)


def interval_fold(state: DataState, explanation: Component) -> Component:
    labels = {"si_mean": _("Mean serial interval"), "si_sd": _("Its standard deviation")}
    fields = (
        controls.number_field(("source", name), label, unit=_("days"), limits=(0, LONGEST_DAYS))
        for name, label in labels.items()
    )
    title, is_set = _("Your own serial interval"), state.source.si_mean is not None
    return controls.control_group("interval", title, [explanation, *fields], open=is_set)
