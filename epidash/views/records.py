"""What every track record says in the same way, be it of nowcasts, forecasts or plans."""

from epidash.i18n import _

SIMILAR = 0.05
"""Errors within this share of a baseline's count as the same."""
_TOO_RARELY = 0.8


def too_short() -> str:
    return _("The record is too short to rely on.")


def too_narrow(held: float) -> list[str]:
    """A caution if 95% ranges held only this share of the time."""
    text = _("The ranges have been too narrow here: allow for more than they show.")
    return [text] * bool(held < _TOO_RARELY)


def times_held(held: int, count: int) -> str:
    return _("Their 95% range held {held} of {count} times.").format(held=held, count=count)
