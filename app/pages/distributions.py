"""The form for a time that varies: its family, its parameters and its plot."""

from collections.abc import Callable

from nicegui import ui

from ...models.distributions import WRITTEN
from ...studies.phrases import capital
from ..values import map_at, place_of
from . import widgets as w
from .actions import put
from .fields import field
from .plots import density_plot
from .spot import Spot


def _ways_to_write() -> dict[tuple[str, tuple[str, ...]], str]:
    """The title of each family with each of its sets of keys."""
    titles = {}
    for name, family in WRITTEN.items():
        for way in family.forms:
            title = capital(family.title)
            if len(family.forms) > 1:
                title += f" ({', '.join(way.keys)})"
            titles[name, way.keys] = title
    return titles


def distribution(spot: Spot, form: Callable[[Spot], None]) -> None:
    """Each way to write a family is a choice of its own. `form` draws any other key that is written here."""
    bench = spot.bench
    written = map_at(spot.value)
    ways = _ways_to_write()
    family = next(iter(written), "")
    given = map_at(written, family).keys()
    opened = {keys[-1] for keys in bench.opened if keys[:-1] == (*spot.home, family)}
    suiting = [way for way in ways if way[0] == family and given <= set(way[1])]
    way = max(suiting, key=lambda it: len(opened & set(it[1])), default=None)
    titles = {title: title for title in (*ways.values(), "Fitted to records", "A fixed time")}

    def choose(title: str) -> None:
        chosen = next((way for way in ways if ways[way] == title), None)
        if chosen is None:
            put(spot, {"fitted": next(iter(bench.checked.fits), "")} if title == "Fitted to records" else "")
            return
        name, keys = chosen
        bench.opened = {it for it in bench.opened if it[:-2] != spot.home} | {(*spot.home, name, key) for key in keys}
        kept = {key: value for key, value in map_at(spot.value, family).items() if key in keys and key != "scale"}
        bench.reshape(lambda text: text.put(spot.home, {name: kept}), (*spot.home, name, keys[0]))

    with w.box("distribution"):
        with w.box("fields"):
            with w.box("field"):
                ui.label("Distribution").classes("title")
                unlisted = "Fitted to records" if family == "fitted" else ""
                w.select(
                    titles,
                    ways[way] if way else unlisted,
                    f"Distribution of {spot.title}",
                    choose,
                )
            for key in written:
                inner = spot.inner(key)
                if way and key == family and not inner.parameter:
                    for name in way[1]:
                        field(inner.inner(name))
                else:
                    form(inner)
        plot = w.drawing().classes("plot")
    bench.follow(lambda: plot.set_content(density_plot(bench.checked.measures, place_of(spot.home))))
