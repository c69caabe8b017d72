"""Signs that a column which no role uses tells failures from other rows."""

import re
from enum import IntEnum

from . import status
from .survey import Column
from .vocabulary import CLOCKS, DATES, UNKNOWN
from .words import tokens


class Sign(IntEnum):
    """How strongly a table suggests that it was misread. A weak sign is never more than a warning."""

    NONE = 0
    WEAK = 1
    STRONG = 2


#: These say plainly that a row is no failure.
_NO_FAILURE = re.compile(
    r"(?<!not )(?<!non )(?<!un )\b(planned|scheduled|prevent[ai]\w+|suspen(ded|sion)$|censored|geplant\w*|"
    r"vorbeugend\w*|planifie\w*|programad\w+)\b"
)
_DENIAL = re.compile(
    r"\b(no (failure|fault)|not failed|did not fail|still (running|working|going|good|ok|in (service|use)))\b"
)
#: These name work or a stop of another kind.
_OTHER_WORK = re.compile(
    r"\b(pm|inspection|overhaul|maintenance|routine|upgrade|cleaning|changeover|curtailment|turnaround|wartung|"
    r"inspektion|revision|retired|sold|proactive|annual|yearly|monthly|weekly|periodic|holiday|(oil|filter) change|"
    r"lubrication round|no (demand|material|orders?|operator))\b"
)
#: And these, if they stand alone. A service pump or a stress test may fail.
_OTHER_STATES = {"service", "standby", "removed", "po", "shutdown"}
_NO_STOPS = {"warning", "info", "information", "informational"}
#: What goes wrong, and what it goes wrong with.
_DAMAGE = re.compile(
    r"\b(leak|wear|worn|crack|broke|breaka|breakd|seiz|trip|fatigue|corro|ero[sd]|vibrat|overheat|overload|burn|jam|block|"
    r"clog|damag|nois|loose|misalign|ruptur|fractur|stuck|cavitat|contamina|short circuit|error|poor|lack|fail|fault)"
)
_PARTS = re.compile(
    r"\b(seal|bearing|motor|belt|valve|gear|shaft|impeller|coupling|sensor|gasket|hose|pipe|fuse|cable|pump|"
    r"mechanic|electric|hydraulic|pneumatic|instrument|software|hardware|control)"
)
#: Beside these, other work is only the setting of a failure: "found during inspection".
_SETTING = re.compile(r"\b(after|before|since|until|next|found|noticed|detected|called|waiting|awaiting|missed)\b")
_CARE = re.compile(r"\b(servic|chang|check|test|replac|swap|clean|greas|lubricat|adjust|calibrat|updat|work)")
_NEGATION = re.compile(r"\b(no|not|non|without|free|ok|good|intact)\b")
_AFTERNOON = re.compile(r"\d ?pm\b")
_FEW_VALUES = 6
_LONGEST_CODE = 4


def says_no_failure(word: str, column: Column, told: bool, in_log: bool) -> Sign:
    """Whether a cell says that its row is no failure. If another column has `told` failures, it must say so plainly."""
    phrase = " ".join(tokens(_AFTERNOON.sub("", word)))
    remark = column.holds("remark")
    if _DENIAL.search(phrase):
        return Sign.WEAK if told and remark else Sign.STRONG
    if _NO_FAILURE.search(phrase):
        return Sign.WEAK if remark and (told or _tells_of_failure(phrase)) else Sign.STRONG
    working = status.usual_meaning(word) == status.WORKING
    if told:
        return Sign.STRONG if working and column.is_status else Sign.NONE
    if word in _NO_STOPS and in_log:
        return Sign.STRONG
    if column.holds("context", "location", "asset") or column.is_background:
        return Sign.NONE
    if in_log and remark and word == "ok":  # it is said of the repair
        return Sign.NONE
    if word in _OTHER_STATES or (working and word not in ("s", "c", "right")):
        return Sign.STRONG
    if not _OTHER_WORK.search(phrase):
        return Sign.NONE
    if _tells_of_failure(phrase) or any(status.usual_meaning(part) == status.FAILED for part in phrase.split()):
        return Sign.WEAK if _OTHER_WORK.match(phrase) else Sign.NONE
    return Sign.STRONG


def may_sort_rows(column: Column, values: list[str], told: bool, in_log: bool, grouping: bool) -> Sign:
    """Whether the `values` that a column has in the rows taken as failures may divide them into failures and others.

    A `grouping` column already plays the role of mode or class.
    """
    if len(values) < 2 or (in_log and column.is_workflow):
        return Sign.NONE
    unexplained = not (told or in_log or {"", "0"}.isdisjoint(values))
    if column.content in (DATES, CLOCKS):
        return Sign.STRONG if unexplained and column.holds("failure", "removed", "renewed") else Sign.NONE
    few = len(values) <= _FEW_VALUES
    if few and column.holds("planned", "unplanned", "censored") and (column.is_yes_no or not column.is_background):
        return Sign.STRONG
    if told:
        return Sign.NONE
    if any(word in status.FAILURE_WORDS for word in values):
        return Sign.STRONG
    if column.is_background and not column.is_yes_no:
        return Sign.NONE
    if column.is_background and UNKNOWN not in column.ideas:
        return Sign.WEAK
    if column.is_yes_no or (unexplained and column.holds("failure", "mode", "reason")):
        return Sign.STRONG  # only the failures may have a cause
    if not column.repeats:
        return Sign.NONE
    codes = few and all(len(word) <= _LONGEST_CODE for word in values)
    if grouping or "mode" in column.roles or "class" in column.roles:
        return Sign.NONE
    if column.holds("remark"):
        return Sign.STRONG if codes and not (in_log and "" in values) else Sign.NONE
    if column.is_quantity and not (column.holds("reason", "code", "status") or (in_log and column.holds("type"))):
        return Sign.NONE
    of_events = column.holds("class") and column.holds("event", "work", "stop", "downtime")
    of_kinds = of_events or column.holds("type", "reason")
    if not (of_kinds or (few and not column.is_descriptive)):
        return Sign.NONE
    # Beside a word for any failure the others must be none, and a unit that is worn may not have failed.
    if any(status.usual_meaning(word) == status.FAILED for word in values) or not (in_log or of_kinds):
        return Sign.STRONG
    others = sum(not _names_a_fault(word) for word in values)
    if not others:
        return Sign.NONE
    return Sign.WEAK if 2 * others < len(values) and not codes else Sign.STRONG


def _tells_of_failure(phrase: str) -> bool:
    return bool(_DAMAGE.search(phrase) or _SETTING.search(phrase))


def _names_a_fault(word: str) -> bool:
    phrase = " ".join(tokens(word))
    if _NEGATION.search(phrase):
        return False
    return bool(_DAMAGE.search(phrase) or (_PARTS.search(phrase) and not _CARE.search(phrase)))
