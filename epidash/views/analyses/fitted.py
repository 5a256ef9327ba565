"""What the further analyses add when the run goes on from a fit."""

from collections.abc import Collection

from epidash.analysis.ensembles.fitted import has_fit_errors, other_fits
from epidash.figures.captions import name_parameter
from epidash.i18n import _
from epidash.simulation.setup import Setup
from epidash.views.wording import name_day


def varied_past(setup: Setup, names: Collection[str]) -> list[str]:
    """A warning if any of the parameters that are varied also acts on the fitted days."""
    held = {span.parameter for span in setup.schedule.history}
    acting = [name for name in names if name not in (*held, *setup.model.capacities)]
    if not (setup.past and acting):
        return []
    text = _(
        "These are varied from day 0 on, without fitting again: {names}. Where they act on the "
        "spread, the runs leave the data before {day}, and differ more than the data allows."
    )
    listed = ", ".join(name_parameter(setup.model, name) for name in acting)
    return [text.format(names=listed, day=name_day(setup, setup.past.last_day))]


def fit_uncertainty(setup: Setup, ranged: Collection[str]) -> list[str]:
    """Sentences on what of the fit's uncertainty the runs hold."""
    if not setup.past:
        return []
    if not has_fit_errors(setup):
        return [_("These runs leave out the uncertainty of the fit.")]
    sentences = [
        _(
            "The runs go on from {day}. They differ in how many are infected then and in the "
            "transmission afterwards, as much as the fit leaves open."
        ).format(day=name_day(setup, setup.today)),
        _("Transmission also drifts, as much as it has changed in the last half year.")
        if setup.past.errors.drift
        else _("The fit found no recent change of transmission, so the runs allow for none."),
    ]
    if other_fits(setup, ranged):
        sentences.append(_("Some runs use the fits with half and twice what had to be assumed."))
    sentences.append(
        _("All values without a range count as known, and the fit’s assumptions as true.")
    )
    return [" ".join(sentences)]
