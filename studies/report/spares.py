"""The tables of what a plant waits for, and of its stores."""

from collections.abc import Iterator

from .. import waiting
from ..phrases import JsonRow, percent, with_error
from ..wording import Wording
from .table import Table
from .tables import by_policy, in_the_long_run


def waiting_tables(words: Wording, rows: list[JsonRow]) -> Iterator[Table]:
    """A column for each policy. That of a single one is told in a sentence."""
    key, loss = waiting.loss_of(rows[-1])
    columns = {row.get("name", "share"): found for row in rows if (found := waiting.shares(words, row, key))}
    if len(rows) > 1 and columns:
        names = dict.fromkeys(name for found in columns.values() for name in found)
        lines = [[name, *(percent(found.get(name, 0.0)) for found in columns.values())] for name in names]
        yield Table(f"Waiting and working: shares of the {words.long_run(loss)}", ["", *columns], lines)


def spares_tables(words: Wording, rows: list[JsonRow], most: int) -> Iterator[Table]:
    """A line for each store under each policy, the dearest stores first."""
    rows = [row for row in rows if row.get("spares")]
    if not rows:
        return
    period = words.period.words
    last = rows[-1]["spares"]
    names = sorted(last, key=lambda name: -last[name]["cost_rate"])
    shown = names[: max(most // len(rows), 1)]
    lines = [
        [name, row.get("name", ""), *_cells(words, row["spares"][name])]
        for name in shown
        for row in rows
        if name in row["spares"]
    ]
    header = ["spare", "policy", f"used {period}", f"stock-outs {period}", f"orders {period}"]
    header += ["mean on the shelf", f"ordering cost {period}", f"holding cost {period}"]
    note = "A stock-out is a repair that finds the shelf empty."
    if len(shown) < len(names):
        note += f" These are the dearest {len(shown)} of {len(names):,} stores; spares.csv has them all."
    yield by_policy(f"Stores{in_the_long_run(words)}", header, lines, len(rows) > 1, note)


def _cells(words: Wording, store: JsonRow) -> list[str]:
    length = words.period.length

    def scaled(key: str, factor: float) -> tuple[float, float, int]:
        return factor * store[key], factor * store.get("errors", {}).get(key, 0.0), 3

    counts = [with_error(*scaled(key, length)) for key in ("use_rate", "stockout_rate", "order_rate")]
    costs = [words.money(*scaled(key, length)) for key in ("ordering_cost_rate", "holding_cost_rate")]
    return [*counts, with_error(*scaled("mean_on_shelf", 1.0)), *costs]
