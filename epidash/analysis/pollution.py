"""What pollution does in a run of `eco`, and the conditions that its study states."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from epidash.analysis.reproduction import basic_reproduction_number
from epidash.i18n import _
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup
from epidash.simulation.solvers import solve
from epidash.simulation.solvers.pollution import is_measured

CYCLE_BOUNDARY = math.pi / 2
_EFFECTS = ("gamma1", "epsilon")
_POINTS = 4000


@dataclass(frozen=True)
class Condition:
    """An inequality between two numbers, which is met if `left` is below `right`."""

    key: str
    label: str
    formula: str
    left: float
    right: float

    @property
    def is_met(self) -> bool:
        return bool(self.left < self.right)


def feedback(values: Mapping[str, float]) -> float:
    """r n Delta: pollution settles while this is below `CYCLE_BOUNDARY`, and cycles beyond."""
    return values["r"] * values["n"] * values["Delta"]


def without_pollution(setup: Setup) -> Setup:
    """The same epidemic as if E stayed at its tolerable level."""
    # Without effects E no longer matters, and holding it still saves most of the solver's steps.
    still = dict.fromkeys((*_EFFECTS, "r", "Delta"), 0.0) | {"E0": setup.values["K"]}
    spans = tuple(span for span in setup.schedule.spans if span.parameter not in still)
    return replace(
        setup.with_values(still), schedule=replace(setup.schedule, spans=spans), options={}
    )


def share_from_pollution(run: Run, unpolluted: Run) -> float | None:
    """The share of the run's new infections that `unpolluted` does not have.

    It is negative where pollution leads to fewer, and None if nobody is infected.
    """
    infections = run["infections"][-1]
    if infections <= 0:
        return None
    # Rounded to what the solver resolves, so that no effect reads as 0.
    return round(float(1 - unpolluted["infections"][-1] / infections), 5) + 0.0


def study_conditions(setup: Setup) -> tuple[Condition, ...]:
    """The study's conditions, for the parameters before any intervention.

    In their formulas, s is the largest distance of E from K during the run.
    """
    values = setup.values
    steady = (setup.without_measures() or setup).with_values(dict.fromkeys((*_EFFECTS, "I0"), 0.0))
    index = solve(replace(steady, points_per_day=math.ceil(_POINTS / setup.days)))["E"]
    excess = float(np.abs(index - values["K"]).max())
    r0 = basic_reproduction_number(setup.model, values) or 0.0
    settles = Condition(
        "pollution-settles", _("Pollution settles"), "r n Δ < π/2", feedback(values), CYCLE_BOUNDARY
    )
    return (
        *(() if is_measured(setup) else (settles,)),
        Condition("r0-below-one", _("The disease cannot take hold"), "R₀ < 1", r0, 1),
        Condition("r0-above-one", _("The disease can become endemic"), "1 < R₀", 1, r0),
        Condition(
            "endemic-bounded",
            _("Lost immunity alone cannot sustain the disease"),
            "α < γ₀ + μ",
            values["alpha"],
            values["gamma0"] + values["mu"],
        ),
        Condition(
            "births-suffice",
            _("Births outweigh the effect of pollution on immunity"),
            "ε s < b",
            values["epsilon"] * excess,
            values["b"],
        ),
        Condition(
            "recovery-suffices",
            _("Recovery outweighs the loss of immunity"),
            "α (1 + γ₁ s) < γ₀",
            values["alpha"] * (1 + values["gamma1"] * excess),
            values["gamma0"],
        ),
    )
