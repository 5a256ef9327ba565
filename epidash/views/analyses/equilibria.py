"""The equilibria of a model and their stability."""

from epidash.analysis.equilibria import Equilibrium, Kind, Stability
from epidash.analysis.long_run import analyse_setup
from epidash.i18n import N_, _, format_number
from epidash.scenarios.base import Part
from epidash.simulation.setup import Setup
from epidash.views.analyses import AnalysisView
from epidash.views.document import Cell, Section, Table

TITLE = N_("Equilibria and their stability")
_KINDS: dict[Kind, str] = {
    "empty": N_("Nobody left"),
    "disease-free": N_("Disease-free"),
    "endemic": N_("Endemic"),
}
_STABILITIES: dict[Stability, tuple[str, str]] = {
    "stable": (N_("stable"), N_("After a small disturbance the model returns to it.")),
    "neutral": (N_("neutral"), N_("A small outbreak dies out, and the model rests close by.")),
    "unstable": (N_("unstable"), N_("A small disturbance can grow and lead away from it.")),
    "undecided": (N_("undecided"), N_("The equations near it do not tell whether it is stable.")),
}


def _section(setup: Setup, settings: Part) -> Section:
    analysis = analyse_setup(setup)
    found = analysis.equilibria
    names = [f"{number}. {_(_KINDS[item.kind])}" for number, item in enumerate(found, 1)]
    rows: list[list[Cell]] = [
        [_("Stability"), *(_(_STABILITIES[item.stability][0]) for item in found)]
    ]
    for part in setup.model.unsplit.compartments:
        rows.append([f"{_(part.label)} ({part.name})", *(item.state[part.name] for item in found)])
    rows.append([_("Growth of a disturbance, per day"), *(item.growth_rate for item in found)])
    rows.append([_("Its period, in days"), *(item.period for item in found)])
    paragraphs = [
        f"{name}: {_explanation(setup, item)}" for name, item in zip(names, found, strict=True)
    ]
    if setup.model.has_delays:
        paragraphs.append(_("Stability comes from the characteristic equation with its delays."))
    table = Table(_("States at which the model rests"), [_("Equilibrium"), *names], rows)
    return Section(_(TITLE), [*paragraphs, *analysis.notes], tables=[table] if found else [])


def _explanation(setup: Setup, item: Equilibrium) -> str:
    sentences = [_(_STABILITIES[item.stability][1])]
    if item.varies:
        varying = (
            _(part.label) for part in setup.model.unsplit.compartments if part.name in item.varies
        )
        sentences.append(
            _(
                "It is one of a continuum, along which {names} can differ; the table shows the "
                "state with the most susceptible people."
            ).format(names=", ".join(varying))
        )
    if item.stable_below is not None:
        sentences.append(
            _("With fewer than {size} susceptible, an outbreak no longer grows.").format(
                size=format_number(item.stable_below, 4)
            )
        )
    return " ".join(sentences)


ANALYSIS = AnalysisView("equilibria", _section, order=30)
