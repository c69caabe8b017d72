"""The columns of a rule's table, and their values, in words."""

import math
from dataclasses import dataclass

from ...models.decisions.table import Column
from ...models.numbers import Array
from ..phrases import amount
from ..units import DAYS, HOURS, MONTHS
from ..wording import Wording, in_unit

_TITLES = {"condition": "{}", "elapsed": "time into {}", "spares": "{} on the shelf", "on order": "{} on order"}
#: In a sentence, of another owner.
_SUBJECTS = {
    "elapsed": "the time into {}",
    "spares": "the stock of {}",
    "on order": "the number of {} on order",
    "set-up": "the set-up",
    "duty": "{}",
}
_DURATIONS = ("age", "elapsed", "time")
#: Each calendar with its step in hours, and what time 0 is taken to be.
_CALENDARS = ((MONTHS, HOURS["month"], "1 January"), (DAYS, HOURS["day"], "the start of a Monday"))


@dataclass(frozen=True)
class ColumnWords:
    """With `in_cycle`, the time is the place in a cycle, and else it counts from the start."""

    words: Wording
    review: float | None
    in_cycle: bool

    def title(self, column: Column) -> str:
        if column.what == "time":
            return self._of_time(column)
        return _TITLES.get(column.what, f"{{}} {column.what}").format(column.owner).strip()

    def _of_time(self, column: Column) -> str:
        if calendar := self.calendar(column):
            return "month" if calendar[0] is MONTHS else "day"
        return "time in the cycle" if self.in_cycle else "time since the start"

    def subject(self, column: Column, owner: str) -> str:
        """Such as "the motor's age", or with no owner "its age"."""
        what = "stage last seen" if column.what == "last seen" else column.what
        if column.what in _SUBJECTS:
            return _SUBJECTS[column.what].format(owner or "it")
        return f"{owner}'s {what}" if owner else f"its {what}"

    def calendar(self, column: Column) -> tuple[tuple[str, ...], str] | None:
        """The months or the days, and what time 0 is, if the reviews of a cycle are those."""
        if column.what != "time" or not (self.in_cycle and self.review and self.words.hours):
            return None
        for names, hours, origin in _CALENDARS:
            if len(column.labels) == len(names) and math.isclose(self.review * self.words.hours, hours):
                return names, origin
        return None

    def values(self, column: Column) -> list[str]:
        """All the durations of a column are in one unit."""
        if calendar := self.calendar(column):
            return list(calendar[0])
        if column.amounts is None:
            return column.labels
        if column.what not in _DURATIONS:
            return _figures(column.amounts)
        unit, factor = self.words.plainest(self.review or 1.0)
        return [in_unit(figure, unit) for figure in _figures(factor * column.amounts)]

    def span(self, texts: list[str], low: int, high: int) -> str:
        """From one of a column's `values` to another, such as "3 to 5 months"."""
        if low == high:
            return texts[low]
        figure, _, unit = texts[low].partition(" ")
        if unit and texts[high].removesuffix("s").endswith(f" {unit.removesuffix('s')}"):
            return f"{figure} to {texts[high]}"
        return f"{texts[low]} to {texts[high]}"


def _figures(amounts: Array) -> list[str]:
    """With three digits, or as many more as tell them apart."""
    for digits in range(3, 16):
        figures = [amount(value, digits) for value in amounts.tolist()]
        if len(set(figures)) == len(figures):
            break
    return figures
