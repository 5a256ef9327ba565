"""What a model scenario keeps of the fit that it came from."""

from typing import Annotated

from pydantic import Field

from epidash.scenarios.base import Part
from epidash.simulation.past import Past

_Text = Annotated[str, Field(max_length=5000)]
_Sentences = Annotated[tuple[_Text, ...], Field(max_length=100)]


class FitRecord(Part):
    """Where a scenario's numbers come from, and how far they can be trusted.

    Days are those of the run. Sentences are in the language in which the fit was made.
    """

    file: _Text = ""
    """The name of the data, which a link leaves out."""
    region: _Text = ""
    model: _Text
    """The name of the model that was fitted."""
    first_day: int = Field(ge=0, le=100_000)
    last_day: int = Field(ge=0, le=100_000)
    past: Past | None = None
    """None for the study's method, whose run is shown whole, as it was published."""
    reached: dict[str, float] = Field(default_factory=dict)
    """The fitted compartments and counters on the last day, to tell when a run leaves the fit."""
    reproduction: tuple[float, float, float] | None = None
    """R on the last day, and the ends of its 95% interval."""
    estimated: tuple[str, ...] = ()
    """The parameters that the data decided."""
    series: tuple[str, ...] = ()
    all_reported: bool = False
    none_immune: bool = False
    warnings: _Sentences = ()
    """On the curve and the data; they stand beside every headline."""
    parameter_warnings: _Sentences = ()
    assumptions: _Sentences = ()
