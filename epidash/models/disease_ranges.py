"""What a plan assumes of a disease until the user or her file says more, as wide ranges.

They are our own assumptions, except where a source is named. docs/planning.md lists them.
"""

from dataclasses import dataclass, replace

from epidash.cases.diseases import COVID, OMICRON

Range = tuple[float, float]
STAYS = "PLOS ONE, e0292017, Table 3"
"""It has mean stays of 11 days with influenza, 15 with COVID-19 and 12 with Omicron."""


@dataclass(frozen=True, kw_only=True)
class DiseaseRanges:
    """Shares run from 0 to 1, and times are in days."""

    share_reported: Range = (0.02, 0.8)  # of the infections
    immunity: Range = (0.0, 0.9)  # before the present wave
    waning: Range | None = None  # how long an infection protects
    report_delay: Range | None = None  # from infection; None follows the serial interval
    risks: str | None = None  # the key of the published risks by age, if any
    admitted: Range = (0.002, 0.2)  # of the infections, or with `risks` a factor on theirs
    stay: Range = (3, 14)
    stay_source: str = ""
    icu_share: Range = (0.02, 0.3)  # of the admissions
    icu_stay: Range = (4, 14)
    fatality: Range = (0.002, 0.2)  # deaths for each admission
    season: Range = (0.0, 0.1)  # the share by which transmission swings over a year
    attack_rate: Range | None = None  # the share infected in a season, if there is one each year
    drift: float = 1.35  # transmission may rise or fall by this factor within 12 weeks
    is_well_mixed: bool = False  # whether it spreads in waves through a whole population


_COVID = DiseaseRanges(
    share_reported=(0.1, 0.6),
    immunity=(0.0, 0.1),
    waning=(300, 1500),
    report_delay=(5, 12),
    risks=COVID,
    admitted=(0.25, 1.5),
    stay=(7, 16),
    stay_source=STAYS,
    icu_share=(0.08, 0.3),
    icu_stay=(7, 18),
    fatality=(0.1, 0.3),
    season=(0.0, 0.25),
    drift=1.5,
    is_well_mixed=True,
)
_INFLUENZA = DiseaseRanges(
    share_reported=(0.003, 0.1),
    immunity=(0.3, 0.8),
    waning=(365, 1500),
    report_delay=(3, 8),
    risks="influenza",
    admitted=(0.3, 2.0),
    stay=(4, 12),
    stay_source=STAYS,
    icu_share=(0.05, 0.2),
    icu_stay=(4, 10),
    fatality=(0.025, 0.1),
    season=(0.05, 0.2),
    attack_rate=(0.05, 0.25),
    drift=1.25,
    is_well_mixed=True,
)
RANGES = {
    COVID: _COVID,
    OMICRON: replace(
        _COVID,
        share_reported=(0.05, 0.5),
        immunity=(0.2, 0.8),
        waning=(120, 500),
        report_delay=(3, 9),
        admitted=(0.02, 0.25),
        stay=(5, 13),
        icu_share=(0.03, 0.15),
        icu_stay=(4, 12),
        fatality=(0.03, 0.15),
        season=(0.0, 0.15),
        drift=1.35,
    ),
    "influenza": _INFLUENZA,
    "rsv": replace(
        _INFLUENZA,
        share_reported=(0.001, 0.05),
        report_delay=(5, 10),
        risks=None,
        admitted=(0.001, 0.015),
        stay=(3, 10),
        stay_source="",
        fatality=(0.002, 0.08),
        season=(0.1, 0.45),
        drift=1.4,
    ),
    "measles": DiseaseRanges(
        share_reported=(0.3, 0.9), immunity=(0.8, 0.97), admitted=(0.05, 0.4), fatality=(5e-4, 0.02)
    ),
    "ebola": DiseaseRanges(
        share_reported=(0.3, 0.9), immunity=(0.0, 0.05), admitted=(0.3, 0.9), fatality=(0.3, 0.9)
    ),
}
_LATER = {
    COVID: (2021, replace(_COVID, immunity=(0.05, 0.7), admitted=(0.12, 1.2))),
    OMICRON: (2023, replace(RANGES[OMICRON], share_reported=(0.001, 0.1))),
}
"""From these years on: vaccines had come, and then mass testing had ended."""


def ranges_of(disease: str, year: int | None) -> DiseaseRanges:
    """A disease's ranges in a year, if that is known. Most diseases get the widest."""
    first, later = _LATER.get(disease, (None, None))
    if later and first and year and year >= first:
        return later
    return RANGES.get(disease, DiseaseRanges())
