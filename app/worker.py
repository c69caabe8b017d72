"""The process that runs or resumes a study. It takes its order, and tells its progress, as lines of JSON."""

import json
import logging
import os
import sys
import threading
import time
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from ..studies import InputError, RunError, resume, run
from ..studies.fence import confined_to

_SECONDS_BETWEEN_LINES = 0.1


class _Teller(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._stream = sys.stdout
        self._study = ""
        self._told = 0.0

    def tell(self, **news: Any) -> None:
        print(json.dumps(news), file=self._stream, flush=True)

    def emit(self, record: logging.LogRecord) -> None:
        self.tell(note=record.getMessage())

    def progress(self, study: str, done: int, total: int) -> None:
        if study != self._study or time.monotonic() - self._told > _SECONDS_BETWEEN_LINES:
            self._study = study
            self._told = time.monotonic()
            self.tell(study=study, done=done, total=total, note="")


def _end_with_the_server() -> None:
    """Standard input closes when the server ends, however it ends. A run that is cut short can be resumed."""
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(1)


def main() -> None:
    order = json.loads(sys.stdin.readline())
    if sys.platform != "win32":  # there, a thread that waits on a pipe can hold up the loading of libraries
        threading.Thread(target=_end_with_the_server, daemon=True).start()
    teller = _Teller()
    log = logging.getLogger("availopt")
    log.setLevel(logging.INFO)
    log.addHandler(teller)
    try:
        with redirect_stdout(sys.stderr), confined_to(Path()):
            if "resume" in order:
                resume(order["resume"], progress=teller.progress)
            else:
                run(order["file"], only=order["only"], out=order["out"], progress=teller.progress)
    except (InputError, RunError) as error:
        teller.tell(failure=str(error))
    teller.tell(finished=True)


if __name__ == "__main__":
    main()
