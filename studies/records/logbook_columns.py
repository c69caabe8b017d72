"""Opens a history of work and findings, and tells its columns by their headers and by the words in them."""

from collections.abc import Collection, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from ..errors import InputError, Mistake, suggest
from ..terminal import printable
from . import limits
from .collect import read_table, survey
from .filters import own_words
from .grids import open_grids
from .guess import add_dates, as_given, headers_of
from .header import Header, find_header
from .keys import as_list
from .survey import Column
from .table import Table
from .vocabulary import DATES, NUMBERS, roles_for
from .words import heading, shown, some, text, tokens

CLOCK_ROLES = ("time", "date", "review")
WORD_ROLES = ("action", "finding")
ROLES = (*CLOCK_ROLES, "asset", *WORD_ROLES)
_HEADERS = {
    "review": "review reviews",
    "action": "action done did work order ordered repair activity task decision event massnahme aktion",
    "finding": "finding found reading read stage condition rating result seen state status befund zustand",
}
_NO_TEXT = b" \t\r\n,;\0\xef\xbb\xbf\xff\xfe"  # with the byte-order marks
_LAYOUT = "A history has a row for each unit and review, with the columns time or date, asset, action and finding."


def open_logbook(entry: Mapping[str, Any], known: Mapping[str, Collection[str]]) -> Table | None:
    """None if it has no records. `known` has the headings of the cells that may stand under each role of words."""
    path = Path(entry["file"])
    file = printable(str(path))
    if path.is_file() and path.stat().st_size < 100 and not path.read_bytes().strip(_NO_TEXT):
        return None
    words = [*own_words(entry), *(word for cells in known.values() for word in cells)]
    grids = open_grids(path, file, entry.get("sheet"), entry.get("encoding"), words)
    named = {heading(name) for names in entry["columns"].values() for name in as_list(names)}
    cells = {word for own in known.values() for word in own}

    def recognised(names: list[str]) -> int:
        score = len({_role_by_header(name) for name in names} - {""})
        if any(name[:1].isdecimal() for name in names):  # a record such as "2, pump, repair" has such words too
            score = 0
        return score + 100 * len(named & {*map(heading, names)})

    header = find_header(grids, file, recognised)
    if not _has_records(header) and recognised(header.names) > 1:
        return None
    first = survey(header, file)
    columns = [Column(name, own) for name, own in first.others]
    roles = _guessed(first, entry, columns, known)
    table = read_table({**entry, "columns": roles}, Path())
    _tell_of_columns(table, entry, cells.difference(known["asset"]))
    return table


def _has_records(header: Header) -> bool:
    rows = islice(header.grid.rows(), limits.ROWS)
    return any(number > header.row and any(map(text, cells)) for number, cells in rows)


def _role_by_header(name: str) -> str:
    usual = roles_for(name)
    if role := next((role for role in ("asset", "time", "date") if role in usual), None):
        return role
    return next((role for role, words in _HEADERS.items() if {*words.split()} & {*tokens(name)}), "")


def _share_known(column: Column, words: Collection[str]) -> float:
    """Of its distinct cells. Numbers may be anything, so they do not count."""
    return sum(heading(it) in words and not it.isdecimal() for it in column.filled) / max(len(column.filled), 1)


def _guessed(
    table: Table, entry: Mapping[str, Any], columns: list[Column], known: Mapping[str, Collection[str]]
) -> dict[str, Any]:
    """The header of each role."""
    for role in entry["columns"].keys() - {*ROLES}:
        raise InputError(Mistake("", None, "--column", f'"{shown(role)}" is no role. {suggest(role, ROLES)}'))
    roles = {role: as_given(role, names, columns) for role, names in entry["columns"].items()}
    taken = {heading(name) for names in (*roles.values(), entry.get("ignore", [])) for name in as_list(names)}
    free = [column for column in columns if heading(column.name) not in taken]
    for role in ("asset", *WORD_ROLES):
        if role not in roles and (column := _best_for(table, role, free, known)):
            roles[role] = column.name
            free.remove(column)
    if not roles.keys() & {*CLOCK_ROLES}:
        roles |= _clock(table, free)
    if len(roles.keys() & {*CLOCK_ROLES}) > 1:
        raise InputError(Mistake("", None, "--column", "name only one of time, date and review."))
    if not roles.keys() & {*WORD_ROLES}:
        raise _unknown(table, "finding")
    if "asset" not in roles and len(known["asset"]) > 1:
        raise _unknown(table, "asset")
    return roles


def _best_for(table: Table, role: str, columns: list[Column], known: Mapping[str, Collection[str]]) -> Column | None:
    """Its cells count for more than its header."""

    def score(column: Column) -> float:
        shares = {other: _share_known(column, words) for other, words in known.items()}
        if shares[role] < max(shares.values()) or column.content == DATES:
            return 0.0
        return 2 * (shares[role] >= 0.5) + (_role_by_header(column.name) == role)

    best = max(map(score, columns), default=0.0)
    found = [column for column in columns if best and score(column) == best]
    found = [column for column in found if column.filled] or found[:1]
    if len(found) > 1:
        message = (
            f'"{role}" may be any of the columns {some(it.name for it in found)}. Name it: --column {role}=HEADER.'
        )
        raise table.error(message, table.header.row)
    return next(iter(found), None)


def _clock(table: Table, columns: list[Column]) -> dict[str, Any]:
    """Numbers come before dates, since they need no start."""
    numbers = [column for column in columns if column.content == NUMBERS]
    offers: dict[str, list[tuple[Column, ...]]] = {}
    for role in ("review", "time"):
        offers[role] = [(it,) for it in numbers if _role_by_header(it.name) == role or heading(it.name) == role[0]]
    add_dates(offers, columns)
    offers["date"] = offers["date"] or [(it,) for it in columns if it.content == DATES]
    for role, choices in offers.items():
        if len(choices) > 1:
            break
        if choices:
            return {role: headers_of(choices[0])}
    raise _unknown(table, "time")


def _unknown(table: Table, role: str) -> InputError:
    names = some(filter(None, table.header.names), 20)
    message = f'the headers ({names}) do not show which column is "{role}". Name it: --column {role}=HEADER. {_LAYOUT}'
    return table.error(message, table.header.row)


def _tell_of_columns(table: Table, entry: Mapping[str, Any], words: Collection[str]) -> None:
    """No column of work or findings may be passed over."""
    ignored = {*map(heading, as_list(entry.get("ignore", [])))}
    for name, cells in table.others:
        if heading(name) not in ignored and _share_known(Column(name, cells), words) >= 0.5:
            message = (
                f'the column "{shown(name)}" holds work or findings, but is not used. Give them rows of their own, or '
                'if it does not matter, list it with --key "ignore=HEADER".'
            )
            raise table.error(message, table.header.row)
    roles = (f'{role} is "{shown(title)}"' for role, title in table.titles.items() if role in ROLES)
    table.notes.append(f"Columns: {', '.join(roles)}.")
    if table.others:
        table.notes.append(f"Not used: {some((name for name, _ in table.others), 20)}.")
