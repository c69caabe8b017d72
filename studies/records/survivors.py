"""Signs that a column which no role uses tells failures from other rows."""

import re

from . import status
from .survey import Column
from .vocabulary import CLOCKS, DATES
from .words import tokens

#: In any remark, these show a row not to be a failure.
_NO_FAILURE = re.compile(
    r"(?<!not )(?<!non )(?<!un )\b(planned|scheduled|prevent[ai]\w+|suspen(ded|sion)$|censored|geplant\w*|"
    r"vorbeugend\w*|planifie\w*|programad\w+|no (failure|fault)|not failed|still (running|working|in service))\b"
)
#: In a short cell that names no failure, so do these.
_OTHER_WORK = {"pm", "inspection", "overhaul", "maintenance", "routine", "upgrade", "cleaning", "changeover"}
_OTHER_WORK |= {"curtailment", "wartung", "inspektion", "revision", "retired", "sold", "proactive"}
#: And these, if they stand alone. A service pump or a stress test may fail.
_OTHER_STATES = {"service", "standby", "removed", "po"}
_FEW_VALUES = 6
_LONGEST_CODE = 4


def says_no_failure(word: str, column: Column, told: bool) -> bool:
    """Whether a cell says that its row is no failure. If another column has `told` failures, it must say so plainly."""
    words = tokens(word)
    if _NO_FAILURE.search(" ".join(words)):
        return True
    working = status.usual_meaning(word) == status.WORKING
    if told:
        return working and column.is_status
    if column.holds("context", "location", "asset"):
        return False
    if word in _OTHER_STATES or (working and word not in ("s", "c", "right")):
        return True
    names_failure = any(status.usual_meaning(part) == status.FAILED for part in words)
    return len(words) <= 3 and not names_failure and not _OTHER_WORK.isdisjoint(words)


def may_sort_rows(column: Column, values: list[str], told: bool, in_log: bool, grouping: bool) -> bool:
    """Whether the `values` that a column has in the rows taken as failures may divide them into failures and others.

    A `grouping` column already plays the role of mode or class.
    """
    if len(values) < 2 or column.content in (DATES, CLOCKS) or (in_log and column.is_workflow):
        return False
    few = len(values) <= _FEW_VALUES
    if few and column.holds("planned", "unplanned", "censored"):
        return True
    if told:
        return False
    if column.is_yes_no or any(word in status.FAILURE_WORDS for word in values):
        return True
    if "" in values and not in_log and column.holds("failure", "mode", "reason"):
        return True  # only the failures may have a cause
    if grouping or "mode" in column.roles or "class" in column.roles or not column.repeats:
        return False
    if column.holds("remark"):
        return few and all(len(word) <= _LONGEST_CODE for word in values)
    return column.holds("type", "reason") or (few and not column.is_descriptive)
