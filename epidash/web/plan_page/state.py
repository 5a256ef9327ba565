"""The state of the Plan tab, and which of its inputs carry over to other counts."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, Self

from epidash.cases import CaseData, CaseSeries, RegionsData
from epidash.errors import InputError
from epidash.i18n import _
from epidash.inference.preparation.days import Day
from epidash.inference.preparation.series import PreparedSeries
from epidash.planning.assumptions import ASSUMPTIONS
from epidash.scenarios.plan import PlanScenario, entered_day
from epidash.simulation.ages.measures import SHIELD
from epidash.simulation.checks import checked_number
from epidash.web.data_bar.editions import counts_agree
from epidash.web.data_bar.regions import age_groups_of
from epidash.web.data_bar.series import SeriesState
from epidash.web.data_bar.source import AsOf
from epidash.web.state import Json, Undo

CARRIED = "carried"
"""The area of the page that says what became of the inputs for the counts before."""
SHIELDED = "70+"
_MEASURES = ("measures", "campaigns", "extra_beds")
_OF_THE_PLACE = ("beds", "icu_beds", "days", "assumptions", "goal", "planned_since", *_MEASURES)
_PATIENTS = ("patients", "icu_patients")
_OF_THE_DAY = (*_PATIENTS, "earlier_count", "last_day", "incomplete_days", "by_age")
_COMPARED_ROWS = 180
_MOST_SET_ASIDE = 8


def typed_per_unit(key: str) -> int:
    """Shares are typed in percent, as they are shown."""
    return 100 if key in ASSUMPTIONS and ASSUMPTIONS[key].scale == "share" else 1


class PlanState(SeriesState[PlanScenario]):
    measures: list[Json] = []
    campaigns: list[Json] = []
    extra_beds: list[Json] = []
    assumptions: dict[str, Json] = {}
    """Each one's `low` and `high` as they were typed."""
    goal: Json | None = None

    @classmethod
    def inputs_of(cls, scenario: PlanScenario) -> Json:
        typed = {
            key: {
                name: round(end * typed_per_unit(key), 12) if isinstance(end, float) else end
                for name, end in zip(("low", "high"), ends, strict=True)
            }
            for key, ends in scenario.assumptions.items()
        }
        return super().inputs_of(scenario) | {"assumptions": typed}

    def scenario(self, **changes: Any) -> PlanScenario:
        fields: Json = {"assumptions": self._ranges(), "by_age": self._by_age()}
        if self.goal:
            ages = (self.goal.get("ages") or SHIELDED) if self.goal.get("kind") == SHIELD else None
            fields["goal"] = self.goal | {"ages": ages}
        return super().scenario(**fields | changes)

    def _ranges(self) -> dict[str, tuple[float, float]]:
        """One end alone stands for both."""
        ranges = {}
        for key in self.assumptions.keys() & ASSUMPTIONS.keys():
            kind, unit, typed = ASSUMPTIONS[key], typed_per_unit(key), self.assumptions[key]
            limits = (kind.limits[0] * unit, kind.limits[1] * unit)
            given = [typed[end] for end in ("low", "high") if typed.get(end) is not None]
            if ends := [round(checked_number(_(kind.label), n, limits) / unit, 14) for n in given]:
                ranges[key] = (ends[0], ends[-1])
        return dict(sorted(ranges.items()))

    def _by_age(self) -> RegionsData | Json | None:
        """An opened scenario brings its own. A file that is no longer at hand has none."""
        with suppress(InputError):
            if self.source.is_at_hand and (groups := age_groups_of(self.source)):
                return groups
        return self.inputs().get("by_age")

    def last_report(self) -> Day:
        """The day after which the plan starts, even while another input is mistyped."""
        fields = self.chosen_in_bar() | {"last_day": self.inputs().get("last_day")}
        with suppress(InputError):
            return PlanScenario.checked(fields).prepared().daily.index[-1]
        return self.cases().frame.index[-1]

    def entered(self) -> Self:
        """Remembers the place and the counts that the inputs are for, to know them again."""
        state, cases = super().entered(), self.cases()
        recent = cases.frame.iloc[-_COMPARED_ROWS:, :1]
        counts = CaseData.from_series(replace(cases, frame=recent, triangle=None, remarks=()))
        end = None
        with suppress(InputError):
            end = entered_day(PreparedSeries(cases=cases).daily.index[-1])
        known = {"place": self._place, "counts": counts.model_dump(mode="json"), "end": end}
        digest = str(state.view.suited_to)
        others = [item for item in state.view.set_aside.items() if item[0] != digest]
        set_aside = dict([*others[-_MOST_SET_ASIDE:], (digest, known)])
        return state.with_view(set_aside=set_aside, counted_on=state._last_day)

    @property
    def _last_day(self) -> str:
        return str(self.inputs().get("last_day") or "")

    def digest(self) -> str:
        """Two small places can have the very same counts."""
        return f"{super().digest()} {self.source.area}"

    @property
    def _place(self) -> Json:
        return {"area": self.source.area, "is_example": self.source.origin == "example"}

    def suited_to(self, cases: CaseSeries) -> Self:
        """Beds and measures stay with their place, and follow it into its later files."""
        own = {name: self.inputs().get(name) for name in (*_OF_THE_PLACE, *_OF_THE_DAY)}
        aside, before = dict(self.view.set_aside), self.view.suited_to or ""
        if before in aside:
            aside[before] = aside[before] | {"inputs": own | {"by_age": None}}
        fields = PlanScenario.model_fields
        blank = {name: fields[name].get_default(call_default_factory=True) for name in own}
        blank["last_day"] = self.opening_day()
        state = self.changed(**blank).with_view(set_aside=aside, undo={})
        if same := aside.get(self.digest(), {}).get("inputs"):
            return state.changed(**same)
        data = CaseData.model_validate(self.data)
        for known in reversed(aside.values()):
            is_here = known["place"] == self._place and "inputs" in known
            if is_here and counts_agree(CaseData.model_validate(known["counts"]), data):
                return state._continuing(known["inputs"], known["end"])
        entered = {name: own[name] for name in _OF_THE_PLACE}
        has_entries = any(value for name, value in entered.items() if name != "days")
        if not has_entries or before not in aside or aside[before]["place"]["is_example"]:
            return state
        text = _("Your beds and measures were for other counts, and are kept for those.")
        return state.with_view(undo={CARRIED: Undo(text=text, values=entered)})

    def _continuing(self, inputs: Json, end: Any) -> Self:
        """Takes the inputs for an earlier edition, whose reports went up to `end`."""
        kept = {name: inputs[name] for name in _OF_THE_PLACE}
        since = kept["planned_since"] or inputs["last_day"] or end
        kept["planned_since"] = since if any(kept[name] for name in _MEASURES) else None
        kept["goal"] = kept["goal"] and kept["goal"] | {"start": None}
        kept["earlier_count"] = inputs.get("earlier_count")
        return self.changed(**kept)._without_patients(inputs, inputs["last_day"] or end)

    def as_of(self, asked: AsOf) -> Self:
        return super().as_of(asked)._moved_from(self.last_report())

    def on_its_day(self) -> Self:
        """The state whose patients follow a change that was typed into “Use data only up to”."""
        if self.view.counted_on in (None, self._last_day):
            return self
        before = self.changed(last_day=self.view.counted_on or None).last_report()
        return self._moved_from(before).with_view(counted_on=self._last_day)

    def _moved_from(self, before: Day) -> Self:
        """Sets the count of that day aside, and takes back the one of the present day."""
        if (day := self.last_report()) == before:
            return self
        state = self._without_patients(self.inputs(), entered_day(before))
        earlier = self.inputs().get("earlier_count")
        if not earlier or earlier["day"] != entered_day(day):
            return state
        left = state.inputs()["earlier_count"] if self.has_patients else None
        counts = {name: earlier.get(name) for name in _PATIENTS}
        return state.changed(**counts, earlier_count=left)

    @property
    def has_patients(self) -> bool:
        return any(self.inputs().get(name) is not None for name in _PATIENTS)

    def carried(self) -> Undo | None:
        """What did not carry over. A count of another day is settled once she has entered one."""
        undo = self.view.undo.get(CARRIED)
        is_count = undo and any(undo.values.get(name) is not None for name in _PATIENTS)
        return None if is_count and self.has_patients else undo

    def _without_patients(self, before: Json, day: Any) -> Self:
        """A count of patients holds for one `day`, and is kept as the earlier count."""
        counts = {name: before.get(name) for name in _PATIENTS}
        if all(count is None for count in counts.values()):
            return self
        text = _("Your count of patients was for another day. Enter today's.")
        undo = {CARRIED: Undo(text=text, values=counts)}
        # A mistyped count would have no box in which to correct it.
        is_usable = day is not None and not any(isinstance(n, str) for n in counts.values())
        earlier = {"day": day, **counts} if is_usable else None
        state = self.changed(**dict.fromkeys(counts), earlier_count=earlier)
        return state.with_view(undo=self.view.undo | undo)
