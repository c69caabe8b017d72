"""The screens that describe a study: Figures, Plant, Data and Questions. Each is a list of parts with a form."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from nicegui import ui

from ...studies.catalogue import VIEWS
from ...studies.phrases import capital, listed
from .. import names, starts
from ..edits import Text
from ..spans import Keys
from ..values import map_at
from . import widgets as w
from .actions import actions_button
from .bench import Bench
from .form import form, top_form
from .spot import Spot, title_of

_ON_OTHER_SCREENS = ("model", "studies", "data", "parameters", "labels", "$schema")
_NAMED_PARTS = {"components": "Components", "types": "Types of the register"}
_OWN_PARTS = ("structure", "crews", "register", "states", "transitions")
_STRUCTURE = ("model", "structure")


class Part(NamedTuple):
    keys: Keys
    title: str
    group: str


def plant_parts(data: Any) -> list[Part]:
    model = map_at(data, "model")
    parts = [
        Part(("model", key, name), name, group) for key, group in _NAMED_PARTS.items() for name in map_at(model, key)
    ]
    usual = ("structure", "crews") if "components" in model else ()
    parts += [Part(("model", key), title_of(key), "The plant") for key in _OWN_PARTS if key in (*model, *usual)]
    return [*parts, Part(("model",), "Costs and more", "The plant")]


def named_parts(data: Any, key: str, group: str) -> list[Part]:
    return [Part((key, name), name, group) for name in map_at(data, key)]


def show(bench: Bench, keys: Keys) -> None:
    bench.draft.view = (bench.draft.view[0], keys)
    bench.redraw(keys)


def figures(bench: Bench) -> None:
    def add(label: str) -> None:
        name = names.with_parameter(bench.text, label, "")[1]
        bench.reshape(lambda text: names.with_parameter(text, label, "")[0], ("parameters", name))

    w.heading("Your figures")
    w.hint("These are the study's parameters. A time may carry its unit, as in 36 h, 3 d, 2 weeks, 6 months or 5 y.")
    if bench.text.preamble:
        w.notice(bench.text.preamble)
    top = Spot.at(bench, (), "the study")
    parameters = top.inner("parameters")
    with w.box("fields") as frame:
        bench.slot(frame, parameters.keys)
        for name in map_at(parameters.value):
            form(parameters.inner(name))
    if idle := [names.label_of(top.data, it) for it in names.unused_parameters(top.data)]:
        w.notice(f"Nothing uses these, so they change no result: {listed(idle)}.", "caution")
    if not parameters.value:
        w.notice(
            "Figures are the numbers that questions and sliders can vary. Under Plant, any number can be made one."
        )
    help = "Then choose “Follow a figure” in the menu of a field under Plant."
    w.button("Add a figure", partial(w.ask, "Name the figure", help, add), "add").props("dense").classes("add")
    w.heading("The study")
    top_form(top, hide=_ON_OTHER_SCREENS, show=("name", "currency", "time_unit"))


def part_form(bench: Bench, part: Part, extra: Callable[[], object] | None = None) -> None:
    spot = Spot.at(bench, part.keys, part.title)
    is_named = part.group != "The plant"
    with w.box("line"):
        w.heading(part.title)
        if is_named:
            actions_button(Spot(bench, part.keys, spot.shape, part.title, is_named=True))
        if extra:
            extra()
    if part.keys == ("model",):
        top_form(
            spot,
            hide=[*_NAMED_PARTS, *(key for key in _OWN_PARTS if key != "register" or spot.inner(key).value)],
            show=["downtime_cost"],
        )
        return
    if not is_named:
        w.hint(spot.help)
    if part.keys == _STRUCTURE and spot.value is None:
        _offer_structure(bench)
    else:
        top_form(spot)


def _offer_structure(bench: Bench) -> None:
    def arrange(text: Text) -> Text:
        return text.put(_STRUCTURE, {"series": list(map_at(text.data, "model", "components"))})

    w.notice("The plant stops when any component stops.")
    w.button("Arrange them in groups", partial(bench.reshape, arrange, _STRUCTURE), look="outline").classes("add")


def component_adder(bench: Bench) -> None:
    def add(name: str) -> None:
        if name not in map_at(bench.text.data, "model", "components"):
            bench.edit(lambda text: names.with_component(text, name, starts.COMPONENT))
        show(bench, ("model", "components", name))

    model = bench.text.at(("model",))
    if not isinstance(model, str) and "states" not in map_at(model):
        help = "It starts with illustrative figures, in series with the others."
        w.button("Add a component", partial(w.ask, "Name the component", help, add), "add").props("dense").classes(
            "add"
        )


def question_adder(bench: Bench) -> None:
    def add(kind: str, title: str, keys: dict[str, Any]) -> None:
        name = title.lower()
        while name in map_at(bench.text.data, "studies"):
            name += " again"
        bench.edit(lambda text: text.put(("studies", name), {"kind": kind} | keys))
        show(bench, ("studies", name))

    kinds = dict(starts.QUESTIONS)
    for kind, view in VIEWS.items():
        kinds.setdefault(kind, (capital(view.title), {}))
    choices = [w.Choice(title, partial(add, kind, title, keys)) for kind, (title, keys) in kinds.items()]
    w.with_menu(w.button("Add a question", icon="add").props("dense").classes("add"), lambda: choices)


def part_list(bench: Bench, parts: list[Part], chosen: Part | None, adder: Callable[[], object]) -> None:
    """The `adder` stands below the named parts."""
    group = ""
    added = False
    for part in parts:
        if part.group == "The plant" and not added:
            adder()
            added = True
        if part.group != group:
            group = part.group
            ui.label(group).classes("caption")
        entry = w.box("entry", "button").on("click", partial(show, bench, part.keys))
        entry.props["aria-current"] = str(part == chosen).lower()
        with entry:
            ui.label(part.title)
    if not added:
        adder()
