"""How long work tells its caller how far it has come."""

from collections.abc import Callable

Progress = Callable[..., object]
"""A function that is called with the share of the work that is done, from 0 to 1.

The functions of the public interface pass nothing else. Fits and the page's jobs add a second
argument, a translated text that names the present stage.
"""


def no_progress(share: float, text: str = "") -> None:
    """The `Progress` of a caller who shows none."""


def with_text(progress: Progress, text: str) -> Progress:
    """Returns a `Progress` that passes each share on with `text` in place of the work's own."""
    return lambda share, _stage="": progress(share, text)
