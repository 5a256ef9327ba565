"""What a user can tell the reader, and what the reader decided or has to ask."""

import re
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    FiniteFloat,
    ValidationError,
)

from epidash.cases.notes import listing
from epidash.cases.triangle import LONGEST_USUAL_DELAY
from epidash.cases.units import Measure
from epidash.errors import InputError, input_error
from epidash.i18n import N_, _
from epidash.refusals import refusal

Kind = Literal["new", "cumulative", "active", "7-day-incidence", "7-day-total"]
DateFormat = Literal[
    "day-first",
    "month-first",
    "year-first",
    "iso-week",
    "mmwr-week",
    "month",
    "excel",
    "day-number",
]
Gaps = Literal["unknown", "zero", "spread"]
Extra = Literal["active", "deaths", "recovered", "beds", "admissions", "icu_beds"]
# As a region or a filter's value: the sum. As a column: a count of the rows, or no column.
ALL, ROWS, NONE = "all", "rows", "none"
# As a filter's value: every label but those such as “not a case”.
CASES = "cases"
_MOST_SHOWN = 12


_Labels = Annotated[
    list[str], BeforeValidator(lambda given: given if isinstance(given, list | tuple) else [given])
]


def _checked_unit(unit: str) -> str:
    if not re.fullmatch(r"count|rate|per-[1-9]\d{0,8}|percent|other", unit):
        raise input_error(
            "“{unit}” is no unit. Use count, per-100000 or another number of people, percent or "
            "other.",
            unit=unit,
        )
    return unit


class Selection(BaseModel):
    """The options of `read_cases`, which describes each. Whatever is left out is detected."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    region: str | None = None
    column: str | None = None
    where: dict[str, _Labels] = {}
    sheet: str | None = None
    kind: Kind | None = None
    population: Annotated[FiniteFloat, Field(ge=1)] | None = Field(
        default=None, title=N_("Population")
    )
    unit: Annotated[str, AfterValidator(_checked_unit)] | None = None
    measure: Measure | None = None
    disease: Annotated[str, Field(max_length=80)] | None = None
    usual_delay: Annotated[FiniteFloat, Field(ge=0, le=LONGEST_USUAL_DELAY)] | None = Field(
        default=None, title=N_("Usual delay")
    )
    date_column: str | None = None
    report_column: str | None = None
    versions: Literal["full", "revisions", "increments"] | None = None
    date_format: DateFormat | None = None
    date_marks: Literal["start", "end"] | None = None
    year: Annotated[int, Field(ge=1000, le=2200)] | None = Field(default=None, title=N_("Year"))
    gaps: Gaps | None = None
    repeats: Literal["sum", "first", "last"] | None = None
    extra: dict[Extra, str] = {}
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None

    @classmethod
    def of(cls, **options: Any) -> Self:
        """Checks the options, leaves out those that are None, and raises `InputError` if one is
        bad.
        """
        try:
            return cls(**{name: value for name, value in options.items() if value is not None})
        except ValidationError as error:
            raise refusal(cls, error) from None


@dataclass(frozen=True)
class Decision:
    """The value that one option had when a file was read.

    Attributes:
        option: The name of a field of `Selection`.
        value: The value that was given or detected, or None if the user has to choose it.
        choices: The values on offer. There are none where the user types a number.
        column: For `where`, the column that is filtered; for `extra`, the series.
        is_exact: Whether giving `value` as the option would read the file in the same way.
        first_values: For a question, the first values in the file of each choice that has any. A
            question about one column has that column's.
    """

    option: str
    value: str | None
    choices: tuple[str, ...] = ()
    column: str | None = None
    is_exact: bool = True
    first_values: dict[str, tuple[str, ...]] = field(default_factory=dict)


def flag_of(option: str) -> str:
    """Returns the name that a field of `Selection` has on the command line."""
    return "--" + option.replace("_", "-")


class Refusal(InputError):
    """A file was not read to its end. `decisions` are those that were made until then."""

    decisions: tuple[Decision, ...] = ()


class Question(Refusal):
    """The file can be read in several ways. `prompt` is the message without the option's name."""

    def __init__(self, prompt: str, decision: Decision) -> None:
        flag = flag_of(decision.option)
        if decision.column is not None:
            flag += f' "{decision.column}=…"'
        remedy = (
            _("Use {option} with one of: {choices}.").format(
                option=flag, choices=listing(decision.choices, most=60)
            )
            if decision.choices
            else _("Give it with {option}.").format(option=flag)
        )
        shown = list(decision.first_values.items())[:_MOST_SHOWN]
        lines = [f"  {name[:80]}: {'; '.join(values)}" for name, values in shown]
        heading = [_("The first values are:")] if lines else []
        super().__init__("\n".join([f"{prompt} {remedy}", *heading, *lines]))
        self.prompt = prompt
        self.decision = decision

    def __reduce__(self) -> tuple[Any, ...]:
        return Question, (self.prompt, self.decision)


def without_options(error: InputError) -> str:
    """Returns the message for a page or a report, where a question has no option to name."""
    return error.prompt if isinstance(error, Question) else str(error)
