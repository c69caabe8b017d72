"""Runs the studies of a file, and resumes a run that was cut short."""

import datetime
import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from .. import limits
from ..analysis.concluding import concluded
from ..analysis.findings import Findings, NoAnswer
from ..analysis.verify import cross_check
from ..catalogue import KINDS
from ..errors import InputError, Interrupted, Mistake, RunError, suggest
from ..evaluation.engines import Engine, Workers
from ..evaluation.evaluator import Evaluator, Progress
from ..reading.derived import Function, call_of
from ..reading.files import StudyFile
from ..results.disk import is_full, remedy
from ..results.export import as_stored
from ..results.folder import Folder, reading
from ..results.outputs import StudyOutput
from .about import about_run, study_file
from .counting import Counter, Watcher
from .loading import from_document, load
from .results import Result, StudyResult, write_report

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
    progress: Watcher | None = None,
) -> Result:
    """Runs every study, or `only` some. With `out`, the results are saved in a new folder under it.

    Raises `InputError` or `RunError`. If a study failed, the others have still run, and the error has a `result`.
    """
    if not isinstance(source, StudyFile):
        source = load(source, set=set)
    elif set:
        source = from_document(source.document, source.source.functions, set)
    with engine_for(workers, scheduler) as engine:
        return start(source, only, out, engine, Counter(progress), verify=verify, xlsx=xlsx)


def resume(
    folder: _Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    functions: Iterable[Function] | Mapping[str, Function] = (),
    progress: Watcher | None = None,
) -> Result:
    """Finishes the run in a result folder, with the answers that it would have given unbroken.

    A folder holds no code, so give the `functions` that were objectives again: in a list, or by their names in it.
    """
    if isinstance(functions, Mapping):
        calls = {f"{name.removesuffix('()')}()": function for name, function in functions.items()}
    else:
        calls = {call_of(function): function for function in functions}
    with engine_for(workers, scheduler) as engine:
        return carry_on(Path(folder), engine, Counter(progress), calls)


def open_result(folder: _Path) -> Result:
    """The finished studies in a result folder."""
    stored = Folder(Path(folder)).result()
    studies = {name: StudyResult._of(study) for name, study in stored.studies.items()}
    return Result(stored.name, studies, stored.about, stored.folder)


@contextmanager
def engine_for(workers: int | None, scheduler: str | None) -> Iterator[Engine]:
    if workers is not None and (scheduler is not None or not 1 <= workers <= limits.WORKERS):
        raise InputError(Mistake("", None, "workers", f"give from 1 to {limits.WORKERS} workers, or else a scheduler."))
    if scheduler is not None:
        if not scheduler.strip():
            raise InputError(Mistake("", None, "scheduler", "give the address that `dask scheduler` prints."))
        from ..evaluation.cluster import Cluster

        engine: Engine = Cluster(scheduler)
    elif workers and workers > 1:
        engine = Workers(workers)
    else:
        engine = Engine(workers or 0)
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
    if isinstance(only, str):
        only = [only]
    wanted = list(only or file.studies)
    if unknown := [name for name in wanted if name not in file.studies]:
        raise InputError(
            *(Mistake(file.path, None, "", f'no study named "{n}". {suggest(n, file.studies)}') for n in unknown)
        )
    about = about_run(file, [name for name in file.studies if name in wanted], **options)
    folder = None
    if out is not None:
        try:
            folder = Folder.create(Path(out), about)
        except OSError as error:
            raise _unwritable(out, error.strerror or str(error), "Choose another with --out.") from None
    return _finish(file, about, folder, engine, progress)


def carry_on(path: Path, engine: Engine, progress: Progress, functions: Mapping[str, Function] | None = None) -> Result:
    folder = Folder(path)
    with reading(path):
        file = study_file(folder.about, functions)
        if any(name not in file.studies for name in folder.about["studies"]):
            raise KeyError("studies")
    return _finish(file, folder.about, folder, engine, progress)


def _unwritable(path: _Path | None, reason: str, advice: str) -> RunError:
    return RunError(f"cannot write to the folder {path} ({reason}). {advice}")


