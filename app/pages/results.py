"""The Results screen: the run under way, and the report of the latest or an earlier one."""

import asyncio
from urllib.parse import quote

from nicegui import ui

from ...studies.running.counting import evaluations_done
from ..folder import Folder
from ..history import RESULTS, Run, run_folder, runs_of
from ..jobs import Job
from . import widgets as w
from .bench import Bench


class Results:
    def __init__(self, folder: Folder, file: str, bench: Bench) -> None:
        self._folder = folder
        self._file = file
        self._bench = bench
        self._frame = w.box("results")
        self._shown: tuple[Job | None, bool] | None = None
        ui.timer(0.2, self._look)

    async def _look(self) -> None:
        job = self._folder.jobs.get(self._file)
        state = (job, bool(job and job.is_running))
        if state != self._shown:
            self._shown = state
            if job and state[1]:
                self._draw_progress(job)
            else:
                self._draw_runs(await asyncio.to_thread(runs_of, self._folder, self._file))
        if job and state[1]:
            self._show_progress(job)

    def _draw_progress(self, job: Job) -> None:
        with self._frame.clear(), w.box("sheet narrow"):
            self._title = w.heading("Starting")
            self._bar = w.named(ui.linear_progress(show_value=False, size="10px").props("rounded"), "Progress")
            self._count = ui.label().props("role=status")
            w.hint("You can go on editing meanwhile. A run that is stopped can be resumed.")
            w.button("Stop", job.stop, "stop", "outline").classes("add")

    def _show_progress(self, job: Job) -> None:
        news = job.news
        done, total = news.get("done", 0), news.get("total", 0)
        self._bar.props["indeterminate"] = total <= done
        self._bar.value = done / max(total, done, 1)
        if "study" in news:
            self._title.text = f"Running: {news['study']}"
            self._count.text = news.get("note") or evaluations_done(done, total)

    def _draw_runs(self, runs: list[Run], chosen: str | None = None) -> None:
        job = self._folder.jobs.get(self._file)
        if job and not chosen and "resume" in job.order:
            chosen = job.order["resume"].removeprefix(f"{RESULTS}/")
        by_name = {run.name: run for run in runs}
        run = by_name.get(chosen or "") or next(iter(runs), None)
        with self._frame.clear():
            if job and job.failure:
                w.notice(f"The last run failed. {job.failure}", "wrong").props("role=alert")
            if job and job.is_stopped:
                w.notice("The last run was stopped.")
            if run is None:
                w.notice("No results yet. Press Run.")
                return
            with w.box("line"):
                titles = {it.name: _title(it) for it in runs}
                w.select(titles, run.name, "Run", lambda name: self._draw_runs(runs, name)).classes("runs")
                if not run.is_finished:
                    w.button("Resume", lambda: self._resume(run), "play_arrow", "unelevated")
                _download("Download the workbook", run, "results.xlsx")
                _download("Download the report", run, "report.html")
            self._tell_if_outdated(run)
            report = w.box("report", "iframe").props('title="The report"')
            report.props["src"] = _address(run, "report.html")

    def _tell_if_outdated(self, run: Run) -> None:
        note = w.notice("The study has changed since this run. Press Run for today's answer.", "caution")

        def show() -> None:
            checked = self._bench.checked
            if not note.is_deleted:
                note.visible = bool(checked.mistakes or (checked.file and checked.file.document != run.document))

        show()
        self._bench.follow(show)

    def _resume(self, run: Run) -> None:
        job = self._folder.jobs.get(self._file)
        with w.telling_errors():
            run_folder(self._folder, run.name)
            if not (job and job.is_running):
                self._folder.jobs[self._file] = Job(self._folder.root, {"resume": f"{RESULTS}/{run.name}"})


def _title(run: Run) -> str:
    studies = ", ".join(run.studies)[:60]
    if run.is_finished:
        return f"{run.created} · {studies}"
    return f"{run.created} · unfinished · {studies}"


def _address(run: Run, file: str) -> str:
    """Relative, so that it keeps the token."""
    return f"runs/{quote(run.name, safe='')}/{file}"


def _download(title: str, run: Run, file: str) -> None:
    button = w.button(title, icon="download", look="outline").props("download")
    button.props["href"] = _address(run, file) + "?keep=1"
