"""What can be done to a place besides typing in it: the menu behind its three dots."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from ...studies.errors import RunError
from .. import names
from ..edits import Text
from ..spans import Keys
from ..values import map_at
from . import widgets as w
from .spot import Spot, title_of

_GROUPS = {"parallel": "All run, and some may fail.", "standby": "The first runs, and the others wait."}


def actions_button(spot: Spot) -> None:
    w.with_menu(
        w.icon_button("more_vert", f"More for {spot.title}"),
        lambda: [*_rewrites(spot), *_of_parameters(spot), *_upkeep(spot)],
    )


def put(spot: Spot, value: Any) -> None:
    spot.bench.reshape(lambda text: text.put(spot.home, value), spot.keys)


def remove(spot: Spot) -> None:
    bench, keys = spot.bench, spot.keys

    def change(text: Text) -> Text:
        if keys[:-1] == ("parameters",):
            if keys[-1] not in names.unused_parameters(text.data):
                raise RunError(f"{spot.title} is still used by the plant or a question. Take it out there first.")
            return names.without_parameter(text, str(keys[-1]))
        if keys[:-1] == ("model", "components"):
            return names.without_component(text, str(keys[-1]))
        return text.remove(keys)

    bench.opened = {other for other in bench.opened if other[: len(keys)] != keys}
    bench.reshape(change, keys[:-1], in_field=False)


def rename(spot: Spot) -> None:
    def to(name: str) -> None:
        if name != spot.keys[-1]:
            draft = spot.bench.draft
            keys = (*spot.keys[:-1], name)
            spot.bench.edit(lambda text: names.renamed(text, spot.keys, name))
            if draft.view[1] == spot.keys and draft.text.at(spot.keys) is None:
                draft.view = (draft.view[0], keys)
            spot.bench.redraw(keys)

    w.ask(f"Rename {spot.title}", "The places that name it are changed too.", to, str(spot.keys[-1]))


def _rewrites(spot: Spot) -> Iterator[w.Choice]:
    """The other ways in which the value may be written."""
    shape, value = spot.shape, spot.value
    is_plain = not isinstance(value, dict | list)
    if "block" in shape.names and shape.items is None:
        for kind, help in _GROUPS.items():
            yield w.Choice(f"Put it in a {kind} group", partial(put, spot, {kind: [value]}), help)
        return
    if "time" in shape.names and is_plain:
        yield w.Choice("Use a distribution", partial(put, spot, {"weibull": {}}), "For a time that varies.")
    elif shape.section and not isinstance(value, dict):
        keys = ", ".join(title_of(key).lower() for key in list(shape.section)[:3])
        yield w.Choice("Give it in detail", partial(put, spot, {}), f"With {keys}.")
    elif shape.entries is not None and not isinstance(value, dict):
        yield w.Choice("Give a value for each of several names", partial(put, spot, {}))
    if shape.items is not None and not isinstance(value, list):
        yield w.Choice("Give a list", partial(put, spot, [value if is_plain and value is not None else ""]))
    if shape.is_plain and not is_plain:
        yield w.Choice("Give a single value", partial(put, spot, ""))


def _of_parameters(spot: Spot) -> Iterator[w.Choice]:
    bench, keys = spot.bench, spot.keys
    if keys[:-1] == ("parameters",):
        label = partial(w.ask, "Label", "The words for it, here and in the results.", partial(_label, spot), spot.title)
        yield w.Choice("Change its label", label)
    elif spot.parameter:
        untie = partial(bench.reshape, lambda text: text.put(keys, spot.value), keys)
        yield w.Choice(
            "Give it a value of its own", untie, f"It no longer follows {names.label_of(spot.data, spot.parameter)}."
        )
    elif keys[0] == "model" and spot.value not in (None, "") and not isinstance(spot.value, dict | list):
        help = "It is then listed under Figures, gets a slider, and can be varied by a question."
        make = partial(w.ask, "Name the figure", help, partial(_make_parameter, spot), _label_for(keys))
        yield w.Choice("Make it a figure", make, help)
        if map_at(spot.data, "parameters"):
            yield w.Choice("Follow a figure", partial(_choose_parameter, spot), "One that is listed under Figures.")


def _label_for(keys: Keys) -> str:
    words = [str(key).replace("_", " ") for key in keys[1:] if key not in ("components", "types", "repairs", "stages")]
    return title_of(" ".join(words))[:80]


def _label(spot: Spot, label: str) -> None:
    spot.bench.reshape(lambda text: text.put(("labels", spot.keys[-1]), label), spot.keys)


def _make_parameter(spot: Spot, label: str) -> None:
    def change(text: Text) -> Text:
        text, name = names.with_parameter(text, label, spot.value)
        return text.put(spot.keys, f"${name}")

    spot.bench.reshape(change, spot.keys)


def _choose_parameter(spot: Spot) -> None:
    def follow(name: str) -> None:
        made.close()
        spot.bench.reshape(lambda text: text.put(spot.keys, f"${name}"), spot.keys)

    with w.dialog(f"{spot.title} follows") as made:
        options = {name: names.label_of(spot.data, name) for name in map_at(spot.data, "parameters")}
        w.select(options, None, "Figure", follow).props("autofocus")


def _upkeep(spot: Spot) -> Iterator[w.Choice]:
    *outer, key = spot.keys
    if spot.is_named and not names.is_by_parameter(tuple(outer)):
        yield w.Choice("Rename", partial(rename, spot))
    siblings = spot.bench.text.at(tuple(outer))
    if (isinstance(key, int) and key > 0) or (
        outer[-1:] in (["stages"], ["policies"]) and key != next(iter(siblings), key)
    ):
        yield w.Choice("Move up", partial(_move_up, spot))
    yield w.Choice("Remove", partial(remove, spot))


def _move_up(spot: Spot) -> None:
    outer = spot.keys[:-1]
    key = spot.keys[-1]
    holder = spot.bench.text.at(outer)
    order = list(holder) if isinstance(holder, dict) else list(range(len(holder)))
    place = order.index(key)
    order.insert(place - 1, order.pop(place))
    moved = {name: holder[name] for name in order} if isinstance(holder, dict) else [holder[at] for at in order]
    spot.bench.reshape(lambda text: text.put(outer, moved), outer)
