"""What a model needs to know of its strata: who is in them, and who meets whom."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol, Self

import numpy as np
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from epidash.cases.notes import listing
from epidash.errors import input_error, not_among
from epidash.i18n import _
from epidash.models.declaration import Model, Parameter
from epidash.models.strata import Profile

_DENSE_UP_TO = 40
_SQUARINGS, _SETTLED = 9, 1e-11


class Mixing(Protocol):
    """A matrix whose row i holds the weights with which a person of stratum i meets each stratum.

    A NumPy array or a sparse matrix will do, as will an operator that never forms the matrix.
    """

    def __matmul__(self, by_stratum: np.ndarray, /) -> np.ndarray: ...

    def diagonal(self) -> np.ndarray: ...


class Strata(ABC):
    """Groups with their populations and a mixing matrix. A subclass needs only those three."""

    parameters: tuple[Parameter, ...] = ()
    """Those that `mixing` reads. They join the model's, so interventions and ranges move them."""
    start: Mapping[str, Sequence[float] | np.ndarray] | None = None
    """People on day 0 by compartment and stratum, in place of the model's own start."""
    profiles: tuple[Profile, ...] = ()
    """The model's parameters that differ between the strata."""

    @property
    @abstractmethod
    def names(self) -> Sequence[str]:
        """The name of each stratum."""

    @property
    @abstractmethod
    def people(self) -> np.ndarray:
        """The people in each stratum."""

    @abstractmethod
    def mixing(self, day: float, values: Mapping[str, float]) -> Mixing:
        """Who meets whom from `day` until the next of `jumps`, with the parameters at `values`."""

    @property
    def jumps(self) -> set[float]:
        """The days on which mixing changes although no parameter does."""
        return set()

    @property
    def shares(self) -> np.ndarray:
        """Each stratum's share of all people."""
        return self.people / self.people.sum()

    @property
    def outbreak_shares(self) -> np.ndarray:
        """Each stratum's share of those whom the model starts as infected."""
        return self.shares

    def members(self, label: str) -> np.ndarray:
        """For each stratum, whether it is one of those that `label` names."""
        if label not in self.names:
            problem = _("There is no group “{name}”. Use one of: {choices}.")
            raise not_among(problem, label, self.names)
        return np.array([name == label for name in self.names])

    def from_youngest(self) -> list[str]:
        """The names in the order of age, if the strata have one."""
        raise input_error("An order needs age groups. Add them, or leave the order out.")

    def offering(self, names: Iterable[str]) -> Self:
        """The same strata, with any of these parameters that they make only when asked."""
        return self

    def without_measures(self) -> Self:
        """The same strata without closures or the like; this very object if it has none."""
        return self

    def contact_level(self, values: Mapping[str, float]) -> float:
        """What mixing multiplies the R0 of one population by: the matrix's largest eigenvalue."""
        return spectral_radius(self.mixing(0, values), np.ones((len(self.names), 1, 1)))

    def warnings(self, values: Mapping[str, float]) -> tuple[str, ...]:
        """What a reader of a run with these day-0 values must know about the strata."""
        return ()

    def sizes_at_start(self, model: Model, whole: Mapping[str, float]) -> np.ndarray:
        """People by compartment and stratum, from the sizes that `whole` gives for all together.

        Whoever is in no other compartment is susceptible, so each stratum has its population.
        """
        sizes = {
            name: size * (self.outbreak_shares if name in model.infected else self.shares)
            for name, size in whole.items()
        }
        declared = model.unsplit.compartment_names
        if unknown := set(self.start or ()) - set(declared):
            problem = _("This run has no “{name}”. Use one of: {choices}.")
            raise not_among(problem, min(unknown), declared)
        for name, given in (self.start or {}).items():
            sizes[model.parts(name)[0]] = np.asarray(given, float)
        others = sum(sizes[name] for name in model.people if name != model.remainder)
        sizes[model.remainder] = np.maximum(self.people - others, 0)
        if (crowded := others > self.people * (1 + 1e-12)).any():
            raise input_error(
                "These districts or age groups start with more cases than residents: {names}. "
                "Check the populations and what the case numbers count.",
                names=listing(np.array(self.names)[crowded]),
            )
        return np.array(list(sizes.values()))


def spectral_radius(mixing: Mixing, passed_on: np.ndarray) -> float:
    """The growth factor of one generation of infections.

    `passed_on[i, a, b]` is the infectious pressure of kind a that stratum i comes to exert for
    each unit of pressure of kind b that it meets. Most models have one kind.
    """
    strata, kinds = passed_on.shape[:2]

    def next_generation(met: np.ndarray) -> np.ndarray:
        exerted = np.einsum("iab,ibn->ian", passed_on, met.reshape(strata, kinds, -1))
        return (mixing @ exerted.reshape(strata, -1)).reshape(met.shape)

    size = strata * kinds
    if not np.isfinite(passed_on).all():
        return np.nan
    if size > _DENSE_UP_TO:
        operator = LinearOperator((size, size), next_generation, dtype=float)
        try:
            largest = eigs(operator, 1, v0=np.ones(size), tol=1e-10, return_eigenvectors=False)
            return float(abs(largest[0]))
        except ArpackError:
            pass  # Nearly equal eigenvalues can defeat the iteration, but not the dense method.
    return float(abs(np.linalg.eigvals(next_generation(np.eye(size)))).max(initial=0))


def spectral_radii(mixing: Mixing, passed_on: np.ndarray) -> np.ndarray:
    """`spectral_radius` for each entry along the first axis of `passed_on`, such as each day."""
    days, strata, kinds = passed_on.shape[:3]
    radii = np.full(days, np.nan)
    if kinds == 1 and strata <= _DENSE_UP_TO:
        # A high power of a matrix without negative entries shows its leading eigenvector, and the
        # least and the greatest growth of that vector's entries enclose the radius.
        matrices = powers = (mixing @ np.eye(strata)) * passed_on[:, None, :, 0, 0]
        with np.errstate(all="ignore"):
            for __ in range(_SQUARINGS):
                powers = powers @ powers
                powers /= powers.sum(axis=(1, 2), keepdims=True)
            vectors = powers.sum(axis=2, keepdims=True)
            growth = (matrices @ vectors / vectors)[..., 0]
            is_settled = np.ptp(growth, axis=1) <= _SETTLED * growth.min(axis=1)
        is_settled &= matrices.min(axis=(1, 2)) >= 0
        radii[is_settled] = growth[is_settled].mean(axis=1)
    for day in np.flatnonzero(np.isnan(radii)):
        radii[day] = spectral_radius(mixing, passed_on[day])
    return radii
