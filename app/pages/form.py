"""The form for any place in a study file. It goes by the place's shape and by what is written there."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial

from nicegui import ui

from .. import names
from ..edits import Text
from ..values import map_at
from . import widgets as w
from .actions import actions_button
from .distributions import distribution
from .fields import field
from .spot import Spot

#: An empty section shows this many of its keys. The declarations list the usual ones first.
_FIRST_KEYS = 3
_MOST_ROWS = 30
_VARYING_TIMES = ("life", "wear", "shock")
_BLOCKS = {"series": "Series: all must work", "parallel": "Parallel: all run", "standby": "Standby: spares wait"}


def form(spot: Spot) -> None:
    value = spot.value
    if value is None:
        value = {} if spot.keys[-1] in _VARYING_TIMES and "time" in spot.shape.names else spot.shape.empty()
    if not isinstance(value, dict | list):
        field(spot)
        return
    with _group(spot):
        if isinstance(value, list) or (spot.value is None and spot.shape.items is not None and not spot.shape.section):
            items(spot)
        elif "time" in spot.shape.names:
            distribution(spot, form)
        else:
            contents(spot)


def contents(spot: Spot, *, hide: Collection[str] = (), show: Collection[str] = ()) -> None:
    """Of a map, without a frame. `show` are keys to offer even while they are left out."""
    if "block" in spot.shape.names and (kinds := [kind for kind in _BLOCKS if kind in map_at(spot.value)]):
        _block(spot, kinds[0])
    elif spot.shape.section:
        _section(spot, hide, show)
    else:
        _entries(spot)


@contextmanager
def _group(spot: Spot) -> Iterator[None]:
    with w.box("group named" if spot.is_named else "group").props("role=group") as frame:
        w.named(frame, spot.title)
        with w.box("title"):
            ui.label("Group" if "block" in spot.shape.names and isinstance(spot.keys[-1], int) else spot.title)
            if spot.parameter:
                ui.label(names.label_of(spot.data, spot.parameter)).classes("chip")
            w.hint(spot.help)
            actions_button(spot)
        spot.bench.slot(frame, spot.keys, spot.home)
        tell_sharing(spot)
        yield


def tell_sharing(spot: Spot) -> None:
    if others := spot.bench.text.sharers(spot.home):
        places = ", ".join(" › ".join(str(key) for key in keys[-2:] if key != "<<") for keys in others[:5])
        w.notice(f"The file shares this with {places}. A change here applies there too.")


def _section(spot: Spot, hide: Collection[str], show: Collection[str] = ()) -> None:
    bench = spot.bench
    written = map_at(spot.value)
    known = [key for key in spot.shape.section if key not in hide]
    if not written and not show and not hide:
        bench.opened |= {(*spot.home, key) for key in known[:_FIRST_KEYS]}
    wanted = [key for key in known if key in (*show, *spot.shape.required) or (*spot.home, key) in bench.opened]
    shown = [key for key in dict.fromkeys([*written, *wanted]) if key not in hide]
    with w.box("fields"):
        for inner in sorted(map(spot.inner, shown), key=_is_group):
            form(inner)
    if others := [spot.inner(key) for key in known if key not in shown]:
        choices = [w.Choice(it.title, partial(open_field, it), it.help) for it in others]
        _add_button(spot, "Add a setting", lambda: choices)


def _is_group(spot: Spot) -> bool:
    return isinstance(spot.shape.empty() if spot.value is None else spot.value, dict | list)


def open_field(spot: Spot) -> None:
    spot.bench.opened.add(spot.keys)
    spot.bench.redraw(spot.keys)


def _add_button(spot: Spot, title: str, choices: Callable[[], list[w.Choice]] | None = None) -> ui.button:
    button = w.button(title, icon="add").props("dense").classes("add")
    w.named(button, f"{title}: {spot.title}")
    if choices:
        w.with_menu(button, choices)
    return button


def _rows(spot: Spot, keys: list[str] | list[int]) -> None:
    """The first few, unless the user asks for all."""
    bench = spot.bench
    shown = keys if spot.home in bench.in_full else keys[:_MOST_ROWS]
    with w.box("fields"):
        for key in shown:
            form(spot.inner(key))

    def show_all() -> None:
        bench.in_full.add(spot.home)
        bench.redraw()

    if len(shown) < len(keys):
        w.button(f"Show all {len(keys):,}", show_all).classes("add")


def _entries(spot: Spot) -> None:
    def add(name: str) -> None:
        inner = spot.inner(name)
        value = inner.shape.empty()
        if names.is_by_parameter(spot.home) and inner.shape.is_plain and spot.home != ("labels",):
            value = map_at(spot.data, "parameters").get(name, value)
        if len(map_at(spot.value)) >= _MOST_ROWS:
            spot.bench.in_full.add(spot.home)
        spot.bench.reshape(lambda text: text if name in map_at(spot.value) else text.put(inner.keys, value), inner.keys)

    def offered() -> list[w.Choice]:
        found = [
            w.Choice(names.label_of(spot.data, it), partial(add, it)) for it in names.offered_keys(spot.data, spot.home)
        ]
        help = "To offer a number of the plant here, choose “Make it a figure” in its menu."
        return [*found, w.Choice("Another name…", ask, help * names.is_by_parameter(spot.home))]

    ask = partial(w.ask, _adding(spot), "Give it a name.", add)
    _rows(spot, list(map_at(spot.value)))
    if names.is_by_parameter(spot.home):
        _add_button(spot, "Choose a figure", offered)
    elif names.offered_keys(spot.data, spot.home):
        _add_button(spot, "Choose a part", offered)
    else:
        _add_button(spot, _adding(spot)).on_click(ask)


def _adding(spot: Spot) -> str:
    """Such as "Add a policy", where the key is a plural."""
    key = str(spot.keys[-1]).replace("_", " ")
    if spot.is_named or not key.endswith("s") or key in ("serves", "finds", "renews", "moves", "unless"):
        return "Add one"
    one = re.sub("ies$", "ys", key)[:-1]
    return f"Add {'an' if one[0] in 'aeiou' else 'a'} {one}"


def items(spot: Spot) -> None:
    def add() -> None:
        inner = spot.inner(len(spot.value or ()))
        spot.bench.in_full.add(spot.home)
        spot.bench.reshape(lambda text: text.put(inner.keys, inner.shape.empty()), inner.keys)

    _rows(spot, list(range(len(spot.value or ()))))
    if "block" in spot.inner(0).shape.names:
        _add_button(spot, "Add a member", partial(_members, spot))
    else:
        _add_button(spot, _adding(spot)).on_click(add)


def _members(spot: Spot) -> list[w.Choice]:
    def add(member: object) -> None:
        spot.bench.reshape(lambda text: names.with_member(text, spot.home, member), spot.home, in_field=False)

    others = [name for name in map_at(spot.data, "model", "components") if name not in (spot.value or ())]
    choices = [w.Choice(name, partial(add, name), "It moves here.") for name in others]
    return choices + [w.Choice(f"A new {kind} group", partial(add, {kind: []})) for kind in _BLOCKS]


def _block(spot: Spot, kind: str) -> None:
    def change(other: str) -> None:
        def rewritten(text: Text) -> Text:
            text = text.rename((*spot.home, kind), other)
            return text.remove((*spot.home, "need")) if other == "series" else text

        spot.bench.reshape(rewritten, spot.keys)

    members = spot.inner(kind)
    with w.box("field"):
        w.select(dict(_BLOCKS), kind, "Arrangement", change)
    with w.box("members") as frame:
        spot.bench.slot(frame, members.keys)
        if isinstance(members.value, list):
            items(members)
        else:
            field(members)
    if kind != "series":
        _section(spot, hide=[*_BLOCKS, "kind", "members", "network"], show=["need"])


def top_form(spot: Spot, *, hide: Collection[str] = (), show: Collection[str] = ()) -> None:
    """For a place that has a screen of its own."""
    with w.box("whole") as frame:
        spot.bench.slot(frame, spot.keys)
        if spot.keys:
            tell_sharing(spot)
        if isinstance(spot.value, list):
            items(spot)
        elif isinstance(spot.value, dict | None):
            contents(spot, hide=hide, show=show)
        else:
            field(spot)
