"""Results go to standard output, notes to standard error."""

import sys
import time
from collections.abc import Iterable
from typing import Any

import click
import orjson
import pandas as pd

from epidash.csv_text import csv_text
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
