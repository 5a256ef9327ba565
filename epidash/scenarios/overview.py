"""The scenario of the Overview tab, and of a briefing on all regions of a file."""

import datetime as dt
from contextlib import suppress
from dataclasses import replace
from typing import Literal, Self

import pandas as pd
from pydantic import Field

from epidash.cases import Regions, find_example
from epidash.cases.regions.boundaries import Outlines
from epidash.errors import InputError, input_error, not_among
from epidash.i18n import N_, _
from epidash.progress import Progress, no_progress
from epidash.scenarios.data import DataScenario, example_data
from epidash.surveillance.detection import AlarmSettings, Method
from epidash.surveillance.ears import USUAL_ALPHA
from epidash.surveillance.overview import Overview, overview, prepared_region
from epidash.surveillance.seasons import season_of
from epidash.surveillance.series_alarms import USUAL_SETTINGS

_EXAMPLE = "influenza"


class OverviewScenario(DataScenario):
    """Its rows are `regions`, which may be age groups or diseases, or else `data` alone."""

    kind: Literal["overview"] = "overview"
    last_day: int | dt.date | None = Field(default=None, title=N_("As of"))
    """Only what was known on this day is used."""
    level: str | None = None
    """Which regions to list, if the file has several levels. None is those of the total."""
    method: Method = "farrington"
    years: int = Field(default=USUAL_SETTINGS.years, title=N_("Past years"))
    alpha: float | None = None
    """The share of usual weeks above the alarm threshold. None is the method's usual one."""
    left_out: list[str] | None = None
    """The past seasons that the thresholds must not rest on. None is those of the pandemic."""
    outlines: Outlines | None = None
    """The regions' boundaries, if the user gave some."""
    seed: int = Field(default=0, ge=0, title=N_("Seed"))

    @classmethod
    def example(cls) -> Self:
        return cls(**example_data(_EXAMPLE), last_day=find_example(_EXAMPLE).last_day)

    @property
    def day(self) -> pd.Timestamp | int | None:
        last = self.last_day
        return pd.Timestamp(last) if isinstance(last, dt.date) else last

    def all_regions(self) -> Regions:
        """The series of the whole file, whatever `last_day` is."""
        if self.regions:
            return self.regions.to_regions()
        if self.lacks_regions:
            raise input_error(
                "The file's other regions are no longer at hand. Upload the file again."
            )
        return Regions(series={self.data.name: self.data.to_series()})

    def known_regions(self) -> Regions:
        """The series as they stood on `last_day`."""
        regions = self.all_regions()
        return regions if self.day is None else regions.up_to(self.day)

    def chosen_level(self) -> str | None:
        regions = self.all_regions()
        if self.level is None:
            return next(filter(None, map(regions.levels.get, regions.parts)), None)
        if self.level not in (levels := dict.fromkeys(regions.levels.values())):
            problem = _("The file has no level of regions “{name}”. Choose from: {choices}.")
            raise not_among(problem, self.level, levels)
        return self.level

    def alarm_settings(self) -> AlarmSettings:
        usual = USUAL_ALPHA if self.method == "c2" else USUAL_SETTINGS.alpha
        alpha = usual if self.alpha is None else self.alpha
        return replace(USUAL_SETTINGS, method=self.method, years=self.years, alpha=alpha)

    def overview(self, progress: Progress = no_progress) -> Overview:
        return overview(
            self.known_regions(),
            level=self.chosen_level(),
            settings=self.alarm_settings(),
            left_out=self.left_out,
            # A season that is left out is no past one any more once the user steps back into it.
            refuses_unknown_seasons=False,
            seed=self.seed,
            progress=progress,
        )

    def past_seasons(self) -> list[str]:
        """The labels that `left_out` can have."""
        labels, regions = set[str](), self.known_regions()
        for name in regions.choices:
            with suppress(InputError):
                labels.update(season_of(prepared_region(regions, name)).labels[:-1])
        return sorted(labels)

    def check(self) -> None:
        self.alarm_settings()
        self.chosen_level()
        if not (known := self.known_regions()).series:
            raise InputError(next(iter(known.problems.values())))

    def without_uploads(self) -> Self:
        if self.has_bundled_data():
            return self.model_copy(update={"outlines": None})
        kept = self.model_dump(include={"name", "method", "years", "alpha", "seed"})
        return self.example().model_copy(update=kept | {"regions": None})


KIND = OverviewScenario
