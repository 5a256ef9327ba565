"""The results of a run whose sensitivity can be asked for."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from epidash.analysis.outcomes import find_peak
from epidash.analysis.reproduction import basic_reproduction_number, effective_reproduction_number
from epidash.errors import not_among
from epidash.i18n import _
from epidash.models.declaration import COUNTER_LABELS, Model
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup

DEFAULT_OUTPUT = "peak"
_POINTS = 1000


@dataclass(frozen=True)
class Output:
    """A result that can be measured in a run.

    Attributes:
        number: Takes the result from a run, in `unit`.
        curve: Takes the curve that it belongs to, in `curve_unit`, at each of the run's times.
        is_compartment: Whether whole curves are compared; `number` is then the last value.
        is_peak: Whether the result is wrong in a run that ends before its curve turns.
    """

    key: str
    label: str
    unit: str
    number: Callable[[Run], float]
    curve: Callable[[Run], np.ndarray]
    curve_label: str
    curve_unit: str
    is_compartment: bool = False
    is_peak: bool = False


def outputs_of(model: Model) -> dict[str, Output]:
    """The model's outputs by key, with labels in the current language."""
    unit, infectious = _(model.unit), model.with_role("infectious")

    def peak(key: str, label: str, names: tuple[str, ...], curve_label: str) -> Output:
        size, curve = partial(_peak, names, "size"), partial(_total, names)
        return Output(key, label, unit, size, curve, curve_label, unit, is_peak=True)

    def total(name: str, label: str, unit: str) -> Output:
        curve = partial(_total, (name,))
        return Output(name, label, unit, lambda run: float(curve(run)[-1]), curve, label, unit)

    highest = peak(DEFAULT_OUTPUT, _("Peak of the infectious"), infectious, _("Infectious"))
    day = partial(_peak, infectious, "day")
    found = [
        highest,
        replace(highest, key="peak_day", label=_("Day of the peak"), unit=_("days"), number=day),
    ]
    if model.beds:
        found.append(peak("peak_beds", _("Most beds in use"), model.beds, _("Beds in use")))
    if model.icu_beds:
        label, in_use = _("Most intensive-care beds in use"), _("In intensive care")
        found.append(peak("peak_icu_beds", label, model.icu_beds, in_use))
    found += [
        total(name, _("{name} in total").format(name=_(COUNTER_LABELS[name])), unit)
        for name in model.counters
    ]
    if model.has_r0:
        found.append(Output("r0", _("R₀"), "", _r0, _effective_r, _("Effective R"), ""))
    for item in model.unsplit.compartments:
        shown = total(item.name, f"{_(item.label)} ({item.name})", unit)
        if item.role == "external":
            shown = replace(shown, unit="", curve_unit="")
        found.append(replace(shown, is_compartment=True))
    return {output.key: output for output in found}


def get_output(model: Model, key: str) -> Output:
    offered = outputs_of(model)
    if key not in offered:
        raise not_among(_("There is no output “{name}”. Use one of: {choices}."), key, offered)
    return offered[key]


def finely_timed(setup: Setup) -> Setup:
    """The setup with at least 1,000 times, so that a short run's peak does not jump by days."""
    return replace(setup, points_per_day=math.ceil(_POINTS / setup.days))


def is_cut_short(output: Output, run: Run) -> bool:
    """Whether the output is a peak and the run ends while its curve is at its highest."""
    curve = output.curve(run) if output.is_peak else None
    return curve is not None and int(curve.argmax()) == len(curve) - 1


def _total(names: tuple[str, ...], run: Run) -> np.ndarray:
    return run.total(names)


def _peak(names: tuple[str, ...], part: str, run: Run) -> float:
    return getattr(find_peak(run, names), part)


def _r0(run: Run) -> float:
    r0 = basic_reproduction_number(run.setup.model, run.setup.values, run.setup.strata)
    return math.nan if r0 is None else r0


def _effective_r(run: Run) -> np.ndarray:
    return np.asarray(effective_reproduction_number(run))
