"""The first screen: the ways to start, and the studies in the folder."""

from datetime import datetime
from functools import partial
from urllib.parse import urlencode

from nicegui import ui

from ...studies.examples import TOPICS, copy_of, further_examples
from ...studies.starter import register_workbook, study_text
from ..folder import STUDY_ENDINGS, Folder
from ..starts import EVERYDAY, start_text
from . import widgets as w
from .uploads import table_picker


def home(folder: Folder) -> None:
    with w.top_bar():
        ui.label(str(folder.root)).classes("file")
    with w.box("scroll"), w.box("home"):
        w.heading("What do you want to find out?", 1)
        w.hint("Pick a question, put in your own figures, and press Run.")
        with w.box("cards"):
            for name, start in EVERYDAY.items():
                w.card(start.title, start.explanation, partial(_begin, folder, name), start.icon)
        with w.box("halves"):
            with w.box("sheet"):
                w.heading("Start from a spreadsheet")
                w.hint("Records of failures, or a register of equipment.")
                table_picker(folder)
                w.button("No register yet? Start one to fill in", partial(_begin_register, folder)).classes("add")
            with w.box("sheet"):
                _studies(folder)
        _examples(folder)


def _examples(folder: Folder) -> None:
    with w.box("sheet examples"):
        w.heading("Start from an example")
        with w.box("topics"):
            for topic, questions in TOPICS.items():
                with w.box("topic"):
                    w.heading(topic, 3)
                    for name, question in questions.items():
                        w.button(question, partial(_copy, folder, name)).props("align=left")
        further = [w.Choice(title, partial(_copy, folder, name), name) for name, title in further_examples().items()]
        w.with_menu(w.button("More examples", icon="content_copy", look="outline").classes("add"), lambda: further)


def _studies(folder: Folder) -> None:
    w.heading("Studies in this folder")
    files = folder.files(STUDY_ENDINGS)
    if not files:
        w.hint("None yet. Each study is saved here as a file of its own.")
    with w.box("files"):
        for name in files:
            with w.box("line"):
                ui.link(name, "/study?" + urlencode({"file": name}))
                changed = datetime.fromtimestamp(folder.path(name).stat().st_mtime)
                w.hint("has unsaved edits" if folder.has_edits(name) else f"{changed:%Y-%m-%d %H:%M}")


def _begin(folder: Folder, name: str) -> None:
    with w.telling_errors():
        w.go("study", file=folder.add_study(EVERYDAY[name].title, start_text(name, folder.root).written))


def _begin_register(folder: Folder) -> None:
    with w.telling_errors():
        workbook = folder.add_table("register.xlsx", register_workbook())
        file = folder.add_study("register", study_text("My register", workbook))

        with w.dialog(f"{workbook} is ready"):
            ui.label(f"It is in {folder.root}. Open it in your spreadsheet, put your own rows in, and save it.")
            w.button("Open its study", partial(w.go, "study", file=file), look="unelevated")


def _copy(folder: Folder, name: str) -> None:
    with w.telling_errors():
        w.go("study", file=folder.add_study(name, *copy_of(name)))
