"""One colour for each kind of compartment: distinct for colour-blind readers and in greyscale."""

from collections.abc import Iterable

import numpy as np

from epidash.models.declaration import Counter, Role

INK = "#1c2733"
MUTED = "#56616e"
GRID = "#e9edf1"
REPORTED = "#9aa7b5"
"""The bars of reported counts: quiet, so that a model's line stands out against them."""
NOWCAST = "#c98500"
LATER = "#004488"
"""What became known after the day that a chart looks from."""

ROLE_COLOURS: dict[Role, str] = {
    "susceptible": "#004488",
    "exposed": "#eeaa22",
    "infectious": "#cc3311",
    "isolated": "#cc79c0",
    "hospital": "#772266",
    "intensive": "#1f8fd6",
    "recovered": "#2a9d8f",
    "dead": "#111111",
    "external": "#8c6d31",
}
COUNTER_COLOURS: dict[Counter, str] = {
    "infections": ROLE_COLOURS["infectious"],
    "cases": ROLE_COLOURS["infectious"],
    "recoveries": ROLE_COLOURS["recovered"],
    "admissions": ROLE_COLOURS["hospital"],
    "deaths": ROLE_COLOURS["dead"],
    "vaccinations": ROLE_COLOURS["susceptible"],
}
SERIES = ("#004488", "#cc3311", "#2a9d8f", "#eeaa22", "#772266", "#66b3e6", "#8c6d31", "#111111")
"""For what is not a compartment: scenarios, districts, parameters."""
_RAMP = ("#e6ab02", "#2a9d8f", "#2c6fbb", "#440154")


def ramp(count: int) -> list[str]:
    """Colours from light to dark, for groups that have an order, such as ages."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in _RAMP])
    places = np.linspace(0, len(stops) - 1, count)
    channels = [np.interp(places, range(len(stops)), channel) for channel in stops.T]
    return [f"#{bytes(map(round, colour)).hex()}" for colour in zip(*channels, strict=True)]


def over_white(colours: Iterable[str]) -> str:
    """The opaque colour that `translucent` ones give when they are laid over white in turn."""
    seen = [255.0] * 3
    for colour in colours:
        *own, opacity = map(float, colour.removeprefix("rgba(").removesuffix(")").split(","))
        seen = [below + opacity * (above - below) for below, above in zip(seen, own, strict=True)]
    return f"#{bytes(map(round, seen)).hex()}"


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"
