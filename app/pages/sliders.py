"""The What if screen: a slider for each parameter, and what the plant then achieves."""

import asyncio
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

from ...models.errors import reason_in
from ...studies import RunError, StudyFile
from ...studies.phrases import amount, more_or_less
from ...studies.report.markup import Html, tag
from ..edits import Text
from ..what_if import WhatIf
from . import widgets as w
from .bench import Bench
from .plots import line_plot

_FIRST_TIME = "Solving. The first time, a solver may have to be compiled, which takes some seconds."
_NOT_EXACT = "Sliders need a plant that is solved exactly. For this one, add a question that compares policies."
_NO_DIALS = "No number can be moved. Under Plant, choose “Make it a figure” in a number's menu."


class Sliders:
    """However fast a slider moves, one solution is under way at a time, and the next is of where it has got to."""

    def __init__(self, bench: Bench, folder: Path) -> None:
        self._bench, self._folder = bench, folder
        self._sliders: dict[str, ui.slider] = {}
        self._values: dict[str, ui.label] = {}
        self._last = ""
        self._is_solving = self._has_moved = False
        self._curves: tuple[object, Any] = (None, None)
        with w.box("what-if") as self._frame:
            w.notice(_FIRST_TIME)
        ui.timer(0, self._start, once=True)

    async def _start(self) -> None:
        file = (await self._bench.check()).file
        problem = await self._prepare(file)
        if self._frame.is_deleted:
            return
        with self._frame.clear():
            if problem or not file:
                w.notice(problem, "caution")
                return
            self._draw()
        asked = [name for study in file.studies.values() for name in study.choices]
        await self._moved(next(name for name in (*asked, *self._model.dials) if name in self._model.dials))

    async def _prepare(self, file: StudyFile | None) -> str:
        """Why there can be no sliders, if so."""
        if file is None:
            return "Mend the mistakes first. The other tabs list them."
        try:
            self._model = await asyncio.to_thread(WhatIf, file, self._folder)
        except RunError as error:
            return f"{_NOT_EXACT}\nThe reason: {reason_in(str(error)).rstrip('.')}."
        return "" if self._model.dials else _NO_DIALS

    def _draw(self) -> None:
        with w.box("dials"):
            for name, dial in self._model.dials.items():
                title = self._model.words.name(name)
                with w.box("line"):
                    ui.label(title).classes("title")
                    self._values[name] = ui.label()
                slider = ui.slider(
                    min=0, max=len(dial.values) - 1, value=dial.today, on_change=partial(self._moved, name)
                )
                self._sliders[name] = w.named(slider.props("dense"), title)
        with w.box("answers"):
            self._tiles = w.drawing().props("role=status")
            self._plots = w.drawing()
            with w.box("line"):
                w.button("Keep these values", self._keep, look="outline")
                w.button("Reset", self._reset)
                w.hint("Exact, in the long run.")

    def _settings(self) -> dict[str, float]:
        """Those that are not today's."""
        places = {name: int(slider.value or 0) for name, slider in self._sliders.items()}
        dials = self._model.dials
        return {name: float(dials[name].values[at]) for name, at in places.items() if at != dials[name].today}

    async def _moved(self, name: str) -> None:
        self._last, self._has_moved = name, True
        for other, slider in self._sliders.items():
            self._values[other].text = self._model.in_words(other, int(slider.value or 0))
        if self._is_solving:
            return
        self._is_solving = True
        try:
            while self._has_moved and not self._frame.is_deleted:
                self._has_moved = False
                await self._solve(self._last, self._settings())
        finally:
            self._is_solving = False

    async def _solve(self, name: str, settings: dict[str, float]) -> None:
        place = self._sliders[name].value or 0
        try:
            row = await asyncio.to_thread(self._model.at, settings)
            self._tiles.content = self._as_tiles(row)
            others = {other: value for other, value in settings.items() if other != name}
            if self._curves[0] != (name, others):
                self._curves = ((name, others), await asyncio.to_thread(self._model.along, name, others))
            self._plots.content = self._as_plots(name, place, row)
        except RunError as error:
            self._tiles.content = tag("p", f"There is no exact answer at these values: {error}", class_="warning")
            self._plots.content = ""

    def _as_tiles(self, row: dict[str, Any]) -> Html:
        words = self._model.words
        now = row["metrics"]
        today = self._model.today["metrics"]
        period, length = words.period
        lost = now["unavailability"] - today["unavailability"]
        tiles = [
            _tile(
                "Availability",
                words.figure(row, "availability"),
                lost,
                f"today {words.figure(self._model.today, 'availability')}",
            )
        ]
        if words.hours:
            hours = length * words.hours
            tiles.append(
                _tile(
                    "Downtime a year",
                    f"{amount(hours * now['unavailability'])} h",
                    lost,
                    _change(f"{amount(hours * abs(lost), 3)} h", lost),
                )
            )
        dearer = length * (now["cost_rate"] - today["cost_rate"])
        if now["cost_rate"] or dearer:
            tiles.append(
                _tile(
                    f"Cost {period}",
                    words.money(length * now["cost_rate"]),
                    dearer,
                    _change(words.money(abs(dearer), digits=3), dearer),
                )
            )
        return tag("div", tiles, class_="tiles")

    def _as_plots(self, name: str, place: float, row: dict[str, Any]) -> Html:
        words = self._model.words
        dial = self._model.dials[name]
        places, metrics = self._curves[1]
        last = len(dial.values) - 1
        ticks = [
            (float(at), self._model.in_words(name, at))
            for at in sorted({round(last * share / 4) for share in range(5)})
        ]
        period, length = words.period
        scales = {
            "cost_rate": (f"Cost {period}, {words.currency}".rstrip(", "), length),
            "unavailability": ("Downtime, %", 100.0),
        }
        if words.hours:
            scales["unavailability"] = ("Downtime a year, h", length * words.hours)
        return w.markup(
            line_plot(
                f"{title}, against {words.name(name)}",
                places,
                factor * metrics[metric],
                ticks,
                (place, factor * row["metrics"][metric]),
            )
            for metric, (title, factor) in scales.items()
            if metrics[metric].any()
        )

    def _reset(self) -> None:
        for name, slider in self._sliders.items():
            slider.value = self._model.dials[name].today

    def _keep(self) -> None:
        def change(text: Text) -> Text:
            for name, value in self._settings().items():
                text = text.put(("parameters", name), self._model.as_written(name, value))
            return text

        self._bench.edit(change)
        self._bench.redraw()


def _change(size: str, change: float) -> str:
    if not change:
        return "as today"
    return f"{size} {more_or_less(change)} than today"


def _tile(title: str, figure: str, worsening: float, note: str) -> Html:
    sort = "tile"
    if worsening > 0:
        sort += " worse"
    elif worsening < 0:
        sort += " better"
    return tag("div", tag("small", title), tag("strong", figure), tag("small", note), class_=sort)
