"""The command's entry point, and what an error looks like."""

import logging
import os
import sys
from typing import Annotated

import typer

from ..studies.errors import InputError, RunError
from ..studies.plain import printable
from . import files, runs
from .fit import fit

app = typer.Typer(
    help="Find the best way to maintain repairable plant.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (runs.run, files.check, files.examples, files.new, fit, runs.report, runs.resume, files.schema):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"availopt {version('availopt')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    pass


class _ToStandardError(logging.Handler):
    """Looks the stream up each time, because a progress bar replaces it."""

    def emit(self, record: logging.LogRecord) -> None:
        print(printable(record.getMessage()), file=sys.stderr, flush=True)


def main() -> None:
    # The matrices are small, and threads that wait for work slow the simulator's.
    for library in ("OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    log = logging.getLogger("availopt")
    log.setLevel(logging.INFO)
    log.addHandler(_ToStandardError())
    try:
        app()
    except InputError as error:
        for mistake in error.mistakes[:200]:
            print(printable(str(mistake)), file=sys.stderr)
        if len(error.mistakes) > 200:
            print(f"… and {len(error.mistakes) - 200:,} more.", file=sys.stderr)
        sys.exit(2)
    except (RunError, OSError, MemoryError) as error:
        print("\n".join(map(printable, (str(error) or "out of memory").split("\n"))), file=sys.stderr)
        sys.exit(1)


if __name__ == "__main__":
    main()
