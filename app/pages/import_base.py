"""The page that brings a spreadsheet in: see its rows, confirm its columns, see what comes of them, and use it."""

import re
from abc import ABC, abstractmethod
from functools import partial
from pathlib import Path

from nicegui import ui

from ..edits import Text
from ..folder import Folder
from ..sheets import Preview
from ..spans import Keys
from . import widgets as w
from .bench import Bench
from .form import open_field
from .spot import Spot

#: What a message adds for users of the command.
_FLAG = re.compile(r" \(--[^()]*\)")
CHOSEN_ABOVE = ("file", "sheet", "columns")


class Import(ABC):
    """The choices are made in a scratch text, which the study takes up only at the end."""

    def __init__(self, folder: Folder, file: str, study: str, seen: Preview) -> None:
        self._folder = folder
        self._file = file
        self._seen = seen
        self._study = folder.draft(study) if study else None

    @abstractmethod
    def guess(self) -> Text: ...

    @abstractmethod
    def _entry(self) -> Keys:
        """Where the scratch text names the table."""

    @abstractmethod
    def _draw_choices(self) -> None: ...

    @abstractmethod
    def _draw_outcome(self) -> None:
        """Of a text without mistakes."""

    @abstractmethod
    def _finished(self) -> Text:
        """The study, with the table in it."""

    def show(self, key: tuple[str, ...], sheets: list[str]) -> None:
        self._key = key
        self._shown: object = None
        self._bench = Bench(self._folder.imports[key], self._draw, self._show_outcome)
        with w.top_bar():
            ui.label(self._file).classes("file")
            w.button("Cancel", self._cancel)
            self._use = w.button("Use it", self._finish, "check", "unelevated")
        with w.box("body import"):
            with w.box("scroll"):
                with w.box("line"):
                    w.heading("Check what each column holds")
                    if len(sheets) > 1:
                        other = partial(w.go, "table", file=self._file, kind=key[1], study=key[2])
                        options = {sheet: f"Sheet {sheet}" for sheet in sheets}
                        w.select(options, self._seen.sheet, "Sheet", lambda sheet: other(sheet=sheet))
                self._choices = w.box("whole")
            self._outcome = w.box("beside", "aside")
        self._bench.redraw()

    def _draw(self) -> None:
        with self._choices.clear():
            self._draw_choices()

    def _show_outcome(self) -> None:
        checked = self._bench.checked
        self._use.enabled = self._bench.is_checked and not checked.mistakes
        if checked is self._shown:
            return
        self._shown = checked
        with self._outcome.clear():
            if checked.text is None:
                w.notice("Reading the rows.")
            for mistake in checked.mistakes[:20]:
                self._tell(mistake.message, "wrong")
            for caution in checked.cautions[:20]:
                self._tell(caution, "caution")
            if checked.file:
                self._draw_outcome()

    def _tell(self, message: str, sort: str) -> None:
        """A message that names a key comes with a button that opens its field."""
        w.notice(_FLAG.sub("", message), sort)
        entry = Spot.at(self._bench, self._entry())
        for key in dict.fromkeys(re.findall(r'"(\w+)[":]', message)):
            if key in entry.shape.section and key not in CHOSEN_ABOVE:
                spot = entry.inner(key)
                w.button(f"Set “{spot.title}”", partial(open_field, spot), look="outline").classes("add")

    def _cancel(self) -> None:
        self._folder.imports.pop(self._key, None)
        study = self._key[2]
        w.go("study" if study else "", file=study)

    def _finish(self) -> None:
        with w.telling_errors():
            text = self._finished()
            if self._study:
                self._study.change(text)
                file = self._study.path.name
            else:
                file = self._folder.add_study(Path(self._file).stem, text.written)
            self._folder.imports.pop(self._key, None)
            w.go("study", file=file)
