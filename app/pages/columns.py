"""A spreadsheet's first rows, with a choice above each column of what it holds."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import islice, zip_longest
from typing import Any

from nicegui import ui

from ...studies.report.markup import table, tag
from ...studies.report.table import Table
from ..sheets import Preview, roles_of, with_role
from . import widgets as w
from .bench import Bench

_ROWS_SHOWN = 4
_ROWS_ON_REQUEST = 200
_COLUMNS_SHOWN = 100


def column_picker(
    bench: Bench,
    seen: Preview,
    columns: dict[str, Any],
    roles: Mapping[str, tuple[str, str]],
    chosen: Callable[[dict[str, Any], str], object],
) -> None:
    """`roles` have each a title and a meaning. `chosen` is given the new columns, and the place to focus."""

    def choices(header: str, place: str) -> list[w.Choice]:
        options = {"": ("Not used", ""), **roles}
        return [
            w.Choice(title, partial(chosen, with_role(columns, header, role), place), help)
            for role, (title, help) in options.items()
        ]

    with w.box("columns"):
        for index, (header, cells) in enumerate(list(seen.columns.items())[:_COLUMNS_SHOWN]):
            own = [role for role in roles_of(columns, header) if role in roles]
            with w.box("sheet-column used" if own else "sheet-column") as column:
                place = f"column {index}"
                bench.mark(column, place)
                title = " and ".join(roles[role][0] for role in own) or "Not used"
                button = w.button(title, look="unelevated" if own else "flat").props("dense icon-right=arrow_drop_down")
                w.with_menu(w.named(button, f"{header}: {title}"), partial(choices, header, place))
                ui.label(header).classes("title")
                w.drawing(tag("div", cell[:40], class_="cell") for cell in cells[:_ROWS_SHOWN])
    told = [
        f"{header}: {roles[role][1]}"
        for header in seen.columns
        for role in roles_of(columns, header)
        if role in roles and roles[role][1]
    ]
    w.button("See more rows", partial(_show_rows, seen)).props("dense").classes("add")
    w.hint("\n".join(told))


def _show_rows(seen: Preview) -> None:
    rows = [list(row) for row in islice(zip_longest(*seen.columns.values(), fillvalue=""), _ROWS_ON_REQUEST)]
    with w.dialog(f"The first {len(rows):,} rows") as made:
        w.drawing(table(Table("", list(seen.columns), rows, len(seen.columns)))).classes("rows").props("tabindex=0")
        w.button("Close", made.close).classes("add")