def _finish(
    file: StudyFile, about: dict[str, Any], folder: Folder | None, engine: Engine, progress: Progress
) -> Result:
    """An error has a `result` only once every study has been tried, and the folder has its JSON."""
    result = Result(file.name, {}, about)
    if folder:
        result.folder = folder.path
    try:
        with ExitStack() as stack:
            if folder:
                stack.enter_context(folder.writing())
            for name in about["studies"]:
                evaluator = Evaluator(file.source, file.studies[name], engine, None, progress, _day_of(about))
                output = (folder and folder.load(name)) or _study(evaluator, folder, about)
                result.studies[name] = StudyResult._of(output)
            with reading(result.folder or Path()):
                error = _failure(result)
            if folder:
                folder.export(result)
                error = _report(result, folder.path) or error
    except KeyboardInterrupt as stop:
        raise Interrupted(getattr(stop, "best", ""), result) from None
    except OSError as fault:
        reason = fault.strerror or str(fault)
        if isinstance(fault.filename, str):
            reason = f"{Path(fault.filename).name}: {reason}"
        advice = f'What was saved is safe. {remedy(fault)}, then run: availopt resume "{result.folder}"'
        raise _unwritable(result.folder, reason, advice) from None
    if error:
        error.result = result
        raise error
    return result


def _day_of(about: dict[str, Any]) -> datetime.date | None:
    """On which the run began, so that resuming it later does not move a plan's dates."""
    with suppress(ValueError):
        return datetime.date.fromisoformat(str(about.get("created"))[:10])
    return None


def _study(evaluator: Evaluator, folder: Folder | None, about: dict[str, Any]) -> StudyOutput:
    evaluator.progress.begin(evaluator.study.name)
    with ExitStack() as stack:
        if folder:
            evaluator.journal = stack.enter_context(closing(folder.journal(evaluator.study.name)))
        try:
            result = _answer(evaluator, verify=bool(about.get("verify")))
        except Exception as error:
            if folder and is_full(error):
                raise
            failed = Findings(evaluator)
            failed.fail(_explained(error), isinstance(error, InputError), passing=True)
            result = concluded(failed)
    for solved in (result._rows.solved, result._candidates.solved):
        shared = {id(note): note for note in solved.notes.values()}
        stored = dict(zip(shared, as_stored(list(shared.values())), strict=True))
        solved.notes = {row: stored[id(note)] for row, note in solved.notes.items()}
    if folder and not result.details.get("error", {}).get("passing"):
        folder.save(result)
    return result


def _answer(evaluator: Evaluator, *, verify: bool) -> StudyOutput:
    """A study that fails gives a result with an error, and leaves the others to run."""
    findings = Findings(evaluator)
    try:
        KINDS[evaluator.study.kind].run(findings)
        if verify:
            cross_check(findings)
    except NoAnswer as refusal:
        findings.fail(str(refusal), refusal.input)
    except MemoryError:
        message = "the machine ran out of memory. Close other programs and resume, or make the study smaller."
        findings.fail(message, passing=True)
    return concluded(findings)


def _report(result: Result, folder: Path) -> RunError | None:
    try:
        write_report(result, folder, xlsx=bool(result.about.get("xlsx")))
    except OSError:
        raise
    except Exception as error:
        return RunError(f"the results are saved in {folder}, but the report is not: {_explained(error)}")
    return None


def _explained(error: Exception) -> str:
    """Compiled code can turn Ctrl-C into an error of its own; that is raised again as what it was."""
    cause = error.__cause__ or error.__context__
    if isinstance(cause, KeyboardInterrupt):
        raise cause from None
    _LOG.debug("The error in full:", exc_info=error)
    if isinstance(error, InputError | RunError):
        return str(error)
    return f"an unexpected error stopped it ({type(error).__name__}: {error})."


def _failure(result: Result) -> InputError | RunError | None:
    failed = {name: study.details["error"] for name, study in result.studies.items() if study.error}
    if not failed:
        return None
    mistakes = [
        Mistake(result.about["file"], it["line"], f"studies.{name}", it["message"]) for name, it in failed.items()
    ]
    if all(it["input"] for it in failed.values()):
        return InputError(*mistakes)
    return RunError("\n".join(map(str, mistakes)))
