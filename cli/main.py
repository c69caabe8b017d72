"""The command's entry point, and how it ends: by an error, or by Ctrl-C."""

import _thread
import gc
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from types import FrameType
from typing import Annotated, Any

from ..studies.errors import InputError, RunError
from ..studies.terminal import printable
from .streams import guarded

_MOST_MISTAKES = 200


def _app() -> Callable[[], object]:
    """Imported here, so that Ctrl-C is already in hand."""
    import typer

    from . import files, runs
    from .advise import advise
    from .fit import fit
    from .workbench import app as workbench

    app = typer.Typer(
        help="Find the best way to maintain repairable plant.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    commands = (runs.run, files.check, files.examples, files.new, fit, advise, runs.report, runs.resume, files.schema)
    for command in commands:
        app.command()(command)
    app.command()(workbench)

    def show_version(asked: bool) -> None:
        if asked:
            from importlib.metadata import version

            typer.echo(f"availopt {version('availopt')}")
            raise typer.Exit

    @app.callback()
    def options(
        version: Annotated[
            bool, typer.Option("--version", help="Show the version.", callback=show_version, is_eager=True)
        ] = False,
    ) -> None:
        pass

    return app


class _ToStandardError(logging.Handler):
    """Looks the stream up each time, because a progress bar replaces it."""

    def emit(self, record: logging.LogRecord) -> None:
        print(printable(record.getMessage()), file=sys.stderr, flush=True)


class _CtrlC:
    """Raises KeyboardInterrupt once for a burst of presses, and only where it can travel up the stack unharmed."""

    #: An import turns it into another error, and the compiler's callbacks drop it.
    _FRAGILE = ("<frozen importlib", "llvmlite")
    _BURST_SECONDS = 3

    def __init__(self) -> None:
        self.raised_at: float | None = None
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._pressed)
            sys.unraisablehook = self._dropped
            sys.excepthook = self._shown

    def _pressed(self, _: int, frame: FrameType | None) -> None:
        if self.raised_at is not None and time.monotonic() - self.raised_at < self._BURST_SECONDS:
            return
        while frame and not any(part in frame.f_code.co_filename for part in self._FRAGILE):
            frame = frame.f_back
        if frame:
            timer = threading.Timer(0.02, _thread.interrupt_main)
            timer.daemon = True
            timer.start()
        else:
            self.raised_at = time.monotonic()
            raise KeyboardInterrupt

    def _dropped(self, lost: Any) -> None:
        """Finalisers and some of SciPy's compiled code drop it. Their work is spoilt, so the next call raises it."""
        if isinstance(lost.exc_value, KeyboardInterrupt):
            self.raised_at = None
            sys.setprofile(self._called)
        else:
            sys.__unraisablehook__(lost)

    def _called(self, frame: FrameType, event: str, _: object) -> None:
        if event.endswith("call"):
            sys.setprofile(None)
            self._pressed(signal.SIGINT, frame)

    def _shown(self, kind: type[BaseException], *details: Any) -> None:
        """Compiled code prints what it drops."""
        if not issubclass(kind, KeyboardInterrupt):
            sys.__excepthook__(kind, *details)


def _outcome() -> tuple[int | str | None, list[str]]:
    """The exit status, and the lines that explain it."""
    ctrl_c = _CtrlC()
    try:
        try:
            _app()()
        finally:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
    except InputError as error:
        lines = [str(mistake) for mistake in error.mistakes[:_MOST_MISTAKES]]
        if len(error.mistakes) > _MOST_MISTAKES:
            lines.append(f"… and {len(error.mistakes) - _MOST_MISTAKES:,} more.")
        return 2, lines
    except OSError as error:
        if error.filename is None:
            return 1, [error.strerror or str(error)]
        return 1, [f"cannot use {error.filename} ({error.strerror}). Check the path and its permissions."]
    except (RunError, MemoryError) as error:
        return 1, (str(error) or "out of memory").split("\n")
    except BaseException as error:
        if ctrl_c.raised_at is not None:  # whatever Typer or compiled code has made of it
            return 1, ["Interrupted."]
        if not isinstance(error, SystemExit):
            raise
        return error.code, []
    return 0, []


def main() -> None:
    # The matrices are small, and threads that wait for work slow the simulator's.
    for library in ("OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    # Imports make many lasting objects and little garbage, and the collector would go over them again and again.
    gc.set_threshold(100_000)
    log = logging.getLogger("availopt")
    log.setLevel(logging.INFO)
    log.addHandler(_ToStandardError())
    with guarded("stdout") as output, guarded("stderr"):
        status, lines = _outcome()
        sys.stdout.flush()
        if output.failure:
            status = status or 1
            # A reader that has had enough, such as head, needs no message.
            if not isinstance(output.failure, BrokenPipeError):
                reason = output.failure.strerror
                lines.append(f"cannot write to standard output ({reason}). Send it elsewhere. Saved files are safe.")
        for line in lines:
            print(printable(line), file=sys.stderr)
    gc.freeze()  # nor need it go over them as the process ends
    sys.exit(status)


if __name__ == "__main__":
    main()
