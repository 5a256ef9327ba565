"""The diseases' serial intervals: the time from one case's symptoms to those of the next."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc

from epidash.cases.diseases import COVID, NAMES, OMICRON, disease_name
from epidash.errors import asking_for, input_error
from epidash.i18n import N_

LONGEST_DAYS = 60


@dataclass(frozen=True)
class SerialInterval:
    """A gamma distribution shifted by one day; mean and standard deviation in days."""

    mean: float
    sd: float

    def __post_init__(self) -> None:
        if not (1 < self.mean <= LONGEST_DAYS and 0 < self.sd <= LONGEST_DAYS):
            raise input_error(
                "The serial interval needs a mean above 1 day and a standard deviation "
                "above 0, both at most {longest} days.",
                longest=LONGEST_DAYS,
            )

    def weights(self) -> np.ndarray:
        """The share of infections after 0, 1, 2, ... days, discretised as by Cori et al. (2013)."""
        sd = max(self.sd, 1e-3)  # narrower makes no difference in whole days, and overflows
        shape, scale = ((self.mean - 1) / sd) ** 2, sd**2 / (self.mean - 1)
        day = np.arange(-2, math.ceil(self.mean + 20 * sd) + 3).clip(0)
        # The distribution function's integral, whose second difference is the weight.
        integral = day * gammainc(shape, day / scale)
        integral -= shape * scale * gammainc(shape + 1, day / scale)
        return np.diff(integral, 2).clip(0)


@dataclass(frozen=True)
class Disease:
    """A known disease. `label` names the variant too, where the serial interval depends on it."""

    label: str
    interval: SerialInterval | None = None
    source: str = ""
    is_food_borne: bool = False


# The mean and the standard deviation in days. docs/forecasting.md says how far each was checked.
_INTERVALS = {
    OMICRON: (2.9, 1.6, "Song et al. 2022"),
    COVID: (4.7, 2.9, "Nishiura et al. 2020"),
    "influenza": (2.6, 1.5, "EpiEstim, Flu2009"),
    "rsv": (7.5, 2.1, "Vink et al. 2014"),
    "pertussis": (22.8, 6.5, "Vink et al. 2014"),
    "norovirus": (3.6, 2.0, "Heijne et al. 2009"),
    "measles": (14.9, 3.9, "EpiEstim, Measles1861"),
    "mumps": (18.0, 3.5, "Vink et al. 2014"),
    "rubella": (18.3, 2.0, "Vink et al. 2014"),
    "chickenpox": (14.1, 2.4, "Vink et al. 2014"),
    "mpox": (8.5, 5.0, "Madewell et al. 2023"),
    "dengue": (16.0, 5.0, "Aldstadt et al. 2012"),
    "ebola": (15.3, 9.3, "WHO Ebola Response Team 2014"),
    "sars": (8.4, 3.8, "EpiEstim, SARS2003"),
    "smallpox": (22.4, 6.1, "EpiEstim, Smallpox1972"),
}
_SYNDROMES = ("ari", "ili")
_FOOD_BORNE = ("salmonella", "campylobacter", "listeria", "stec", "yersinia", "botulism")
_LABELS = NAMES | {COVID: N_("COVID-19 (2020)"), OMICRON: N_("COVID-19 (Omicron)")}
DISEASES = {
    key: Disease(label, is_food_borne=key in _FOOD_BORNE) for key, label in _LABELS.items()
} | {
    key: Disease(_LABELS[key], SerialInterval(mean, sd), source)
    for key, (mean, sd, source) in _INTERVALS.items()
}


def own_interval(mean: float | None, sd: float | None) -> SerialInterval | None:
    """The user's own serial interval, or None if neither of its two values is given."""
    if mean is None and sd is None:
        return None
    if mean is None or sd is None:
        raise input_error("A serial interval needs both its mean and its standard deviation.")
    return SerialInterval(mean, sd)


def choose_interval(disease: str | None, mean: float | None, sd: float | None) -> SerialInterval:
    """The user's own serial interval, or else the disease's. An error says why there is none."""
    known = DISEASES.get(disease or "", Disease(""))
    if interval := own_interval(mean, sd) or known.interval:
        return interval
    if not disease:
        error = input_error(
            "R depends on the disease, and the data does not name one. Choose the disease, or give "
            "a serial interval."
        )
        raise asking_for(error, "--disease", "--si-mean", "--si-sd")
    if known.is_food_borne:
        raise input_error(
            "{disease} is mostly caught from food and not from other cases, so R means nothing "
            "for it.",
            disease=disease_name(disease),
        )
    if disease in _SYNDROMES:
        raise input_error(
            "{disease} has many causes, each with its own serial interval, so R is left out. "
            "To get one all the same, give a serial interval.",
            disease=disease_name(disease),
        )
    error = input_error(
        "R needs a serial interval, and none is built in for “{disease}”. Give its mean and "
        "standard deviation.",
        disease=disease_name(disease),
    )
    raise asking_for(error, "--si-mean", "--si-sd")
