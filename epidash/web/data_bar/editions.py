"""Carries the user's choices over to a later edition of her file, and to no other file.

A file is a later edition if its counts agree with the earlier ones where both have some. If they
do not, but it has the same columns and mostly the same regions, it may be about another disease:
the region, populations and reading choices then carry over, and the disease does not.
"""

from collections.abc import Sequence

from epidash.cases import CaseData
from epidash.cases.notes import listing
from epidash.i18n import _
from epidash.progress import Progress
from epidash.web.data_bar.fields import worded_option
from epidash.web.data_bar.reading import Reading, read
from epidash.web.data_bar.source import OF_THE_SERIES, Earlier, Pending, Source, lasting

# Publishers revise their latest counts, and a few revise all of them slightly.
_LEAST_SHARE_EQUAL = 0.6
_MOST_REVISED = 0.02
_FEWEST_COMPARED = 4


def read_new_file(pending: Pending, earlier: Sequence[Earlier], progress: Progress) -> Reading:
    """Reads a file with the choices for the first of the `earlier` files that it continues."""
    pending = pending.with_fields(is_new=False)
    with_choices = [before for before in earlier if _choices(before.source)]
    alike = None
    for before in with_choices:
        reading, is_continued = _as_edition(pending, before, progress)
        if reading and is_continued:
            return reading
        alike = alike or reading
    if alike:
        return alike
    fresh = read(pending, progress)
    if not (with_choices and with_choices[0] is earlier[0] and (fresh.data or fresh.question)):
        return fresh
    notice = _(
        "This file does not continue “{file}”, so it is read without your choices for that one: "
        "{choices}."
    ).format(file=with_choices[0].source.name, choices="; ".join(_choices(with_choices[0].source)))
    return Reading(fresh.pending.with_fields(notices=[notice]), fresh.data)


def _as_edition(
    pending: Pending, before: Earlier, progress: Progress
) -> tuple[Reading | None, bool]:
    """The reading with the choices for `before` if any apply, and whether its counts go on."""
    source = before.source
    options = pending.options | lasting(source.options)
    carried = pending.with_fields(options=options, populations=source.populations)
    reading, dropped = _with_what_applies(carried, progress)
    found = reading.pending
    old = CaseData.model_validate(before.data)
    is_continued = reading.data is not None and counts_agree(old, reading.data)
    if not (is_continued or _has_same_layout(source, found)):
        return None, False
    if is_continued:
        found = found.with_fields(**source.model_dump(include=OF_THE_SERIES))
    else:
        dropped += _choices_of_disease(source)
    if dropped:
        text = _(
            "Your choices for “{file}” that do not apply to this file were dropped: {choices}."
        )
        notice = text.format(file=source.name, choices="; ".join(dropped))
        found = found.with_fields(notices=[notice])
    return Reading(found, reading.data), is_continued


def _with_what_applies(pending: Pending, progress: Progress) -> tuple[Reading, list[str]]:
    """Leaves out the options that the file refuses, and also returns those in words."""
    reading = read(pending, progress)
    asked = reading.question
    if reading.data or (asked and asked.option not in pending.options):
        return reading, []
    # A question names the option at fault; a refusal does not.
    for option in [asked.option] if asked else pending.options:
        others = dict(pending.options)
        value = others.pop(option)
        if asked and asked.column is not None:
            if asked.column not in value:
                break
            others[option] = {name: v for name, v in value.items() if name != asked.column}
            value = {asked.column: value[asked.column]}
        without = pending.with_fields(options=others)
        again, dropped = (
            _with_what_applies(without, progress) if asked else (read(without, progress), [])
        )
        if asked or again.data or again.question:
            return again, [worded_option(option, value), *dropped]
    return reading, []


def counts_agree(old: CaseData, new: CaseData) -> bool:
    """Whether two series are editions of the same counts."""
    first, second = (data.to_series().as_rate().frame for data in (old, new))
    quantity = first.columns[0]
    if quantity not in second or first.index.name != second.index.name:
        return False
    before, after = first[quantity].dropna().align(second[quantity].dropna(), join="inner")
    # Any two small places agree on their days without a case.
    has_cases = (before != 0) | (after != 0)
    revisions = (after - before)[has_cases].abs()
    if first.equals(second) or (len(revisions) and not revisions.any()):
        return True
    return len(revisions) >= _FEWEST_COMPARED and bool(
        (revisions == 0).mean() >= _LEAST_SHARE_EQUAL
        or (revisions / before[has_cases].abs()).median() <= _MOST_REVISED
    )


def _has_same_layout(old: Source, new: Source) -> bool:
    """Whether both have several regions, mostly the same, in the same columns so far as known."""
    shared = set(old.regions) & set(new.regions) - {"all"}
    are_same_regions = len(shared) > 1 and 2 * len(shared) >= len(old.regions) - 1
    return are_same_regions and set(new.columns) <= set(old.columns)


def _choices(source: Source) -> list[str]:
    """What the user chose for a file, in words."""
    typed = [area or source.name for area, people in source.populations.items() if people]
    return [
        *(worded_option(option, value) for option, value in lasting(source.options).items()),
        *([_("the population of {regions}").format(regions=listing(typed))] if typed else []),
        *_choices_of_disease(source),
    ]


def _choices_of_disease(source: Source) -> list[str]:
    return [
        *([worded_option("disease", source.disease)] if source.disease else []),
        *([_("your own serial interval")] if source.si_mean else []),
        *([_("the usual delay")] if source.usual_delay else []),
    ]
