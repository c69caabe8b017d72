"""Tells the probability of failure on demand and its SIL band, for a plant with hidden failures."""

from collections.abc import Iterator
from typing import Any

from ...models.metrics import PFD_AVERAGE, PFD_PEAK
from .. import limits
from ..integrity import NO_CERTIFICATE, Band, band_of, name_of
from ..results.rows import Rows
from ..wording import Wording


def note_bands(rows: Rows, today: dict[str, Any] | None) -> None:
    if today:
        today |= _notes(today)
    if len(rows) <= limits.SIL_ROWS:
        for index, row in enumerate([row for slab in rows.slabs() for row in slab]):
            rows.note(index, **_notes(row))


def _notes(row: dict[str, Any]) -> dict[str, Any]:
    if (band := band_of(row)) is None:
        return {}
    notes: dict[str, Any] = {"sil": band.level}
    if row["errors"].get(PFD_AVERAGE):
        notes["sil_interval"] = [band.least, band.most]
    return notes


def sentences(words: Wording, rows: Rows, on_calendar: bool) -> Iterator[str]:
    """Of several rows, the table has the figures."""
    if len(rows) == 1 and (band := band_of(row := rows.row(0))):
        average = words.figure(row, PFD_AVERAGE)
        yield f"The average probability of failure on demand (PFD) is {average}, {_placed(band)}."
        if PFD_PEAK in row["metrics"]:
            yield f"At the worst moment of the test cycle it peaks at {words.figure(row, PFD_PEAK)}."
        elif not on_calendar:
            yield "No peak is given, since the tests keep to no calendar. Just before a test it is above the average."
        else:
            yield "No peak is given, since no exact method finds it here and a brief simulation could not."
    elif unsure := sum(len(set(note.get("sil_interval", ()))) > 1 for note in rows.solved.notes.values()):
        yield f"The 95% interval of the average PFD straddles the edge of a SIL band in {unsure} of {len(rows)} rows."
    yield NO_CERTIFICATE


def _placed(band: Band) -> str:
    placed = f"in the band of {name_of(band.level)}" if band.level else "too high for any SIL"
    if band.is_sure:
        return placed
    return f"{placed}, but its 95% interval straddles an edge: it reaches from {band}"
