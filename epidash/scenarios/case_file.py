"""What a scenario file remembers of the case file behind its data. A link never holds this."""

from typing import Any

from epidash.scenarios.base import Entered, Part


class CaseFile(Part):
    """A file of cases, and what the user chose for it."""

    name: str
    options: dict[str, Any] = {}
    """The options of `read_cases` that she set, without the population."""
    columns: list[str] = []
    """The columns of dates and cases, by which a later edition of the file is recognised."""
    regions: list[str] = []
    """The values of the option that selects a region, if the file has several."""
    region: str | None = None
    """The one of `regions` that is shown."""
    place: str = ""
    """The name of the place that is shown. It is empty for a sum or a file that names none."""
    area: str = ""
    """Whose cases are shown: the region and any filters. It is the key of `populations`."""
    populations: dict[str, Entered] = {}
    """The populations that she typed or uploaded, in people."""
    disease: str | None = None
    """The disease that she chose, where the file names none or another."""
    usual_delay: Entered = None
    """The days within which she says that half of the cases are reported."""
    si_mean: Entered = None
    """With `si_sd`, her own serial interval in days. It goes wherever the disease goes."""
    si_sd: Entered = None
