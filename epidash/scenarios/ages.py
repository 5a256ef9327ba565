"""The parts of a model's scenario that hold age groups, measures and campaigns."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import AfterValidator, Field

from epidash.cases import RegionsData
from epidash.errors import input_error
from epidash.i18n import N_, _
from epidash.models.declaration import Model
from epidash.models.vaccination import SETTINGS
from epidash.scenarios.base import Entered, EnteredInteger, Part
from epidash.simulation.ages.countries import FIRST_YEAR
from epidash.simulation.ages.files import own_groups
from epidash.simulation.ages.groups import AgeGroups
from epidash.simulation.ages.measures import measure
from epidash.simulation.campaigns import Campaign
from epidash.simulation.schedule import Intervention

ByBand = Annotated[
    dict[str, Entered],
    AfterValidator(lambda table: {band: v for band, v in table.items() if v is not None}),
]
"""Values by any age bands, as in {"60+": 0.7}, so that they outlast a change of the groups.

An emptied box counts as left out.
"""


class OwnAges(Part):
    """What was read from a user's files. Without contacts, the country's pattern is used."""

    population: dict[str, float] = Field(default_factory=dict)
    contacts: dict[str, dict[str, dict[str, float | None]]] = Field(default_factory=dict)
    """By setting, the person's band and the contact's band."""

    @classmethod
    def of(
        cls, population: pd.Series | None = None, contacts: Mapping[str, pd.DataFrame] | None = None
    ) -> Self:
        """From what `read_population` and `read_contacts` return."""
        matrices = {
            setting: matrix.astype(object).where(matrix.notna(), None).to_dict("index")
            for setting, matrix in (contacts or {}).items()
        }
        people = {} if population is None else population.to_dict()
        return cls.checked({"population": people, "contacts": matrices})


class AgesEntry(Part):
    """Age groups. The three tables are laid over the preset that `risks` names."""

    country: str = Field(default="DEU", title=N_("Country"))
    breaks: str | None = Field(default=None, max_length=500, title=N_("Age bands"))
    """The first age of each band, as in "0, 18, 60"."""
    population: Entered = None
    """A total in place of the country's. People by age in `own` take its place in turn."""
    year: EnteredInteger = FIRST_YEAR
    own: OwnAges | None = None
    risks: str | None = None
    susceptibility: ByBand = Field(default_factory=dict)
    immune: ByBand = Field(default_factory=dict)
    by_age: dict[str, ByBand] = Field(default_factory=dict)
    """By parameter. Ages that are left out have the preset's value."""
    outbreak: str | None = None

    def groups(self, model: Model) -> AgeGroups:
        """The checked groups, for the model as it is declared."""
        return _groups(self.model_dump_json(), model)

    def without_uploads(self) -> Self:
        """The country's ages and contacts in place of the user's own, in the same bands.

        The total stays, since beds and doses were set for it.
        """
        if self.own is None:
            return self
        breaks = self.breaks or ", ".join(str(band.first) for band in sorted(self._plain().bands))
        total = sum(self.own.population.values()) or self.population
        return self.model_copy(update={"own": None, "breaks": breaks, "population": total})

    def _plain(self) -> AgeGroups:
        own, breaks = self.own or OwnAges(), self.breaks or None
        if not own.contacts:
            total: Any = None if self.population == "" else self.population
            year: Any = self.year
            return AgeGroups.of_country(self.country, breaks, own.population or total, year=year)
        if not own.population:
            raise input_error("Your own contacts need your own population by age. Add its file.")
        matrices = {name: pd.DataFrame(rows, dtype=float).T for name, rows in own.contacts.items()}
        groups = own_groups(pd.Series(own.population), matrices)
        return groups.merged(breaks) if breaks else groups


@lru_cache(maxsize=32)
def _groups(saved: str, model: Model) -> AgeGroups:
    entry = AgesEntry.model_validate_json(saved)
    groups = entry._plain()
    if entry.risks:
        groups = groups.with_risks(entry.risks, model)
    by_age = dict(groups.by_age)
    for name, table in entry.by_age.items():
        parameter = model.parameter(name)
        usual = by_age.get(name, np.nan)
        by_age[name] = groups.values_by_group(_(parameter.label), table, parameter.limits, usual)
    return replace(
        groups,
        susceptibility=groups.values_by_group(
            _("Susceptibility"), entry.susceptibility, (0, 1000), groups.susceptibility
        ),
        immune=entry.immune,
        by_age=by_age,
        outbreak=entry.outbreak or None,
    )


class AgeReports(Part):
    """A file's counts by age, to draw a run against."""

    name: str = Field(max_length=1000)
    groups: RegionsData
    share: Entered = None
    """The share that is reported; None scales the run to the reported total."""


class MeasureEntry(Part):
    """The arguments of `measure`."""

    kind: str
    start: Entered
    end: Entered = None
    strength: Entered
    ages: str | None = Field(default=None, max_length=40, title=N_("Ages"))
    name: str = Field(default="", max_length=200, title=N_("Name"))

    def to_intervention(self) -> Intervention:
        return measure(**refusing_blanks(self, "start", "strength"))


class CampaignEntry(Part):
    """The arguments of `Campaign`."""

    name: str = Field(default="", max_length=200, title=N_("Name"))
    start: Entered
    end: Entered = None
    doses: Entered
    order: str = Field(default="", max_length=1000, title=N_("Order"))
    """Age groups with commas between them, or "oldest-first" or "youngest-first"."""
    uptake: Entered = SETTINGS["uptake"].default
    delay: Entered = float(SETTINGS["delay"].default)
    efficacy: Entered = SETTINGS["efficacy"].default
    severe_efficacy: Entered = None
    waning: Entered = None

    def to_campaign(self) -> Campaign:
        return Campaign(**refusing_blanks(self, "start"))


def refusing_blanks(entry: Part, *needed: str) -> dict[str, Any]:
    """The fields, in which an emptied box of those `needed` cannot pass for a default."""
    return {key: "" if value is None and key in needed else value for key, value in entry}
