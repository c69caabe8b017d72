"""Bringing in records of failures: their columns, their fit, and where it is to stand."""

from functools import partial
from typing import Any

from nicegui import ui

from ...models.distributions import FITTED
from ...studies.phrases import basis_words, capital
from ...studies.records.roles import ROLES, kind_of
from ...studies.report.fits import fit_charts, fit_tables
from ...studies.report.markup import table
from .. import from_records
from ..edits import Text
from ..spans import Keys
from ..values import map_at
from . import widgets as w
from .columns import column_picker
from .fields import field
from .form import top_form
from .import_base import CHOSEN_ABOVE, Import
from .spot import Spot

_MOST_CHARTS = 4
_MOST_FITS_PLACED = 12


class RecordsImport(Import):
    def guess(self) -> Text:
        study = self._study.text if self._study else None
        return from_records.guessed_records(self._folder.root, self._file, self._seen.sheet, study)

    def _draw_choices(self) -> None:
        bench = self._bench
        keys = self._entry()
        columns = map_at(bench.text.data, *keys, "columns")

        def chosen(columns: dict[str, Any], place: str) -> None:
            bench.edit(lambda text: text.put((*keys, "columns"), columns))
            bench.redraw(place)

        if not columns:
            w.notice("The headers do not say what the columns hold. Choose above each column that counts.", "caution")
        column_picker(bench, self._seen, columns, {role: (capital(role), help) for role, help in ROLES.items()}, chosen)
        w.heading(capital(kind_of(columns) or "Settings"), 3)
        usual = ["fit", "unit"]
        if "stage" in columns:
            usual.append("stages")
        top_form(Spot.at(bench, keys, "the records"), hide=CHOSEN_ABOVE, show=usual)
        if not self._study:
            with w.box("fields"):
                field(Spot.at(bench, ("time_unit",), "Unit of the new study"), fixed=True)

    def _entry(self) -> Keys:
        return ("data", next(iter(map_at(self._bench.text.data, "data"))))

    def _draw_outcome(self) -> None:
        checked = self._bench.checked
        fits = {name: fit.to_json() for name, fit in checked.fits.items()}
        first = next(iter(checked.fits.values()))
        w.heading(f"The fit: {first.distribution.replace('_', ' ')}, from {basis_words(first.counts)}", 3)
        self._draw_uses()
        for chart in list(fit_charts(fits, checked.measures.words.unit))[:_MOST_CHARTS]:
            figure = chart.figure() | {"config": {"displayModeBar": False}}
            w.named(ui.plotly(figure).classes("chart"), chart.title)
            w.hint(f"{chart.title}. {chart.note}")
        w.drawing(map(table, fit_tables(fits)))
        w.hint("\n".join(first.notes))

    def _draw_uses(self) -> None:
        self._uses: dict[str, Keys] = {}
        times = [name for name, fit in self._bench.checked.fits.items() if fit.distribution in FITTED]
        for name in times[:_MOST_FITS_PLACED]:
            if self._study and (places := from_records.places_for(self._study.text, name)):
                options = {-1: "Nothing yet"} | {at: " › ".join(map(str, keys[2:])) for at, keys in enumerate(places)}
                if len(places) == 1 and name == times[0]:
                    self._uses[name] = places[0]
                with w.box("field"):
                    ui.label(f"Use {name} for").classes("title")
                    w.select(
                        options, 0 if name in self._uses else -1, f"Use {name} for", partial(self._place, name, places)
                    )

    def _place(self, name: str, places: list[Keys], at: int) -> None:
        self._uses.pop(name, None)
        if at >= 0:
            self._uses[name] = places[at]

    def _finished(self) -> Text:
        if self._study:
            return from_records.with_records(self._study.text, self._bench.text, self._uses)
        return from_records.study_of(self._bench.text, self._bench.checked.fits)
