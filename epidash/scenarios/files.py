"""Scenario files and links. Both hold the same versioned JSON; docs/scenarios.md describes it."""

import base64
import binascii
import codecs
import zlib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import orjson
from pydantic import ValidationError

from epidash import __version__
from epidash.cases import RegionsData
from epidash.errors import InputError, input_error
from epidash.i18n import format_number
from epidash.refusals import refusal
from epidash.resources import collect
from epidash.scenarios.base import Scenario
from epidash.scenarios.case_file import CaseFile
from epidash.scenarios.data import DataScenario
from epidash.settings import MEGABYTE, settings

FORMAT = "epidash-scenario"
VERSION = 2
"""Rises whenever an older epidash would misread or refuse a new file, as with any new field."""

LINK_PREFIX = "#scenario="
"""A browser never sends the part after `#` with the address, so it is in no server's log."""
LONGEST_LINK = 16_000
_MOST_UNPACKED_BYTES = MEGABYTE // 2


class Linked(NamedTuple):
    scenario: Scenario
    is_data_left_out: bool


@cache
def scenario_kinds() -> dict[str, type[Scenario]]:
    """The scenario classes, by the `kind` that a file names."""
    return {
        kind.model_fields["kind"].default: kind for kind in collect("epidash.scenarios", "KIND")
    }


def scenario_file(scenario: Scenario, case_file: CaseFile | None = None) -> bytes:
    wrapped = _wrap(scenario)
    if isinstance(scenario, DataScenario) and scenario.regions:
        # On one line, since indentation would make its many numbers take thrice the room.
        wrapped["scenario"]["regions"] = orjson.Fragment(scenario.regions.model_dump_json())
    if case_file:
        wrapped["case_file"] = orjson.Fragment(case_file.model_dump_json())
    return orjson.dumps(wrapped, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)


def is_scenario_file(path: Path) -> bool:
    """Whether a file is a scenario rather than a table of cases.

    A damaged scenario counts, so that it is refused as what it is.
    """
    try:
        with path.open("rb") as file:
            start = file.read(1024).removeprefix(codecs.BOM_UTF8)
    except OSError:
        start = b""
    return path.suffix.lower() == ".json" or start.lstrip().startswith(b"{")


def read_scenario(path: Path, *, name: str | None = None) -> Scenario:
    """Reads and checks a scenario file. Errors call it `name`, or else by its path."""
    try:
        return _unwrap(_parse(_content(path)))
    except InputError as error:
        raise input_error(
            "The scenario “{name}” was not opened. {problem}", name=name or path, problem=error
        ) from None


def read_case_file(path: Path) -> CaseFile | None:
    """What a scenario file holds of the case file behind its data."""
    saved = _parse(_content(path)).get("case_file")
    return None if saved is None else CaseFile.checked(saved)


def read_saved_regions(path: Path) -> RegionsData | None:
    """The regions in a scenario file, without the work of checking the rest."""
    scenario = _parse(_content(path)).get("scenario")
    saved = scenario.get("regions") if isinstance(scenario, dict) else None
    try:
        return None if saved is None else RegionsData.model_validate(saved)
    except ValidationError as error:
        raise refusal(RegionsData, error) from None


def most_file_megabytes() -> float:
    # Indentation makes a file up to four times the size of the same scenario in a request.
    return 4 * settings().max_request_mb


def link_fragment(scenario: Scenario) -> tuple[str, bool]:
    """The end of the address, and whether uploaded data had to be left out of it."""
    if isinstance(scenario, DataScenario):
        # Those of an example are read again where the link is opened.
        scenario = scenario.model_copy(update={"regions": None, "lacks_regions": False})
    shared = scenario.without_uploads()
    is_data_left_out = shared.model_dump() != scenario.model_dump()
    content = orjson.dumps(_wrap(shared) | {"data_left_out": is_data_left_out})
    packed = base64.urlsafe_b64encode(zlib.compress(content, 9)).decode().rstrip("=")
    if len(packed) > LONGEST_LINK or len(content) > _MOST_UNPACKED_BYTES:
        raise input_error("This scenario is too large for a link. Save it as a file instead.")
    return LINK_PREFIX + packed, is_data_left_out


def read_link(fragment: str) -> Linked:
    try:
        wrapped = _parse(_unpack(fragment.removeprefix(LINK_PREFIX)))
        scenario = _unwrap(wrapped)
        if isinstance(scenario, DataScenario):
            scenario = scenario.with_bundled_regions()
        return Linked(scenario, wrapped.get("data_left_out") is True)
    except InputError as error:
        raise input_error("The link was not opened. {problem}", problem=error) from None


def _content(path: Path) -> bytes:
    megabytes = most_file_megabytes()
    try:
        with path.open("rb") as file:
            content = file.read(int(megabytes * MEGABYTE) + 1)
    except OSError as error:
        raise input_error(
            "It cannot be read ({reason}). Check its name and folder.", reason=error.strerror
        ) from None
    if len(content) > megabytes * MEGABYTE:
        raise input_error(
            "It is larger than {limit} MB. Choose a file saved by epidash.",
            limit=format_number(megabytes),
        )
    return content


def _unpack(packed: str) -> bytes:
    unpacker = zlib.decompressobj()
    try:
        content = unpacker.decompress(
            base64.urlsafe_b64decode(packed[:LONGEST_LINK] + "=="), _MOST_UNPACKED_BYTES
        )
    except (binascii.Error, ValueError, zlib.error):
        content = b""
    # The end, with its checksum, is reached only if the link is whole and within both limits.
    if not unpacker.eof:
        raise input_error("It is cut off or damaged. Copy all of it, or ask for the file.")
    return content


def _parse(content: bytes) -> dict[str, Any]:
    try:
        wrapped = orjson.loads(content.removeprefix(codecs.BOM_UTF8))
    except orjson.JSONDecodeError as error:
        if FORMAT.encode() not in content:
            raise _no_scenario() from None
        raise input_error(
            "It is damaged or cut off at line {line}. Use another copy of it.", line=error.lineno
        ) from None
    if not isinstance(wrapped, dict) or wrapped.get("format") != FORMAT:
        raise _no_scenario()
    return wrapped


def _no_scenario() -> InputError:
    return input_error("It is not a scenario. Choose a file saved by epidash.")


def _wrap(scenario: Scenario) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "epidash": __version__,
        "scenario": scenario.model_dump(mode="json"),
    }


def _unwrap(wrapped: dict[str, Any]) -> Scenario:
    version, fields = wrapped.get("version"), wrapped.get("scenario")
    if type(version) is not int or version < 1:
        raise _damaged("version")
    if version > VERSION:
        raise input_error(
            "It is from a newer epidash: it has format {version}, and this one reads formats "
            "up to {known}. Update epidash.",
            version=version,
            known=VERSION,
        )
    if not isinstance(fields, dict):
        raise _damaged("scenario")
    if (kind := scenario_kinds().get(str(fields.get("kind")))) is None:
        raise _damaged("kind")
    scenario = kind.checked(fields)
    if isinstance(scenario, DataScenario) and scenario.regions:
        scenario.regions.to_regions()
    scenario.check()
    return scenario


def _damaged(entry: str) -> InputError:
    return input_error(
        "Its entry “{name}” is missing or damaged. Use another copy of it.", name=entry
    )
