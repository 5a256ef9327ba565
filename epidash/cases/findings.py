"""How the stages of reading pass on what they decided and noticed."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Self

import pandas as pd

from epidash.cases.notes import Note, note
from epidash.cases.selection import Decision, Question, Refusal, Selection
from epidash.errors import InputError
from epidash.i18n import _

FIRST_VALUES = 5
USUAL_DAY_ZERO = dt.date(1899, 12, 30)
_MOST_PREVIEWS = 60


@dataclass(frozen=True)
class Findings:
    """The user's options, and the decisions and notes of a stage and of the stages before it."""

    selection: Selection = field(default_factory=Selection)
    decisions: tuple[Decision, ...] = ()
    notes: tuple[Note, ...] = ()
    day_zero: dt.date = USUAL_DAY_ZERO
    """The date from which the file's serial numbers count."""

    def with_options(self, **options: object) -> Self:
        """Returns a copy in which those of `options` that are not None replace the earlier ones."""
        given = {name: value for name, value in options.items() if value is not None}
        return replace(self, selection=Selection.of(**self.selection.model_dump() | given))


class Log:
    """Collects the findings of one stage while it runs. No other stage sees it.

    Attributes:
        first_rows: Returns the first rows of those of the given columns that the table has, to be
            shown with a question about columns.
    """

    first_rows: Callable[[Sequence[str]], pd.DataFrame] | None = None

    def __init__(self, earlier: Findings) -> None:
        self.selection, self._notes = earlier.selection, list(earlier.notes)
        self.day_zero = earlier.day_zero
        self.decisions = {(known.option, known.column): known for known in earlier.decisions}

    @property
    def findings(self) -> Findings:
        decisions = tuple(self.decisions.values())
        return Findings(self.selection, decisions, tuple(self._notes), self.day_zero)

    def decide(
        self,
        option: str,
        value: str | None,
        choices: Sequence[str] = (),
        column: str | None = None,
        *,
        is_exact: bool = True,
    ) -> None:
        """Records the value that an option was given or found to have, and what else it may be."""
        self.decisions[option, column] = Decision(option, value, tuple(choices), column, is_exact)

    def question(
        self,
        prompt: str,
        option: str,
        choices: Sequence[str] = (),
        /,
        *,
        of: str | None = None,
        values: Mapping[str, Iterable[object]] | None = None,
        **fields: object,
    ) -> Question:
        """Records an option as undecided, and returns the error that asks for it.

        `prompt` is translated and its `fields` are filled in. `of` is `Decision.column`, and
        `values` has the texts or numbers of the choices, of which the first are shown.
        """
        if values is None and self.first_rows and option in ("column", "date_column", "extra"):
            values = dict(self.first_rows(choices[:_MOST_PREVIEWS]).items())  # type: ignore[arg-type]
        firsts = {name: _first(own) for name, own in islice((values or {}).items(), _MOST_PREVIEWS)}
        shown = {name: own for name, own in firsts.items() if own}
        self.decisions[option, of] = Decision(option, None, tuple(choices), of, first_values=shown)
        return Question(_(prompt).format(**fields), self.decisions[option, of])

    def note(self, message: str, **fields: object) -> None:
        if (remark := note(message, **fields)) not in self._notes:
            self._notes.append(remark)


def _first(values: Iterable[object]) -> tuple[str, ...]:
    texts = (f"{value:.10g}" if isinstance(value, float) else str(value)[:40] for value in values)
    return tuple(islice((text for text in texts if text not in ("", "nan")), FIRST_VALUES))


@contextmanager
def stage(earlier: Findings) -> Iterator[Log]:
    """Gives a stage its own log. An `InputError` leaves it as a `Refusal` with the decisions."""
    log = Log(earlier)
    try:
        yield log
    except InputError as error:
        refusal = error if isinstance(error, Refusal) else Refusal(str(error))
        refusal.decisions = log.findings.decisions
        raise refusal from error.__cause__
