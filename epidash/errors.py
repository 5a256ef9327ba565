"""The one exception that is shown to users."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from epidash.i18n import _


class InputError(ValueError):
    """Input that cannot be used. It is a `ValueError`, and its message names cause and remedy."""


def input_error(message: str, /, **fields: object) -> InputError:
    """The error with `message` in the current language, and its `{named}` fields filled in."""
    return InputError(_(message).format(**fields))


def asking_for(error: InputError, *flags: str) -> InputError:
    """Notes the options that mend the error. Only the command line shows them."""
    error.add_note(_("On the command line: {options}.").format(options=", ".join(flags)))
    return error


def not_among(problem: str, name: object, choices: Iterable[str], **fields: str) -> InputError:
    """The error for an unknown name. `problem` has `{name}`, `{choices}` and any further fields."""
    return InputError(problem.format(name=name, choices=", ".join(choices) or "–", **fields))


@contextmanager
def blaming(culprit: str) -> Iterator[None]:
    """Puts this translated text before the message of any `InputError` in the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{culprit}: {error}") from None
