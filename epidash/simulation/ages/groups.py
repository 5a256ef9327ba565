"""Age groups as strata: contacts in several settings mix them."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from epidash.cases.notes import Note, listing, note
from epidash.cases.units import POPULATION_LIMITS
from epidash.errors import input_error
from epidash.i18n import N_, _
from epidash.models.common import PEOPLE_LIMITS
from epidash.models.declaration import Model, Parameter
from epidash.models.registry import get_model
from epidash.models.strata import Profile
from epidash.models.units import Unit
from epidash.simulation.ages import countries
from epidash.simulation.ages.bands import (
    OLDEST,
    Band,
    adjoining_bands,
    band_of,
    bands_from,
    by_year,
    checked_band,
    separate_bands,
    years_in,
)
from epidash.simulation.ages.contacts import (
    bands_of,
    checked_contacts,
    checked_population,
    contact_warnings,
)
from epidash.simulation.ages.risks import preset_risks
from epidash.simulation.checks import checked_number
from epidash.simulation.strata.axis import Strata

ByAge = Mapping[str, Any] | Sequence[Any] | pd.Series | np.ndarray | float
"""A value for each group in order, one for all, or values by age band, as in {"60+": 0.7}."""

SETTING_LABELS = {
    "home": N_("Contacts at home"),
    "school": N_("Contacts at school"),
    "work": N_("Contacts at work"),
    "other": N_("Other contacts"),
}
_SHIELD = re.compile(r"contacts_(\d{1,3})(?:plus|to(\d{1,3}))")
_ANY_NUMBER = (-1e12, 1e12)
_MOST_OWN_BANDS = 21


@dataclass(frozen=True, eq=False)
class AgeGroups(Strata):
    """Age groups and their contacts, to run any model without delays on: `simulate(strata=...)`.

    The model takes its population `N` from them, and gains a parameter `contacts_<setting>` for
    each setting, which is 1 by default. A parameter such as `contacts_60plus` or `contacts_20to39`
    is added when it is used, and multiplies every contact that involves those ages.

    Only the pattern of the contacts and of susceptibility counts. Together they are scaled to a
    largest eigenvalue of 1, so that transmission and R0 mean what they mean without ages.

    A value by age is a list with a number for each group, or a mapping from any age bands, such as
    {"60+": 0.7}, which is averaged over each group's people.

    Args:
        population: The people in each group, under labels such as "0-4" and "75+".
        contacts: A matrix for each setting, such as "school". Row i holds the daily contacts of
            one person of group i with each group.
        susceptibility: By age, the relative risk of infection at a contact; 1 where not given.
        by_age: For any of the model's parameters, its value by age. The parameter itself becomes
            the mean over all people; setting or varying it scales the values of all groups.
        immune: By age, the share that starts as recovered; 0 where not given.
        outbreak: The ages that hold all the model's first cases (`I0`). Without them, these are
            shared out in proportion to the populations.
        start: People on day 0, as a number for each group by compartment, in place of the model's
            own start. Everyone else is susceptible.
        country: The three-letter code of the country whose contacts these are, if any.
        notes: Sentences to add to the warnings of each run.
    """

    population: pd.Series
    contacts: Mapping[str, pd.DataFrame]
    _kw_only: KW_ONLY
    susceptibility: ByAge | None = None
    by_age: Mapping[str, ByAge] = field(default_factory=dict)
    immune: ByAge | None = None
    outbreak: str | None = None
    start: Mapping[str, Sequence[float] | np.ndarray] | None = None
    country: str | None = None
    notes: tuple[str | Note, ...] = ()
    _years: np.ndarray | None = field(default=None, repr=False)
    _shielded: tuple[Band, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        def settle(name: str, value: Any) -> None:
            object.__setattr__(self, name, value)

        settle("population", checked_population(self.population))
        settle("contacts", checked_contacts(self.contacts, list(self.names)))
        relative = self.values_by_group(_("Susceptibility"), self.susceptibility, (0, 1000), 1)
        settle("susceptibility", relative)
        settle("immune", self.values_by_group(_("Immune at the start"), self.immune, (0, 1), 0))
        tables = self.by_age.items()
        settle("by_age", {name: self.values_by_group(name, by, _ANY_NUMBER) for name, by in tables})
        for name, sizes in (self.start or {}).items():
            self._in_order(name, sizes, PEOPLE_LIMITS)
        if self.outbreak is not None:
            self.members(self.outbreak)
        if not self._largest_eigenvalue > 1e-12:
            raise input_error("With this susceptibility, no infection could spread. Raise it.")

    @classmethod
    def of_country(
        cls,
        country: str,
        breaks: Sequence[int] | str | None = None,
        population: float | pd.Series | Mapping[str, float] | None = None,
        *,
        year: int = countries.FIRST_YEAR,
        **options: Any,
    ) -> Self:
        """The ages and contacts of one of 177 countries: at home, school, work and elsewhere.

        Args:
            country: Its code, such as "DEU" or "DE", or its name.
            breaks: The first age of each band, such as [0, 18, 60]. By default there are 16 bands
                of five years, up to 75+, or else those of a population by age that has at most 21.
            population: A district's own people, in place of the country's: a total, or people by
                any age bands. Contacts with an age are in proportion to its share of the people.
            year: The year of the country's population, from 2020 to 2030. Later ones are projected.
            **options: Further arguments of `AgeGroups`, such as `immune`.

        Returns:
            Age groups with reciprocal matrices for "home", "school", "work" and "other".
        """
        code, bands = countries.country_code(country), countries.SURVEYED
        years = countries.people_by_year(code, year)
        if isinstance(population, pd.Series | Mapping):
            people = checked_population(population, fewest=0)
            own = _whole_life(list(people.index))
            years = by_year(own, people.to_numpy(), years)
            bands = sorted(own) if len(own) <= _MOST_OWN_BANDS else bands
        elif population is not None:
            years *= checked_number(_("Population"), population, POPULATION_LIMITS) / years.sum()
        elif code == "UKR":
            before_war = note(
                "Ukraine's population and contacts are from before the full-scale war. Enter your "
                "own population if you have it."
            )
            options["notes"] = (*options.get("notes", ()), before_war)
        bands = bands if breaks is None else bands_from(breaks)
        overlap = years_in(bands) * years @ years_in(countries.SURVEYED).T
        matrices = countries.pair_contacts(code) / years.sum()
        contacts = dict(zip(countries.SETTINGS, matrices, strict=True))
        return cls(*_gathered(bands, overlap, contacts), country=code, _years=years, **options)

    def merged(self, breaks: Sequence[int] | str) -> Self:
        """The same people and contacts in wider bands. Values by age become means over people.

        Args:
            breaks: The first age of each new band. Each must begin one of the present bands.

        Returns:
            Groups in which the contacts' ages are added up, and the persons' ages are averaged.
        """
        own = self.bands
        bands = bands_from(breaks, min(own).first)
        bands[-1] = Band(bands[-1].first, max(bands[-1].first, max(own).last))
        inside = np.array([self.members(str(band)) for band in bands])
        pairs = {name: matrix.to_numpy() / self.people for name, matrix in self.contacts.items()}
        population, contacts = _gathered(bands, inside * self.people, pairs)
        means = inside * self.people / population.to_numpy()[:, None]
        return replace(
            self,
            population=population,
            contacts=contacts,
            susceptibility=means @ np.asarray(self.susceptibility),
            by_age={name: means @ np.asarray(values) for name, values in self.by_age.items()},
            immune=np.minimum(means @ np.asarray(self.immune), 1),
            start=self.start and {name: inside @ sizes for name, sizes in self.start.items()},
            _years=self.years,
        )

    def with_risks(self, disease: str, model: str | Model) -> Self:
        """The same groups with the published susceptibility and severity of a disease.

        Args:
            disease: "covid-19" for the virus of 2020, or "influenza".
            model: The model that will be run. Severity applies to `seir-hospital`, `seir-icu` and
                own models that are based on them.

        Returns:
            Groups whose `susceptibility` and `by_age` are those of the disease.
        """
        risks = preset_risks(disease, get_model(model), years_in(self.bands) * self.years)
        return replace(
            self,
            susceptibility=risks.susceptibility,
            by_age={**self.by_age, **risks.parameters},
            notes=(*self.notes, *risks.notes),
        )

    @cached_property
    def names(self) -> Sequence[str]:
        return tuple(self.population.index)

    @cached_property
    def people(self) -> np.ndarray:
        return self.population.to_numpy()

    @cached_property
    def bands(self) -> list[Band]:
        """The ages of each group. Groups with names such as "children" have none to give."""
        return bands_of(list(self.names)) or adjoining_bands(self.names)

    @cached_property
    def years(self) -> np.ndarray:
        """People by single year of age. Within own bands, they are spread as the world's are."""
        if self._years is not None:
            return self._years
        return by_year(self.bands, self.people, countries.world_by_year())

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:  # type: ignore[override]
        labels = {
            f"contacts_{name}": SETTING_LABELS.get(name) or _("Contacts: {name}").format(name=name)
            for name in self.contacts
        }
        for band in self._shielded:
            labels[shield_parameter(band)] = _("Contacts of the ages {ages}").format(ages=band)
        help = N_("Multiplies these contacts: 1 is as usual, and 0 is none.")
        usual = Parameter("", "", "", Unit.MULTIPLE, 1, (0, 2), (0, 100), help)
        return tuple(
            replace(usual, name=name, label=label, symbol=f"c_{name[9:]}", source=N_("As usual"))
            for name, label in labels.items()
        )

    @cached_property
    def profiles(self) -> tuple[Profile, ...]:  # type: ignore[override]
        tables = {name: np.asarray(values) for name, values in self.by_age.items()}
        return tuple(
            Profile(
                name, tuple(row.tolist()), float(np.clip(self.shares @ row, min(row), max(row)))
            )
            for name, row in tables.items()
        )

    @property
    def outbreak_shares(self) -> np.ndarray:
        people = self.people * (1 if self.outbreak is None else self.members(self.outbreak))
        return people / people.sum()

    def members(self, label: str) -> np.ndarray:
        if label in self.names or not (band := band_of(label)):
            return super().members(label)
        inside = np.array([band.holds(own) for own in self.bands])
        if not inside.any() or (inside != [band.meets(own) for own in self.bands]).any():
            raise input_error(
                "The ages “{name}” do not match the age bands, which are {bands}. Use whole bands, "
                "or change the bands.",
                name=label,
                bands=listing(self.names, most=21),
            )
        return inside

    def from_youngest(self) -> list[str]:
        return [name for __, name in sorted(zip(self.bands, self.names, strict=True))]

    def offering(self, names: Iterable[str]) -> Self:
        asked = [match for name in names if (match := _SHIELD.fullmatch(str(name)))]
        bands = {Band(int(match[1]), int(match[2]) if match[2] else math.inf) for match in asked}
        if bands <= set(self._shielded):
            return self
        for band in bands:
            self.members(str(band))
        return replace(self, _shielded=tuple(sorted({*self._shielded, *bands})))

    def contacts_at(self, values: Mapping[str, float]) -> np.ndarray:
        """The daily contacts in all settings together, with the parameters at `values`."""
        levels = [values.get(f"contacts_{setting}", 1) for setting in self.contacts]
        matrix = self._matrices @ levels
        for band, inside in zip(self._shielded, self._shielded_members, strict=True):
            # Row and column. A contact within the group is cut once, like any other of theirs.
            matrix[inside[:, None] | inside] *= values.get(shield_parameter(band), 1)
        return matrix

    def mixing(self, day: float, values: Mapping[str, float]) -> np.ndarray:
        return self._relative * self.contacts_at(values) / self._largest_eigenvalue

    def warnings(self, values: Mapping[str, float]) -> tuple[str, ...]:
        return (*map(str, self.notes), *contact_warnings(self.people, self.contacts))

    def sizes_at_start(self, model: Model, whole: Mapping[str, float]) -> np.ndarray:
        sizes, immune = super().sizes_at_start(model, whole), np.asarray(self.immune)
        if not immune.any():
            return sizes
        if not (recovered := model.with_role("recovered")):
            raise input_error(
                "This model has no recovered people, so nobody can start as immune. Set the "
                "immunity to 0, or choose another model."
            )
        source, target = map(model.compartment_names.index, (model.remainder, recovered[0]))
        moved = np.minimum(immune * self.people, sizes[source])
        sizes[source] -= moved
        sizes[target] += moved
        return sizes

    def values_by_group(
        self, name: str, given: ByAge | None, limits: tuple[float, float], usual: Any = math.nan
    ) -> pd.Series:
        """A checked value for each group. `usual`, one or by group, holds where none is given."""
        values = np.array(np.broadcast_to(usual, len(self.names)), float)
        is_labelled = isinstance(given, pd.Series) and not isinstance(given.index, pd.RangeIndex)
        if is_labelled or isinstance(given, Mapping):
            numbers = {
                str(label): checked_number(f"{name} ({label})", value, limits)
                for label, value in given.items()  # type: ignore[union-attr]
            }
            values = self._from_bands(numbers, values)
        elif given is not None:
            several = [given] * len(values) if np.ndim(given) == 0 else given
            values = self._in_order(name, several, limits)
        if np.isnan(values).any():
            raise input_error(
                "{name} has no value for some ages in: {groups}. Give one for every age.",
                name=name,
                groups=listing(np.array(self.names)[np.isnan(values)]),
            )
        return pd.Series(values, self.population.index)

    def _from_bands(self, numbers: dict[str, float], usual: np.ndarray) -> np.ndarray:
        if numbers.keys() <= set(self.names):
            return np.array([*map(numbers.get, self.names, usual)])
        given = years_in(separate_bands(numbers))
        people = years_in(self.bands) * self.years
        shares = people @ given.T / people.sum(axis=1, keepdims=True)
        rest = 1 - shares.sum(axis=1)
        means = shares @ list(numbers.values()) + np.where(rest > 1e-9, rest * usual, 0)
        return means.round(15)

    def _in_order(self, name: str, values: Any, limits: tuple[float, float]) -> np.ndarray:
        if np.ndim(values) != 1 or len(values) != len(self.names):
            raise input_error(
                "{name} needs one number for each of the {count} age groups.",
                name=name,
                count=len(self.names),
            )
        return np.array([checked_number(name, value, limits) for value in values])

    @cached_property
    def _matrices(self) -> np.ndarray:
        return np.dstack([matrix.to_numpy() for matrix in self.contacts.values()])

    @cached_property
    def _relative(self) -> np.ndarray:
        return np.asarray(self.susceptibility)[:, None]

    @cached_property
    def _shielded_members(self) -> list[np.ndarray]:
        return [self.members(str(band)) for band in self._shielded]

    @cached_property
    def _largest_eigenvalue(self) -> float:
        return float(abs(np.linalg.eigvals(self._relative * self._matrices.sum(axis=2))).max())


