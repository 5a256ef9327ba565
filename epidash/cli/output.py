"""Results go to standard output, notes to standard error."""

import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click
import orjson
import pandas as pd

from epidash.csv_text import csv_text
from epidash.errors import input_error
from epidash.progress import Progress

_QUIET_SECONDS = 1.0


def print_csv(table: pd.DataFrame) -> None:
    """Prints a table with its index as the first column, and numbers in full precision."""
    click.echo(csv_text(table).encode(), nl=False)


def print_json(result: Any) -> None:
    """Prints strict JSON, in which a number that is not finite becomes null."""
    click.echo(orjson.dumps(result, option=orjson.OPT_INDENT_2 | orjson.OPT_SERIALIZE_NUMPY))


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        click.echo(note, err=True)


def replace_file(path: Path, content: bytes) -> None:
    """Writes a file in one step, so that a failure leaves last week's report whole."""
    unfinished = path.with_name(f".{path.name}.part")
    try:
        try:
            unfinished.write_bytes(content)
            unfinished.replace(path)
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        raise input_error(
            "“{name}” cannot be written ({reason}). Check its folder, and close the file if it "
            "is open.",
            name=path,
            reason=error.strerror,
        ) from None


def show_progress(label: str) -> Progress:
    """Tells how far long work has come, once a second. A terminal keeps it to one line."""
    shown, is_open = time.monotonic(), False

    def show(share: float, text: str = "") -> None:
        nonlocal shown, is_open
        is_done = share >= 1
        if is_open if is_done else time.monotonic() - shown >= _QUIET_SECONDS:
            end = "\r" if sys.stderr.isatty() and not is_done else "\n"
            click.echo(f"{label}: {int(100 * share)}%{end}", nl=False, err=True)
            shown, is_open = time.monotonic(), not is_done

    return show
