"""The input that the user has yet to give, where a plan's answer rests on a guess in its place."""

from typing import NamedTuple

from epidash.i18n import _
from epidash.planning.result import Influence
from epidash.views.plan.view import PlanView


class MissingInput(NamedTuple):
    influence: Influence
    """That of the assumption which stands in for it."""
    request: str
    sentence: str
    """Has the fields `name`, `low` and `high`, for the assumption and the answer at its ends."""


def missing_input(view: PlanView) -> MissingInput | None:
    """The population or today's patients, if the answer hangs on the admissions for a case."""
    by_key = {item.assumption.key: item for item in view.plan.assumptions}
    risk, share, reach = (by_key.get(key) for key in ("admission_risk", "share_reported", "reach"))
    if not (risk and risk.assumption.origin in ("assumed", "published") and risk.is_decisive):
        return None
    # Past seasons tell the share reported only together with the population.
    if reach and reach.assumption.origin == "file" and share and share.is_decisive:
        sentence = _(
            "Without the population the answer hangs on “{name}”: {low} if that is low, {high} if "
            "high."
        )
        return MissingInput(share, _("enter the population"), sentence)
    sentence = _(
        "Without today's patients the answer hangs on “{name}”: {low} if that is low, {high} if "
        "high."
    )
    return MissingInput(risk, _("enter today's patients"), sentence)
