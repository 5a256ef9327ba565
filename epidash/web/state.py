"""A page's inputs are one JSON object, which the browser keeps for each tab across reloads.

It holds the fields of the tab's scenario, `tab` (the tab's key) and `view` (what is only about
looking, such as a log scale or the open panels). Controls are bound to paths in it, and the server
reads it as a `PageState`. The data tabs have some fields in common; see `data_bar.state`.
"""

import secrets
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Generic, Self, TypeVar, cast

from dash import set_props
from pydantic import ConfigDict

from epidash.cases.regions.region import CountKind
from epidash.scenarios.base import Part, Scenario
from epidash.scenarios.files import scenario_kinds

STATE = "state"
"""The id of the store whose `data` is the state: at once, or when a dragged slider rests."""
SHELL = "shell"
OWN = "own"
"""The choice of the user's own model or region, among the keys of the built-in ones."""

Json = dict[str, Any]
Path = str | tuple[str | int, ...]
"""`"parameters.beta"`, or a tuple where a key may hold a dot."""
AnyScenario = TypeVar("AnyScenario", bound=Scenario)


class Undo(Part):
    """What takes back the last change in one area of the page."""

    text: str
    values: Json = {}
    """What each path held before."""
    removed: list[tuple[str, int, Json]] = []
    """The list, the place in it and the entry, in the order of their removal."""


class ViewSettings(Part):
    """What the page remembers beside its scenario. None of it goes into a file or a link."""

    log: bool | None = None
    """Whether the main chart has a log scale. None leaves that to the tab."""
    open: dict[str, bool] = {}
    """Whether each fold and panel is open."""
    set_aside: dict[str, Json] = {}
    """The inputs of each model or region that is not the present choice."""
    without_ages: dict[str, Json] = {}
    """For each model whose age groups are switched off, these and all that needs them."""
    undo: dict[str, Undo] = {}
    """By the area of the page that offers it."""
    drafts: dict[str, str | None] = {}
    """Unfinished text in the model editor, by the model that it started from."""
    suited_to: str | None = None
    """A digest of the counts that a data tab's inputs were entered for."""
    counted_on: str | None = None
    """The `last_day` that a plan's patients were entered for; "" while there is none."""
    left_out: dict[str, int] = {}
    """The incomplete days that were entered for the counts before, by their digest."""
    by_hand: dict[str, Json] = {}
    """Parameters moved away from a fit, by that fit's key."""
    fitted: str | None = None
    """Changes whenever a job has finished a fit or an overview."""
    district: str | None = None
    """The key of the highlighted district or region."""
    files: dict[str, Json] = {}
    """The uploads that a region is to be read from, by their role."""
    case_kind: CountKind | None = None
    skip_unmatched: bool = False


class PageState(Part, Generic[AnyScenario]):
    """A tab's inputs as they stand, which may include values that the user has mistyped.

    A subclass declares the fields that its page reads, loosely enough to hold anything that a
    control can enter. The other fields pass through, and `scenario` checks them all.
    """

    model_config = ConfigDict(extra="allow")
    NOT_INPUTS: ClassVar[tuple[str, ...]] = ("tab", "view")
    SHARED: ClassVar[tuple[str, ...]] = ()
    """The fields that the browser keeps once for all the tabs that have them."""

    tab: str
    kind: str
    view: ViewSettings = ViewSettings()

    @classmethod
    def inputs_of(cls, scenario: AnyScenario) -> Json:
        """The scenario's fields as the controls need them."""
        return scenario.model_dump(mode="json")

    def scenario(self, **changes: Any) -> AnyScenario:
        """The checked inputs, with some fields replaced. Raises an `InputError` for a bad one."""
        return cast(AnyScenario, scenario_kinds()[self.kind].checked(self.inputs() | changes))

    def exported(self) -> AnyScenario:
        """The scenario for a report, a file or a link. Refuses if the results are outdated."""
        return self.scenario()

    def entered(self) -> Self:
        """The state as it is laid out, after other tabs may have changed the shared fields."""
        return self

    def inputs(self) -> Json:
        """The scenario's fields as they were entered."""
        given = self.model_fields_set - set(self.NOT_INPUTS)
        return {name: value for name, value in self if name in given}

    def to_json(self) -> Json:
        """The state for the browser. What was never set stays out, so controls show defaults."""
        return self.model_dump(exclude_unset=True)

    def changed(self, **fields: Any) -> Self:
        return self.checked(self.to_json() | fields)

    def without(self, *names: str) -> Self:
        return self.checked(self.model_dump(exclude_unset=True, exclude=set(names)))

    def with_view(self, **settings: Any) -> Self:
        return self.changed(view=self.view.model_dump(exclude_unset=True) | settings)

    @property
    def choice(self) -> str:
        """The key of the model or region that the inputs are for, if the tab offers several."""
        return OWN

    def is_shared(self, name: str) -> bool:
        """Whether the input `name` stays as it is when the choice changes."""
        return False

    def switched_to(self, inputs: Json) -> Self:
        """Takes another choice's inputs and sets the present ones aside, so that none is lost."""
        present = {name: v for name, v in self.inputs().items() if not self.is_shared(name)}
        shared = {name: v for name, v in self.inputs().items() if self.is_shared(name)}
        others = {name: getattr(self, name) for name in self.NOT_INPUTS}
        chosen = self.checked(inputs | shared | others)
        set_aside = self.view.set_aside | {self.choice: present}
        set_aside.pop(chosen.choice, None)
        return chosen.with_view(set_aside=set_aside, undo={})


AnyState = TypeVar("AnyState", bound=PageState)


def steps(path: Path) -> Sequence[str | int]:
    return path.split(".") if isinstance(path, str) else path


def update_state(state: PageState, changes: Mapping[Path, Any], then: str | None = None) -> None:
    """From a plain callback, once: sets these paths, and the controls and results follow.

    `then` is a tab to go to afterwards.
    """
    edits = [[steps(path), value] for path, value in changes.items()]
    _command(tab=state.tab, edits=edits, then=then)


def remove_from_state(state: PageState, path: Path) -> None:
    """From a plain callback: deletes a key, or an item of a list."""
    _command(tab=state.tab, edits=[[steps(path)]])


def open_page(state: PageState) -> None:
    """From a plain callback: replaces a tab's whole state, goes there and lays it out anew."""
    _command(tab=state.tab, state=state.to_json())


def read_in_tab(tab: str, pending: Json) -> None:
    """From a plain callback: goes to a data tab, whose bar then reads `pending`."""
    _command(tab=tab, pending=pending)


def nonce() -> str:
    """A fresh token for a message. Without one, the same message twice looks like no change."""
    return secrets.token_hex(4)


def _command(**command: Any) -> None:
    set_props(SHELL, {"command": command | {"nonce": nonce()}})
