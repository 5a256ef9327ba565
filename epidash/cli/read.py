"""`epidash read`: a case file as epidash understands it."""

from typing import Any

import click

from epidash.cli.output import print_csv
from epidash.cli.selection import read_selected, with_files


@click.command()
@with_files
def read(files: tuple[str, ...], selection: dict[str, Any]) -> None:
    """Print the series in FILE, a case file or the name of a data set, as CSV."""
    print_csv(read_selected(*files, as_summed=True, **selection).frame.convert_dtypes())


COMMANDS = [read]
