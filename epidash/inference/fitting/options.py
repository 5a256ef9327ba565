"""What a user can say about a fit. Whatever is left out is chosen from the data."""

import datetime as dt
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, FiniteFloat, ValidationError

from epidash.cases.series import Quantity
from epidash.errors import input_error
from epidash.i18n import N_, _

Likelihood = Literal["negative-binomial", "poisson", "least-squares"]
LIKELIHOODS: dict[Likelihood, str] = {
    "negative-binomial": N_("Negative binomial"),
    "poisson": N_("Poisson"),
    "least-squares": N_("Least squares"),
}
MOST_DAYS_AHEAD = 1000
MOST_CHANGES = 100

_DayNumber = Annotated[int, Field(ge=-(10**6), le=10**6)]
_CheckedDay = Annotated[_DayNumber | dt.date, Field(union_mode="left_to_right")]
"""A date, or a day number where the data has no dates."""

_REMEDIES = {
    "population": N_("Give the population as a number from 1 to 100,000,000,000."),
    "start": N_("Give the first day as a date such as 2020-03-24, or as a day number."),
    "end": N_("Give the last day as a date such as 2020-05-03, or as a day number."),
    "series": N_(
        "Choose the series from: new_cases, active, new_deaths, new_recovered, beds, "
        "icu_beds, new_admissions."
    ),
    "free": N_("Give the free parameters as a list of names."),
    "parameters": N_("Give each parameter a number."),
    "likelihood": N_("Choose negative-binomial, poisson or least-squares."),
    "weekday": N_("Switch the weekday effect on or off."),
    "changes": N_("Give the changes as “auto”, or as up to 100 dates such as 2020-11-02."),
    "ahead": N_("Give the days to project as a whole number from 0 to 1,000."),
}


class FitOptions(BaseModel):
    """The keyword arguments of `fit`, checked."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    population: Annotated[FiniteFloat, Field(ge=1, le=1e11)] | None = None
    start: _CheckedDay | None = None
    end: _CheckedDay | None = None
    series: tuple[Quantity, ...] | None = None
    free: tuple[str, ...] | None = None
    parameters: dict[str, FiniteFloat] = {}
    """Fixed values; for a parameter in `free`, where its search starts."""
    likelihood: Likelihood | None = None
    weekday: bool | None = None
    changes: (
        Literal["auto"] | Annotated[tuple[_CheckedDay, ...], Field(max_length=MOST_CHANGES)]
    ) = "auto"
    ahead: Annotated[int, Field(ge=0, le=MOST_DAYS_AHEAD)] | None = None
    profile: bool = True
    """False takes the intervals from standard errors, which is several times quicker."""

    @classmethod
    def of(cls, **options: Any) -> Self:
        """Checks options named like the fields, and raises an `InputError` with a remedy."""
        try:
            return cls(**options)
        except ValidationError as error:
            first = error.errors()[0]
            remedy = _REMEDIES.get(str(first["loc"][0]), N_("Leave it out."))
            raise input_error(
                "The fit cannot use “{value}” for {name}. {remedy}",
                value=str(first["input"])[:80],
                name=first["loc"][0],
                remedy=_(remedy),
            ) from None
