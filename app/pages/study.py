"""The page of one study file: its top bar, its tabs, and saving and running it."""

from functools import partial

from nicegui import ui

from ...studies import Mistake
from ...studies.phrases import counted
from ..checking import Checked, is_under, places_of
from ..draft import ChangedOnDisk
from ..edits import Text
from ..folder import Folder
from ..history import RESULTS
from ..jobs import Job
from ..values import place_of
from . import parts
from . import widgets as w
from .aside import aside
from .bench import Bench
from .results import Results
from .sliders import Sliders
from .uploads import table_picker

_FORMS = ("Figures", "Plant", "Data", "Questions")
_TABS = (*_FORMS, "Results", "What if", "YAML")


class StudyPage:
    def __init__(self, folder: Folder, file: str) -> None:
        self._folder, self._file = folder, file
        self._draft = folder.draft(file)
        self._draft.follow_disk()
        self._bench = Bench(self._draft, self._draw, self._show_state)
        self._drawn_view: object = None
        self._aside_of: Checked | None = None
        if not self._draft.view[0]:
            self._draft.view = ("Figures" if self._draft.text.at(("parameters",)) else "Plant", ())
        self._top_bar()
        with w.box("body") as self._body:
            self._list = w.named(w.box("list", "nav"), "Parts")
            self._main = w.box("scroll")
            self._aside = w.box("beside", "aside")
        self._bench.redraw()
        ui.on("save", self._save)
        ui.on("run", lambda: self._run())
        ui.timer(1, self._draft.follow_disk)

    def _top_bar(self) -> None:
        ui.page_title(f"{self._file} · availopt")
        with w.top_bar():
            ui.label(self._file).classes("file")
            self._state = ui.label().classes("state").props("role=status")
            self._undo = w.button("Undo", self._draft.undo, "undo")
            self._saver = w.button("Save", self._save, look="outline").props('title="Ctrl+S"')
            w.button("Run", lambda: self._run(), "play_arrow", "unelevated").props('title="Ctrl+Enter"')
        with ui.tabs().props("no-caps dense align=left") as self._tabs:
            for name in _TABS:
                ui.tab(name)
        self._tabs.value = self._draft.view[0]
        self._tabs.on_value_change(lambda event: self._open(event.value))

    def _open(self, tab: str) -> None:
        if tab != self._draft.view[0]:
            self._draft.view = (tab, ())
            self._bench.redraw()

    def _show_state(self) -> None:
        checked = self._bench.checked
        count = len(checked.mistakes)
        found = counted(count, "mistake") if count else "No mistakes"
        if not self._bench.is_checked:
            found = "Checking"
        self._state.text = f"{found} · {'Not saved' if self._draft.is_edited else 'Saved'}"
        self._state.props["data-wrong"] = str(bool(count)).lower()
        self._undo.enabled = self._draft.can_undo
        if checked is not self._aside_of:
            self._aside_of = checked
            with self._aside.clear():
                aside(checked, self._visit)

    def _parts(self, tab: str) -> list[parts.Part]:
        data = self._draft.text.data
        if tab == "Plant":
            return parts.plant_parts(data)
        if tab == "Data":
            return parts.named_parts(data, "data", "Records")
        if tab == "Questions":
            return parts.named_parts(data, "studies", "Questions")
        return []

    def _draw(self) -> None:
        tab = self._draft.view[0]
        self._tabs.value = tab
        self._body.props["data-tab"] = tab
        self._list.clear()
        with self._main.clear():
            if tab == "Results":
                Results(self._folder, self._file, self._bench)
            elif tab == "What if":
                Sliders(self._bench, self._folder.root)
            elif tab == "YAML":
                self._editor()
            elif not self._draft.text.suits_forms:
                w.notice("The forms need a text that reads as YAML or JSON. Edit this one as text.", "caution")
                w.button("Open the text", partial(self._open, "YAML"), look="outline").classes("add")
            elif tab == "Figures":
                parts.figures(self._bench)
            else:
                self._draw_parts(tab)
        if self._drawn_view not in (None, self._draft.view):
            self._main.client.run_javascript(f"getHtmlElement({self._main.id}).scrollTop = 0")
        self._drawn_view = self._draft.view

    def _draw_parts(self, tab: str) -> None:
        bench = self._bench
        found = self._parts(tab)
        chosen = next((part for part in found if part.keys == self._draft.view[1]), next(iter(found), None))
        adders = {"Plant": parts.component_adder, "Questions": parts.question_adder}
        with self._list:
            parts.part_list(bench, found, chosen, lambda: tab in adders and adders[tab](bench))
        if tab == "Data":
            w.heading("Bring in a spreadsheet")
            table_picker(self._folder, self._file)
        if chosen:
            self._draft.view = (tab, chosen.keys)
            run_this = partial(w.button, "Run only this", partial(self._run, [chosen.title]), "play_arrow")
            parts.part_form(bench, chosen, run_this if tab == "Questions" else None)
        elif tab == "Questions":
            w.notice("With no question, a run says how the plant does today.")

    def _editor(self) -> None:
        def typed(written: str) -> None:
            self._bench.edit(lambda text: Text(written, text.path), topic="text")

        w.hint("This is the study file itself. To leave the editor by keyboard, press Esc and then Tab.")
        editor = ui.codemirror(
            self._draft.text.written, language="YAML", theme="githubLight", on_change=lambda event: typed(event.value)
        )
        editor.classes("editor")

    def _visit(self, mistake: Mistake) -> None:
        """Shows the form that has the mistake's field."""
        place = places_of(mistake)[0]
        found = [(tab, it.keys) for tab in _FORMS for it in self._parts(tab) if is_under(place, place_of(it.keys))]
        view = max(found, key=lambda it: len(it[1]), default=("Figures", ()))
        if not place or not self._draft.text.suits_forms or self._draft.view[0] == "YAML":
            view = ("YAML", ())
        self._draft.view = view
        self._bench.redraw(place)

    def _save(self) -> bool:
        with w.telling_errors():
            try:
                self._draft.save()
            except ChangedOnDisk as error:
                self._settle(str(error))
            else:
                self._show_state()
                return True
        return False

    def _settle(self, problem: str) -> None:
        def save_copy() -> None:
            with w.telling_errors():
                copy = self._folder.add_copy(self._draft)
                self._draft.revert()
                w.go("study", file=copy)

        def take_theirs() -> None:
            made.close()
            with w.telling_errors():
                self._draft.revert()

        with w.dialog("The file has changed on disk") as made:
            ui.label(f"{problem} It is left as it is, and your edits are still here.")
            w.card("Save my edits as a copy", "Both versions are kept.", save_copy)
            w.card("Load the file from disk", "Undo brings your edits back.", take_theirs)

    async def _run(self, only: list[str] | None = None) -> None:
        with self._body:
            checked = await self._bench.check(afresh=True)
            job = self._folder.jobs.get(self._file)
            if checked.mistakes:
                ui.notify("Mend the mistakes first.", type="negative")
                self._visit(checked.mistakes[0])
                return
            if job and job.is_running:
                ui.notify("A run is under way. Stop it, or wait for it.")
            elif not self._save():
                return
            else:
                with w.telling_errors():
                    self._folder.path(RESULTS)
                    self._folder.jobs[self._file] = Job(
                        self._folder.root, {"file": self._file, "only": only, "out": RESULTS}
                    )
            self._draft.view = ("Results", ())
            self._bench.redraw()
