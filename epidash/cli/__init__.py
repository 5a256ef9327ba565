"""The `epidash` command. Each module of this package that has `COMMANDS` adds to it."""

import io
import sys
from typing import Any

import click

from epidash import __version__
from epidash.errors import InputError
from epidash.resources import collect


class _BadInput(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _BadInput(" ".join([str(error), *getattr(error, "__notes__", ())])) from error


def build_command() -> click.Group:
    group = _Commands(
        "epidash",
        commands=[command for found in collect(__name__, "COMMANDS") for command in found],
        help="Epidemic models, fits and forecasts.",
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    return click.version_option(__version__, prog_name="epidash")(group)


def main() -> None:
    # Windows would write files and pipes in its code page, which has no β and no Cyrillic.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    build_command()(prog_name="epidash")
