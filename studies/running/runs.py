"""Runs the studies of a file, and resumes a run that was cut short."""

import logging
import os
import platform
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ..describe import Description
from ..errors import InputError, Interrupted, Mistake, RunError, suggest
from ..kinds import answer
from ..reading.files import StudyFile, load, read_file
from ..reading.nodes import as_node
from ..results import FORMAT, Result, StudyResult
from .engines import Engine, Workers
from .evaluator import Evaluator, Progress
from .folder import Folder, reading

_PACKAGES = ("availopt", "numpy", "scipy", "numba", "deap", "pymoo", "optuna", "pandas")
_MOST_WORKERS = 61  # Windows waits on no more
_LOG = logging.getLogger("availopt")
_Path = str | os.PathLike[str]


def run(
    source: StudyFile | _Path | Mapping[str, Any],
    *,
    only: str | Iterable[str] | None = None,
    set: Mapping[str, Any] | None = None,
    out: _Path | None = None,
    verify: bool = False,
    xlsx: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Runs every study, or `only` some. With `out`, the results are saved in a new folder under it.

    Raises `InputError` or `RunError`. If a study failed, the others have still run, and the error has a `result`.
    """
    if not isinstance(source, StudyFile) or set:
        source = load(source.document if isinstance(source, StudyFile) else source, set=set)
    with engine_for(workers, scheduler) as engine:
        return _raising(start(source, only, out, engine, Progress(), verify=verify, xlsx=xlsx))


def resume(folder: _Path, *, workers: int | None = None, scheduler: str | None = None) -> Result:
    """Finishes the run in a result folder, with the answers that it would have given unbroken."""
    with engine_for(workers, scheduler) as engine:
        return _raising(carry_on(Path(folder), engine, Progress()))


def open_result(folder: _Path) -> Result:
    """The finished studies in a result folder."""
    return Folder(Path(folder)).result()


def failure_of(result: Result) -> InputError | RunError | None:
    failed = {name: study.details["error"] for name, study in result.studies.items() if study.error}
    mistakes = [
        Mistake(result.about["file"], it["line"], f"studies.{name}", it["message"]) for name, it in failed.items()
    ]
    if not failed:
        return None
    return (
        InputError(*mistakes) if all(it["input"] for it in failed.values()) else RunError("\n".join(map(str, mistakes)))
    )


def _raising(result: Result) -> Result:
    if error := failure_of(result):
        error.result = result
        raise error
    return result


@contextmanager
def engine_for(workers: int | None, scheduler: str | None) -> Iterator[Engine]:
    if workers is not None and (scheduler or not 1 <= workers <= _MOST_WORKERS):
        raise InputError(Mistake("", None, "workers", f"give from 1 to {_MOST_WORKERS} workers, or else a scheduler."))
    if scheduler:
        from .cluster import Cluster

        engine: Engine = Cluster(scheduler)
    else:
        engine = Workers(workers) if workers and workers > 1 else Engine(workers or 0)
    with closing(engine):
        yield engine


def start(
    file: StudyFile,
    only: str | Iterable[str] | None,
    out: _Path | None,
    engine: Engine,
    progress: Progress,
    **options: bool,
) -> Result:
    wanted = [only] if isinstance(only, str) else list(only or file.studies)
    if unknown := [name for name in wanted if name not in file.studies]:
        raise InputError(
            *(Mistake(file.path, None, "", f'no study named "{n}". {suggest(n, file.studies)}') for n in unknown)
        )
    about = _about(file) | {"studies": [name for name in file.studies if name in wanted], **options}
    with _saving(out, made=False):
        folder = None if out is None else Folder.create(Path(out), about)
    return _finish(file, Result(file.name, {}, about), folder, engine, progress)


def carry_on(path: Path, engine: Engine, progress: Progress) -> Result:
    from ...models.fitting import Fit

    folder = Folder(path)
    with reading(path):
        fits = {name: Fit.from_json(fit) for name, fit in folder.about["fits"].items()}
        file = read_file(as_node(folder.about["document"], str(folder.about["file"])), path, "", {}, [], fits)
        if any(name not in file.studies for name in folder.about["studies"]):
            raise KeyError("studies")
        if (made_by := folder.about["versions"]["availopt"]) != version("availopt"):
            _LOG.warning("The run was begun by availopt %s, so it may not end just as it would have then.", made_by)
    return _finish(file, Result(file.name, {}, folder.about), folder, engine, progress)


def _about(file: StudyFile) -> dict[str, Any]:
    model = Description(file.source) if file.source.model else None
    return {
        "format": FORMAT,
        "name": file.name,
        "description": file.description,
        "file": file.path,
        "created": datetime.now().astimezone().isoformat(timespec="seconds"),
        "time_unit": file.source.unit,
        "versions": {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES},
        "model": model and {"lines": model.lines(), "structure": model.structure(), "diagram": model.states()},
        "fits": {name: fit.to_json() for name, fit in file.source.fits.items() if fit},
        "document": file.document,
    }


@contextmanager
def _saving(path: _Path | None, made: bool) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        advice = (
            f'What was saved is safe. Make room, then run: availopt resume "{path}"'
            if made
            else "Choose another with --out."
        )
        raise RunError(f"cannot write to the folder {path} ({error.strerror or error}). {advice}") from None


def _finish(file: StudyFile, result: Result, folder: Folder | None, engine: Engine, progress: Progress) -> Result:
    result.folder = folder.path if folder else None
    with _saving(result.folder, made=True), ExitStack() as stack:
        try:
            if folder:
                stack.enter_context(folder.writing())
            for name in result.about["studies"]:
                evaluator = Evaluator(file.source, file.studies[name], engine, None, progress)
                result.studies[name] = (folder and folder.load(name)) or _study(evaluator, folder, result.about)
            if folder:
                from ..report import write_report

                folder.export(result)
                write_report(result, folder.path, xlsx=bool(result.about.get("xlsx")))
        except KeyboardInterrupt as stop:
            raise Interrupted(getattr(stop, "best", ""), result) from None
    return result


def _study(evaluator: Evaluator, folder: Folder | None, about: dict[str, Any]) -> StudyResult:
    evaluator.progress.begin(evaluator.study.name)
    if folder is None:
        return answer(evaluator, verify=bool(about.get("verify")))
    with closing(folder.journal(evaluator.study.name)) as evaluator.journal:
        result = answer(evaluator, verify=bool(about.get("verify")))
    if not result.details.get("error", {}).get("passing"):
        folder.save(result)
    return result