def shield_parameter(ages: Band | str) -> str:
    """The name of the parameter that multiplies every contact of these ages."""
    first, last = checked_band(ages)
    return f"contacts_{first}plus" if last == math.inf else f"contacts_{first}to{last:.0f}"


def _whole_life(labels: list[str]) -> list[Band]:
    """The bands of a population that must have every age, with all from `OLDEST` in one."""
    bands = adjoining_bands(labels)
    if min(bands).first > 0 or max(bands).last < OLDEST - 1 or max(bands).first > OLDEST:
        raise input_error(
            "The population's age bands run from {first} to {last}. They must begin at 0, and end "
            "with an open band such as 80+ that begins at 100 or below.",
            first=min(bands),
            last=max(bands),
        )
    return [Band(band.first, math.inf) if band == max(bands) else band for band in bands]


def _gathered(
    bands: Sequence[Band], overlap: np.ndarray, pairs: Mapping[str, np.ndarray]
) -> tuple[pd.Series, dict[str, pd.DataFrame]]:
    """The population and the matrices of `bands`.

    `overlap` has the people in each band (row) and each former group (column), and `pairs` has the
    contacts between two given people of the former groups.
    """
    labels, people = [str(band) for band in bands], overlap.sum(axis=1)
    if not people.all():
        raise input_error(
            "Nobody is of the ages {ages}. Choose wider age bands.",
            ages=listing(np.array(labels)[people == 0]),
        )
    return pd.Series(people, labels), {
        setting: pd.DataFrame(overlap @ matrix @ overlap.T / people[:, None], labels, labels)
        for setting, matrix in pairs.items()
    }
