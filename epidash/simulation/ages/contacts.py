"""Checks of a population by age and its contact matrices."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from epidash.cases.notes import listing
from epidash.errors import input_error
from epidash.i18n import _, format_percent
from epidash.simulation.ages.bands import Band, adjoining_bands, band_of
from epidash.simulation.checks import checked_number

MAX_GROUPS, MAX_SETTINGS = 101, 12
_MOST_CONTACTS = 1e6
_UNEVEN = 0.25
"""The published matrices of all 177 countries have an `imbalance` below this."""
_CLEARLY_BETTER = 0.7
_NOTICEABLE = 0.02


def checked_population(population: Any, fewest: float = 1e-6) -> pd.Series:
    """People by group, under labels that are text."""
    if not isinstance(population, pd.Series | Mapping) or not 0 < len(population) <= MAX_GROUPS:
        raise input_error(
            "The population needs a number of people for each age group, and from 1 to {most} "
            "groups.",
            most=MAX_GROUPS,
        )
    labels = [str(label) for label, __ in population.items()]
    if not bands_of(labels) and len(set(labels)) < len(labels):
        twice = next(label for label in labels if labels.count(label) > 1)
        raise input_error("The group “{name}” is there twice. Remove one.", name=twice)
    people = [
        checked_number(_("The population of “{name}”").format(name=label), size, (fewest, 1e11))
        for label, size in population.items()
    ]
    return pd.Series(people, pd.Index(labels, name="age_group"), name="people")


def bands_of(labels: list[str]) -> list[Band] | None:
    """The band of each label, or None if these are names such as "children" and not ages."""
    is_ages = all(
        band_of(label) and not re.match(r"\D+\d+$", label.lstrip("<")) for label in labels
    )
    return adjoining_bands(labels) if is_ages else None


def checked_contacts(contacts: Any, labels: list[str]) -> dict[str, pd.DataFrame]:
    """The matrix of each setting, with rows and columns in the order of `labels`."""
    if not isinstance(contacts, Mapping) or not 0 < len(contacts) <= MAX_SETTINGS:
        raise input_error(
            "The contacts need a matrix for each setting, such as home or school, and from 1 to "
            "{most} settings.",
            most=MAX_SETTINGS,
        )
    for setting in contacts:
        if not (isinstance(setting, str) and re.fullmatch(r"[^\W\d]\w{0,39}", setting)):
            raise input_error(
                "“{name}” cannot name a setting. Use one word, such as school.", name=setting
            )
    checked = {name: _checked_matrix(name, matrix, labels) for name, matrix in contacts.items()}
    if not abs(np.linalg.eigvals(sum(m.to_numpy() for m in checked.values()))).max() > 1e-12:
        raise input_error("With these contacts, no infection could spread. Check the matrices.")
    return checked


def contact_warnings(people: np.ndarray, contacts: Mapping[str, pd.DataFrame]) -> list[str]:
    """Sentences on the matrices that look transposed, or are far from reciprocal."""
    warnings = []
    for setting, frame in contacts.items():
        as_given, turned = (
            imbalance(people, frame.to_numpy()),
            imbalance(people, frame.to_numpy().T),
        )
        if as_given > _NOTICEABLE and turned < _CLEARLY_BETTER * as_given:
            warning = _(
                "The contact matrix “{name}” looks transposed: it fits the population better with "
                "rows and columns swapped. Each row must hold the contacts of one person of that "
                "age. If it is transposed, the results by age are wrong."
            )
        elif as_given > _UNEVEN:
            warning = _(
                "The contact matrix “{name}” is far from reciprocal: {share} of its contacts are "
                "reported by one side only. Check that it belongs to this population."
            )
        else:
            continue
        warnings.append(warning.format(name=setting, share=format_percent(as_given, 2)))
    return warnings


def imbalance(people: np.ndarray, matrix: np.ndarray) -> float:
    """The share of all contacts that one group has with another, but not the other with it."""
    meetings = people[:, None] * matrix
    return float(abs(meetings - meetings.T).sum() / (2 * meetings.sum() or 1))


def _checked_matrix(setting: str, matrix: Any, labels: list[str]) -> pd.DataFrame:
    try:
        cells = np.array(matrix, float)
    except (TypeError, ValueError):
        cells = np.array(np.nan)
    if cells.ndim != 2:
        raise input_error(
            "The contact matrix “{name}” is not a table of numbers. Correct it.", name=setting
        )
    if cells.shape[0] != cells.shape[1]:
        raise input_error(
            "The contact matrix “{name}” is not square: it has {rows} rows and {columns} columns. "
            "Give it a row and a column for each age group.",
            name=setting,
            rows=cells.shape[0],
            columns=cells.shape[1],
        )
    frame = pd.DataFrame(matrix)
    rows, columns = (_positions(setting, axis, labels) for axis in frame.axes)
    cells = cells[np.ix_(rows, columns)]
    for row, column in np.argwhere(~((cells >= 0) & (cells <= _MOST_CONTACTS)))[:1]:
        problem = (
            _("is negative") if cells[row, column] < 0 else _("is missing or impossibly large")
        )
        raise input_error(
            "In the contact matrix “{name}”, the number in row “{row}” and column “{column}” "
            "{problem}. Give the daily contacts, or 0.",
            name=setting,
            row=labels[row],
            column=labels[column],
            problem=problem,
        )
    return pd.DataFrame(cells, pd.Index(labels, name="person"), pd.Index(labels, name="contact"))


def _positions(setting: str, axis: pd.Index, labels: list[str]) -> list[int]:
    """Where each of `labels` stands on one axis of a matrix. An unlabelled one is in order."""
    if isinstance(axis, pd.RangeIndex) and len(axis) == len(labels):
        return list(range(len(labels)))
    given = [str(label) for label in axis]
    if given == labels:
        return list(range(len(labels)))
    has, wanted = bands_of(given) or given, bands_of(labels) or labels
    if len(has) != len(wanted) or set(has) != set(wanted):
        raise input_error(
            "The age bands of the contact matrix “{name}” do not match the population's. Only the "
            "matrix has: {matrix}. Only the population has: {population}. Use the same in both.",
            name=setting,
            matrix=listing(key for key in has if key not in wanted) or "–",
            population=listing(key for key in wanted if key not in has) or "–",
        )
    return [list(has).index(key) for key in wanted]
